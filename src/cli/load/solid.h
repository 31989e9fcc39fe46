/* Meshes as solids: finite and watertight, repaired if need be. All that is returned belongs to the
 * run. */
#pragma once

#include "cli/io/open.h"
#include "mesh/repair/repair.h"
#include "model/mesh_stats.h"

typedef struct {
    lam_mesh *mesh;
    lam_mesh_stats stats;
    const char *name; /* For messages. */
} cli_solid;

/* Repairs a mesh, and says in one warning what was done. */
LAM_CHECKED int cli_repair(const cli_input *input, lam_mesh *mesh,
                           const lam_repair_options *options, lam_repairs *repairs, lam_error *err);

LAM_CHECKED int cli_read_solid(cli_run *run, const cli_input *input, cli_solid *solid,
                               lam_error *err);

/* Opens the first operand as `input`, and reads its solid. */
LAM_CHECKED int cli_open_solid(cli_run *run, cli_input *input, cli_solid *solid, lam_error *err);

/* Where the printed triangles lie. The box in `stats` is measured from the mesh's origin. */
static inline lam_box cli_solid_box(const cli_solid *solid)
{
    return lam_mesh_place_box(solid->mesh, solid->stats.box);
}

/* On the grid that the options and the printer give. */
lam_voxels *cli_voxelize(cli_run *run, const cli_solid *solid, lam_error *err);
