/* For each column of a mask, the nearest horizontal faces below and above one layer. This is the
 * pass along Z of voxel/morph/distance_field.h. */
#pragma once

#include "voxel/morph/distance_layer.h"
#include "voxel/volume.h"

/* No face is sought farther than so many layers. */
enum { LAM_MAX_COLUMN_REACH = 30000 };

/* Layer k of the result is set where layers k - 1 and k differ in being empty. It has one more
 * layer than `mask`, beyond which all is empty. */
const lam_volume *lam_horizontal_faces(lam_scope *scope, const lam_volume *mask);

/* Faces by their numbers, less the `base` of their lam_face_window. */
typedef struct {
    uint16_t below[LAM_BLOCK], above[LAM_BLOCK];
} lam_column_block;

/* One thread's view of the faces. All zero is a fresh one. */
typedef struct {
    uint32_t z, end; /* It is at layer z, and can go up to `end` - 1 without starting anew. */
    uint32_t reach;
    int32_t base;
    size_t stride;
    LAM_ARRAY(uint32_t) slots;          /* By block and row, in `blocks`. */
    LAM_ARRAY(lam_column_block) blocks; /* The first is for all that have no face near. */
    LAM_ARRAY(uint16_t) log;            /* What `above` becomes as faces are passed. */
    LAM_ARRAY(size_t) log_starts;       /* By face, from the top down. */
    lam_layer_buffer buffer;
} lam_face_window;

/* Goes to layer z, where faces within `reach` layers are then known. Going up is quick. */
LAM_CHECKED int lam_face_window_move(lam_face_window *window, const lam_volume *faces, uint32_t z,
                                     uint32_t reach, lam_error *err);

static inline const lam_column_block *lam_face_window_at(const lam_face_window *window,
                                                         uint32_t block, uint32_t y)
{
    return &window->blocks.at[window->slots.at[block * window->stride + y]];
}

void lam_face_window_free(lam_face_window *window);
