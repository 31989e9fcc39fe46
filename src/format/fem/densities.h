/* Element densities, from a table or from OptiStruct's .sh file. See formats/elements.md. */
#pragma once

#include "base/input.h"
#include "model/elements.h"

/* Sets the density of each solid that the input names, and counts those in *given. */
LAM_CHECKED int lam_densities_read(lam_input *in, lam_elements *model, size_t *given,
                                   lam_error *err);
