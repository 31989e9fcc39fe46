/* Checks whether a plan can be built as it stands: with no support, and without a collision. It
 * shares no reasoning with the planner, so that it can vouch for the planner's work. */
#pragma once

#include "audit/slack.h"
#include "model/findings.h"
#include "model/plan.h"

typedef struct {
    double unsupported_area; /* In mm2. Above 0 just if there is an `unsupported` finding. */
    uint64_t collisions;     /* The layers in which the nozzle meets something. */
} lam_audit_figures;

/* Adds the findings `parent_order`, `thickness`, `tilt`, `lean`, `unsupported` and `collision`,
 * each of which counts layers; lamvox-check(1) defines them. Contours must be valid. The limits are
 * the header's, and one that is unset is not checked. Works on all threads. */
LAM_CHECKED int lam_plan_audit(const lam_plan *plan, lam_findings *findings,
                               lam_audit_figures *figures, lam_error *err);

/* Gives a header the limits that its slices should be held to, by the rules in lamvox-check(1), and
 * tells whether to audit them at all. `is_plan` is false for a file of bare slices. */
bool lam_audit_choose_limits(lam_plan_header *header, bool is_plan);
