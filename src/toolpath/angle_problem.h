/* The layers that a raster angle is wanted for, and the rules for choosing it. */
#pragma once

#include "geom/vec.h"
#include "toolpath/stair_error.h"

typedef enum { LAM_ANGLE_OPTIMAL, LAM_ANGLE_PSO, LAM_ANGLE_BBOX, LAM_ANGLE_FIXED } lam_angle_method;

typedef enum { LAM_MIN_MAX, LAM_MIN_TOTAL } lam_angle_goal;
#define LAM_ANGLE_GOALS "max|total"

typedef struct {
    lam_angle_method method;
    double degrees; /* If it is fixed. */
    lam_angle_goal goal;
    uint32_t seed; /* Of the swarm. */
} lam_angle_rules;

/* `count` equal layers, which are filled at `turn` degrees from the angle that is chosen. */
typedef struct {
    const lam_hatch_outline *outline;
    double turn;
    uint32_t count;
} lam_angle_layer;

typedef struct {
    const lam_angle_layer *layers;
    size_t count;
    lam_beads beads;
    lam_angle_rules rules;
    bool all_threads; /* It may start a pool, which a worker of another pool must not. */
} lam_angle_problem;

/* Of a direction, in degrees from 0 up to 180. */
static inline double lam_angle_of(lam_point direction)
{
    return lam_hatch_angle(lam_degrees(atan2(direction.y, direction.x)));
}
