/* Each laid layer is kept as an oriented bounding box. Clearance comes from the boxes' support
 * functions, cached for the last direction asked. Only if an earlier layer stands above the
 * nozzle are the layers tested one by one. */
#include "machine/obstacles.h"

#include <assert.h>

static const double SLACK = 1e-4; /* In mm. */
static const double MAX_CONE_ANGLE =
    89; /* Degrees from a layer's normal to the side of the cone. */

/* Grows a box of u, v and height to hold the material under some points. */
static lam_box with_points(lam_box box, const lam_slice *slice, const lam_points *points,
                           double margin)
{
    for (size_t i = 0; i < points->count; i++) {
        const lam_point p = points->at[i];
        const double depth = fmax(0, lam_slice_depth(slice, p));
        box = lam_box_union(box, (lam_box){lam_xyz(p.x - margin, p.y - margin, -depth),
                                           lam_xyz(p.x + margin, p.y + margin, 0)});
    }
    return box;
}

/* How far a layer's box reaches from its centre, in units of `direction`. */
static double half_extent(const lam_obstacle *layer, lam_vec direction)
{
    return fabs(lam_dot(layer->half[0], direction)) + fabs(lam_dot(layer->half[1], direction)) +
           fabs(lam_dot(layer->half[2], direction));
}

static double reach(const lam_obstacle *layer, lam_vec direction)
{
    return lam_dot(layer->centre, direction) + half_extent(layer, direction);
}

int lam_obstacles_add(lam_obstacles *laid, const lam_slice *slice, double width, lam_error *err)
{
    const lam_plane *top = &slice->top;
    lam_box own = with_points(lam_box_empty(), slice, &slice->contours.points, 0);
    own = with_points(own, slice, &slice->paths.points, width / 2);
    const lam_vec middle = lam_box_centre(own), half = lam_scale(lam_box_size(own), 0.5);
    const lam_obstacle layer = {
        .slice = slice,
        .centre = lam_add(lam_plane_point(top, (lam_point){middle.x, middle.y}),
                          lam_scale(top->normal, middle.z)),
        .half = {lam_scale(top->xaxis, half.x),
                 lam_scale(lam_cross(top->normal, top->xaxis), half.y),
                 lam_scale(top->normal, half.z)},
    };
    const lam_vec corner =
        lam_xyz(half_extent(&layer, lam_xyz(1, 0, 0)), half_extent(&layer, lam_xyz(0, 1, 0)),
                half_extent(&layer, lam_xyz(0, 0, 1)));
    laid->box = lam_box_union(
        laid->box, (lam_box){lam_sub(layer.centre, corner), lam_add(layer.centre, corner)});
    return LAM_PUSH(&laid->layers, layer, err);
}

static const lam_obstacle *newest(const lam_obstacles *laid)
{
    assert(laid->layers.count > 0);
    return &laid->layers.at[laid->layers.count - 1];
}

static double earlier_reach(lam_obstacles *laid, lam_vec direction)
{
    if (lam_distance(laid->known.direction, direction) > 0) {
        laid->known.direction = direction;
        laid->known.count = 0;
        laid->known.reach = -HUGE_VAL;
    }
    for (; laid->known.count + 1 < laid->layers.count; laid->known.count++)
        laid->known.reach =
            fmax(laid->known.reach, reach(&laid->layers.at[laid->known.count], direction));
    return laid->known.reach;
}

double lam_obstacles_reach(lam_obstacles *laid, lam_vec direction)
{
    return fmax(earlier_reach(laid, direction), reach(newest(laid), direction));
}

/* How far apart two layers are along an axis of the first one's plane, seen down its tool. */
static double gap(const lam_obstacle *own, const lam_obstacle *other, lam_vec axis)
{
    const lam_vec normal = own->slice->top.normal, tool = own->slice->tool;
    const lam_vec across =
        lam_sub(axis, lam_scale(normal, lam_dot(tool, axis) / lam_dot(tool, normal)));
    return fabs(lam_dot(lam_sub(other->centre, own->centre), across)) - half_extent(own, across) -
           half_extent(other, across);
}

bool lam_obstacles_block_hop(lam_obstacles *laid, double lift, double nozzle_angle)
{
    const lam_obstacle *own = newest(laid);
    const lam_plane *top = &own->slice->top;
    const double lean_cosine = fmin(1, lam_dot(own->slice->tool, top->normal)),
                 lean = acos(lean_cosine);
    const double top_height = lam_dot(top->origin, top->normal);
    const double safe_height = top_height + lift * lean_cosine / 2 + SLACK;
    if (earlier_reach(laid, top->normal) <= safe_height)
        return false;
    const double flare = fmax(
        0, tan(fmin(lean + lam_radians(nozzle_angle), lam_radians(MAX_CONE_ANGLE))) - tan(lean));
    const lam_vec yaxis = lam_cross(top->normal, top->xaxis);
    for (const lam_obstacle *other = laid->layers.at; other < own; other++) {
        const double height = reach(other, top->normal),
                     room = (height - top_height) * flare + lift;
        if (height > safe_height && gap(own, other, top->xaxis) < room &&
            gap(own, other, yaxis) < room)
            return true;
    }
    return false;
}

/* Cuts a line down to where a linear function, given at its ends, is above 0. False if nowhere. */
static bool clip(lam_vec *a, lam_vec *b, double at_a, double at_b)
{
    if (at_a <= 0 && at_b <= 0)
        return false;
    if (at_a < 0 || at_b < 0)
        *(at_a < 0 ? a : b) = lam_add(*a, lam_scale(lam_sub(*b, *a), at_a / (at_a - at_b)));
    return true;
}

/* Whether a line starts within contours, or crosses one. */
static bool meets(const lam_rings *contours, lam_point a, lam_point b)
{
    int winding = 0;
    for (size_t r = 0; r < contours->ends.count; r++) {
        const lam_polyline ring = lam_ring(contours, r);
        for (size_t i = 0; i < ring.count; i++) {
            const lam_point p = ring.at[i], q = ring.at[(i + 1) % ring.count];
            const double side = lam_orient2d_fast(p, q, a);
            if (side * lam_orient2d_fast(p, q, b) < 0 &&
                (lam_orient2d_fast(a, b, p) > 0) != (lam_orient2d_fast(a, b, q) > 0))
                return true;
            winding +=
                (p.y <= a.y && q.y > a.y && side > 0) - (p.y > a.y && q.y <= a.y && side < 0);
        }
    }
    return winding != 0;
}

static bool passes_through(const lam_slice *slice, lam_vec from, lam_vec to)
{
    lam_vec a = lam_plane_place(&slice->top, from), b = lam_plane_place(&slice->top, to);
    return clip(&a, &b, -a.z - SLACK, -b.z - SLACK) &&
           clip(&a, &b, a.z + lam_slice_depth(slice, (lam_point){a.x, a.y}),
                b.z + lam_slice_depth(slice, (lam_point){b.x, b.y})) &&
           meets(&slice->contours, (lam_point){a.x, a.y}, (lam_point){b.x, b.y});
}

const lam_slice *lam_obstacles_hit(lam_obstacles *laid, lam_vec a, lam_vec b, lam_vec up)
{
    if (earlier_reach(laid, up) <= lam_dot(a, up) + SLACK)
        return NULL;
    for (const lam_obstacle *layer = laid->layers.at; layer < newest(laid); layer++)
        if (passes_through(layer->slice, a, b))
            return layer->slice;
    return NULL;
}

void lam_obstacles_free(lam_obstacles *laid)
{
    free(laid->layers.at);
    *laid = lam_obstacles_empty();
}
