/* The exact area between edges and the round ends of beads, within half of a strip.
 *
 * Here x runs along the row, and y from its middle outward. */
#pragma once

#include "toolpath/hatch.h"

/* x = start + slope y + arc sqrt(radius^2 - y^2). Edges and beads' ends have this form, and so do
 * their sums and differences. */
typedef struct {
    double start, slope, arc;
} lam_stair_curve;

static inline double lam_stair_arc(double radius, double y)
{
    return y < radius ? sqrt(radius * radius - y * y) : 0;
}

static inline double lam_stair_x(lam_stair_curve curve, double y, double arc)
{
    return curve.start + curve.slope * y + curve.arc * arc;
}

/* An edge, or with an arc the end of a bead. */
typedef struct {
    lam_stair_curve curve;
    double low, high;   /* In y. */
    double left, right; /* In x. */
} lam_stair_border;

/* A region between two curves, where beads and layer differ. */
typedef struct {
    lam_stair_curve left, right;
    double low, high;
    bool missing; /* It is material without bead, and not bead without material. */
} lam_stair_patch;

typedef struct {
    /* The caller sets these. */
    double radius;
    const lam_hatch_keys *ends;
    LAM_ARRAY(lam_stair_border) borders;
    int (*see)(void *context, const lam_stair_patch *patch, lam_error *err); /* May be NULL. */
    void *context;
    /* A sweep adds to these. There is an area for each end, or one if there are no ends. */
    LAM_ARRAY(double) areas;
    double total;

    lam_hatch_keys cuts, active;
} lam_stair_sweep;

/* Of two ends that are equally near, it gives the first. */
size_t lam_stair_nearest(const lam_hatch_keys *ends, double x);

/* The same, where it is `first` or not far after it. */
size_t lam_stair_nearest_from(const lam_hatch_keys *ends, size_t first, double x);

/* In mm: ends whose distances differ by less are equally near. */
#define LAM_STAIR_TIE 1e-9

/* Sweeps the borders. Left of them all there is both material and bead if `inside`, or neither. */
LAM_CHECKED int lam_stair_sweep_run(lam_stair_sweep *sweep, bool inside, lam_error *err);
void lam_stair_sweep_free(lam_stair_sweep *sweep);
