/* Meshes as solids: finite and watertight, mended if need be. All that is returned belongs to the
 * run. */
#pragma once

#include "cli/io/open.h"
#include "mesh/repair/repair.h"
#include "model/mesh_stats.h"

typedef struct {
    lam_mesh *mesh;
    lam_mesh_stats survey;
    const char *name; /* For messages. */
} cli_solid;

/* Mends a mesh, and tells in one warning what was done. */
LAM_CHECKED int cli_repair(const cli_input *input, lam_mesh *mesh,
                           const lam_repair_options *options, lam_repairs *repairs, lam_error *err);

LAM_CHECKED int cli_read_solid(cli_run *run, const cli_input *input, cli_solid *solid,
                               lam_error *err);

/* Where the printed triangles lie. The survey's box is measured from the mesh's origin. */
static inline lam_box cli_solid_box(const cli_solid *solid)
{
    return lam_mesh_place_box(solid->mesh, solid->survey.box);
}

/* On the grid that the options and the printer give. */
lam_voxels *cli_voxelize(cli_run *run, const cli_solid *solid, lam_error *err);
