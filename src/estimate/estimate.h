/* How long a part takes to build, and how much of each material it uses. */
#pragma once

#include "voxel/components_2d.h"

/* What the time is spent on. */
typedef enum {
    LAM_ON_PERIMETERS,
    LAM_ON_SOLID,
    LAM_ON_INFILL,
    LAM_ON_SUPPORT,
    LAM_ON_TRAVEL,
    LAM_ON_COOLING,
    LAM_ON_PASSES,
    LAM_ON_LAYERS,
    LAM_ACTIVITY_COUNT,
} lam_activity;
#define LAM_ACTIVITIES "perimeters|solid|infill|support|travel|cooling|passes|layers"

typedef struct {
    uint64_t layers, passes;
    lam_vec size; /* Of the box round the part and its support. */
    double seconds[LAM_ACTIVITY_COUNT];
    double volumes[LAM_MAX_MATERIALS]; /* What is laid, in the order of the header's materials. */
} lam_estimate;

/* Each reads a whole source of materials, and needs every setting that its process uses, with
 * `grid.layer`. Marks are left out. The part's lowest voxel stands on the platform. */
LAM_CHECKED int lam_estimate_jetting(lam_voxels *voxels, const lam_printer *printer,
                                     lam_estimate *estimate, lam_error *err);
LAM_CHECKED int lam_estimate_extrusion(lam_voxels *voxels, const lam_printer *printer,
                                       lam_estimate *estimate, lam_error *err);

/* The first step of both: starts an estimate with the size and the solid volumes. An extent of no
 * voxels is an error. */
LAM_CHECKED int lam_estimate_start(lam_voxels *voxels, lam_estimate *estimate, lam_extent *extent,
                                   lam_error *err);
