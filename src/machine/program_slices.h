/* Collects what a program lays into slices that have paths, and no contours. */
#pragma once

#include "machine/program_trace.h"
#include "model/plan.h"

/* All zero but for `plan` is a start. */
typedef struct {
    lam_plan *plan;
    /* The layer under way, whose plane is not known until it is whole. */
    LAM_ARRAY(lam_vec) points;
    LAM_ARRAY(lam_path) paths;
    lam_vec tool;
    double thickness;
    uint64_t uneven; /* Layers that were not flat, and have been made so. */
} lam_program_slicer;

LAM_CHECKED int lam_program_slicer_add(lam_program_slicer *slicer, const lam_traced_move *step,
                                       lam_error *err);
LAM_CHECKED int lam_program_slicer_finish(lam_program_slicer *slicer, lam_error *err);
void lam_program_slicer_free(lam_program_slicer *slicer);
