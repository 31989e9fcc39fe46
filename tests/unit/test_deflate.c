/* Deflate from runs, against zlib's inflate. */
#include <zlib.h>

#include "format/syntax/deflate.h"
#include "unit.h"

static void assert_inflates(const lam_byte_runs *data)
{
    lam_error err = {0};
    lam_buffer packed = {0};
    lam_buffer_puts(&packed, "x"); /* The stream is appended. */
    assert_ok(lam_deflate_runs(data, &packed, &err));
    uLong size = 0;
    for (size_t i = 0; i < data->count; i++)
        size += data->runs[i].size;
    uint8_t *plain = must_alloc(size + 1, 1);
    uLong got = size + 1, used = packed.size - 1;
    assert_int_equal(uncompress2(plain, &got, packed.data + 1, &used), Z_OK);
    assert_int_equal(got, size);
    assert_int_equal(used, packed.size - 1);
    const uint8_t *at = plain;
    for (size_t i = 0; i < data->count; i++) {
        const lam_byte_run run = data->runs[i];
        assert_that(!memcmp(at, &data->patterns[run.pattern], LAM_MIN(run.size, 4)) &&
                        (run.size <= 4 || !memcmp(at, at + 4, run.size - 4)),
                    "run %zu, of %u bytes, comes out wrong", i, run.size);
        at += run.size;
    }
    free(plain);
    lam_buffer_free(&packed);
}

static const uint32_t PATTERNS[] = {0, 0xffffffff, 0xff9e5a00, 0xfffffffe};

TEST(one_stretch_of_every_size)
{
    for (uint32_t size = 1; size <= 1100; size++)
        for (uint32_t pattern = 0; pattern < (size % 4 ? 2U : 4U); pattern++)
            assert_inflates(&(lam_byte_runs){PATTERNS, 4, &(lam_byte_run){size, pattern}, 1});
}

/* High bytes in long runs are the worst case for the sums of the checksum. */
TEST(the_longest_stretches)
{
    const lam_byte_run runs[] = {{LAM_LONGEST_BYTE_RUN, 1}, {1, 0}, {LAM_LONGEST_BYTE_RUN, 3}};
    assert_inflates(&(lam_byte_runs){PATTERNS, 4, runs, LAM_COUNT(runs)});
}

TEST(random_stretches)
{
    uint64_t seed = 1;
    for (int round = 0; round < 400; round++) {
        uint32_t patterns[LAM_MAX_PATTERNS];
        const uint32_t kinds = 1 + random_below(&seed, round % 4 ? 6 : LAM_MAX_PATTERNS);
        for (uint32_t i = 0; i < kinds; i++)
            patterns[i] =
                i % 2 ? (uint32_t)random_bits(&seed) : random_below(&seed, 256) * 0x01010101U;
        lam_byte_run runs[300];
        const size_t count = 1 + random_below(&seed, LAM_COUNT(runs));
        for (size_t i = 0; i < count; i++) {
            const uint32_t pattern = random_below(&seed, kinds);
            const uint32_t repeats = 1 + random_below(&seed, 1U << random_below(&seed, 13));
            runs[i] = (lam_byte_run){pattern % 2 ? 4 * repeats : repeats, pattern};
        }
        assert_inflates(&(lam_byte_runs){patterns, kinds, runs, count});
    }
}

/* Counts that grow as Fibonacci's numbers would need codes longer than deflate allows. */
TEST(lopsided_counts)
{
    enum { KINDS = 26 };
    lam_error err = {0};
    uint32_t patterns[KINDS];
    LAM_ARRAY(lam_byte_run) list = {0};
    for (uint32_t kind = 0, count = 1, next = 2; kind < KINDS; kind++) {
        patterns[kind] = kind * 0x09090909U;
        const lam_byte_run single = {1, kind};
        for (uint32_t i = 0; i < count; i++)
            assert_ok(LAM_PUSH(&list, single, &err));
        next += count;
        count = next - count;
    }
    assert_inflates(&(lam_byte_runs){patterns, KINDS, list.at, list.count});
    free(list.at);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_stretch_of_every_size),
        cmocka_unit_test(the_longest_stretches),
        cmocka_unit_test(random_stretches),
        cmocka_unit_test(lopsided_counts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
