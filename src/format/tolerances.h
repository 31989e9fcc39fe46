/* The tolerances document. formats/tolerances.md is the reference. */
#pragma once

#include "base/input.h"
#include "model/tolerances.h"

/* Appends to an empty list, which is the caller's to free whatever the result. */
int lam_tolerances_read(lam_input *in, lam_tolerances *tolerances, lam_error *err);
