/* Reporting what is left unbuilt, and why. */
#pragma once

#include "model/findings.h"
#include "multiaxis/fronts.h"

/* Adds a finding for each solid that has more than a negligible volume left, and adds that volume
 * to `unbuilt`. */
LAM_CHECKED int lam_diagnose_unbuilt(const lam_fronts *fronts, const lam_build_rule *rule,
                                     double part_volume, double *unbuilt, lam_findings *findings,
                                     lam_error *err);
