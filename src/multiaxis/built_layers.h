/* The layers that have been laid, in the order that they were found. */
#pragma once

#include "model/plan.h"
#include "slice/cutter.h"

typedef struct {
    lam_plan *plan;
    LAM_ARRAY(lam_box) boxes; /* By layer. */
    uint32_t sections;
    lam_cutter cutter;
} lam_built_layers;

/* Moves a layer into the plan, and gives it its id. */
LAM_CHECKED int lam_built_layers_add(lam_built_layers *built, lam_slice *layer, lam_error *err);

/* Replaces `rings` with the section of a layer's material by any plane. They may cross. */
LAM_CHECKED int lam_built_layers_section(lam_built_layers *built, uint32_t layer,
                                         const lam_plane *plane, lam_rings *rings, lam_error *err);

/* Does not free the plan. */
void lam_built_layers_free(lam_built_layers *built);
