/* Will it print? The features of a part that a printer cannot make, or that cannot be cleaned. */
#pragma once

#include "analysis/flaw_kind.h"
#include "model/mesh.h"
#include "voxel/volume.h"
#include "voxelize/winding.h"

typedef enum { LAM_BY_SPHERE, LAM_BY_AXIS } lam_width_method;
#define LAM_WIDTH_METHODS "sphere|axis"

/* In mm and mm2. A limit of 0 is not checked. */
typedef struct {
    lam_vec min_wall, min_gap;
    double min_hole_area, min_drain;
    lam_width_method method;
    /* What the voxels were made of, or NULL: it shows the features that the grid has lost. */
    const lam_mesh *mesh;
    lam_fill fill;
} lam_analysis_request;

/* One region. */
typedef struct {
    lam_flaw_kind kind;
    bool lost; /* It is on the mesh, and not in the voxels. */
    double volume;
    lam_box box;
} lam_flaw;

typedef struct {
    LAM_ARRAY(lam_flaw) flaws; /* The largest first. */
    const lam_volume *part;
    const lam_volume *masks[LAM_FLAW_KINDS]; /* NULL for a kind that was not found. */
} lam_analysis;

/* Reads `voxels` to the end. `result` starts as zeros; the caller frees its flaws, and its volumes
 * are the scope's. */
LAM_CHECKED int lam_analyze(lam_scope *scope, lam_voxels *voxels,
                            const lam_analysis_request *request, lam_analysis *result);

/* The part with its flaws, as materials in the role `mark`. The scope must outlive the source. */
lam_voxels *lam_analysis_marked(lam_scope *scope, const lam_analysis *result,
                                const lam_header *header);
