#include "model/grey.h"

#include <assert.h>
#include <float.h>

lam_grey lam_grey_spanning(double low, double high, double step, double level)
{
    lam_grey grey = {.scale = step, .offset = low, .level = level};
    const double threshold = lam_default(level, 0);
    /* A step must show in the sum that gives a value. */
    const double finest = 4 * DBL_EPSILON * fmax(fabs(low), fabs(high));
    grey.scale = fmax(step, finest);
    if (lam_grey_holds_solid(&grey, low)) {
        const unsigned below = lam_is_set(level);
        grey.scale = fmax(grey.scale, (high - threshold) / (UINT16_MAX - 1 - below));
        grey.scale = fmax(grey.scale, 4 * DBL_EPSILON * fabs(threshold));
        /* Whole steps down from `low`, so that values which lay on steps still do. */
        grey.offset = low - grey.scale * ceil((low - threshold) / grey.scale);
        while (lam_grey_is_solid(&grey, 0))
            grey.offset -= grey.scale;
    }
    grey.scale = fmax(grey.scale, high / UINT16_MAX - grey.offset / UINT16_MAX);
    while (lam_grey_value(&grey, UINT16_MAX) < high)
        grey.scale = nextafter(grey.scale * (1 + 1e-9), INFINITY);
    assert(!lam_grey_is_solid(&grey, 0));
    return grey;
}

void lam_grey_sides(const lam_grey *grey, lam_grey_side sides[2])
{
    const bool first = lam_grey_is_solid(grey, 0);
    uint32_t last = 0; /* On the side of the first. */
    for (uint32_t stride = 1U << 15; stride > 0; stride /= 2)
        if (lam_grey_is_solid(grey, last + stride) == first)
            last += stride;
    sides[first] = (lam_grey_side){.least = 0, .most = last};
    if (last < UINT16_MAX) {
        sides[!first] = (lam_grey_side){.least = last + 1, .most = UINT16_MAX};
        return;
    }
    const uint32_t end = first == (grey->scale > 0) ? 0 : UINT16_MAX;
    sides[!first] = (lam_grey_side){.least = end, .most = end};
}

void lam_grey_table(const lam_grey *from, const lam_grey *to, uint32_t *table)
{
    lam_grey_side sides[2];
    lam_grey_sides(to, sides);
    for (uint32_t stored = 0; stored <= UINT16_MAX; stored++)
        table[stored] = lam_grey_round(sides[lam_grey_is_solid(from, stored)],
                                       (lam_grey_value(from, stored) - to->offset) / to->scale);
}
