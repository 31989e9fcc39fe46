/* Turned boxes are compared as in Gottschalk, Lin and Manocha, "OBBTree: A Hierarchical Structure
 * for Rapid Interference Detection". */
#include "mesh/face_bounds.h"

/* Relative room, far above the rounding of doubles, so that no bound parts faces that meet. */
#define SLACK 1e-10
#define ANGLE_SLACK 1e-7

static lam_face face_at(const lam_face_group *group, uint32_t item)
{
    return group->mesh->faces.at[group->items[item].id];
}

/* Of length 1, square to the unit vector `axis`, and as near to `wish` as is safe to compute. */
static lam_vec square_to(lam_vec axis, lam_vec wish)
{
    lam_vec across = lam_cross(axis, lam_unit_vec(wish));
    if (lam_length(across) < 0.01)
        across = lam_cross(axis, fabs(axis.x) < 0.5 ? lam_xyz(1, 0, 0) : lam_xyz(0, 1, 0));
    return lam_unit_vec(lam_cross(across, axis));
}

/* Adds a direction to a sum in whichever sense makes the sum longer. */
static lam_vec add_aligned(lam_vec sum, lam_vec direction)
{
    return lam_dot(sum, direction) < 0 ? lam_sub(sum, direction) : lam_add(sum, direction);
}

/* The axes follow the faces' longest edges and their normals. */
static void choose_axes(const lam_face_group *group, lam_vec axis[3])
{
    lam_vec along = {0}, normal = {0};
    for (uint32_t item = 0; item < group->count; item++) {
        const lam_triangle triangle = lam_indexed_triangle(group->mesh, face_at(group, item));
        lam_vec longest = {0};
        for (int i = 0; i < 3; i++) {
            const lam_vec edge =
                lam_sub(lam_corner(&triangle, (i + 1) % 3), lam_corner(&triangle, i));
            if (lam_dot(edge, edge) > lam_dot(longest, longest))
                longest = edge;
        }
        along = add_aligned(along, longest);
        normal = add_aligned(normal, lam_area_normal(&triangle));
    }
    axis[0] = lam_unit_vec(along);
    axis[1] = square_to(axis[0], normal);
    axis[2] = lam_cross(axis[0], axis[1]);
}

static lam_turned_box fit_box(const lam_face_group *group)
{
    lam_turned_box box = {0};
    choose_axes(group, box.axis);
    lam_box extent = lam_box_empty();
    for (uint32_t item = 0; item < group->count; item++)
        for (int i = 0; i < 3; i++) {
            const lam_vec point = lam_indexed_point(group->mesh, face_at(group, item).vertex[i]);
            extent = lam_box_with(extent,
                                  lam_xyz(lam_dot(point, box.axis[0]), lam_dot(point, box.axis[1]),
                                          lam_dot(point, box.axis[2])));
        }
    const double room = SLACK * (lam_length(extent.min) + lam_length(extent.max));
    for (int i = 0; i < 3; i++) {
        box.centre = lam_add(box.centre, lam_scale(box.axis[i], lam_box_centre(extent).at[i]));
        box.half.at[i] = lam_box_size(extent).at[i] / 2 + room;
    }
    return box;
}

static double angle_between(lam_vec a, lam_vec b)
{
    return atan2(lam_length(lam_cross(a, b)), lam_dot(a, b));
}

/* Leaves `fit` without a hub unless every face has this one, and the cone is convex. */
static void fit_cone(const lam_face_group *group, uint32_t hub, lam_fit *fit)
{
    const lam_vec apex = lam_indexed_point(group->mesh, hub);
    lam_vec sum = {0};
    for (uint32_t item = 0; item < group->count; item++) {
        const lam_face face = face_at(group, item);
        if (face.vertex[0] != hub && face.vertex[1] != hub && face.vertex[2] != hub)
            return;
        for (int i = 0; i < 3; i++)
            sum = lam_add(
                sum, lam_unit_vec(lam_sub(lam_indexed_point(group->mesh, face.vertex[i]), apex)));
    }
    fit->aim = lam_unit_vec(sum);
    double least_cosine = 1;
    for (uint32_t item = 0; item < group->count; item++)
        for (int i = 0; i < 3; i++) {
            const uint32_t vertex = face_at(group, item).vertex[i];
            const lam_vec way = lam_sub(lam_indexed_point(group->mesh, vertex), apex);
            if (vertex != hub)
                least_cosine = fmin(least_cosine, lam_dot(fit->aim, lam_unit_vec(way)));
        }
    fit->spread = acos(least_cosine) + ANGLE_SLACK;
    if (least_cosine > 0.01)
        fit->hub = hub;
}

lam_fit lam_fit_faces(const lam_face_group *group, uint32_t hub)
{
    lam_fit fit = {.box = fit_box(group), .hub = LAM_NO_HUB};
    fit_cone(group, hub, &fit);
    return fit;
}

lam_fit lam_fit_of_box(lam_box box)
{
    const lam_turned_box upright = {lam_box_centre(box),
                                    {lam_xyz(1, 0, 0), lam_xyz(0, 1, 0), lam_xyz(0, 0, 1)},
                                    lam_scale(lam_box_size(box), 0.5)};
    return (lam_fit){.box = upright, .hub = LAM_NO_HUB};
}

static bool apart_along(const lam_turned_box *a, const lam_turned_box *b, lam_vec direction)
{
    double reach = 0;
    for (int i = 0; i < 3; i++)
        reach += a->half.at[i] * fabs(lam_dot(a->axis[i], direction)) +
                 b->half.at[i] * fabs(lam_dot(b->axis[i], direction));
    return fabs(lam_dot(lam_sub(a->centre, b->centre), direction)) > reach * (1 + SLACK);
}

bool lam_fits_are_apart(const lam_fit *a, const lam_fit *b)
{
    if (a->hub != LAM_NO_HUB && a->hub == b->hub)
        return angle_between(a->aim, b->aim) > a->spread + b->spread;
    for (int i = 0; i < 3; i++)
        if (apart_along(&a->box, &b->box, a->box.axis[i]) ||
            apart_along(&a->box, &b->box, b->box.axis[i]))
            return true;
    return apart_along(&a->box, &b->box, lam_cross(a->box.axis[0], b->box.axis[0]));
}
