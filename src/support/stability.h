/* Props for components that would topple as they grow: those whose centre of mass, at some layer,
 * leaves their support polygon. */
#pragma once

#include "support/support_polygon.h"
#include "voxel/volume.h"

/* The values of a volume that tells the part from its support. */
typedef enum { LAM_IS_EMPTY, LAM_IS_PART, LAM_IS_SUPPORT } lam_voxel_class;

typedef struct {
    lam_feet props;    /* The voxels to put support under, which the caller frees. */
    uint64_t floating; /* Components that start on nothing. */
    uint64_t unstable; /* Others, that no prop can save. */
} lam_stability_report;

/* `classes` holds lam_voxel_class. With `from_base`, props stand only on the platform. */
LAM_CHECKED int lam_stability_check(lam_stability_report *stability, const lam_volume *classes,
                                    bool from_base, lam_error *err);

/* The mask of the voxels of `part` around each prop, which give its column some width. */
const lam_volume *lam_prop_heads(lam_scope *scope, const lam_volume *part, const lam_feet *props,
                                 lam_vec pitch);
