/* The models of a .vox file and their instances, as one source of layers. Copies cost no memory. */
#pragma once

#include "format/voxel/vox_scene.h"
#include "model/voxels.h"

enum { LAM_VOX_MAX_AXIS = 256, LAM_VOX_COLORS = 256 };

/* As it is in the file. */
typedef struct {
    uint8_t at[3], index;
} lam_vox_voxel;

typedef struct {
    uint32_t size[3];
    size_t first, count; /* Of its voxels. */
} lam_vox_model;

typedef struct {
    LAM_ARRAY(lam_vox_voxel) voxels;
    LAM_ARRAY(lam_vox_model) models;
    lam_vox_instances instances;
    uint8_t material[LAM_VOX_COLORS]; /* By colour index. */
} lam_vox_content;

/* Gives the size of the box around all instances, and moves them so that it starts at 0. Errors do
 * not name the file. */
LAM_CHECKED int lam_vox_fit(lam_vox_content *content, uint32_t size[3], lam_error *err);

/* A source of fitted content, which it takes over if it succeeds. Later instances cover earlier. */
lam_voxels *lam_vox_stream(lam_vox_content *content, const lam_header *header, lam_error *err);

void lam_vox_content_free(lam_vox_content *content);
