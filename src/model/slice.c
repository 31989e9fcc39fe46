#include "model/slice.h"

int lam_slice_start(lam_slice *slice, uint32_t index, double bottom, double top, lam_error *err)
{
    slice->id = index;
    slice->section = 0;
    slice->top = lam_plane_horizontal(top);
    slice->thickness = top - bottom;
    slice->slope = (lam_point){0, 0};
    slice->tool = slice->top.normal;
    lam_rings_clear(&slice->contours);
    slice->parents.count = slice->paths.points.count = slice->paths.list.count = 0;
    return index > 0 ? LAM_PUSH(&slice->parents, index - 1, err) : 0;
}

bool lam_slice_is_horizontal(const lam_slice *slice)
{
    const lam_plane horizontal = lam_plane_horizontal(slice->top.origin.z);
    return lam_distance(slice->top.origin, horizontal.origin) +
               lam_distance(slice->top.normal, horizontal.normal) +
               lam_distance(slice->top.xaxis, horizontal.xaxis) +
               lam_distance(slice->tool, horizontal.normal) + fabs(slice->slope.x) +
               fabs(slice->slope.y) <
           1e-12;
}

lam_box lam_slice_box(const lam_slice *slice)
{
    const lam_points *lists[] = {&slice->contours.points, &slice->paths.points};
    lam_box box = lam_box_empty();
    for (size_t list = 0; list < LAM_COUNT(lists); list++) {
        for (size_t i = 0; i < lists[list]->count; i++) {
            const lam_point p = lists[list]->at[i];
            const lam_vec top = lam_plane_point(&slice->top, p);
            box = lam_box_with(box, top);
            box = lam_box_with(
                box, lam_sub(top, lam_scale(slice->top.normal, lam_slice_depth(slice, p))));
        }
    }
    return box;
}

/* Depth is linear, so each triangle of a fan adds its signed area times the depth at its centroid.
 */
double lam_slice_volume(const lam_slice *slice)
{
    double volume = 0;
    for (size_t r = 0; r < slice->contours.ends.count; r++) {
        const lam_polyline ring = lam_ring(&slice->contours, r);
        for (size_t i = 2; i < ring.count; i++) {
            const lam_point a = ring.at[0], b = ring.at[i - 1], c = ring.at[i];
            const lam_point middle =
                lam_point_scale(lam_point_add(lam_point_add(a, b), c), 1.0 / 3);
            volume += lam_orient2d_fast(a, b, c) / 2 * lam_slice_depth(slice, middle);
        }
    }
    return volume;
}

int lam_slice_copy(lam_slice *to, const lam_slice *from, lam_error *err)
{
    const lam_slice room = *to;
    *to = *from;
    to->parents = room.parents;
    to->contours = room.contours;
    to->paths = room.paths;
    if (LAM_COPY(&to->parents, &from->parents, err) < 0)
        return -1;
    if (LAM_COPY(&to->contours.points, &from->contours.points, err) < 0)
        return -1;
    if (LAM_COPY(&to->contours.ends, &from->contours.ends, err) < 0)
        return -1;
    if (LAM_COPY(&to->paths.points, &from->paths.points, err) < 0)
        return -1;
    return LAM_COPY(&to->paths.list, &from->paths.list, err);
}

void lam_slice_free(lam_slice *slice)
{
    free(slice->parents.at);
    lam_rings_free(&slice->contours);
    free(slice->paths.points.at);
    free(slice->paths.list.at);
    *slice = (lam_slice){0};
}
