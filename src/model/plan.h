/* All the slices of a plan, in memory, for work that needs them together. All zero is an empty
 * one, whose header is yet to be set. */
#pragma once

#include "model/slices.h"

typedef struct {
    lam_plan_header header;
    LAM_ARRAY(lam_slice) slices;
} lam_plan;

/* Reads a source to its end, into an empty plan. */
LAM_CHECKED int lam_plan_load(lam_plan *plan, lam_slices *slices, lam_error *err);

/* A source of copies of the plan's slices. The plan must outlive it. */
LAM_CHECKED lam_slices *lam_plan_stream(const lam_plan *plan, lam_error *err);

lam_box lam_plan_box(const lam_plan *plan);
void lam_plan_free(lam_plan *plan);
