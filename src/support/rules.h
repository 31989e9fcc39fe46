/* Support by any rules. Plain support, under every overhang, has a quicker way in support.h. */
#pragma once

#include "support/support.h"

typedef struct {
    double
        overhang;   /* Undersides that slope less than this from horizontal get support: 0 to 90. */
    double coat;    /* Its thickness in mm, or 0. */
    bool from_base; /* No support stands on the part. */
    bool only;      /* The part is left out of the result. */
} lam_support_rules;

/* Reads all of `input`, and gives it back with support. `figures` may be NULL. */
lam_voxels *lam_support_by_rules(lam_voxels *input, const lam_support_rules *rules,
                                 lam_support_figures *figures, lam_error *err);
