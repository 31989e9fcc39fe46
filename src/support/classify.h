/* Which facets of a net of undersides need support. */
#pragma once

#include "support/undersides.h"

typedef enum { LAM_UNDECIDED, LAM_STEEP, LAM_SHALLOW } lam_verdict;

/* All zero is an empty one. Its memory serves for one net after another. */
typedef struct {
    LAM_ARRAY(uint8_t) of; /* A lam_verdict for each facet. */
    LAM_ARRAY(uint32_t) queue;
    LAM_ARRAY(uint32_t) marks;
} lam_verdicts;

/* Makes each facet LAM_SHALLOW, if it slopes less than `angle` degrees, or else LAM_STEEP.
 * The angle is between 0 and 90, and is neither. */
LAM_CHECKED int lam_verdicts_reach(lam_verdicts *verdicts, const lam_undersides *net, lam_vec pitch,
                                   double angle, lam_error *err);

/* Then makes LAM_SHALLOW what juts out more than `limit` mm from the layer below, and the way to
 * it. This finds a level edge between two steep faces. */
void lam_verdicts_add_juts(lam_verdicts *verdicts, const lam_undersides *net, lam_vec pitch,
                           double limit);

void lam_verdicts_free(lam_verdicts *verdicts);
