/* Rectangles on the planes of a voxel grid, drawn into a framebuffer. */
#pragma once

#include "model/grid.h"
#include "view/framebuffer.h"

/* For the planes perpendicular to one axis. Their own axes are the other two, the lower first. */
typedef struct {
    const lam_framebuffer *framebuffer;
    bool edge_on;           /* Nothing of them is seen. */
    lam_vec origin, across; /* In samples: the grid's corner, and one step from plane to plane. */
    lam_vec step[2];        /* One voxel along each own axis. */
    double lean[2], spread[2]; /* The strip of one voxel: its shift by row, and its width in x. */
    lam_point slope;           /* Of nearness. */
    double margin[2];          /* In voxels, added all round. */
    double
        min_reach[2]; /* One sample, in voxels. A mark reaches so far, lest it slip between them. */
} lam_voxel_planes;

typedef struct {
    uint32_t plane;
    lam_span span[2];
    uint32_t tag;
    unsigned buffers;
} lam_voxel_face;

/* Each rectangle will be drawn `margin` mm larger all round. */
lam_voxel_planes lam_voxel_planes_of(const lam_framebuffer *framebuffer, const lam_grid *grid,
                                     lam_axis axis, double margin);

void lam_voxel_face_draw(const lam_voxel_planes *planes, const lam_voxel_face *face);
