/* Voxels into a framebuffer, in one pass over their runs. */
#pragma once

#include "model/voxels.h"
#include "view/framebuffer.h"

/* Draws the faces that can be seen, and gives them normals. */
LAM_CHECKED int lam_draw_voxels(lam_framebuffer *framebuffer, lam_voxels *voxels, lam_error *err);

/* Draws only the faces in the framebuffer's cut, each `margin` mm larger all round. */
LAM_CHECKED int lam_draw_voxel_cut(lam_framebuffer *framebuffer, lam_voxels *voxels, double margin,
                                   lam_error *err);

/* The layer that holds a height, or the nearest of those present. */
uint32_t lam_layer_at(const lam_header *header, double z);
