/* A parallel projection with +Z up, so that one scale holds in the whole image. */
#pragma once

#include "canvas/canvas.h"
#include "geom/affine.h"

/* Where the viewer stands, in degrees. Azimuth 0 is on the -Y side, and 90 on the +X side.
 * Elevation 90 is straight above. */
typedef struct {
    double azimuth, elevation;
} lam_viewpoint;

typedef struct {
    lam_affine turn; /* Its rows are of length 1: to the right, down, and toward the viewer. */
    lam_affine map;  /* From mm to pixels in those directions. The third is called nearness. */
    double scale;    /* Pixels per mm. */
} lam_camera;

/* Shows `box` as large as fits in the middle of `frame`. All of it has a nearness above 0. */
lam_camera lam_camera_fit(lam_viewpoint from, lam_box box, lam_rectangle frame);

static inline lam_point lam_camera_project(const lam_camera *camera, lam_vec point)
{
    const lam_vec seen = lam_affine_point(&camera->map, point);
    return (lam_point){seen.x, seen.y};
}

/* Whether the viewer is on the high side of an axis, or looks across it. */
static inline bool lam_camera_sees_high(const lam_camera *camera, lam_axis axis)
{
    return camera->turn.row[2].at[axis] >= 0;
}
