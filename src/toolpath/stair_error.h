/* The horizontal staircase error of a layer that is filled with parallel beads, after Ghazanfari,
 * Li, Leu and Landers, "Optimal Rastering Orientation in Freeform Extrusion Fabrication Processes".
 *
 * A line runs from boundary to boundary, and the tips of its bead's round ends touch them. A line
 * that is shorter than the bead is wide is a dot. In each half of a row's strip, every stretch
 * along the row where bead and material differ is charged to the nearest end of a line. */
#pragma once

#include "toolpath/stair_error_sweep.h"

/* In mm2. */
typedef struct {
    double max;   /* The most that is charged to one end, in one half of a strip. */
    double total; /* The whole area where beads and layer differ. */
    uint64_t lines;
} lam_stair_error;

typedef struct {
    lam_stair_error error;
    lam_point worst; /* Amid the half strip, beside the end that has the maximum. */
    int side;        /* Its half: -1 right of the row, 1 left. */
} lam_stair_row;

/* Borders of a half strip that reach from `left` to `right` without a break. */
typedef struct {
    double left, right;
    size_t first, end; /* In the strip's edges. If `end` is 0, it is the line end `first`. */
} lam_stair_run;

/* The runs from `first` up to `end` in their sorted order, which overlap. Between two clusters,
 * beads and layer agree. */
typedef struct {
    double left, right;
    size_t first, end;
    size_t first_charged, last_charged; /* The ends that it may be charged to. */
    bool inside;                        /* Just left of it. */
} lam_stair_cluster;

/* Scratch space for one thread. All zero is a new one. */
typedef struct {
    lam_strip strip;
    LAM_ARRAY(lam_stair_run) runs;
    lam_hatch_keys order;
    LAM_ARRAY(lam_stair_cluster) clusters;
    LAM_ARRAY(double) upper_bounds;
    lam_stair_sweep sweep; /* Its `see` is shown the patches of the half in `side`. */
    int side;
} lam_stair_work;

void lam_stair_work_free(lam_stair_work *work);

/* For `floor`: skip nothing. */
#define LAM_STAIR_ALL (-1.0)

/* The ends that are nearest to the points within `reach` of a place, along the row. */
typedef struct {
    lam_point place; /* In the layer's frame. */
    double reach;
    int side; /* 0 for both. */
} lam_stair_focus;

#define LAM_WHOLE_ROW ((lam_stair_focus){.reach = HUGE_VAL})

/* Measures the ends of one row that are in focus. It skips what cannot make an area above `floor`;
 * so a maximum above that is exact, and any other area may be too low. */
LAM_CHECKED int lam_stair_measure_row(lam_stair_work *work, const lam_hatch *hatch, uint32_t row,
                                      const lam_stair_focus *focus, double floor,
                                      lam_stair_row *found, lam_error *err);

LAM_CHECKED int lam_stair_measure(lam_stair_work *work, const lam_hatch_outline *outline,
                                  lam_beads beads, double degrees, lam_stair_error *error,
                                  lam_error *err);
