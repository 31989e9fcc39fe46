/* The choice of a raster angle, for one layer or for many at once. */
#pragma once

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

/* Gives degrees from 0 up to 180. */
LAM_CHECKED int lam_choose_angle(const lam_angle_problem *problem, double *degrees, lam_error *err);
