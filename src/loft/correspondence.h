/* Which point of one curve is joined to which of the curve above. All zero is no match yet. */
#pragma once

#include "base/memory.h"

/* A parameter on the lower curve, and one on the upper. */
typedef struct {
    double s, t;
} lam_match_pair;

/* Pairs are whole numbers that rise on both curves, once around. Between two, the parameters
 * keep in proportion; that interval is one face. */
typedef struct {
    LAM_ARRAY(lam_match_pair) pairs;
    lam_match_pair period;
} lam_match;

/* `index` may be the count, for the first pair a period later. */
static inline lam_match_pair lam_match_get(const lam_match *match, size_t index)
{
    const lam_match_pair *pairs = match->pairs.at;
    return index < match->pairs.count
               ? pairs[index]
               : (lam_match_pair){pairs[0].s + match->period.s, pairs[0].t + match->period.t};
}
