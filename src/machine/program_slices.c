/* Joins consecutive moves of one role and width into paths, and fits a plane to each layer's
 * points. The cost is linear in the moves. */
#include "machine/program_slices.h"

/* How far a point may be from its layer's plane, in mm; and by what fraction a path's width may
 * waver, as it does when it comes from a rounded E. */
static const double FLAT = 0.01, SAME_WIDTH = 0.05;

/* How far the points lie apart along a direction, and the highest of them. */
static double spread(const lam_program_slicer *slicer, lam_vec normal, double *top)
{
    double bottom = HUGE_VAL;
    *top = -HUGE_VAL;
    for (size_t i = 0; i < slicer->points.count; i++) {
        bottom = fmin(bottom, lam_dot(slicer->points.at[i], normal));
        *top = fmax(*top, lam_dot(slicer->points.at[i], normal));
    }
    return *top - bottom;
}

/* The longest way from the first point to another, leaving out what is along `along`. */
static lam_vec farthest(const lam_program_slicer *slicer, lam_vec along)
{
    lam_vec best = {0};
    for (size_t i = 1; i < slicer->points.count; i++) {
        lam_vec way = lam_sub(slicer->points.at[i], slicer->points.at[0]);
        way = lam_sub(way, lam_scale(along, lam_dot(way, along)));
        best = lam_dot(way, way) > lam_dot(best, best) ? way : best;
    }
    return best;
}

/* The normal of a plane through the points; if they are in a line, the one nearest the tool. */
static lam_vec fitted_normal(const lam_program_slicer *slicer)
{
    const lam_vec along = lam_unit_vec(farthest(slicer, lam_xyz(0, 0, 0)));
    lam_vec across = farthest(slicer, along);
    if (lam_length(across) < FLAT)
        across = lam_cross(slicer->tool, along);
    const lam_vec normal = lam_unit_vec(lam_cross(along, across));
    return lam_scale(normal, lam_dot(normal, slicer->tool) < 0 ? -1 : 1);
}

/* The layer is perpendicular to the tool unless its points say otherwise: a tool may lean. */
static lam_plane find_plane(lam_program_slicer *slicer)
{
    double top, fitted_top;
    lam_vec normal = slicer->tool;
    if (spread(slicer, normal, &top) > FLAT) {
        const lam_vec fitted = fitted_normal(slicer);
        if (lam_dot(fitted, normal) > 0.1 && spread(slicer, fitted, &fitted_top) <= FLAT) {
            normal = fitted;
            top = fitted_top;
        } else {
            slicer->uneven++;
        }
    }
    const lam_vec x = lam_sub(lam_xyz(1, 0, 0), lam_scale(normal, normal.x));
    return (lam_plane){.origin = lam_scale(normal, top),
                       .normal = normal,
                       .xaxis =
                           lam_length(x) > 0.1 ? lam_unit_vec(x) : lam_any_perpendicular(normal)};
}

int lam_program_slicer_finish(lam_program_slicer *slicer, lam_error *err)
{
    lam_plan *plan = slicer->plan;
    if (slicer->points.count == 0)
        return 0;
    if (plan->slices.count == LAM_MAX_SLICES)
        return lam_fail(err, LAM_ELIMIT, "more than %d layers", LAM_MAX_SLICES);
    if (LAM_PUSH(&plan->slices, (lam_slice){0}, err) < 0)
        return -1;
    lam_slice *slice = &plan->slices.at[plan->slices.count - 1];
    if (lam_slice_start(slice, (uint32_t)plan->slices.count - 1, 0, slicer->thickness, err) < 0)
        return -1;
    if (LAM_COPY(&slice->paths.list, &slicer->paths, err) < 0)
        return -1;
    if (LAM_RESERVE(&slice->paths.points, slicer->points.count, err) < 0)
        return -1;
    slice->top = find_plane(slicer);
    slice->tool = slicer->tool;
    for (size_t i = 0; i < slicer->points.count; i++) {
        const lam_vec place = lam_plane_place(&slice->top, slicer->points.at[i]);
        slice->paths.points.at[slice->paths.points.count++] = (lam_point){place.x, place.y};
    }
    slicer->points.count = slicer->paths.count = 0;
    return 0;
}

static lam_path_role role_of(lam_purpose purpose)
{
    if (purpose == LAM_FOR_PERIMETER)
        return LAM_PATH_PERIMETER;
    return purpose == LAM_FOR_SUPPORT ? LAM_PATH_SUPPORT : LAM_PATH_FILL;
}
static bool continues_path(const lam_program_slicer *slicer, const lam_traced_move *step,
                           lam_path_role role)
{
    if (slicer->paths.count == 0)
        return false;
    const lam_path *path = &slicer->paths.at[slicer->paths.count - 1];
    return path->role == role && fabs(path->width - step->width) <= SAME_WIDTH * path->width &&
           lam_distance(slicer->points.at[path->end - 1], step->from) < 1e-9;
}

int lam_program_slicer_add(lam_program_slicer *slicer, const lam_traced_move *step, lam_error *err)
{
    if (!step->lays || step->primes)
        return 0;
    if (step->starts_layer) {
        if (lam_program_slicer_finish(slicer, err) < 0)
            return -1;
        slicer->tool = step->tool;
    }
    slicer->thickness = step->thickness;
    const lam_path_role role = role_of(step->purpose);
    if (!continues_path(slicer, step, role)) {
        if (LAM_PUSH(&slicer->paths, ((lam_path){.end = 0, .role = role, .width = step->width}),
                     err) < 0)
            return -1;
        if (LAM_PUSH(&slicer->points, step->from, err) < 0)
            return -1;
    }
    if (LAM_PUSH(&slicer->points, step->to, err) < 0)
        return -1;
    slicer->paths.at[slicer->paths.count - 1].end = slicer->points.count;
    return 0;
}

void lam_program_slicer_free(lam_program_slicer *slicer)
{
    free(slicer->points.at);
    free(slicer->paths.at);
}
