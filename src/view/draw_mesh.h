/* Meshes into a framebuffer. */
#pragma once

#include "model/mesh.h"
#include "view/framebuffer.h"
#include "voxelize/winding.h"

/* Draws every finite triangle as it is, from both sides, into an empty framebuffer. A cut is left
 * open. */
LAM_CHECKED int lam_draw_mesh(lam_framebuffer *framebuffer, const lam_mesh *mesh, lam_error *err);

/* Draws the section of a watertight mesh in the framebuffer's cut. `box` holds what is printed, and
 * `reach` the negative bodies too; only `reach` is measured from the mesh's origin. */
LAM_CHECKED int lam_draw_section(lam_framebuffer *framebuffer, const lam_mesh *mesh, lam_box box,
                                 lam_box reach, lam_fill fill, lam_error *err);
