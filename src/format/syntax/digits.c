#include "format/syntax/digits.h"

#include <string.h>

#include "base/number.h"
#include "model/origin.h"

static char *put_text(char *to, const char *text)
{
    while (*text)
        *to++ = *text++;
    return to;
}

/* Writes count / 10^decimals. */
static char *put_decimal(char *to, uint64_t count, int decimals)
{
    char reversed[20];
    int length = 0;
    for (; count > 0 || length <= decimals; count /= 10)
        reversed[length++] = (char)('0' + count % 10);
    while (length > 0) {
        if (length == decimals)
            *to++ = '.';
        *to++ = reversed[--length];
    }
    return to;
}

char *lam_put_count(char *to, uint64_t count)
{
    return put_decimal(to, count, 0);
}

/* Tries six significant digits, then more. Nine always do. The division is the one by which a
 * reader rounds them. */
char *lam_put_float(char *to, float value)
{
    static const double powers[] = {1,   1e1, 1e2, 1e3,  1e4,  1e5, 1e6,
                                    1e7, 1e8, 1e9, 1e10, 1e11, 1e12};
    const double size = fabs((double)value);
    if (size == 0)
        return put_text(to, "0");
    if (!(size >= 1e-4 && size < 1e6))
        return put_text(to, lam_format_float(value).text);
    int decimals = 0;
    while (size * powers[decimals] < 1e5)
        decimals++;
    uint64_t count;
    for (const int max_decimals = decimals + 3;; decimals++) {
        count = (uint64_t)llrint(size * powers[decimals]);
        if (decimals == max_decimals || (float)((double)count / powers[decimals]) == (float)size)
            break;
    }
    for (; decimals > 0 && count % 10 == 0; decimals--)
        count /= 10;
    return put_decimal(value < 0 ? put_text(to, "-") : to, count, decimals);
}

char *lam_put_point(char *to, const char *const labels[4], const float point[3])
{
    for (int i = 0; i < 3; i++)
        to = lam_put_float(put_text(to, labels[i]), point[i]);
    return put_text(to, labels[3]);
}

char *lam_put_position(char *to, const char *const labels[4], lam_vec origin, const float point[3])
{
    for (int i = 0; i < 3; i++) {
        to = put_text(to, labels[i]);
        if (origin.at[i] == 0)
            to = lam_put_float(to, point[i]);
        else
            to = put_text(to, lam_format_double(lam_decimal_from(origin.at[i], point[i])).text);
    }
    return put_text(to, labels[3]);
}

char *lam_put_corners(char *to, const char *const labels[4], const uint32_t corners[3],
                      uint64_t offset)
{
    for (int i = 0; i < 3; i++)
        to = lam_put_count(put_text(to, labels[i]), corners[i] + offset);
    return put_text(to, labels[3]);
}
