/* Voxels as strokes along Y, in any order: for files that do not go layer by layer. */
#pragma once

#include "model/voxels.h"

enum { LAM_MAX_STROKE_AXIS = 4096 };

typedef struct {
    uint16_t x, y, z, length;
    uint8_t value;
} lam_stroke;

typedef LAM_ARRAY(lam_stroke) lam_strokes;

/* A source with a copy of `header`, whose grid holds the strokes. It takes them over, also on
 * failure. */
lam_voxels *lam_strokes_stream(lam_strokes *strokes, const lam_header *header, lam_error *err);

/* Reads all the voxels that are not empty. Refuses, in the name of `format`, grey values, a share
 * of the layers, voxels that are not cubes, and more than `longest` voxels on an axis. */
LAM_CHECKED int lam_strokes_take(lam_strokes *strokes, lam_voxels *voxels, const char *format,
                                 uint32_t longest, lam_error *err);

/* Whether any is of support or a mark. */
bool lam_strokes_have_roles(const lam_strokes *strokes, const lam_materials *materials);
