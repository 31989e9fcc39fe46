/* Lengths as the XML formats write them. */
#pragma once

#include "base/error.h"

/* Reads the name of a unit, and gives its length in millimetres. NULL is a millimetre. */
LAM_CHECKED int lam_unit_named(const char *name, double *length, lam_error *err);

/* Reads a number that need not be finite. `name` is what holds it, for the message. */
LAM_CHECKED int lam_read_coordinate(const char *name, const char *text, double *value,
                                    lam_error *err);
