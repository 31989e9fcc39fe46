/* Nothing is sampled: the places of the tip and the earlier layers are cut into convex tiles, and
 * pairs of those are tested. Few pairs get that far, since boxes around them are tested first, and
 * most material lies under the plane that the tip moves in. */
#include "audit/collision.h"

#include "audit/cone.h"
#include "audit/slack.h"

typedef struct {
    const lam_prisms *prisms;
    uint32_t index;
    const lam_slice *slice;
    lam_cone cone;
    lam_corners bounds;     /* Of the tip's places. */
    lam_circle circle;      /* Around them. */
    double floor;           /* The nozzle's minimum along the layer's normal. */
    lam_audit_tiles *paths; /* Made when first needed. */
    lam_collision *found;
    lam_error *err;
} nozzle;

/* What is left of the nozzle when the allowed overlap is taken off it. A very thin cone would
 * vanish, so the apex moves back by a millimetre at most. */
static lam_cone shrunk_cone(const lam_plan_limits *limits, lam_vec axis)
{
    const double angle = lam_radians(fmin(limits->nozzle_angle, 89.99));
    const double start = LAM_AUDIT_OVERLAP / fmax(sin(angle), LAM_AUDIT_OVERLAP);
    const double end = fmax(limits->nozzle_length - LAM_AUDIT_OVERLAP, start);
    return (lam_cone){
        .axis = axis, .start = start, .end = end, .base_radius = (end - start) * tan(angle)};
}

/* Convex hulls */

static lam_audit_tile tile_of_box(const lam_float_box *box)
{
    const float *min = box->min, *max = box->max;
    return (lam_audit_tile){
        {{min[0], min[1]}, {max[0], min[1]}, {max[0], max[1]}, {min[0], max[1]}}};
}

static lam_corners top_of(const lam_slice *slice, lam_audit_tile tile)
{
    lam_corners corners = {.count = 4};
    for (int i = 0; i < 4; i++)
        corners.at[i] = lam_plane_point(&slice->top, tile.at[i]);
    return corners;
}

static lam_corners material_of(const lam_slice *slice, lam_audit_tile tile)
{
    lam_corners corners = top_of(slice, tile);
    for (int i = 0; i < 4; i++)
        corners.at[corners.count++] = lam_sub(
            corners.at[i], lam_scale(slice->top.normal, lam_slice_depth(slice, tile.at[i])));
    return corners;
}

static lam_corners corners_of(const lam_float_box *box)
{
    lam_corners corners = {.count = 8};
    for (unsigned i = 0; i < 8; i++)
        for (unsigned axis = 0; axis < 3; axis++)
            corners.at[i].at[axis] = (i >> axis & 1 ? box->max : box->min)[axis];
    return corners;
}

static bool may_meet(const nozzle *self, const lam_corners *tips, const lam_corners *obstacle)
{
    for (int i = 0; i < obstacle->count; i++)
        if (lam_dot(obstacle->at[i], self->slice->top.normal) > self->floor)
            return lam_cone_meets(&self->cone, tips, obstacle, &self->found->tip);
    return false;
}

/* Two sets of tiles */

/* A node of a BVH of tiles, or one tile. */
typedef struct {
    const lam_audit_tiles *tiles;
    const lam_bvh_node *node; /* NULL for one tile. */
    lam_audit_tile hull;
} group;

static group group_of_node(const lam_audit_tiles *tiles, uint32_t index)
{
    const lam_bvh_node *node = &tiles->tree.nodes.at[index];
    return (group){.tiles = tiles, .node = node, .hull = tile_of_box(&node->box)};
}

static int split(const group *whole, group parts[LAM_BVH_LEAF_ITEMS])
{
    const lam_audit_tiles *tiles = whole->tiles;
    const lam_bvh_node *node = whole->node;
    if (node->second) {
        parts[0] = group_of_node(tiles, (uint32_t)(node - tiles->tree.nodes.at) + 1);
        parts[1] = group_of_node(tiles, node->second);
        return 2;
    }
    int count = 0;
    for (uint32_t i = node->first; i < node->end; i++)
        parts[count++] =
            (group){.tiles = tiles, .hull = tiles->list.at[tiles->tree.items.at[i].id]};
    return count;
}

static double size_of(const group *some)
{
    return some->node ? lam_point_distance(some->hull.at[0], some->hull.at[2]) : -1;
}

/* Descends both trees at once, splitting the larger group. */
static bool groups_meet(const nozzle *self, const group *tips, const lam_slice *obstacle,
                        const group *material)
{
    const lam_corners from = top_of(self->slice, tips->hull);
    const lam_corners against = material_of(obstacle, material->hull);
    if (!may_meet(self, &from, &against))
        return false;
    if (!tips->node && !material->node)
        return true;
    group parts[LAM_BVH_LEAF_ITEMS];
    const bool of_tips = !material->node || (tips->node && size_of(tips) > size_of(material));
    const int count = split(of_tips ? tips : material, parts);
    for (int i = 0; i < count; i++)
        if (groups_meet(self, of_tips ? &parts[i] : tips, obstacle, of_tips ? material : &parts[i]))
            return true;
    return false;
}

/* Layers */

/* Whether all of a layer's material lies under the nozzle's floor. */
static bool lies_under(const nozzle *self, const lam_slice *other)
{
    const lam_vec normal = self->slice->top.normal;
    const lam_vec up = lam_plane_place(&other->top, lam_add(other->top.origin, normal));
    const double limit = self->floor - lam_dot(other->top.origin, normal);
    for (size_t i = 0; i < other->contours.points.count; i++) {
        const lam_point p = other->contours.points.at[i];
        const double top = up.x * p.x + up.y * p.y;
        if (top > limit || top - up.z * lam_slice_depth(other, p) > limit)
            return false;
    }
    return true;
}

static void find_span(const lam_corners *corners, lam_vec axis, double *low, double *high)
{
    *low = *high = lam_dot(corners->at[0], axis);
    for (int i = 1; i < corners->count; i++) {
        const double along = lam_dot(corners->at[i], axis);
        *low = LAM_MIN(*low, along);
        *high = LAM_MAX(*high, along);
    }
}

/* Whether a ball lies wholly outside a layer's contours, as seen along its normal. */
static bool ball_misses(const lam_prism *prism, lam_vec centre, double radius)
{
    const lam_vec place = lam_plane_place(&prism->slice->top, centre);
    const lam_point p = {place.x, place.y};
    double distance;
    lam_prism_nearest_edge(prism, p, &distance);
    return distance > radius && !lam_prism_contains(prism, p);
}

/* Boxes cannot separate a pin from the cup around it, whichever came first, but a ball can. Only a
 * short length of the cone lies beside the obstacle, and the ball is widened to take that in. */
static bool one_clears_the_other(const nozzle *self, const lam_prism *prism,
                                 const lam_corners *bounds)
{
    const lam_cone *cone = &self->cone;
    double tips_low, tips_high, low, high;
    find_span(&self->bounds, cone->axis, &tips_low, &tips_high);
    find_span(bounds, cone->axis, &low, &high);
    low = fmax(low - tips_high, cone->start);
    high = fmin(high - tips_low, cone->end);
    if (high <= low)
        return high < low;
    const lam_vec shift = lam_scale(cone->axis, (low + high) / 2);
    const double spread =
        cone->base_radius * (high - cone->start) / (cone->end - cone->start) + (high - low) / 2;
    if (ball_misses(prism, lam_add(lam_plane_point(&self->slice->top, self->circle.centre), shift),
                    self->circle.radius + spread))
        return true;
    find_span(bounds, prism->slice->top.normal, &low, &high);
    return self->slice->paths.list.count == 0 &&
           ball_misses(&self->prisms->at[self->index],
                       lam_sub(lam_plane_point(&prism->slice->top, prism->circle.centre), shift),
                       prism->circle.radius + (high - low) + spread);
}

static const lam_audit_tiles *tiles_of_tips(nozzle *self)
{
    if (self->slice->paths.list.count == 0)
        return lam_prism_tiles(&self->prisms->at[self->index], self->err);
    if (!self->paths)
        self->paths = lam_audit_tiles_of_paths(&self->slice->paths, self->err);
    return self->paths;
}

/* Gives 1 for a collision, 0 for none, or -1. */
static int meets_prism(nozzle *self, lam_prism *prism)
{
    const lam_corners bounds = material_of(prism->slice, tile_of_box(&prism->edges.nodes.at->box));
    if (!may_meet(self, &self->bounds, &bounds))
        return 0;
    if (one_clears_the_other(self, prism, &bounds) || lies_under(self, prism->slice))
        return 0;
    const lam_audit_tiles *tips = tiles_of_tips(self);
    const lam_audit_tiles *material = tips ? lam_prism_tiles(prism, self->err) : NULL;
    if (!material)
        return -1;
    if (tips->list.count == 0 || material->list.count == 0)
        return 0;
    const group all_tips = group_of_node(tips, 0), all_material = group_of_node(material, 0);
    if (!groups_meet(self, &all_tips, prism->slice, &all_material))
        return 0;
    self->found->obstacle = prism->slice;
    return 1;
}

static bool may_meet_node(void *context, const lam_bvh_node *node)
{
    const nozzle *self = context;
    if (self->prisms->earliest[node - self->prisms->tree.nodes.at] >= self->index)
        return false;
    const lam_corners bounds = corners_of(&node->box);
    return may_meet(self, &self->bounds, &bounds);
}

static int meets_earlier_prism(void *context, uint32_t index)
{
    nozzle *self = context;
    return index < self->index ? meets_prism(self, &self->prisms->at[index]) : 0;
}

static bool meets_platform(const nozzle *self, const lam_points *tips)
{
    lam_vec lowest = lam_xyz(0, 0, HUGE_VAL);
    for (size_t i = 0; i < tips->count; i++) {
        const lam_vec tip = lam_plane_point(&self->slice->top, tips->at[i]);
        lowest = tip.z < lowest.z ? tip : lowest;
    }
    self->found->tip = lowest;
    return lowest.z + lam_cone_farthest(&self->cone, lam_xyz(0, 0, -1)).z < self->prisms->platform;
}

int lam_audit_collision(const lam_prisms *prisms, uint32_t index, const lam_plan_limits *limits,
                        lam_collision *collision, lam_error *err)
{
    const lam_slice *slice = prisms->at[index].slice;
    const lam_points *tips =
        slice->paths.list.count > 0 ? &slice->paths.points : &slice->contours.points;
    *collision = (lam_collision){0};
    if (tips->count == 0)
        return 0;
    const lam_float_box box = lam_float_box_around_points(tips->at, tips->count);
    nozzle self = {.prisms = prisms,
                   .index = index,
                   .slice = slice,
                   .cone = shrunk_cone(limits, slice->tool),
                   .bounds = top_of(slice, tile_of_box(&box)),
                   .circle = lam_circle_around(tips),
                   .found = collision,
                   .err = err};
    const lam_vec lowest = lam_cone_farthest(&self.cone, lam_scale(slice->top.normal, -1));
    self.floor = lam_dot(lam_add(slice->top.origin, lowest), slice->top.normal);
    int status = meets_platform(&self, tips);
    if (status == 0)
        status = lam_bvh_search(&prisms->tree, may_meet_node, meets_earlier_prism, &self);
    lam_audit_tiles_free(self.paths);
    collision->found = status > 0;
    return status < 0 ? -1 : 0;
}
