/* The scene graph of a .vox file: nodes that move, turn, mirror, copy and hide its models. */
#pragma once

#include "base/buffer.h"
#include "base/memory.h"

/* Axis i of the scene gets sign[i] times the model's coordinate axis[i], plus shift[i]. */
typedef struct {
    uint8_t axis[3];
    int8_t sign[3];
    int64_t shift[3];
} lam_vox_transform;

#define LAM_VOX_IDENTITY ((lam_vox_transform){.axis = {0, 1, 2}, .sign = {1, 1, 1}})

typedef struct {
    uint32_t model;
    lam_vox_transform transform; /* Of places from the model's centre. */
} lam_vox_instance;

typedef LAM_ARRAY(lam_vox_instance) lam_vox_instances;

typedef struct lam_vox_node lam_vox_node;

/* All zero is an empty one. */
typedef struct {
    LAM_ARRAY(lam_vox_node) nodes;
    LAM_ARRAY(uint32_t) children;
    LAM_ARRAY(uint32_t) hidden_layers;
    bool has_shapes; /* Without any, the file has no scene. */
    bool damaged, animated;
    size_t hidden; /* The instances that lam_vox_scene_place() has left out. */
} lam_vox_scene;

/* Takes any chunk, and passes over those that are not of the scene. */
LAM_CHECKED int lam_vox_scene_add(lam_vox_scene *scene, const char *tag, lam_bytes content,
                                  lam_error *err);

/* Lists what is shown in the first frame, in the order of the graph. Errors do not name the file.
 */
LAM_CHECKED int lam_vox_scene_place(lam_vox_scene *scene, size_t models,
                                    lam_vox_instances *instances, lam_error *err);

void lam_vox_scene_free(lam_vox_scene *scene);
