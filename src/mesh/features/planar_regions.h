/* A surface as facets: connected triangles that lie in one plane. Features are made of these. */
#pragma once

#include "mesh/surface.h"
#include "model/tolerances.h"

#define LAM_NO_FACET UINT32_MAX

/* The facets of a curved surface turn by at most this many degrees, as those of a decagon do. */
#define LAM_SOFT_TURN 37.0

/* A side of a triangle, on the outline of its facet. */
typedef struct {
    uint32_t from, to; /* Vertices. */
    uint32_t beyond;   /* The facet across it if the crease is soft, or else LAM_NO_FACET. */
} lam_border;

typedef struct {
    lam_vec normal, centre;
    double area;
    uint32_t first, end; /* Its borders. */
} lam_facet;

typedef struct {
    const lam_indexed *mesh;
    LAM_ARRAY(lam_facet) facets; /* Roughly the largest first. */
    LAM_ARRAY(lam_border) borders;
    bool *taken;     /* For each facet: it belongs to a feature. */
    double rounding; /* How far single precision may have moved a vertex. */
    double slack;    /* How far a vertex may lie from its feature. */
} lam_facets;

/* The surface must be linked, and outlive the facets. Free them whatever the result. */
LAM_CHECKED int lam_facets_find(lam_facets *facets, const lam_surface *surface, lam_error *err);
void lam_facets_free(lam_facets *facets);

static inline lam_vec lam_edge_index_start(const lam_facets *facets, uint32_t border)
{
    return lam_indexed_point(facets->mesh, facets->borders.at[border].from);
}

static inline lam_vec lam_edge_index_end(const lam_facets *facets, uint32_t border)
{
    return lam_indexed_point(facets->mesh, facets->borders.at[border].to);
}

static inline lam_vec lam_edge_index_run(const lam_facets *facets, uint32_t border)
{
    return lam_sub(lam_edge_index_end(facets, border), lam_edge_index_start(facets, border));
}

/* Each takes facets, and appends the features of at least `min_area`. Cylinders go first. */
LAM_CHECKED int lam_facets_take_cylinders(lam_facets *facets, double min_area,
                                          lam_found_features *found, lam_error *err);
LAM_CHECKED int lam_facets_take_planes(lam_facets *facets, double min_area,
                                       lam_found_features *found, lam_error *err);
