/* Horizontal slices of a mesh, with exact, valid contours. */
#pragma once

#include "geom/fill.h"
#include "model/slices.h"
#include "slice/layer_heights.h"

typedef struct {
    const lam_bands *bands;
    lam_containment containment;
    lam_fill fill;
    uint32_t material; /* The only one to slice, or 0 for all. */
} lam_slicing_request;

/* The mesh is watertight and its bodies face alike; for any but LAM_NOMINAL, each shell faces
 * outward. It and the bands must outlive the source. */
lam_slices *lam_slices_from_mesh(const lam_mesh *mesh, const lam_slicing_request *request,
                                 lam_error *err);
