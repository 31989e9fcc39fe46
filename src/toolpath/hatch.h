/* Parallel rows over an outline, and the edges that lie near each row. */
#pragma once

#include "geom/rings.h"

enum { LAM_MAX_ROWS = 10000000 };

/* A circle around the edges from point `first` to point `last`. Its halves follow it in the list,
 * up to `next`. One around several rings has no points of its own, and 0 for both. */
typedef struct {
    lam_point centre;
    double radius;
    size_t first, last, next;
} lam_edge_circle;

/* Valid rings, arranged so that a row at any angle costs only the edges near it. All zero is an
 * empty one. */
typedef struct {
    lam_points points;      /* Each ring ends with its first point again. */
    LAM_ARRAY(size_t) ends; /* Where each ring ends in `points`. */
    LAM_ARRAY(lam_edge_circle) circles;
    lam_points hull;
} lam_hatch_outline;

LAM_CHECKED int lam_hatch_outline_set(lam_hatch_outline *outline, const lam_rings *rings,
                                      lam_error *err);
void lam_hatch_outline_free(lam_hatch_outline *outline);

typedef struct {
    double width;   /* Of a bead. */
    double spacing; /* From row to row; no more than the width. */
} lam_beads;

/* Rows are centred on the outline's extent across them, and counted from right to left. */
typedef struct {
    const lam_hatch_outline *outline;
    lam_beads beads;
    lam_point along, across;
    double low, high; /* The outline's extent across. */
    uint32_t rows;    /* 0 only if the outline is empty, or they are anchored. */
    double middle;    /* Of the rows, across. */
} lam_hatch;

/* The same direction, from 0 up to 180 degrees. */
double lam_hatch_angle(double degrees);

LAM_CHECKED int lam_hatch_set(lam_hatch *hatch, const lam_hatch_outline *outline, lam_beads beads,
                              double degrees, lam_error *err);

/* Spaces the rows from the origin instead, so that they stand on those of the layer below,
 * whatever its outline. */
void lam_hatch_anchor(lam_hatch *hatch);

/* How far across a row's middle lies. */
static inline double lam_hatch_row_offset(const lam_hatch *hatch, uint32_t row)
{
    return hatch->middle + (row - (hatch->rows - 1) / 2.0) * hatch->beads.spacing;
}

/* The row that is nearest to a point. */
uint32_t lam_hatch_row_at(const lam_hatch *hatch, lam_point point);

/* In a row's own frame, x runs along and y across, from its middle. This leaves that frame. */
static inline lam_point lam_hatch_point(const lam_hatch *hatch, uint32_t row, lam_point p)
{
    return lam_point_add(lam_point_scale(hatch->along, p.x),
                         lam_point_scale(hatch->across, lam_hatch_row_offset(hatch, row) + p.y));
}

/* A number to sort by, and what it belongs to. */
typedef struct {
    double at;
    size_t item;
} lam_hatch_key;
typedef LAM_ARRAY(lam_hatch_key) lam_hatch_keys;

void lam_hatch_keys_sort(lam_hatch_keys *keys);

typedef struct {
    lam_point from, to;
} lam_strip_edge;

/* A row's part of the layer, in the row's frame. All zero is an empty one. */
typedef struct {
    double depth[2]; /* How far it reaches to the right of the row, and to the left. */
    LAM_ARRAY(lam_strip_edge) edges; /* Those that touch it, ring by ring, in order. */
    lam_hatch_keys
        ends; /* Where the row enters and leaves material: a pair for each line, rising. */
} lam_strip;

LAM_CHECKED int lam_hatch_strip(const lam_hatch *hatch, uint32_t row, lam_strip *strip,
                                lam_error *err);
void lam_strip_free(lam_strip *strip);
