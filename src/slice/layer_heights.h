/* Where the layers of horizontal slices begin and end. Every height is a float, as in the files. */
#pragma once

#include "model/mesh.h"

enum { LAM_MAX_BANDS = 1000000 };

typedef struct {
    double bottom, top;
} lam_band;

typedef LAM_ARRAY(lam_band) lam_bands; /* Rising, and not overlapping. */

/* How a layer stands for the part between its bottom and its top. */
typedef enum {
    LAM_NOMINAL, /* The section at its middle. */
    LAM_INSIDE,  /* What is in the part all the way. */
    LAM_OUTSIDE, /* What is in the part anywhere. */
} lam_containment;
#define LAM_CONTAINMENTS "nominal|inside|outside"

/* Even layers up from `low`: as many as have their middle, all of themselves or any of themselves
 * under `high`, by the containment, and at least one. */
LAM_CHECKED int lam_bands_uniform(lam_bands *bands, double low, double high, double thickness,
                                  lam_containment containment, lam_error *err);

typedef struct {
    double cusp, min_layer, max_layer;
} lam_cusp_rule;

/* Layers from `low` to `high` that are as thick as the rule allows (Anne Marsan, Seth Allen,
 * Prashant Kulkarni and Deba Dutta, "An Integrated Software System for Process Planning for Layered
 * Manufacturing"). A layer of thickness t keeps t |n.z| within the cusp for every facet that it
 * crosses, horizontal ones aside, unless t is the minimum. Horizontal faces fall on boundaries
 * where the minimum allows. */
LAM_CHECKED int lam_bands_adaptive(lam_bands *bands, const lam_mesh *mesh, double low, double high,
                                   const lam_cusp_rule *rule, lam_error *err);

/* The largest t |n.z| of any layer. */
LAM_CHECKED int lam_bands_cusp(const lam_bands *bands, const lam_mesh *mesh, double *cusp,
                               lam_error *err);
