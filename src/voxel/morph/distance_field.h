/* The exact Euclidean distance from the voxels on one side of a mask's surface to the other side,
 * within a band, with each axis's pitch. Layers are measured on any thread, and quickest in rising
 * order. Beyond the grid, all is clear. */
#pragma once

#include "voxel/volume.h"

typedef enum { LAM_INSIDE, LAM_OUTSIDE } lam_side;

typedef struct {
    lam_vec pitch;
    lam_side side;   /* Of the voxels that are measured. */
    double band;     /* In mm, and may be infinite. What is farther gets this distance. */
    bool to_centres; /* Of the voxels on the other side; else to their faces, the surface. */
    bool nearest;    /* Also tell which voxel that is. */
} lam_distance_options;

/* What all threads share. Its volumes belong to a scope. */
typedef struct {
    const lam_volume *mask, *faces;
    lam_distance_options options;
} lam_distance_field;

/* A voxel of `mask` is set if it is not 0. */
LAM_CHECKED int lam_distance_field_init(lam_distance_field *field, lam_scope *scope,
                                        const lam_volume *mask,
                                        const lam_distance_options *options);

/* One thread's measured layer. The field must outlive it. */
typedef struct lam_distance_layer lam_distance_layer;

lam_distance_layer *lam_distance_layer_new(const lam_distance_field *field, lam_error *err);
void lam_distance_layer_free(lam_distance_layer *layer); /* Accepts NULL. */

LAM_CHECKED int lam_distance_measure(lam_distance_layer *layer, uint32_t z, lam_error *err);

/* Steps from a voxel to its nearest. They mean nothing at the band's distance. */
typedef struct {
    int32_t x, y, z;
} lam_voxel_offset;

typedef struct {
    const float *squares;            /* Of the distances, in mm2. */
    const lam_voxel_offset *nearest; /* If it was asked for. */
} lam_distances;

/* Lends the results from a voxel on the measured side to the end of its run. */
lam_distances lam_distances_at(const lam_distance_layer *layer, uint32_t x, uint32_t y);
