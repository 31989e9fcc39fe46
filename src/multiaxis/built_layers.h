/* The layers that have been laid, in the order that they were found. */
#pragma once

#include "model/plan.h"
#include "slice/cutter.h"

typedef struct {
    lam_plan *plan;
    LAM_ARRAY(lam_box) boxes; /* By layer. */
    uint32_t sections;
    lam_cutter cutter;
} lam_site;

/* Moves a layer into the plan, and gives it its id. */
LAM_CHECKED int lam_site_add(lam_site *site, lam_slice *layer, lam_error *err);

/* Replaces `rings` with the section of a layer's material by any plane. They may cross. */
LAM_CHECKED int lam_site_section(lam_site *site, uint32_t layer, const lam_plane *plane,
                                 lam_rings *rings, lam_error *err);

/* Leaves the plan. */
void lam_site_free(lam_site *site);
