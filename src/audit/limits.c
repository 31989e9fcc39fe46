/* Which limits hold for slices that state few or none of their own. */
#include "audit/audit.h"

/* Those of the planner. A thickness is left open: it says nothing without a machine. */
static const lam_plan_limits usual = {.min_layer = LAM_UNSET,
                                      .max_layer = LAM_UNSET,
                                      .alpha = 45,
                                      .nozzle_angle = 15,
                                      .nozzle_length = 50,
                                      .max_lean = 30,
                                      .max_tilt = 110};

static bool has_any(const lam_plan_limits *limits)
{
    return !(isnan(limits->min_layer) && isnan(limits->max_layer) && isnan(limits->alpha) &&
             isnan(limits->nozzle_angle) && isnan(limits->nozzle_length) &&
             isnan(limits->max_lean) && isnan(limits->max_tilt));
}

static void fill(lam_plan_limits *limits, const lam_plan_limits *from)
{
    limits->min_layer = lam_default(limits->min_layer, from->min_layer);
    limits->max_layer = lam_default(limits->max_layer, from->max_layer);
    limits->alpha = lam_default(limits->alpha, from->alpha);
    limits->nozzle_angle = lam_default(limits->nozzle_angle, from->nozzle_angle);
    limits->nozzle_length = lam_default(limits->nozzle_length, from->nozzle_length);
    limits->max_lean = lam_default(limits->max_lean, from->max_lean);
    limits->max_tilt = lam_default(limits->max_tilt, from->max_tilt);
}

bool lam_audit_choose_limits(lam_plan_header *header, bool is_plan)
{
    const lam_printer *printer = &header->printer;
    const lam_plan_limits machine = {.min_layer = printer->multiaxis.min_layer,
                                     .max_layer = printer->multiaxis.max_layer,
                                     .alpha = printer->multiaxis.alpha,
                                     .nozzle_angle = printer->multiaxis.nozzle_angle,
                                     .nozzle_length = printer->multiaxis.nozzle_length,
                                     .max_lean = printer->multiaxis.max_lean,
                                     .max_tilt = printer->multiaxis.max_tilt};
    const bool stated = has_any(&header->limits);
    const bool builds_unsupported = lam_has_printer(printer)
                                        ? printer->process == LAM_DEPOSITION || has_any(&machine)
                                        : is_plan;
    fill(&header->limits, &machine);
    if (!stated && builds_unsupported)
        fill(&header->limits, &usual);
    return !header->support && (stated || builds_unsupported);
}
