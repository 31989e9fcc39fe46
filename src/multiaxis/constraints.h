/* What a multi-axis plan must keep to. */
#pragma once

#include "model/slices.h"

enum { LAM_MAX_WEDGE_ANGLE = 8 }; /* In degrees. */

typedef struct {
    lam_plan_limits limits; /* All set. */
    double beta;            /* No turn is begun for an overhang past this, in degrees. */
    double
        trim; /* So far, in mm, a layer may fall short of the part, and leave it to later ones. */
} lam_build_rule;

/* The component of a face's normal along the build direction, at an overhang of `degrees`.
 */
static inline double lam_build_min_rise(double degrees)
{
    return -sin(lam_radians(fmin(degrees, 90)));
}

/* How far a layer of this depth may stand out over what is under it. */
static inline double lam_build_overhang(const lam_build_rule *rule, double depth)
{
    return depth * tan(lam_radians(fmin(rule->limits.alpha, 89)));
}

/* A length that is small beside any layer, and large beside the noise in a mesh. */
static inline double lam_build_epsilon(const lam_build_rule *rule)
{
    return fmin(0.002, 0.02 * rule->limits.min_layer);
}
