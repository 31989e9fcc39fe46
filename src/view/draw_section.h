/* One horizontal section of voxels or of a mesh, drawn as outlines. The view shows a layer. */
#pragma once

#include "model/mesh_stats.h"
#include "view/scene.h"

/* Shows voxels as they are, with their steps; but grey ones by their surface. */
LAM_CHECKED int lam_outline_voxels(lam_view_output *output, const lam_view *view,
                                   lam_voxels *voxels, lam_error *err);

/* The mesh is watertight. */
LAM_CHECKED int lam_outline_mesh(lam_view_output *output, const lam_view *view,
                                 const lam_mesh *mesh, const lam_mesh_stats *stats, lam_error *err);

/* For any other solid in `box`: a grid of one layer, finer than the pixels, at the view's height;
 * and the smooth outlines of voxels on that grid. */
LAM_CHECKED int lam_section_grid(const lam_view *view, lam_box box, lam_grid *grid, lam_error *err);
LAM_CHECKED int lam_outline_section(lam_view_output *output, const lam_view *view,
                                    lam_voxels *voxels, lam_error *err);
