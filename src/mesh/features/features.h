/* Finds the planes and cylinders of a mesh. lamvox-methods(7) describes the method. */
#pragma once

#include "model/mesh.h"
#include "model/tolerances.h"

typedef struct {
    double flatness, cylindricity; /* The tolerance that each feature gets, or LAM_UNSET. */
    double min_area;
} lam_feature_options;

/* Fills an empty list, which is the caller's to free whatever the result: cylinders and then
 * planes, each the largest first. They are named, and weighted by area in millionths that sum to 1.
 * The mesh must be finite. Past LAM_MAX_FEATURES, the smallest are left out with a warning. */
LAM_CHECKED int lam_mesh_find_features(const lam_mesh *mesh, const lam_feature_options *options,
                                       lam_found_features *found, lam_error *err);
