#include "view/camera.h"

static double extent(lam_vec direction, lam_vec size)
{
    return fabs(direction.x) * size.x + fabs(direction.y) * size.y + fabs(direction.z) * size.z;
}

lam_camera lam_camera_fit(lam_viewpoint from, lam_box box, lam_rectangle frame)
{
    lam_affine turn = lam_affine_then(lam_affine_rotation(lam_xyz(0, 0, -from.azimuth)),
                                      lam_affine_rotation(lam_xyz(from.elevation - 90, 0, 0)));
    turn.row[1] = lam_scale(turn.row[1], -1);

    /* A part that is seen as a point still needs a scale. */
    const lam_vec size = lam_box_size(box);
    const double min_extent = lam_length(size) > 0 ? lam_length(size) * 1e-4 : 1;
    const double scale =
        fmin((frame.max.x - frame.min.x) / fmax(extent(turn.row[0], size), min_extent),
             (frame.max.y - frame.min.y) / fmax(extent(turn.row[1], size), min_extent));

    lam_affine map = lam_affine_then(turn, lam_affine_scaling(lam_xyz(scale, scale, scale)));
    const lam_vec middle = lam_xyz((frame.min.x + frame.max.x) / 2, (frame.min.y + frame.max.y) / 2,
                                   extent(turn.row[2], size) * scale / 2 + 16);
    map.shift = lam_sub(middle, lam_affine_direction(&map, lam_box_centre(box)));
    return (lam_camera){.turn = turn, .map = map, .scale = scale};
}
