/* The regions into which a slicer divides each layer, as masks. They stand on a lattice that has
 * the printer's layers, and square cells of which a whole number make one line. */
#pragma once

#include "model/printer.h"
#include "voxel/components_2d.h"

enum { LAM_CELLS_PER_LINE = 4 };

typedef struct {
    lam_vec pitch;     /* Of the voxels. */
    lam_extent extent; /* The voxels to take. */
    double cell, first_layer, layer;
} lam_slicing;

/* The mask of the materials in a role, with a clear cell on every side. */
const lam_volume *lam_slice_role(lam_scope *scope, const lam_volume *voxels,
                                 const lam_materials *materials, lam_role role,
                                 const lam_slicing *slicing);

/* What is left of each layer within a wall of so many lines. */
const lam_volume *lam_within_lines(lam_scope *scope, const lam_volume *part, uint32_t lines);

typedef enum { LAM_TOP, LAM_BRIDGE, LAM_SOLID, LAM_SPARSE, LAM_FILL_KINDS } lam_fill_kind;

/* Shares out `inside`, which is what the walls of `part` leave, among the kinds of fill. */
int lam_divide_inside(lam_scope *scope, const lam_volume *part, const lam_volume *inside,
                      const lam_printer *printer, double cell,
                      const lam_volume *fills[LAM_FILL_KINDS]);
