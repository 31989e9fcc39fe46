/* The part of a layer's bottom face that nothing supports. */
#pragma once

#include "audit/prism.h"

typedef struct {
    double area; /* 0 only if all is supported. */
    lam_vec at;
} lam_unsupported;

/* Checks layer `index` against the platform and the layers before it. `alpha` is under 90. */
LAM_CHECKED int lam_audit_support(const lam_prisms *prisms, uint32_t index, double alpha,
                                  lam_unsupported *found, lam_error *err);
