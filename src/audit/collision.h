/* Whether the nozzle meets anything while it lays one layer. */
#pragma once

#include "audit/prism.h"

typedef struct {
    bool found;
    lam_vec tip;
    const lam_slice *obstacle; /* NULL for the platform. */
} lam_collision;

/* Checks layer `index` against the platform and the layers before it. */
LAM_CHECKED int lam_audit_collision(const lam_prisms *prisms, uint32_t index,
                                    const lam_plan_limits *limits, lam_collision *collision,
                                    lam_error *err);
