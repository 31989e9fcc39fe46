/* Layers to compact bytes and back. */
#include "model/layer_codec.h"
#include "unit.h"

static void check_round_trip(uint64_t *seed, lam_layer_shape packing, uint32_t longest)
{
    lam_error err = {0};
    const size_t area = (size_t)packing.width * packing.height;
    uint16_t *dense =
        random_dense(seed, packing.width, packing.height, packing.largest + 1, longest);
    uint16_t *back = must_alloc(area, sizeof *back);
    lam_layer layer = {0};
    lam_buffer packed = {0};
    layer_from_dense(&layer, dense, packing.width, packing.height);
    assert_ok(lam_layer_encode(&layer, packing, &packed, &err));
    assert_true(packed.size <= lam_encoded_limit(packing));
    assert_ok(lam_layer_fill(&layer, 1, 1, 0, &err));
    assert_ok(lam_layer_decode(&layer, lam_buffer_bytes(&packed), packing, &err));
    assert_ok(layer_to_dense(&layer, back, &err));
    assert_true(memcmp(dense, back, area * sizeof *back) == 0);
    lam_buffer_free(&packed);
    lam_layer_free(&layer);
    free(back);
    free(dense);
}

TEST(round_trips_at_the_limits_of_each_field)
{
    static const uint32_t widths[] = {1, 2, 3, 17, 300, 65534, 65535, 65536, 131070, 250000};
    static const uint32_t largest[] = {1, 255, UINT16_MAX}, longest[] = {1, 6, 500, 400000};
    uint64_t seed = 1;
    for (size_t w = 0; w < LAM_COUNT(widths); w++)
        for (size_t v = 0; v < LAM_COUNT(largest); v++)
            for (size_t r = 0; r < LAM_COUNT(longest); r++)
                check_round_trip(&seed, (lam_layer_shape){widths[w], w < 5 ? 40 : 2, largest[v]},
                                 longest[r]);
}

/* Reads from memory of just that size, so that a sanitizer sees any step past the end. */
static int unpack(const void *bytes, size_t size, lam_layer_shape packing, lam_error *err)
{
    uint8_t *copy = memcpy((uint8_t *)must_alloc(size, 1) + 1, bytes, size);
    uint16_t *dense = must_alloc((size_t)packing.width * packing.height, sizeof *dense);
    lam_layer layer = {0};
    const int result = lam_layer_decode(&layer, (lam_bytes){copy, size}, packing, err);
    assert_that(result < 0 || layer_to_dense(&layer, dense, err) == 0, "%s", err->message);
    for (size_t i = 0; i < (size_t)packing.width * packing.height; i++)
        assert_true(dense[i] <= packing.largest);
    lam_layer_free(&layer);
    free(dense);
    free(copy - 1);
    return result;
}

#define UNPACK(literal) unpack(literal, sizeof(literal) - 1, (lam_layer_shape){4, 1, 2}, &err)

TEST(each_flaw_is_named)
{
    lam_error err = {0};
    assert_ok(UNPACK("\2\0\1\0\4\0\1\1")); /* Equal neighbours are joined. */
    assert_fails(UNPACK(""), "rows are missing");
    assert_fails(UNPACK("\0\0\1\1\1"), "call for 6");
    assert_fails(UNPACK("\1\0\4\0\1\0"), "call for 5");
    assert_fails(UNPACK("\1\0\3\0\1"), "do not tile");
    assert_fails(UNPACK("\1\0\5\0\1"), "do not tile");
    assert_fails(UNPACK("\2\0\0\0\4\0\1\2"), "do not tile");
    assert_fails(UNPACK("\2\0\4\0\4\0\1\2"), "do not tile");
    assert_fails(UNPACK("\3\0\2\0\1\0\4\0\1\2\1"), "do not tile");
    assert_fails(UNPACK("\1\0\4\0\3"), "material 3");
    assert_fails(UNPACK("\0\0\1\2\3\0"), "material 3");
}

/* A checksum does not stop a writer's own mistakes. */
TEST(any_change_gives_a_sound_layer_or_an_error)
{
    const lam_layer_shape packing = {20, 12, 3};
    uint64_t seed = 2;
    lam_error err = {0};
    lam_layer layer = {0};
    lam_buffer packed = {0};
    uint16_t *dense = random_dense(&seed, packing.width, packing.height, 4, 4);
    layer_from_dense(&layer, dense, packing.width, packing.height);
    assert_ok(lam_layer_encode(&layer, packing, &packed, &err));
    for (size_t at = 0; at < packed.size; at++) {
        assert_true(unpack(packed.data, at, packing, &err) < 0);
        for (int step = 0; step < 256; step++) {
            packed.data[at]++;
            unpack(packed.data, packed.size, packing, &err);
        }
    }
    lam_buffer_free(&packed);
    lam_layer_free(&layer);
    free(dense);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(round_trips_at_the_limits_of_each_field),
        cmocka_unit_test(each_flaw_is_named),
        cmocka_unit_test(any_change_gives_a_sound_layer_or_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
