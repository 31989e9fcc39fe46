/* What has been trimmed off layers, merged into connected regions. */
#pragma once

#include "model/findings.h"
#include "multiaxis/layer_support.h"

typedef struct {
    lam_box box;
    double volume;
    double depth; /* How far the part lies beyond a layer's reach, at most. */
    lam_vec at;   /* Where that is. */
} lam_trimming;

typedef LAM_ARRAY(lam_trimming) lam_trimmings;

/* Adds one, and joins it to those within `distance`. */
LAM_CHECKED int lam_trimmings_merge(lam_trimmings *trimmings, lam_trimming more, double distance,
                                    lam_error *err);

/* Adds the excess of a layer that has been through lam_layer_support_check(). */
LAM_CHECKED int lam_trimmings_add(lam_trimmings *trimmings, const lam_layer_support *support,
                                  const lam_slice *layer, lam_error *err);

/* Adds a finding for each region that is deeper than `allowed`, and their volume to `sum`. */
LAM_CHECKED int lam_trimmings_report(const lam_trimmings *trimmings, double allowed, double *sum,
                                     lam_findings *findings, lam_error *err);
