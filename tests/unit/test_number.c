/* Numbers to and from text, against the C library. */
#include "base/number.h"
#include "unit.h"

static void assert_as_strtod(const char *text)
{
    char *wanted_end;
    const double wanted = strtod(text, &wanted_end);
    const char *end = text;
    double value = 0;
    const bool found = lam_scan_number(&end, &value);
    assert_that(found == (wanted_end != text) && end == wanted_end, "'%s' is read up to '%s'", text,
                end);
    assert_that(lam_get_le64(&value) == lam_get_le64(&wanted) || (isnan(value) && isnan(wanted)),
                "'%s' gives %a, not %a", text, value, wanted);
}

TEST(hard_numbers_are_read_as_strtod_reads_them)
{
    char texts[] = "0|-0|+1.|.5|-.5e1|.|-||e5|1e|1e+|1.5x| \t7 8|1,5|1e22|1e23|1e-22|1e-23|1e00005|"
                   "9007199254740991|9007199254740993|18446744073709551617|0.000000000000000000001|"
                   "1.7976931348623157e308|1e309|4.9e-324|1e-400|1e99999999999999999999|nan|-INF|"
                   "2.2250738585072011e-308|1.000000e+001";
    for (char *rest = texts; rest;)
        assert_as_strtod(strsep(&rest, "|"));
}

TEST(random_decimals_are_read_as_strtod_reads_them)
{
    uint64_t seed = 1;
    for (int i = 0; i < 100000; i++) {
        char text[64], *at = text;
        *at++ = " +-"[random_below(&seed, 3)];
        const uint32_t digits = 1 + random_below(&seed, 22), point = random_below(&seed, 24);
        for (uint32_t place = 0; place < digits; place++) {
            if (place == point)
                *at++ = '.';
            *at++ = (char)('0' + random_below(&seed, 10));
        }
        snprintf(at, 16, "%c%+d", "eE "[i % 3], (int)random_below(&seed, 61) - 30);
        assert_as_strtod(text);
    }
}

TEST(exact_text_reads_back)
{
    uint64_t seed = 2;
    for (int i = 0; i < 5000; i++) {
        const int exponent = (int)random_below(&seed, 200) - 100;
        const double value = ldexp(random_between(&seed, -1, 1), exponent);
        assert_true(strtod(lam_format_double(value).text, NULL) == value);
        assert_true(strtof(lam_format_float((float)value).text, NULL) == (float)value);
    }
    assert_string_equal(lam_format_double(0.1).text, "0.1");
    assert_string_equal(lam_format_double(-0.0).text, "0");
    assert_string_equal(lam_format_float(0.1F).text, "0.1");
    assert_string_equal(lam_format_rounded(1234567.8, 3).text, "1234568");
}

TEST(lists_are_whole_or_refused)
{
    double values[3];
    assert_int_equal(lam_parse_numbers(" 1, -2.5 3e1 ", values, 3), 3);
    assert_true(values[0] == 1 && values[1] == -2.5 && values[2] == 30);
    const char *const bad[] = {"", "1,", ",1", "1,,2", "1-2", "1mm", "1 2 3 4", "nan", "1,1e999"};
    for (size_t i = 0; i < LAM_COUNT(bad); i++)
        assert_that(lam_parse_numbers(bad[i], values, 3) == 0, "'%s' is accepted", bad[i]);
}

TEST(counts_are_whole_and_in_range)
{
    uint64_t count;
    assert_true(lam_parse_count(" +255 ", 255, &count) && count == 255);
    const char *const bad[] = {"", "256", "-1", "1.5", "1 2", "18446744073709551617"};
    for (size_t i = 0; i < LAM_COUNT(bad); i++)
        assert_that(!lam_parse_count(bad[i], 255, &count), "'%s' is accepted", bad[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hard_numbers_are_read_as_strtod_reads_them),
        cmocka_unit_test(random_decimals_are_read_as_strtod_reads_them),
        cmocka_unit_test(exact_text_reads_back),
        cmocka_unit_test(lists_are_whole_or_refused),
        cmocka_unit_test(counts_are_whole_and_in_range),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
