/* Decks of OptiStruct and Nastran bulk data. See formats/elements.md. */
#pragma once

#include "base/input.h"
#include "model/elements.h"

/* Tells a deck by the start of its text. */
bool lam_is_bulk_data(const char *text);

/* Gives at least one solid, each of density 1. `model` starts empty, and is the caller's to free
 * whatever the result. */
LAM_CHECKED int lam_bulk_read(lam_input *in, lam_elements *model, lam_error *err);
