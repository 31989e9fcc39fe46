/* Collision tests between the nozzle and built layers. The cone, swept over the convex hull of a
 * layer, is a Minkowski sum whose support function is the sum of theirs; so GJK (geom/gjk.h) can
 * test it against the hull of another layer. Runs of earlier layers that lie too low or too far
 * off are passed over by their boxes, and bounding spheres reject most other pairs. */
#include "multiaxis/nozzle.h"

#include "geom/gjk.h"

enum { LEANS = 6, AZIMUTHS = 12 };

static const double GRAZE = 0.03; /* So deep, in mm, the cone may touch what it passes. */

static size_t lowest_bit(size_t number)
{
    return number & (~number + 1);
}

static int add_hull(lam_nozzle *self, const lam_slice *layer, lam_error *err)
{
    lam_points *work = &self->work;
    const size_t count = layer->contours.points.count;
    if (LAM_RESERVE(work, 3 * count, err) < 0 ||
        LAM_RESERVE(&self->corners, self->corners.count + 2 * count, err) < 0)
        return -1;
    lam_copy_items(work->at, layer->contours.points.at, count, sizeof *work->at);
    const lam_polyline hull = {work->at + count,
                               lam_convex_ring(work->at, count, work->at + count)};
    const lam_rectangle bounds = lam_polyline_bounds(hull);
    const lam_point middle = lam_point_scale(lam_point_add(bounds.min, bounds.max), 0.5);
    lam_nozzle_hull prism = {.first = self->corners.count,
                             .count = hull.count,
                             .centre = lam_plane_point(&layer->top, middle)};
    lam_vec *corners = self->corners.at + prism.first;
    for (size_t i = 0; i < hull.count; i++) {
        const double depth = lam_slice_depth(layer, hull.at[i]);
        corners[i] = lam_plane_point(&layer->top, hull.at[i]);
        corners[hull.count + i] = lam_sub(corners[i], lam_scale(layer->top.normal, depth));
        prism.radius = fmax(prism.radius, lam_point_distance(hull.at[i], middle));
        prism.depth = fmax(prism.depth, depth);
    }
    prism.span = lam_box_around(corners, 2 * hull.count);
    const size_t number = self->hulls.count + 1;
    for (size_t step = 1; step < lowest_bit(number); step *= 2)
        prism.span = lam_box_union(prism.span, self->hulls.at[number - step - 1].span);
    self->corners.count += 2 * hull.count;
    return LAM_PUSH(&self->hulls, prism, err);
}

static lam_vec farthest_corner(const lam_vec *corners, size_t count, lam_vec way)
{
    size_t best = 0;
    double max_along = -HUGE_VAL;
    for (size_t i = 0; i < count; i++) {
        const double along = lam_dot(corners[i], way);
        best = along > max_along ? i : best;
        max_along = along > max_along ? along : max_along;
    }
    return corners[best];
}

/* The cone with its tip anywhere on a layer, and what may be in its way. */
typedef struct {
    const lam_nozzle *nozzle;
    const lam_nozzle_hull *tips, *obstacle;
    lam_vec tool;
    double lift, length, radius;
} sweep;

static sweep sweep_of(const lam_nozzle *self, uint32_t laying)
{
    const lam_plan_limits *limits = &self->plan->header.limits;
    const double angle = lam_radians(fmin(limits->nozzle_angle, 89.9));
    const double lift = fmin(GRAZE / fmax(sin(angle), 0.25), limits->nozzle_length);
    return (sweep){.nozzle = self,
                   .tips = &self->hulls.at[laying],
                   .obstacle = NULL,
                   .tool = self->plan->slices.at[laying].tool,
                   .lift = lift,
                   .length = limits->nozzle_length,
                   .radius = (limits->nozzle_length - lift) * tan(angle)};
}

static lam_vec farthest_swept(const sweep *self, lam_vec way)
{
    const lam_vec across =
        lam_unit_vec(lam_sub(way, lam_scale(self->tool, lam_dot(way, self->tool))));
    const lam_vec tip = lam_scale(self->tool, self->lift),
                  rim =
                      lam_add(lam_scale(self->tool, self->length), lam_scale(across, self->radius));
    return lam_add(
        farthest_corner(self->nozzle->corners.at + self->tips->first, self->tips->count, way),
        lam_dot(rim, way) > lam_dot(tip, way) ? rim : tip);
}

static lam_vec farthest_difference(const void *context, lam_vec way)
{
    const sweep *self = context;
    return lam_sub(farthest_swept(self, way),
                   farthest_corner(self->nozzle->corners.at + self->obstacle->first,
                                   2 * self->obstacle->count, lam_scale(way, -1)));
}

/* Whether a layer is too low or too far off for any lean to matter. */
static bool is_out_of_range(const lam_nozzle *self, const sweep *cone, uint32_t laying,
                            uint32_t laid)
{
    const lam_plan_limits *limits = &self->plan->header.limits;
    const lam_nozzle_hull *prism = &self->hulls.at[laid];
    const lam_vec up = self->plan->slices.at[laying].top.normal,
                  offset = lam_sub(prism->centre, cone->tips->centre);
    const double rise = lam_dot(up, self->plan->slices.at[laid].top.normal);
    const double height = lam_dot(offset, up) + prism->radius * sqrt(fmax(1 - rise * rise, 0)) +
                          prism->depth * fmax(-rise, 0);
    const double range =
        cone->length + cone->radius + cone->tips->radius + prism->radius + prism->depth;
    return (height < GRAZE && limits->max_lean + limits->nozzle_angle < 90) ||
           lam_dot(offset, offset) > range * range;
}

/* The same for all that is in a box. */
static bool box_is_out_of_range(const lam_nozzle *self, const sweep *cone, uint32_t laying,
                                lam_box box)
{
    const lam_plan_limits *limits = &self->plan->header.limits;
    const lam_vec up = self->plan->slices.at[laying].top.normal, centre = cone->tips->centre;
    lam_vec highest;
    for (int axis = 0; axis < 3; axis++)
        highest.at[axis] = up.at[axis] > 0 ? box.max.at[axis] : box.min.at[axis];
    const double height = lam_dot(lam_sub(highest, centre), up);
    if (height < GRAZE && limits->max_lean + limits->nozzle_angle < 90)
        return true;
    const double range = cone->length + cone->radius + cone->tips->radius;
    return lam_box_gap(box, (lam_box){centre, centre}) > range;
}

/* Lists in `near` the earlier layers that are in range, latest first, and counts them. */
static size_t find_near(const lam_nozzle *self, const sweep *cone, uint32_t laying)
{
    size_t count = 0;
    for (size_t end = laying; end > 0;) {
        if (box_is_out_of_range(self, cone, laying, self->hulls.at[end - 1].span)) {
            end -= lowest_bit(end);
            continue;
        }
        const uint32_t laid = (uint32_t)--end;
        if (!is_out_of_range(self, cone, laying, laid))
            self->near.at[count++] = laid;
    }
    return count;
}

/* Spheres around the two hulls come first: the cone is only so wide where it passes them. */
static bool meets(sweep *cone, uint32_t laid)
{
    cone->obstacle = &cone->nozzle->hulls.at[laid];
    const lam_vec offset = lam_sub(cone->obstacle->centre, cone->tips->centre);
    const double radii = cone->tips->radius + cone->obstacle->radius + cone->obstacle->depth;
    const double along = fmin(lam_dot(offset, cone->tool) + radii, cone->length);
    const double aside = lam_length(lam_cross(offset, cone->tool));
    if (aside >= radii + cone->radius * along / cone->length)
        return false;
    return !lam_gjk_disjoint(farthest_difference, cone, cone->tool);
}

lam_box lam_nozzle_hull_box(const lam_nozzle *nozzle, uint32_t layer)
{
    const lam_nozzle_hull *hull = &nozzle->hulls.at[layer];
    return lam_box_around(nozzle->corners.at + hull->first, 2 * hull->count);
}

lam_box lam_nozzle_swept_box(const lam_nozzle *nozzle, uint32_t layer)
{
    const sweep cone = sweep_of(nozzle, layer);
    lam_box box = lam_nozzle_hull_box(nozzle, layer);
    for (int axis = 0; axis < 3; axis++) {
        const double along = cone.tool.at[axis];
        const double across = cone.radius * sqrt(fmax(1 - along * along, 0));
        box.min.at[axis] += fmin(along * cone.length - across, 0) - GRAZE;
        box.max.at[axis] += fmax(along * cone.length + across, 0) + GRAZE;
    }
    return box;
}

bool lam_nozzle_meets(const lam_nozzle *nozzle, uint32_t laying, uint32_t laid)
{
    sweep cone = sweep_of(nozzle, laying);
    return !is_out_of_range(nozzle, &cone, laying, laid) && meets(&cone, laid);
}

/* Number 0 is the normal. The others lean more and more, and at each lean first toward vertical. */
static lam_vec candidate(const lam_plane *top, double max_lean, int number)
{
    if (number == 0)
        return top->normal;
    const int ring = (number - 1) / AZIMUTHS + 1, place = (number - 1) % AZIMUTHS,
              steps = (place + 1) / 2;
    const double lean = lam_radians(max_lean) * 0.9999 * ring / LEANS,
                 azimuth = (place % 2 ? 2 : -2) * M_PI * steps / AZIMUTHS;
    const lam_vec upward = lam_sub(lam_xyz(0, 0, 1), lam_scale(top->normal, top->normal.z));
    const lam_vec first = lam_length(upward) > 1e-6 ? lam_unit_vec(upward) : top->xaxis;
    const lam_vec aside = lam_add(lam_scale(first, cos(azimuth)),
                                  lam_scale(lam_cross(top->normal, first), sin(azimuth)));
    return lam_add(lam_scale(top->normal, cos(lean)), lam_scale(aside, sin(lean)));
}

/* Returns whether it found room. */
static bool aim(const lam_nozzle *self, uint32_t laying)
{
    const lam_slice *first = self->plan->slices.at;
    const double platform = first->top.origin.z - first->thickness;
    const uint32_t *near = self->near.at;
    const lam_plan_limits *limits = &self->plan->header.limits;
    lam_slice *layer = &self->plan->slices.at[laying];
    sweep cone = sweep_of(self, laying);
    const size_t count = find_near(self, &cone, laying);
    size_t fewest = SIZE_MAX;
    for (int number = 0; number <= LEANS * AZIMUTHS && fewest > 0; number++) {
        cone.tool = candidate(&layer->top, limits->max_lean, number);
        if (cone.tool.z < cos(lam_radians(limits->max_tilt)) - 1e-9)
            continue;
        size_t hits = farthest_swept(&cone, lam_xyz(0, 0, -1)).z < platform ? count + 1 : 0;
        for (size_t i = 0; i < count && hits < fewest; i++)
            hits += meets(&cone, near[i]);
        if (hits < fewest) {
            fewest = hits;
            layer->tool = cone.tool;
        }
    }
    return fewest == 0;
}

int lam_nozzle_aim(lam_nozzle *nozzle, lam_error *err)
{
    for (uint32_t i = (uint32_t)nozzle->hulls.count; i < nozzle->plan->slices.count; i++) {
        if (add_hull(nozzle, &nozzle->plan->slices.at[i], err) < 0 ||
            LAM_RESERVE(&nozzle->near, i + 1, err) < 0)
            return -1;
        nozzle->collisions += !aim(nozzle, i);
    }
    return 0;
}

void lam_nozzle_free(lam_nozzle *nozzle)
{
    free(nozzle->hulls.at);
    free(nozzle->corners.at);
    free(nozzle->work.at);
    free(nozzle->near.at);
}
