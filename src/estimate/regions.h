/* The regions into which a slicer divides each layer, as masks. They stand on a grid that has
 * the printer's layers, and square cells of which a whole number make one line. */
#pragma once

#include "model/printer.h"
#include "voxel/components_2d.h"

enum { LAM_CELLS_PER_LINE = 4 };

typedef struct {
    lam_vec pitch;     /* Of the voxels. */
    lam_extent extent; /* The voxels to take. */
    double cell, first_layer, layer;
} lam_region_grid;

/* The mask of the materials in a role, with a clear cell on every side. */
const lam_volume *lam_regions_of_role(lam_scope *scope, const lam_volume *voxels,
                                      const lam_materials *materials, lam_role role,
                                      const lam_region_grid *slicing);

/* What is left of each layer within a wall of so many lines. */
const lam_volume *lam_regions_inset(lam_scope *scope, const lam_volume *part, uint32_t lines);

typedef enum {
    LAM_REGION_TOP,
    LAM_REGION_BRIDGE,
    LAM_REGION_SOLID,
    LAM_REGION_SPARSE,
    LAM_REGION_KINDS
} lam_region_kind;

/* Divides `inside`, which is what the walls of `part` leave, among the kinds of fill. */
LAM_CHECKED int lam_regions_divide(lam_scope *scope, const lam_volume *part,
                                   const lam_volume *inside, const lam_printer *printer,
                                   double cell, const lam_volume *fills[LAM_REGION_KINDS]);
