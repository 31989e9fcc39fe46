/* A whole picture of a part: the page, the camera, the drawing and its legend. */
#pragma once

#include "model/mesh.h"
#include "model/picture.h"
#include "model/voxels.h"
#include "view/stage.h"
#include "voxel/winding.h"

typedef struct {
    const char *name; /* Of the part, for messages. */
    uint32_t width, height;
    lam_viewpoint from; /* A layer is always seen from above. */
    lam_cut cut;        /* A layer's axis is Z. */
    lam_fill fill;      /* For the sections of a mesh. */
} lam_view;

/* Each makes an empty `picture` into the view. It is the caller's to free whatever the result. */
int lam_view_voxels(lam_picture *picture, const lam_view *view, lam_voxels *voxels, lam_error *err);

/* Shows the triangles as they are; but a mesh with negative bodies as it would print. For that,
 * or for a cut, a damaged mesh is mended in place. */
int lam_view_mesh(lam_picture *picture, const lam_view *view, lam_mesh *mesh, lam_error *err);
