/* A solid as it is compared: its values at the centres of a grid, and what is known of it between
 * them. The scope has the volumes. A mesh or a store must outlive the comparand. */
#pragma once

#include "geom/fill.h"
#include "model/mesh.h"
#include "model/slice_store.h"
#include "voxel/volume.h"

typedef enum {
    LAM_FROM_MESH,
    LAM_FROM_VOXELS,
    LAM_FROM_SLICES,
    LAM_FROM_BEADS
} lam_comparand_source;

typedef struct {
    lam_comparand_source source;
    lam_grid grid;
    lam_materials materials;
    const lam_volume *labels; /* The material at each centre; 0 where it is not of the part. */
    const lam_volume *solid;  /* The mask of those. */
    /* The voxels that its surface passes through. NULL if the centres show all there is. */
    const lam_volume *surface;

    const lam_mesh *mesh;
    lam_fill fill;
    const lam_slice_store *store;
    lam_grid own_grid; /* Of voxels; else the same as `grid`. */
} lam_comparand;

/* The part is the model materials, or all if there are only others. `reach` holds the triangles. */
LAM_CHECKED int lam_comparand_of_mesh(lam_comparand *self, lam_scope *scope, const lam_mesh *mesh,
                                      lam_box reach, lam_fill fill, const lam_grid *grid);

/* Reads `voxels` to the end. `own_grid` is that of the layers which it has. */
LAM_CHECKED int lam_comparand_of_voxels(lam_comparand *self, lam_scope *scope, lam_voxels *voxels,
                                        const lam_grid *own_grid, const lam_grid *grid);

/* `bead` is the width of the beads that the contours outline, or 0 for plain slices. */
LAM_CHECKED int lam_comparand_of_store(lam_comparand *self, lam_scope *scope,
                                       const lam_slice_store *store, double bead,
                                       const lam_grid *grid);

/* Of slices: the voxels that are empty anywhere at the height of their centre. */
const lam_volume *lam_comparand_partly_empty(lam_scope *scope, const lam_comparand *self);

/* The mask of one material. Number 0 gives an empty mask. */
const lam_volume *lam_comparand_material_mask(lam_scope *scope, const lam_comparand *self,
                                              uint32_t number);
