/* The depths of the voxels of a layer, in whole steps. Only every so many layers are measured, and
 * those between are interpolated. Depth changes no faster than the place does, so it is then off by
 * at most half the height between two measured layers. */
#pragma once

#include "formula/sampler.h"
#include "voxel/morph/distance_field.h"

/* This many depths may be written past a strip. */
enum { LAM_DEPTH_PADDING = 32 };

/* Set the first three, and leave the rest zero. */
typedef struct {
    const lam_distance_field *field;
    uint32_t layer_stride; /* 1 measures every layer. */
    float steps_per_mm;

    lam_distance_meter *meter;
    lam_distance_layer layers[2]; /* At or below the present one, and above it. */
    uint32_t numbers[2];          /* Of those, plus 1. */
    float t;                      /* How far the present one is from the first to the second. */
    float *squares[2];            /* Of one strip. */
} lam_depths;

LAM_CHECKED int lam_depths_start_layer(lam_depths *depths, uint32_t z, lam_error *err);

/* Sets steps[strip.start + i] for the voxels of strips of the solid, which come in rising order. */
void lam_depths_read(lam_depths *depths, const lam_voxel_strip *strips, size_t count,
                     int32_t *steps);

void lam_depths_free(lam_depths *depths);
