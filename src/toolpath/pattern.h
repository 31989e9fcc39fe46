/* The tool paths of one layer. Any number of threads may work at once. */
#pragma once

#include "model/slice.h"

typedef enum { LAM_ZIGZAG, LAM_LINES, LAM_OFFSET } lam_pattern;
#define LAM_PATTERNS "zigzag|lines|offset"

typedef struct {
    double width;
    double overlap; /* Of neighbouring beads, as a fraction of the width: 0 to under 1. */
    double infill;  /* The fraction of the inside that is filled: 0 to 1. */
    uint32_t perimeters;
    lam_pattern pattern;
} lam_path_style;

/* Replaces `region` with what the perimeters leave for the fill, less any slivers under half a bead
 * wide; or with the contours themselves, if there are no perimeters. */
LAM_CHECKED int lam_fill_region(lam_rings *region, const lam_rings *contours,
                                const lam_path_style *style, lam_error *err);

/* Replaces `paths` with the perimeters of valid contours and the fill of their region, in the order
 * to lay them. Lines run at `degrees` anticlockwise from X. */
LAM_CHECKED int lam_lay_paths(lam_paths *paths, const lam_rings *contours, const lam_rings *region,
                              const lam_path_style *style, double degrees, lam_error *err);
