/* Chooses a raster angle by the method asked for. The bounding-box rule is here: rotating
 * calipers round the convex hull, in time linear in its corners. The searches are in
 * toolpath/angle_search.h. */
#include "toolpath/angle.h"

#include "geom/convex_hull.h"
#include "toolpath/angle_search.h"

/* Boxes whose proportions differ by less are equally elongated, as rounding goes. */
static const double SAME_SHAPE = 1e-5;

/* Beads across a layer. The optimal search takes time as their square. */
enum { MAX_SEARCHED = 100000 };

/* The corner at which a convex ring reaches farthest in a direction, walking on from `corner`. */
static size_t farthest(lam_polyline ring, size_t corner, lam_point direction)
{
    while (lam_point_dot(ring.at[(corner + 1) % ring.count], direction) >
           lam_point_dot(ring.at[corner], direction))
        corner = (corner + 1) % ring.count;
    return corner;
}

/* Kanakanala's rule: the longer side of the most elongated box. Such a box lies along an edge of
 * the hull, since between two edges its proportions change one way. */
static double along_longest_box(lam_polyline hull)
{
    double best = 0, degrees = 0;
    size_t ahead = 1, above = 1, behind = 1;
    for (size_t i = 0; hull.count > 2 && i < hull.count; i++) {
        const lam_point from = hull.at[i];
        const lam_point along = lam_point_sub(hull.at[(i + 1) % hull.count], from);
        const lam_point across = {-along.y, along.x};
        ahead = farthest(hull, ahead, along);
        above = farthest(hull, i ? above : ahead, across);
        behind = farthest(hull, i ? behind : above, lam_point_scale(along, -1));
        const double length = lam_point_dot(lam_point_sub(hull.at[ahead], hull.at[behind]), along);
        const double breadth = lam_point_dot(lam_point_sub(hull.at[above], from), across);
        const double ratio = fmax(length / breadth, breadth / length);
        const double angle = lam_angle_of(length * (1 + SAME_SHAPE) >= breadth ? along : across);
        if (ratio > best * (1 + SAME_SHAPE) || (ratio > best * (1 - SAME_SHAPE) && angle < degrees))
            degrees = angle;
        best = fmax(best, ratio);
    }
    return degrees;
}

static int by_box(const lam_angle_problem *problem, double *degrees, lam_error *err)
{
    size_t count = 0;
    for (size_t i = 0; i < problem->count; i++)
        count += problem->layers[i].outline->hull.count;
    lam_point *points = lam_alloc_raw(3 * count, sizeof *points, err);
    if (!points)
        return -1;
    lam_point *hull = points;
    for (size_t i = 0; i < problem->count; i++)
        for (size_t k = 0; k < problem->layers[i].outline->hull.count; k++)
            *hull++ = problem->layers[i].outline->hull.at[k];
    *degrees = along_longest_box((lam_polyline){hull, lam_convex_ring(points, count, hull)});
    free(points);
    return 0;
}

static int check_searchable(const lam_angle_problem *problem, lam_error *err)
{
    for (size_t i = 0; i < problem->count; i++) {
        const lam_polyline hull = {problem->layers[i].outline->hull.at,
                                   problem->layers[i].outline->hull.count};
        const lam_rectangle box = lam_polyline_bounds(hull);
        if (hull.count > 0 &&
            lam_point_distance(box.min, box.max) > MAX_SEARCHED * problem->beads.spacing)
            return lam_fail(err, LAM_ELIMIT,
                            "the optimal angle has a limit of %d beads across a layer; check "
                            "--width and --units, or give --angle",
                            MAX_SEARCHED);
    }
    return 0;
}

int lam_choose_angle(const lam_angle_problem *problem, double *degrees, lam_error *err)
{
    const lam_angle_method method = problem->rules.method;
    bool empty = true;
    for (size_t i = 0; i < problem->count; i++)
        empty &= problem->layers[i].outline->hull.count == 0;
    *degrees = method == LAM_ANGLE_FIXED ? lam_hatch_angle(problem->rules.degrees) : 0;
    if (method == LAM_ANGLE_FIXED || empty)
        return 0;
    if (method == LAM_ANGLE_OPTIMAL && check_searchable(problem, err) < 0)
        return -1;
    if (method != LAM_ANGLE_PSO && by_box(problem, degrees, err) < 0)
        return -1;
    if (method == LAM_ANGLE_BBOX)
        return 0;

    lam_angle_cost cost;
    int result = lam_angle_cost_start(&cost, problem, err);
    if (result == 0)
        result = method == LAM_ANGLE_PSO ? lam_angle_swarm(&cost, err)
                                         : lam_angle_optimal(&cost, *degrees, err);
    *degrees = cost.best.degrees;
    lam_angle_cost_free(&cost);
    return result;
}
