/* The voxel centres inside one element, as spans of rows.
 *
 * A face whose four corners are not in one plane is four triangles about their mean. So it is the
 * same from both sides, and leaves the element the volume that a bilinear face would. Ties fall as
 * in voxelize/crossings.h: elements that share a face share no voxel, and leave none out. */
#pragma once

#include "model/elements.h"
#include "voxel/grid_coords.h"

/* Voxels `from` to `to` - 1 of a row; never none. */
typedef struct {
    uint32_t row, from, to, value;
} lam_element_span;

typedef LAM_ARRAY(lam_element_span) lam_element_spans;

enum { LAM_MAX_ELEMENT_TRIANGLES = 24 };

/* Where a row passes through an element's faces, in rising order. */
typedef struct {
    uint32_t count, x[LAM_MAX_ELEMENT_TRIANGLES];
} lam_element_crossings;

/* One thread's scratch space. The caller sets the first four, and frees `rows.at`. */
typedef struct {
    const lam_grid_coords *coords;
    const lam_vec *nodes; /* In grid coordinates. */
    lam_span layers;
    lam_element_spans *by_layer; /* A list for each of those layers. */
    LAM_ARRAY(lam_element_crossings) rows;
} lam_element_cutter;

/* Appends an element's spans to the lists, each with `value`. */
LAM_CHECKED int lam_element_cut(lam_element_cutter *cutter, const lam_element *element,
                                uint32_t value, lam_error *err);
