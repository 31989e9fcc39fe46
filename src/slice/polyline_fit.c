/* The directions from a corner that pass all portals so far are a cone, which narrows until it is
 * empty (Sklansky and Gonzalez, "Fast Polygonal Approximation of Digitized Curves"). The cost is
 * about linear in the portals. */
#include "slice/polyline_fit.h"

/* A chord lies no farther than this to one side of the places that it skips, on average. Else the
 * chords of a curve would all cut off area. */
static const double MAX_BIAS = 0.03;

/* The farthest portal, up to `last`, that a straight line from another may reach. */
static size_t reach_from(const lam_portals *portals, size_t from, size_t last)
{
    const lam_point anchor = portals->at[from % portals->count].at;
    lam_point left = {0}, right = {0}, before = {0};
    double twice_area = 0;
    size_t best = from + 1;
    for (size_t i = from + 1; i <= last; i++) {
        const lam_portal *portal = &portals->at[i < portals->count ? i : i - portals->count];
        const lam_point way = lam_point_sub(portal->at, anchor);
        if (!portal->fixed) {
            const lam_point to_left = lam_point_sub(portal->left, anchor);
            const lam_point to_right = lam_point_sub(portal->right, anchor);
            left = lam_point_cross(left, to_left) <= 0 ? to_left : left;
            right = lam_point_cross(right, to_right) >= 0 ? to_right : right;
            if (lam_point_cross(right, left) <= 0)
                break;
        }
        twice_area += lam_point_cross(before, way);
        before = way;
        if (lam_point_cross(right, way) >= 0 && lam_point_cross(way, left) >= 0 &&
            twice_area * twice_area <= 4 * MAX_BIAS * MAX_BIAS * lam_point_dot(way, way))
            best = i;
        if (portal->fixed)
            break;
    }
    return best;
}

int lam_polyline_fit(const lam_portals *portals, lam_points *points, lam_error *err)
{
    size_t start = 0;
    while (start < portals->count && !portals->at[start].fixed)
        start++;
    start = start < portals->count ? start : 0;
    const size_t last = start + portals->count;
    for (size_t i = start; i < last; i = reach_from(portals, i, last))
        if (LAM_PUSH(points, portals->at[i % portals->count].at, err) < 0)
            return -1;
    return 0;
}
