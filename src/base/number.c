#include "base/number.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/words.h"

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* Appends a run of digits to *value, which may wrap, and returns their number. */
static int scan_digits(const char **text, uint64_t *value)
{
    const char *at = *text;
    for (; is_digit(*at); at++)
        *value = *value * 10 + (uint64_t)(*at - '0');
    const int count = (int)(at - *text);
    *text = at;
    return count;
}

static bool scan_slowly(const char **text, const char *start, double *value)
{
    char *end;
    const double number = strtod(start, &end);
    if (end == start)
        return false;
    *value = number;
    *text = end;
    return true;
}

/* Digits that fit a double, times or over a power of ten that does, round correctly in one step
 * (William Clinger, "How to Read Floating Point Numbers Accurately"). The rest is strtod's. */
bool lam_scan_number(const char **text, double *value)
{
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    const char *const start = lam_skip_blanks(*text);
    const char *at = start + (*start == '-' || *start == '+');
    uint64_t mantissa = 0;
    const int whole = scan_digits(&at, &mantissa);
    int decimals = 0;
    if (*at == '.') {
        at++;
        decimals = scan_digits(&at, &mantissa);
    }
    if (whole + decimals == 0 || whole + decimals > 19 || mantissa >> 53)
        return scan_slowly(text, start, value);

    int exponent = -decimals;
    if (*at == 'e' || *at == 'E') {
        const bool negative = at[1] == '-';
        at += 1 + (negative || at[1] == '+');
        uint64_t written = 0;
        const int length = scan_digits(&at, &written);
        if (length == 0 || length > 4)
            return scan_slowly(text, start, value);
        exponent += negative ? -(int)written : (int)written;
    }
    if (abs(exponent) > 22)
        return scan_slowly(text, start, value);
    const double size =
        exponent < 0 ? (double)mantissa / powers[-exponent] : (double)mantissa * powers[exponent];
    *value = *start == '-' ? -size : size;
    *text = at;
    return true;
}

bool lam_parse_number(const char *text, double *value)
{
    return lam_parse_numbers(text, value, 1) == 1;
}

bool lam_parse_count(const char *text, uint64_t max, uint64_t *value)
{
    text = lam_skip_blanks(text);
    text += *text == '+';
    uint64_t count = 0;
    const int length = scan_digits(&text, &count);
    if (length == 0 || length > 19 || count > max || *lam_skip_blanks(text))
        return false;
    *value = count;
    return true;
}

size_t lam_parse_numbers(const char *text, double *values, size_t max)
{
    for (size_t count = 0; count < max;) {
        if (!lam_scan_number(&text, &values[count]) || !isfinite(values[count]))
            break;
        count++;
        const char *next = lam_skip_blanks(text);
        if (!*next)
            return count;
        if (next == text && *next != ',')
            break;
        text = next + (*next == ',');
    }
    return 0;
}

static lam_digits with_precision(double value, int digits)
{
    lam_digits result;
    /* Adding zero turns -0 into 0. */
    snprintf(result.text, sizeof result.text, "%.*g", digits, value + 0.0);
    return result;
}

lam_digits lam_format_double(double value)
{
    for (int digits = 15; digits < 17; digits++) {
        const lam_digits result = with_precision(value, digits);
        if (strtod(result.text, NULL) == value)
            return result;
    }
    return with_precision(value, 17);
}

lam_digits lam_format_float(float value)
{
    for (int digits = 6; digits < 9; digits++) {
        const lam_digits result = with_precision((double)value, digits);
        const char *text = result.text;
        double back;
        if (lam_scan_number(&text, &back) && (float)back == value)
            return result;
    }
    return with_precision((double)value, 9);
}

lam_digits lam_format_rounded(double value, int digits)
{
    const double size = fabs(value);
    const int whole = size >= 1 && size < 1e15 ? (int)log10(size + 0.5) + 1 : 0;
    return with_precision(value, whole > digits ? whole : digits);
}
