/* Whether a part topples as it grows. Places are in mm, with the platform at z = 0. */
#pragma once

#include "geom/convex_hull.h"

enum { LAM_STABILITY_BANDS = 32 };

/* The undersides of one kind in a band of heights. Of each row, only the two ends are kept. */
typedef struct {
    lam_vecs points;
    size_t in_row; /* How many of the last are of one row. */
} lam_stability_undersides;

typedef struct {
    /* Where columns of material start in the band, less where they end: the sums of (x, y, 1),
     * and of that times z. */
    lam_vec section, moment;
    lam_stability_undersides held, bare;
} lam_stability_band;

/* All zero is an empty one, whose memory is used again. */
typedef struct {
    double height, bands_per_mm;
    double squares; /* The sum of z squared where columns end, less where they start. */
    lam_stability_band bands[LAM_STABILITY_BANDS];
    LAM_ARRAY(lam_point) feet, hull;
} lam_stability;

typedef struct {
    uint32_t props;     /* That keep it from toppling. */
    double prop_length; /* Of them all. */
    double tipping;     /* The degrees by which the finished part can lean before it falls. */
} lam_stability_figures;

void lam_stability_free(lam_stability *self);
void lam_stability_start(lam_stability *self, double height);

/* A point of the part that is on the platform. */
LAM_CHECKED int lam_stability_add_foot(lam_stability *self, lam_point at, lam_error *err);

/* The lowest point of a ray, and whether support holds it. Rays come row by row, in order. */
LAM_CHECKED int lam_stability_add_underside(lam_stability *self, lam_vec at, bool held,
                                            lam_error *err);

/* A stretch of a ray that is within the part. All rays stand for the same area. */
void lam_stability_add_column(lam_stability *self, lam_point at, double bottom, double top);

/* A centre of mass that is no more than `slack` outside the footing needs no prop. */
LAM_CHECKED int lam_stability_evaluate(lam_stability *self, double slack,
                                       lam_stability_figures *figures, lam_error *err);
