/* STEP (ISO 10303-21, AP214), which is only written. formats/step.md is the reference. */
#pragma once

#include "base/output.h"
#include "model/brep.h"

/* `name` is the product's, in UTF-8. The commit is left to the caller. */
LAM_CHECKED int lam_step_write(lam_output *out, const lam_brep *brep, const char *name,
                               lam_error *err);
