#include "model/origin.h"

#include "base/number.h"

/* A box is far if it lies so many times its size from zero; or fewer times, past any tray. */
static const double MANY_SIZES = 1024, FEW_SIZES = 4, PAST_ANY_TRAY = 2048;
static const double FARTHEST = 1e15; /* As for a grid. */

/* Rounding matters above either: in mm, and as a fraction of the part's size. */
static const double HARMLESS_ERROR = 1e-3, HARMLESS_FRACTION = 1e-4;

/* A triangle keeps its shape within this fraction of its longest side. */
static const double HARMLESS_FRACTION_OF_TRIANGLE = 0.002;

static bool is_far_along(lam_box box, int axis)
{
    const double size = lam_max_component(lam_box_size(box));
    const double distance = fmax(box.min.at[axis], -box.max.at[axis]);
    return distance > size * (distance > PAST_ANY_TRAY ? FEW_SIZES : MANY_SIZES);
}

bool lam_box_is_far(lam_box box)
{
    if (lam_box_is_empty(box))
        return true;
    if (lam_box_max_abs(box) > FARTHEST)
        return false;
    return is_far_along(box, LAM_X) || is_far_along(box, LAM_Y) || is_far_along(box, LAM_Z);
}

lam_vec lam_origin_for(lam_box box)
{
    lam_vec origin = {0};
    const double size = lam_max_component(lam_box_size(box));
    if (!(size > 1 / FARTHEST) || !lam_box_is_far(box))
        return origin;
    const double step = pow(10, floor(log10(size)));
    for (int axis = 0; axis < 3; axis++)
        if (is_far_along(box, axis))
            origin.at[axis] = step * round(box.min.at[axis] / step);
    return origin;
}

bool lam_rounding_matters(double error, lam_box box)
{
    return error > fmin(HARMLESS_ERROR, HARMLESS_FRACTION * lam_max_component(lam_box_size(box)));
}

bool lam_box_needs_doubles(lam_box box)
{
    return lam_length(lam_origin_for(box)) > 0 &&
           lam_rounding_matters(0x1p-24 * lam_box_max_abs(box), box);
}

lam_vec lam_grid_take_origin(lam_grid *grid)
{
    const lam_box box = lam_grid_box(grid);
    const lam_vec origin = lam_box_needs_doubles(box) ? lam_origin_for(box) : lam_xyz(0, 0, 0);
    grid->origin = lam_sub(grid->origin, origin);
    return origin;
}

double lam_mesh_float_error(const lam_mesh *mesh)
{
    if (!lam_mesh_has_origin(mesh))
        return 0;
    lam_box box = lam_box_empty();
    double error = 0;
    for (size_t i = 0; i < mesh->count; i++) {
        const lam_triangle triangle = lam_mesh_get(mesh, i);
        for (int k = 0; k < 3; k++) {
            const lam_vec point = lam_mesh_place(mesh, lam_corner(&triangle, k));
            box = lam_box_with(box, point);
            error = fmax(error, lam_distance(point, lam_vec_as_floats(point)));
        }
    }
    return lam_rounding_matters(error, box) ? error : 0;
}

void lam_mesh_map(lam_mesh *mesh, const lam_affine *map)
{
    lam_vec corners[3];
    lam_box box = lam_box_empty();
    for (size_t i = 0; i < mesh->count && lam_box_is_far(box); i++) {
        lam_mesh_place_corners(mesh, i, corners);
        for (int k = 0; k < 3; k++)
            box = lam_box_with_finite(box, lam_affine_point(map, corners[k]));
    }
    const lam_vec origin = lam_origin_for(box);
    for (size_t i = 0; i < mesh->count; i++) {
        lam_mesh_place_corners(mesh, i, corners);
        lam_corners_map(corners, map);
        const lam_triangle triangle = lam_triangle_from(corners, origin);
        lam_mesh_set(mesh, i, &triangle);
    }
    mesh->origin = origin;
}

double lam_rounding_harm(const lam_vec corners[3], const lam_triangle *rounded, lam_vec origin)
{
    const float *first = rounded->corner[0];
    if (!(fabsf(first[0]) + fabsf(first[1]) + fabsf(first[2]) > LAM_FINE_FLOATS))
        return 0;
    double error = 0, longest = 0;
    for (int k = 0; k < 3; k++) {
        error = fmax(error, lam_distance(lam_sub(corners[k], origin), lam_corner(rounded, k)));
        longest = fmax(longest, lam_distance(corners[k], corners[(k + 1) % 3]));
    }
    const double harmless = fmax(HARMLESS_ERROR, HARMLESS_FRACTION_OF_TRIANGLE * longest);
    return isfinite(error) && longest > 0 && error > harmless ? error : 0;
}

double lam_decimal_from(double origin, float coordinate)
{
    const double own = strtod(lam_format_float(coordinate).text, NULL);
    return origin == 0 ? own : strtod(lam_format_rounded(origin + own, 15).text, NULL);
}

lam_mesh_builder lam_mesh_builder_of(lam_mesh *mesh)
{
    return (lam_mesh_builder){.mesh = mesh, .box = lam_box_empty(), .far = true};
}

int lam_mesh_builder_add(lam_mesh_builder *builder, const lam_vec corners[3], lam_error *err)
{
    if (builder->far) {
        for (int k = 0; k < 3; k++) {
            builder->box = lam_box_with_finite(builder->box, corners[k]);
            if (LAM_PUSH(&builder->corners, corners[k], err) < 0)
                return -1;
        }
        builder->far = lam_box_is_far(builder->box);
    }
    const lam_triangle triangle = lam_triangle_from(corners, lam_xyz(0, 0, 0));
    lam_mesh *mesh = builder->mesh;
    mesh->rounding = LAM_MAX(mesh->rounding, lam_rounding_harm(corners, &triangle, mesh->origin));
    return lam_mesh_add(mesh, &triangle, err);
}

void lam_mesh_builder_finish(lam_mesh_builder *builder)
{
    lam_mesh *mesh = builder->mesh;
    mesh->origin = lam_origin_for(builder->box);
    if (lam_mesh_has_origin(mesh))
        mesh->rounding = 0;
    for (size_t i = 0; lam_mesh_has_origin(mesh) && i < mesh->count; i++) {
        const lam_vec *corners = &builder->corners.at[3 * i];
        const lam_triangle triangle = lam_triangle_from(corners, mesh->origin);
        mesh->rounding = fmax(mesh->rounding, lam_rounding_harm(corners, &triangle, mesh->origin));
        lam_mesh_set(mesh, i, &triangle);
    }
    free(builder->corners.at);
    *builder = (lam_mesh_builder){0};
}
