/* Telling what is left unbuilt, and why. */
#pragma once

#include "multiaxis/fronts.h"
#include "multiaxis/grow.h"

/* Adds a finding for each stock that has more than crumbs left, and sums `growth->unbuilt`. */
LAM_CHECKED int lam_account_for_rest(const lam_fronts *fronts, const lam_build_rule *rule,
                                     lam_growth *growth, lam_findings *findings, lam_error *err);
