/* The spool, in memory and past it. */
#include <unistd.h>

#include "base/pool.h"
#include "base/spool.h"
#include "unit.h"

enum { RECORDS = 300, LONGEST = 900 };

static lam_bytes make_record(size_t index, uint8_t bytes[LONGEST])
{
    uint64_t seed = index;
    const size_t size = index % 10 ? random_below(&seed, LONGEST) : 0;
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)random_bits(&seed);
    return (lam_bytes){bytes, size};
}

static int check_backwards(void *spool, lam_chunk piece, lam_error *err)
{
    lam_buffer scratch = {0};
    int result = 0;
    for (size_t index = piece.end; result == 0 && index-- > piece.first;) {
        uint8_t bytes[LONGEST];
        lam_bytes record;
        const size_t size = make_record(index, bytes).size;
        result = lam_spool_get(spool, index, &scratch, &record, err);
        if (result == 0 && (record.size != size || memcmp(record.data, bytes, size) != 0))
            result = lam_fail(err, LAM_EDATA, "record %zu has changed", index);
    }
    lam_buffer_free(&scratch);
    return result;
}

TEST(records_come_back_from_memory_and_from_a_file_with_no_name)
{
    const size_t memories[] = {0, 1000, 50000, (size_t)RECORDS * LONGEST};
    for (size_t i = 0; i < LAM_COUNT(memories); i++) {
        char folder[] = P_tmpdir "/lamvox-test-XXXXXX";
        assert_non_null(mkdtemp(folder));
        setenv("TMPDIR", folder, true);
        lam_error err = {0};
        lam_spool *spool = lam_spool_new(memories[i], &err);
        for (size_t index = 0; index < RECORDS; index++)
            assert_ok(lam_spool_add(spool, make_record(index, (uint8_t[LONGEST]){0}), &err));
        assert_int_equal(rmdir(folder), 0);
        assert_int_equal(lam_spool_count(spool), RECORDS);
        lam_threads_set(4);
        assert_ok(lam_pool_for(RECORDS, 20, check_backwards, spool, &err));
        lam_spool_free(spool);
    }
}

TEST(only_what_memory_cannot_hold_needs_tmpdir)
{
    setenv("TMPDIR", "/dev/null/nowhere", true);
    lam_error err = {0};
    lam_spool *spool = lam_spool_new(8, &err);
    const lam_bytes record = {(const uint8_t *)"12345678", 8};
    assert_ok(lam_spool_add(spool, record, &err));
    assert_fails(lam_spool_add(spool, record, &err), "/dev/null/nowhere (set TMPDIR");
    lam_spool_free(spool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(records_come_back_from_memory_and_from_a_file_with_no_name),
        cmocka_unit_test(only_what_memory_cannot_hold_needs_tmpdir),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
