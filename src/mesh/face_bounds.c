/* Tight bounds for a set of faces: an oriented bounding box (OBB), and for a fan a cone about
 * its hub. Boxes are compared along separating axes, as in Gottschalk, Lin and Manocha,
 * "OBBTree: A Hierarchical Structure for Rapid Interference Detection". Fitting is linear in the
 * faces. */
#include "mesh/face_bounds.h"

/* A relative margin, far above rounding, so that no bound separates faces that meet. */
#define SLACK 1e-10
#define ANGLE_SLACK 1e-7

static lam_face face_at(const lam_face_subset *group, uint32_t item)
{
    return group->mesh->faces.at[group->items[item].id];
}

/* Of length 1, perpendicular to the unit vector `axis`, and as near to `preferred` as is safe to
 * compute. */
static lam_vec perpendicular_to(lam_vec axis, lam_vec preferred)
{
    lam_vec across = lam_cross(axis, lam_unit_vec(preferred));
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
static void choose_axes(const lam_face_subset *group, lam_vec axis[3])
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
    axis[1] = perpendicular_to(axis[0], normal);
    axis[2] = lam_cross(axis[0], axis[1]);
}

static lam_obb fit_box(const lam_face_subset *group)
{
    lam_obb box = {0};
    choose_axes(group, box.axis);
    lam_box extent = lam_box_empty();
    for (uint32_t item = 0; item < group->count; item++)
        for (int i = 0; i < 3; i++) {
            const lam_vec point = lam_indexed_point(group->mesh, face_at(group, item).vertex[i]);
            extent = lam_box_with(extent,
                                  lam_xyz(lam_dot(point, box.axis[0]), lam_dot(point, box.axis[1]),
                                          lam_dot(point, box.axis[2])));
        }
    const double margin = SLACK * (lam_length(extent.min) + lam_length(extent.max));
    for (int i = 0; i < 3; i++) {
        box.centre = lam_add(box.centre, lam_scale(box.axis[i], lam_box_centre(extent).at[i]));
        box.half.at[i] = lam_box_size(extent).at[i] / 2 + margin;
    }
    return box;
}

static double angle_between(lam_vec a, lam_vec b)
{
    return atan2(lam_length(lam_cross(a, b)), lam_dot(a, b));
}

/* Leaves `bounds` without a hub unless every face has this one, and the cone is convex. */
static void fit_cone(const lam_face_subset *group, uint32_t hub, lam_face_bounds *bounds)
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
    bounds->cone_axis = lam_unit_vec(sum);
    double min_cosine = 1;
    for (uint32_t item = 0; item < group->count; item++)
        for (int i = 0; i < 3; i++) {
            const uint32_t vertex = face_at(group, item).vertex[i];
            const lam_vec ray = lam_sub(lam_indexed_point(group->mesh, vertex), apex);
            if (vertex != hub)
                min_cosine = fmin(min_cosine, lam_dot(bounds->cone_axis, lam_unit_vec(ray)));
        }
    bounds->cone_angle = acos(min_cosine) + ANGLE_SLACK;
    if (min_cosine > 0.01)
        bounds->hub = hub;
}

lam_face_bounds lam_face_bounds_fit(const lam_face_subset *group, uint32_t hub)
{
    lam_face_bounds bounds = {.box = fit_box(group), .hub = LAM_NO_HUB};
    fit_cone(group, hub, &bounds);
    return bounds;
}

lam_face_bounds lam_face_bounds_of_box(lam_box box)
{
    const lam_obb aligned = {.centre = lam_box_centre(box),
                             .axis = {lam_xyz(1, 0, 0), lam_xyz(0, 1, 0), lam_xyz(0, 0, 1)},
                             .half = lam_scale(lam_box_size(box), 0.5)};
    return (lam_face_bounds){.box = aligned, .hub = LAM_NO_HUB};
}

static bool is_separating_axis(const lam_obb *a, const lam_obb *b, lam_vec direction)
{
    double radii = 0;
    for (int i = 0; i < 3; i++)
        radii += a->half.at[i] * fabs(lam_dot(a->axis[i], direction)) +
                 b->half.at[i] * fabs(lam_dot(b->axis[i], direction));
    return fabs(lam_dot(lam_sub(a->centre, b->centre), direction)) > radii * (1 + SLACK);
}

bool lam_face_bounds_are_disjoint(const lam_face_bounds *a, const lam_face_bounds *b)
{
    if (a->hub != LAM_NO_HUB && a->hub == b->hub)
        return angle_between(a->cone_axis, b->cone_axis) > a->cone_angle + b->cone_angle;
    for (int i = 0; i < 3; i++)
        if (is_separating_axis(&a->box, &b->box, a->box.axis[i]) ||
            is_separating_axis(&a->box, &b->box, b->box.axis[i]))
            return true;
    /* Of the nine pairs of axes, only the long ones are tried: to miss a separation is safe. */
    return is_separating_axis(&a->box, &b->box, lam_cross(a->box.axis[0], b->box.axis[0]));
}
