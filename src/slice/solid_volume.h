/* The volume of the solid that a mesh stands for, where a sum over its triangles cannot tell. */
#pragma once

#include "model/mesh.h"

/* A measured volume is about this near to the true one, as a fraction of it. */
#define LAM_SECTION_ACCURACY 1e-4

/* Of one material, or of all if that is 0: overlaps count once, and what is cut out does not. The
 * mesh is watertight, and its bodies face outward. */
LAM_CHECKED int lam_solid_volume(const lam_mesh *mesh, uint32_t material, double *volume,
                                 lam_error *err);

/* 1 if a finite body is watertight and winds some space inside out, so that the positive and the
 * nonzero fill rule make different solids of it; 0 if not, or -1. */
LAM_CHECKED int lam_body_winds_inside_out(const lam_mesh *mesh, const lam_body *body,
                                          lam_error *err);
