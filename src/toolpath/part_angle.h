/* One raster angle for all the layers of a part. */
#pragma once

#include "model/plan.h"
#include "toolpath/raster_request.h"

LAM_CHECKED int lam_whole_part_angle(const lam_plan *plan, const lam_raster_request *request,
                                     double *degrees, lam_error *err);
