/* The order in which layers are built. */
#pragma once

#include "multiaxis/nozzle.h"

/* Reorders a plan so that it stays on one section, until going on would get in the nozzle's way on
 * a layer that came earlier. That adds no collision. Ids and sections are numbered anew, and
 * `nozzle` is then out of date. Returns how many sections there are, or -1. */
int64_t lam_sequence(const lam_nozzle *nozzle, lam_error *err);
