/* One raster angle for all the layers of a part. */
#pragma once

#include "model/plan.h"
#include "toolpath/raster_plan.h"

/* The beads whose error is measured: those of a solid fill, whatever the infill. */
static inline lam_beads lam_beads_of(const lam_path_style *style)
{
    return (lam_beads){style->width, style->width * (1 - style->overlap)};
}

LAM_CHECKED int lam_whole_part_angle(const lam_plan *plan, const lam_raster_request *request,
                                     double *degrees, lam_error *err);
