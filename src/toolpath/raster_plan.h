/* Gives every layer of a plan its raster angle and its tool paths. */
#pragma once

#include "model/slices.h"
#include "toolpath/raster_request.h"

typedef struct {
    double degrees; /* LAM_UNSET if the fill has no lines to turn, and then there are no errors. */
    lam_stair_error error, original; /* At that angle, and at 0 degrees. */
    double deposit, travel;          /* Lengths within the layer. */
    bool has_paths;
    lam_vec start, stop; /* Of its paths, in space. */
} lam_raster_layer;

typedef struct {
    LAM_ARRAY(lam_raster_layer) layers;
} lam_raster_figures;

/* The layers of `from`, which must be valid and outlive the source, with new paths. */
lam_slices *lam_raster_plan(lam_slices *from, const lam_raster_request *request, lam_error *err);

/* Of such a source that has been read to its end, if they were asked for. */
const lam_raster_figures *lam_raster_figures_of(const lam_slices *rastered);

double lam_raster_deposit(const lam_raster_figures *figures);

/* In straight lines from each path to the next, also between layers. */
double lam_raster_travel(const lam_raster_figures *figures);
