/* Grey values in 16 bits, and how to store them again without changing which are solid. */
#pragma once

#include "base/number.h"

/* A stored grey value g, from 0 to 65535, stands for offset + scale g. */
typedef struct {
    double scale, offset;
    double level; /* The solid is where values are at or above it. May be LAM_UNSET. */
} lam_grey;

static inline double lam_grey_value(const lam_grey *grey, uint32_t stored)
{
    return grey->offset + grey->scale * stored;
}

static inline bool lam_grey_holds_solid(const lam_grey *grey, double value)
{
    return lam_is_set(grey->level) ? value >= grey->level : value > 0;
}

static inline bool lam_grey_is_solid(const lam_grey *grey, uint32_t stored)
{
    return lam_grey_holds_solid(grey, lam_grey_value(grey, stored));
}

/* A rising scale from `low` to `high`, and further down if its first value would be solid. Its step
 * is `step` if that is long enough. */
lam_grey lam_grey_spanning(double low, double high, double step, double level);

/* The stored values, from `least` to `most`, that are empty or that are solid. */
typedef struct {
    uint32_t least, most;
} lam_grey_side;

/* Indexed by whether they are solid. A side that the scale does not reach gets the nearest end. */
void lam_grey_sides(const lam_grey *grey, lam_grey_side sides[2]);

/* The stored value of a side that is nearest to `place`, which counts steps. */
static inline uint32_t lam_grey_round(lam_grey_side side, double place)
{
    const double raised = place + 0.5 > side.least ? place + 0.5 : side.least;
    return (uint32_t)(raised < side.most ? raised : side.most);
}

/* Sets table[g], for every stored value g of `from`, to the nearest of `to` that is as solid. */
void lam_grey_table(const lam_grey *from, const lam_grey *to, uint32_t *table);
