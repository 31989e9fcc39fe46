/* A whole image of a part: the frame, the camera, the drawing and its legend. */
#pragma once

#include "model/image.h"
#include "model/mesh.h"
#include "model/voxels.h"
#include "view/framebuffer.h"
#include "voxelize/winding.h"

typedef struct {
    const char *name; /* Of the part, for messages. */
    uint32_t width, height;
    lam_viewpoint from; /* A layer is always seen from above. */
    lam_cut cut;        /* A layer's axis is Z. */
    lam_fill fill;      /* For the sections of a mesh. */
    bool svg;           /* Only for the functions that make a lam_view_output. */
} lam_view;

/* One of the two, as the view asks. All zero is an empty one. */
typedef struct {
    lam_image image;
    lam_buffer svg;
} lam_view_output;

void lam_view_output_free(lam_view_output *output);

typedef struct {
    char text[256];
} lam_caption;

lam_caption lam_size_caption(const char *lead, lam_box box);
lam_caption lam_layer_caption(const lam_header *header, double z);

/* Refuses a plane that misses the box. */
LAM_CHECKED int lam_view_check_cut(const lam_view *view, lam_box box, lam_error *err);

/* The box of the layers that are present. Refuses voxels that have none. */
LAM_CHECKED int lam_view_voxel_box(const lam_view *view, const lam_header *header, lam_box *box,
                                   lam_error *err);

/* Each makes an empty `image` into the view. It is the caller's to free whatever the result. */
LAM_CHECKED int lam_view_voxels(lam_image *image, const lam_view *view, lam_voxels *voxels,
                                lam_error *err);

/* Shows the triangles as they are; but a mesh with negative bodies as it would print. For that,
 * or for a cut, a damaged mesh is repaired in place. */
LAM_CHECKED int lam_view_mesh(lam_image *image, const lam_view *view, lam_mesh *mesh,
                              lam_error *err);

/* A solid that is shown by way of voxels smaller than a pixel. */
typedef struct {
    lam_box box;
    const lam_materials *materials;
    const char *lead; /* Of the caption. */
    lam_voxels *(*voxelize)(const void *context, const lam_grid *grid, lam_error *err);
    const void *context;
} lam_shown_solid;

LAM_CHECKED int lam_view_solid(lam_image *image, const lam_view *view, const lam_shown_solid *solid,
                               lam_error *err);
