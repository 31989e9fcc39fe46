/* Normals for a framebuffer that holds the faces of voxels. */
#pragma once

#include "view/framebuffer.h"

/* Voxels that are several pixels wide keep their own faces. Smaller ones would make moire, so they
 * get the normals of the surface that they stand for. */
LAM_CHECKED int lam_voxel_normals(lam_framebuffer *framebuffer, lam_vec pitch, lam_error *err);
