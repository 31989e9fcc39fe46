/* The part of a layer's bottom face that nothing holds. */
#pragma once

#include "audit/prism.h"

typedef struct {
    double area; /* 0 only if all is held. */
    lam_vec at;
} lam_unheld;

/* Judges layer `index` against the platform and the layers before it. `alpha` is under 90. */
LAM_CHECKED int lam_find_unheld(const lam_prisms *prisms, uint32_t index, double alpha,
                                lam_unheld *unheld, lam_error *err);
