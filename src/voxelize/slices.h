/* Slices and plans to voxels. A voxel is filled when its centre is inside a slice, and
 * voxelize/crossings.h tells how ties fall. Where slices overlap, the later one wins. */
#pragma once

#include "geom/fill.h"
#include "model/slice_store.h"
#include "model/voxels.h"

typedef struct {
    lam_grid grid;
    lam_fill fill; /* For the contours of one slice. */
    const lam_materials *materials;
    uint32_t material;       /* The number of that of every slice, */
    const uint8_t *by_slice; /* unless this has one for each. It must outlive the source. */
} lam_store_voxelize_options;

/* The store must outlive the source. What lies off the grid is cut away. */
lam_voxels *lam_voxelize_store(const lam_slice_store *store, const lam_store_voxelize_options *how,
                               lam_error *err);

typedef struct {
    lam_voxels *voxels;
    const char *name; /* For its warnings. */
} lam_overlay_part;

/* One source of several that lam_voxelize() or lam_voxelize_store() have made, on one grid and with
 * one table of materials. The later one wins. The list and the sources must outlive it. */
lam_voxels *lam_overlay(const lam_overlay_part *parts, size_t count, lam_error *err);

/* Paints what is filled in `over` onto `layer`. `spare` is room to work. */
LAM_CHECKED int lam_layer_cover(lam_layer *layer, const lam_layer *over, lam_layer *spare,
                                lam_error *err);
