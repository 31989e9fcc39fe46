#include "machine/obstacles.h"

static const double SLACK = 1e-4; /* In mm. */
static const double WIDEST = 89;  /* Degrees from a layer's normal to the side of the cone. */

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
static double spread(const lam_laid_layer *layer, lam_vec direction)
{
    return fabs(lam_dot(layer->half[0], direction)) + fabs(lam_dot(layer->half[1], direction)) +
           fabs(lam_dot(layer->half[2], direction));
}

static double reach(const lam_laid_layer *layer, lam_vec direction)
{
    return lam_dot(layer->centre, direction) + spread(layer, direction);
}

int lam_laid_add(lam_laid *laid, const lam_slice *slice, double width, lam_error *err)
{
    const lam_plane *top = &slice->top;
    lam_box own = with_points(lam_box_empty(), slice, &slice->contours.points, 0);
    own = with_points(own, slice, &slice->paths.points, width / 2);
    const lam_vec middle = lam_box_centre(own), half = lam_scale(lam_box_size(own), 0.5);
    const lam_laid_layer layer = {
        slice,
        lam_add(lam_plane_point(top, (lam_point){middle.x, middle.y}),
                lam_scale(top->normal, middle.z)),
        {lam_scale(top->xaxis, half.x), lam_scale(lam_cross(top->normal, top->xaxis), half.y),
         lam_scale(top->normal, half.z)},
    };
    const lam_vec corner =
        lam_xyz(spread(&layer, lam_xyz(1, 0, 0)), spread(&layer, lam_xyz(0, 1, 0)),
                spread(&layer, lam_xyz(0, 0, 1)));
    laid->box = lam_box_union(
        laid->box, (lam_box){lam_sub(layer.centre, corner), lam_add(layer.centre, corner)});
    return LAM_PUSH(&laid->layers, layer, err);
}

static const lam_laid_layer *newest(const lam_laid *laid)
{
    return &laid->layers.at[laid->layers.count - 1];
}

static double earlier_reach(lam_laid *laid, lam_vec direction)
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

double lam_laid_reach(lam_laid *laid, lam_vec direction)
{
    return fmax(earlier_reach(laid, direction), reach(newest(laid), direction));
}

/* How far apart two layers are along an axis of the first one's plane, seen down its tool. */
static double gap(const lam_laid_layer *own, const lam_laid_layer *other, lam_vec axis)
{
    const lam_vec normal = own->slice->top.normal, tool = own->slice->tool;
    const lam_vec across =
        lam_sub(axis, lam_scale(normal, lam_dot(tool, axis) / lam_dot(tool, normal)));
    return fabs(lam_dot(lam_sub(other->centre, own->centre), across)) - spread(own, across) -
           spread(other, across);
}

bool lam_laid_crowds(lam_laid *laid, double lift, double nozzle_angle)
{
    const lam_laid_layer *own = newest(laid);
    const lam_plane *top = &own->slice->top;
    const double upright = fmin(1, lam_dot(own->slice->tool, top->normal)), lean = acos(upright);
    const double level = lam_dot(top->origin, top->normal);
    const double harmless = level + lift * upright / 2 + SLACK;
    if (earlier_reach(laid, top->normal) <= harmless)
        return false;
    const double flare =
        fmax(0, tan(fmin(lean + lam_radians(nozzle_angle), lam_radians(WIDEST))) - tan(lean));
    const lam_vec yaxis = lam_cross(top->normal, top->xaxis);
    for (const lam_laid_layer *other = laid->layers.at; other < own; other++) {
        const double height = reach(other, top->normal), room = (height - level) * flare + lift;
        if (height > harmless && gap(own, other, top->xaxis) < room &&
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

const lam_slice *lam_laid_across(lam_laid *laid, lam_vec a, lam_vec b, lam_vec up)
{
    if (earlier_reach(laid, up) <= lam_dot(a, up) + SLACK)
        return NULL;
    for (const lam_laid_layer *layer = laid->layers.at; layer < newest(laid); layer++)
        if (passes_through(layer->slice, a, b))
            return layer->slice;
    return NULL;
}

void lam_laid_free(lam_laid *laid)
{
    free(laid->layers.at);
    *laid = lam_laid_nothing();
}
