/* Solids with B-spline faces from horizontal slices: the Solid Builder of Anne Marsan, Seth Allen,
 * Prashant Kulkarni and Deba Dutta, "An Integrated Software System for Process Planning for Layered
 * Manufacturing". A contour stands at its layer's middle, and a solid spans its layers whole. */
#pragma once

#include "loft/options.h"
#include "model/brep.h"
#include "model/mesh.h"
#include "model/plan.h"

/* The plan's contours are valid. It is changed, and must outlive the loft. */
lam_skin *lam_skin_build(lam_plan *plan, const lam_skin_options *options, lam_error *err);

lam_skin_figures lam_skin_measure(const lam_skin *loft);

/* Each fills an empty model. */
LAM_CHECKED int lam_skin_mesh(const lam_skin *loft, lam_mesh *mesh, lam_error *err);
LAM_CHECKED int lam_skin_brep(const lam_skin *loft, lam_brep *brep, lam_error *err);

void lam_skin_free(lam_skin *loft); /* Accepts NULL. */
