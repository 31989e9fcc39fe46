/* A surface as planar regions: connected triangles that lie in one plane. Features are made of
 * these. */
#pragma once

#include "mesh/surface.h"
#include "model/tolerances.h"

#define LAM_NO_REGION UINT32_MAX

/* The regions of a curved surface turn by at most this many degrees, as those of a decagon do. */
#define LAM_SMOOTH_ANGLE 37.0

/* A half-edge on the outline of its region. */
typedef struct {
    uint32_t from, to;  /* Vertices. */
    uint32_t neighbour; /* The region across it if the crease is smooth, or else LAM_NO_REGION. */
} lam_region_edge;

typedef struct {
    lam_vec normal, centre;
    double area;
    uint32_t first, end; /* Its edges. */
} lam_planar_region;

typedef struct {
    const lam_indexed *mesh;
    LAM_ARRAY(lam_planar_region) regions; /* Roughly the largest first. */
    LAM_ARRAY(lam_region_edge) edges;
    bool *taken;      /* For each region: it belongs to a feature. */
    double rounding;  /* How far single precision may have moved a vertex. */
    double tolerance; /* How far a vertex may lie from its feature. */
} lam_planar_regions;

/* The surface must be linked, and outlive the regions. Free them whatever the result. */
LAM_CHECKED int lam_planar_regions_find(lam_planar_regions *regions, const lam_surface *surface,
                                        lam_error *err);
void lam_planar_regions_free(lam_planar_regions *regions);

static inline lam_vec lam_region_edge_start(const lam_planar_regions *regions, uint32_t edge)
{
    return lam_indexed_point(regions->mesh, regions->edges.at[edge].from);
}

static inline lam_vec lam_region_edge_end(const lam_planar_regions *regions, uint32_t edge)
{
    return lam_indexed_point(regions->mesh, regions->edges.at[edge].to);
}

static inline lam_vec lam_region_edge_vector(const lam_planar_regions *regions, uint32_t edge)
{
    return lam_sub(lam_region_edge_end(regions, edge), lam_region_edge_start(regions, edge));
}

/* Each takes regions, and appends the features of at least `min_area`. Cylinders go first. */
LAM_CHECKED int lam_features_find_cylinders(lam_planar_regions *regions, double min_area,
                                            lam_found_features *found, lam_error *err);
LAM_CHECKED int lam_features_find_planes(lam_planar_regions *regions, double min_area,
                                         lam_found_features *found, lam_error *err);
