/* Any input as the space that its part fills, to be put on a grid that is chosen later. All that is
 * returned belongs to the run. */
#pragma once

#include "analysis/comparand.h"
#include "cli/load/solid.h"
#include "model/slice_store.h"
#include "voxel/volume.h"

typedef struct {
    const char *name;
    lam_box box;
    /* The pitch that it has of its own, where it has one, or else LAM_UNSET. Its steps start at the
     * low corner of the box. */
    lam_vec pitch;
    lam_vec grain;   /* How finely it can follow a surface, in mm. 0 for a mesh. */
    double bead;     /* The width of its paths, if it is made of them; else 0. */
    uint32_t absent; /* Layers that it should have, and has not. */

    /* It is one of these. */
    cli_solid solid;
    const lam_slice_store *store;
    lam_voxels *voxels;
} cli_shape;

/* `width` is that of a program's beads, or LAM_UNSET to go by what it says. */
LAM_CHECKED int cli_read_shape(cli_run *run, size_t operand, double width, cli_shape *shape,
                               lam_error *err);

/* Its model materials on a grid, or all if it has only others. Voxels are consumed, so call it
 * once. */
LAM_CHECKED int cli_sample_shape(cli_run *run, lam_scope *scope, const cli_shape *shape,
                                 const lam_grid *grid, lam_comparand *sampled);
