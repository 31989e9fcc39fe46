/* Layers with packed voxels, against their dense values. */
#include "unit.h"

static void assert_holds(lam_layer *layer, const uint16_t *dense)
{
    lam_error err = {0};
    const size_t area = (size_t)layer->width * layer->height;
    uint64_t counts[256] = {0}, wanted[256] = {0};
    for (size_t i = 0; i < area; i++)
        wanted[dense[i]]++;
    lam_layer_tally(layer, counts);
    assert_memory_equal(counts, wanted, sizeof counts);
    assert_int_equal(lam_layer_filled(layer), area - wanted[0]);

    uint16_t *found = must_alloc(area, sizeof *found);
    assert_ok(lam_layer_unpack(layer, &err));
    assert_ok(layer_to_dense(layer, found, &err));
    assert_memory_equal(found, dense, area * sizeof *found);
    free(found);
}

TEST(packed_layers_are_stored_mapped_and_unpacked)
{
    uint64_t seed = 1;
    lam_error err = {0};
    lam_layer layer = {0}, back = {0};
    unsigned bits_seen = 0;
    for (uint32_t round = 0; round < 600; round++) {
        const uint32_t width = 1 + random_below(&seed, round % 9 ? 200 : 3000);
        const uint32_t height = 1 + random_below(&seed, 6), values = (2U << round % 8) - round % 2;
        uint16_t *dense = random_dense(&seed, width, height, values, 1 + random_below(&seed, 25));
        packed_layer_from_dense(&layer, dense, width, height);
        bits_seen |= layer.packed.count ? 1U << layer.packed.bits : 0;

        const lam_layer_shape shape = {
            .width = width, .height = height, .largest = values - 1, .packed = true};
        lam_buffer bytes = {0};
        assert_ok(lam_layer_encode(&layer, shape, &bytes, &err));
        assert_true(bytes.size <= lam_encoded_limit(shape));
        assert_ok(lam_layer_decode(&back, lam_buffer_bytes(&bytes), shape, &err));
        assert_holds(&back, dense);
        bytes.size--;
        assert_true(lam_layer_decode(&back, lam_buffer_bytes(&bytes), shape, &err) < 0);

        uint32_t table[256];
        for (size_t i = 0; i < values; i++)
            table[i] = random_below(&seed, 4);
        lam_layer_map(&layer, table);
        for (size_t i = 0; i < (size_t)width * height; i++)
            dense[i] = (uint16_t)table[dense[i]];
        assert_holds(&layer, dense);
        lam_buffer_free(&bytes);
        free(dense);
    }
    assert_int_equal(bits_seen, 0x1fe);
    lam_layer_free(&layer);
    lam_layer_free(&back);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(packed_layers_are_stored_mapped_and_unpacked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
