/* Voxels as runs along Y, in any order: for files that do not go layer by layer. */
#pragma once

#include "model/voxels.h"

enum { LAM_MAX_Y_RUN_AXIS = 4096 };

typedef struct {
    uint16_t x, y, z, length;
    uint8_t value;
} lam_y_run;

typedef LAM_ARRAY(lam_y_run) lam_y_runs;

/* A source with a copy of `header`, whose grid holds the runs. It takes them over, also on
 * failure. */
lam_voxels *lam_y_runs_stream(lam_y_runs *runs, const lam_header *header, lam_error *err);

/* Reads all the voxels that are not empty. Refuses, in the name of `format`, grey values, a shard
 * of the layers, voxels that are not cubes, and more than `longest` voxels on an axis. */
LAM_CHECKED int lam_y_runs_load(lam_y_runs *runs, lam_voxels *voxels, const char *format,
                                uint32_t longest, lam_error *err);

/* Whether any is of support or a mark. */
bool lam_y_runs_have_roles(const lam_y_runs *runs, const lam_materials *materials);
