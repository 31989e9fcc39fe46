/* The exact Euclidean distance from the voxels on one side of a mask's surface to the other side,
 * within a band, with each axis's pitch. Layers are measured on any thread, and quickest in rising
 * order. Beyond the grid, all is clear. */
#pragma once

#include "voxel/morph/distance_layer.h"
#include "voxel/volume.h"

typedef enum { LAM_SIDE_INSIDE, LAM_SIDE_OUTSIDE } lam_side;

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

/* One thread's means to measure layers. The field must outlive it. */
typedef struct lam_distance_meter lam_distance_meter;

lam_distance_meter *lam_distance_meter_new(const lam_distance_field *field, lam_error *err);
void lam_distance_meter_free(lam_distance_meter *meter); /* Accepts NULL. */

LAM_CHECKED int lam_distance_measure(lam_distance_meter *meter, uint32_t z,
                                     lam_distance_layer *layer, lam_error *err);
