/* The connected components of a mask, in three dimensions. */
#pragma once

#include "voxel/components_2d.h"

typedef struct {
    lam_components_2d graph;
    LAM_ARRAY(lam_extent) extents; /* By component, in the order of their lowest regions. */
    uint32_t *component_of;        /* By region. */
} lam_components;

/* Free `components` afterwards, whatever the result. */
LAM_CHECKED int lam_components_find(lam_components *components, const lam_volume *mask,
                                    lam_connectivity connectivity, lam_error *err);
void lam_components_free(lam_components *components);

/* The mask of the components for which `wanted` is true. */
const lam_volume *lam_components_choose(lam_scope *scope, const lam_components *components,
                                        bool (*wanted)(const lam_extent *component,
                                                       const void *context),
                                        const void *context);

/* Finds the components of a mask, and chooses among them. */
const lam_volume *
lam_mask_components_where(lam_scope *scope, const lam_volume *mask, lam_connectivity connectivity,
                          bool (*wanted)(const lam_extent *component, const void *context),
                          const void *context);

/* The components of a mask that share a voxel with `seeds`. */
const lam_volume *lam_mask_components_touching(lam_scope *scope, const lam_volume *mask,
                                               lam_connectivity connectivity,
                                               const lam_volume *seeds);
