/* Choosing a solid among voxels: filters, then a threshold, then operations on its shape. */
#pragma once

#include "segment/threshold.h"
#include "voxel/morph/morphology.h"

typedef struct {
    double median, smooth; /* A radius and a standard deviation, in mm; 0 for none. */
    lam_grey_band band;    /* If it has no limit, and without `otsu`, the header's level holds. */
    bool otsu;             /* Raises the band's low end to Otsu's threshold of the band. */
    lam_shape_steps steps;
    bool keep_grey;
    bool fixed_grid; /* It does not grow with the solid. */
    bool counts_pieces;
} lam_segmentation_request;

/* One run of the work. It starts as zeros. */
typedef struct {
    lam_grey_band band; /* As it was applied. Materials have no limits. */
    uint64_t voxels;    /* In the solid; known after lam_segmentation_finish(). */
    size_t pieces;      /* If the request counts them. */

    /* The values that met the threshold. Materials count as grey, with a scale of 1. */
    lam_grey grey;
    uint64_t counts[LAM_GREY_VALUES];
    lam_span ranks; /* The chosen ones. */
    bool has_greys, streams;
} lam_segmentation;

/* `source`, the scope and `work` must outlive the result. A threshold alone streams. */
lam_voxels *lam_segmentation_start(lam_scope *scope, lam_voxels *source,
                                   const lam_segmentation_request *request, lam_segmentation *work);

/* Once the result has been read: completes the figures, and warns if nothing is left. */
void lam_segmentation_finish(lam_segmentation *work, const lam_error *err);
