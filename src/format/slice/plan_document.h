/* The plan as XML. formats/plan.md is the reference. */
#pragma once

#include "format/core/format.h"

enum { LAM_PLAN_VERSION = 1 };

/* The attributes of <process>, and where each is kept. */
#define LAM_PLAN_LIMITS "min-layer|max-layer|alpha|nozzle-angle|nozzle-length|max-lean|max-tilt"
enum { LAM_PLAN_LIMIT_COUNT = 7 };

static inline double *lam_plan_limit(lam_plan_limits *limits, int index)
{
    double *const places[LAM_PLAN_LIMIT_COUNT] = {
        &limits->min_layer,     &limits->max_layer, &limits->alpha,   &limits->nozzle_angle,
        &limits->nozzle_length, &limits->max_lean,  &limits->max_tilt};
    return places[index];
}

LAM_CHECKED int lam_plan_write(lam_output *out, lam_slices *slices, lam_error *err);
