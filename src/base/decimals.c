#include "base/decimals.h"

#include <stdio.h>
#include <string.h>

#include "base/number.h"
#include "base/words.h"

#define DIGITS "0123456789"

enum { MAX_LENGTH = 400, GROUP = 3 };

bool lam_decimals_scan(lam_decimals *decimals, const char **text, double *value)
{
    const char *before = *text;
    if (!lam_scan_number(text, value))
        return false;
    const char *comma = *text;
    if (*comma != ',')
        return true;
    const char *start = lam_skip_blanks(before), *digits = start + (*start == '-' || *start == '+');
    const size_t whole = strspn(digits, DIGITS), fraction = strspn(comma + 1, DIGITS);
    const size_t length = (size_t)(comma + 1 - start) + strspn(comma + 1, DIGITS "eE+-");
    if (digits + whole != comma || fraction == 0 || length >= MAX_LENGTH)
        return true;

    char copy[MAX_LENGTH];
    *(char *)mempcpy(copy, start, length) = '\0';
    copy[comma - start] = '.';
    const char *end = copy;
    lam_scan_number(&end, value);
    *text = start + (end - copy);

    const bool has_exponent = *text != comma + 1 + fraction;
    if (has_exponent || whole > GROUP || fraction != GROUP || *digits == '0')
        decimals->certain = true;
    else if (!decimals->doubtful[0])
        snprintf(decimals->doubtful, sizeof decimals->doubtful, "%.*s", (int)(end - copy), start);
    return true;
}

int lam_decimals_check(const lam_decimals *decimals, lam_error *err)
{
    if (decimals->certain || !decimals->doubtful[0])
        return 0;
    return lam_fail(err, LAM_EDATA,
                    "the comma in '%s' may mark decimals or thousands, and no other number tells "
                    "which; write decimals with a point, and no thousands separator",
                    decimals->doubtful);
}

const char *lam_decimals_hint(const char *rest)
{
    return *rest == ',' || *rest == '.'
               ? "; a number has one decimal mark, and no comma after it or between its thousands"
               : "";
}
