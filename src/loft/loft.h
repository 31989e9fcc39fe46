/* Solids with B-spline faces from horizontal slices: the Solid Builder of Anne Marsan, Seth Allen,
 * Prashant Kulkarni and Deba Dutta, "An Integrated Software System for Process Planning for Layered
 * Manufacturing". A contour stands at its layer's middle, and a solid spans its layers whole. */
#pragma once

#include "loft/options.h"
#include "model/brep.h"
#include "model/mesh.h"
#include "model/plan.h"

/* The plan's contours are valid. It is changed, and must outlive the loft. */
lam_loft *lam_loft_build(lam_plan *plan, const lam_loft_options *options, lam_error *err);

lam_loft_figures lam_loft_measure(const lam_loft *loft);

/* Each fills an empty model. */
LAM_CHECKED int lam_loft_mesh(const lam_loft *loft, lam_mesh *mesh, lam_error *err);
LAM_CHECKED int lam_loft_brep(const lam_loft *loft, lam_brep *brep, lam_error *err);

void lam_loft_free(lam_loft *loft); /* Accepts NULL. */
