/* The connectivity of a mask. A region is a connected component of one layer, and a link joins
 * two regions that touch across neighbouring layers. Components in 3D, holes and islands are all
 * read off this graph, which is far smaller than the voxels. */
#pragma once

#include "voxel/volume.h"

/* A count of voxels, and the box of voxels from `min` to `max` - 1 that holds them. */
typedef struct {
    uint64_t voxels;
    uint32_t min[3], max[3];
} lam_extent;

#define LAM_NO_EXTENT ((lam_extent){.min = {UINT32_MAX, UINT32_MAX, UINT32_MAX}})

void lam_extent_add(lam_extent *sum, const lam_extent *more);

/* The extent of all the voxels that have the mask's largest value. */
LAM_CHECKED int lam_mask_extent(const lam_volume *mask, lam_extent *extent, lam_error *err);

/* In mm. */
lam_box lam_extent_box(const lam_extent *extent, const lam_grid *grid);

typedef struct {
    uint32_t lower, upper;
} lam_link;

/* 6-connected or 26-connected; within a layer, 4 or 8. */
typedef enum { LAM_CONNECT_FACES, LAM_CONNECT_CORNERS } lam_connectivity;

typedef struct {
    const lam_volume *mask; /* Borrowed. */
    lam_connectivity connectivity;
    /* From the bottom up. Extents count only the voxels that have the mask's largest value, so a
     * lesser one can join components without adding to them. */
    LAM_ARRAY(lam_extent) regions;
    LAM_ARRAY(lam_link) links;       /* By rising layer, each once. */
    LAM_ARRAY(uint32_t) layer_start; /* Each layer's first region, and last their number. */
} lam_components_2d;

/* Free `graph` afterwards, whatever the result. A NULL mask is an error already described. */
LAM_CHECKED int lam_components_2d_find(lam_components_2d *graph, const lam_volume *mask,
                                       lam_connectivity connectivity, lam_error *err);
void lam_components_2d_free(lam_components_2d *graph);

/* The mask of the regions for which `chosen` is true. */
const lam_volume *lam_components_2d_choose(lam_scope *scope, const lam_components_2d *graph,
                                           const bool *chosen);

/* Gives each run of a layer that is not 0 the number of its region, from 1, as its value; regions
 * come in the graph's order. Returns how many there are, or -1. `sets` is scratch space. */
typedef LAM_ARRAY(uint32_t) lam_label_sets;
LAM_CHECKED int64_t lam_layer_label(lam_layer *layer, lam_connectivity connectivity,
                                    lam_label_sets *sets, lam_error *err);

/* Whether an extent keeps off the sides of a volume, on the first `axes` axes. */
bool lam_extent_is_inner(const lam_extent *extent, const lam_volume *volume, int axes);
