/* What slices amount to, and what is wrong with their contours. Each reads a source to its end. */
#pragma once

#include "model/findings.h"
#include "model/slices.h"

typedef struct {
    lam_box box; /* Of contours and paths; empty if there are none. */
    double volume, path_length;
    /* A wedge is measured at its points. The first is above the second if nothing was measured. */
    double thinnest, thickest;
    uint64_t layers, contours, paths;
    bool horizontal; /* Every layer is, and its tool is vertical. */
} lam_slice_tally;

LAM_CHECKED int lam_slices_tally(lam_slices *slices, lam_slice_tally *tally, lam_error *err);

typedef struct {
    lam_defects crossings; /* Places where contours pass through each other or themselves. */
    lam_defects backward;  /* Outer contours that run clockwise, and holes that do not. */
    lam_defects flat;      /* Contours around no area. */
} lam_contour_faults;

/* Winding is checked only in layers with no crossing. */
LAM_CHECKED int lam_slices_inspect(lam_slices *slices, lam_slice_tally *tally,
                                   lam_contour_faults *faults, lam_error *err);
