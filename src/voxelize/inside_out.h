/* Whether the fill rules of 3MF and of other formats agree about a body. */
#pragma once

#include "model/mesh.h"

/* 1 if a finite body is watertight and winds some space inside out, so that the positive and the
 * nonzero fill rule make different solids of it; 0 if not, or -1. */
LAM_CHECKED int lam_body_winds_inside_out(const lam_mesh *mesh, const lam_body *body,
                                          lam_error *err);
