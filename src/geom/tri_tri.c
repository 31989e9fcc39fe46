/* The test follows Guigue and Devillers, "Fast and Robust Triangle-Triangle Overlap Test Using
 * Orientation Predicates", but tells touching from crossing. */
#include "geom/tri_tri.h"

#include "geom/predicates.h"

/* All of `b` is on or beyond an edge of `a`, seen along an axis. */
static bool is_beside(const lam_vec a[3], const lam_vec b[3], lam_axis axis)
{
    const int inward = lam_orient2d(a[0], a[1], a[2], axis);
    for (int i = 0; i < 3; i++) {
        int beyond = 0;
        while (beyond < 3 && lam_orient2d(a[i], a[(i + 1) % 3], b[beyond], axis) != inward)
            beyond++;
        if (beyond == 3)
            return true;
    }
    return false;
}

static bool overlap_in_plane(const lam_vec a[3], const lam_vec b[3])
{
    lam_axis axis = LAM_Z; /* One along which the triangles have area. */
    if (!lam_orient2d(a[0], a[1], a[2], LAM_Z))
        axis = lam_orient2d(a[0], a[1], a[2], LAM_Y) ? LAM_Y : LAM_X;
    return !is_beside(a, b, axis) && !is_beside(b, a, axis);
}

static int corners_in_plane(const int sides[3])
{
    return !sides[0] + !sides[1] + !sides[2];
}

/* The corner whose two edges end the line in which a triangle meets a plane; -1 if no line. */
static int lone_corner(const int sides[3])
{
    for (int i = 0; i < 3; i++) {
        const int next = sides[(i + 1) % 3], last = sides[(i + 2) % 3];
        if (sides[i] != 0 && next != sides[i] && last != sides[i])
            return i;
    }
    return -1;
}

lam_contact lam_contact_of(const lam_vec a[3], const lam_vec b[3])
{
    int a_sides[3], b_sides[3];
    lam_orient3d_three(b, a, a_sides);
    if (corners_in_plane(a_sides) == 3)
        return overlap_in_plane(a, b) ? LAM_CONTACT_AREA : LAM_CONTACT_NONE;
    const int i = lone_corner(a_sides);
    if (i < 0)
        return LAM_CONTACT_NONE;
    lam_orient3d_three(a, b, b_sides);
    const int j = lone_corner(b_sides);
    if (j < 0)
        return LAM_CONTACT_NONE;

    /* Wind each so that the other's lone corner is above it. Then each line must start before
     * the other ends. */
    const int a_step = b_sides[j] > 0 ? 1 : 2, b_step = a_sides[i] > 0 ? 1 : 2;
    if (lam_orient3d(a[i], a[(i + a_step) % 3], b[j], b[(j + b_step) % 3]) >= 0 ||
        lam_orient3d(a[i], a[(i + 2 * a_step) % 3], b[j], b[(j + 2 * b_step) % 3]) <= 0)
        return LAM_CONTACT_NONE;
    return corners_in_plane(a_sides) == 2 || corners_in_plane(b_sides) == 2 ? LAM_CONTACT_EDGE
                                                                            : LAM_CONTACT_CROSS;
}

static lam_vec edge_of(const lam_vec triangle[3], int i)
{
    return lam_sub(triangle[(i + 1) % 3], triangle[i]);
}

static lam_vec normal_of(const lam_vec triangle[3])
{
    return lam_cross(edge_of(triangle, 0), edge_of(triangle, 1));
}

/* The point of height 0 between two points with these heights. */
static lam_vec zero_crossing(lam_vec from, lam_vec to, double from_height, double to_height)
{
    const double span = fabs(from_height) + fabs(to_height);
    return span > 0 ? lam_add(from, lam_scale(lam_sub(to, from), fabs(from_height) / span)) : to;
}

/* The line in which `a` meets the plane of `b`, running in the direction `along`. */
static void line_in_plane(const lam_vec a[3], const lam_vec b[3], lam_vec along, lam_vec ends[2])
{
    int sides[3];
    lam_orient3d_three(b, a, sides);
    const int lone = lone_corner(sides), i = lone < 0 ? 0 : lone;
    const lam_vec normal = normal_of(b);
    lam_vec found[2];
    for (int k = 0; k < 2; k++) {
        const lam_vec other = a[(i + 1 + k) % 3];
        found[k] = zero_crossing(a[i], other, lam_dot(normal, lam_sub(a[i], b[0])),
                                 lam_dot(normal, lam_sub(other, b[0])));
    }
    const bool reversed = lam_dot(along, lam_sub(found[1], found[0])) < 0;
    ends[0] = found[reversed];
    ends[1] = found[!reversed];
}

void lam_contact_line(const lam_vec a[3], const lam_vec b[3], lam_vec ends[2])
{
    const lam_vec along = lam_cross(normal_of(a), normal_of(b));
    lam_vec other[2];
    line_in_plane(a, b, along, ends);
    line_in_plane(b, a, along, other);
    if (lam_dot(along, lam_sub(other[0], ends[0])) > 0)
        ends[0] = other[0];
    if (lam_dot(along, lam_sub(other[1], ends[1])) < 0)
        ends[1] = other[1];
}

/* Even if rounding makes it concave, a polygon at most doubles its corners at each of 3 cuts. */
typedef struct {
    lam_vec corner[24];
    int count;
} polygon;

/* One step of Sutherland-Hodgman clipping. */
static polygon clip(const polygon *whole, lam_vec origin, lam_vec inward)
{
    polygon part = {0};
    for (int i = 0; i < whole->count; i++) {
        const lam_vec from = whole->corner[i], to = whole->corner[(i + 1) % whole->count];
        const double from_height = lam_dot(inward, lam_sub(from, origin));
        const double to_height = lam_dot(inward, lam_sub(to, origin));
        if (from_height >= 0)
            part.corner[part.count++] = from;
        if ((from_height >= 0) != (to_height >= 0))
            part.corner[part.count++] = zero_crossing(from, to, from_height, to_height);
    }
    return part;
}

lam_vec lam_contact_middle(const lam_vec a[3], const lam_vec b[3])
{
    polygon common = {.corner = {a[0], a[1], a[2]}, .count = 3};
    for (int i = 0; i < 3; i++) {
        const polygon part = clip(&common, b[i], lam_cross(normal_of(b), edge_of(b, i)));
        if (part.count > 0)
            common = part;
    }
    lam_vec sum = {0};
    for (int i = 0; i < common.count; i++)
        sum = lam_add(sum, common.corner[i]);
    return lam_scale(sum, 1.0 / common.count);
}

/* The shorter of the two moves along a direction that separate the triangles. */
static double depth_along(const lam_vec a[3], const lam_vec b[3], lam_vec direction)
{
    double forward = 0, backward = 0;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            const double move = lam_dot(direction, lam_sub(b[j], a[i]));
            forward = move > forward ? move : forward;
            backward = -move > backward ? -move : backward;
        }
    const double length = lam_length(direction);
    return length > 0 ? fmin(forward, backward) / length : HUGE_VAL;
}

/* The minimum over the axes of the separating axis test. */
double lam_contact_depth(const lam_vec a[3], const lam_vec b[3], lam_contact contact)
{
    const lam_vec normal = normal_of(a);
    double depth = HUGE_VAL;
    if (contact == LAM_CONTACT_AREA) {
        for (int i = 0; i < 6; i++)
            depth =
                fmin(depth, depth_along(a, b, lam_cross(normal, edge_of(i < 3 ? a : b, i % 3))));
        return depth;
    }
    for (int i = 0; i < 9; i++)
        depth = fmin(depth, depth_along(a, b, lam_cross(edge_of(a, i / 3), edge_of(b, i % 3))));
    return fmin(depth, fmin(depth_along(a, b, normal), depth_along(a, b, normal_of(b))));
}
