/* Where walls end and begin, horizontal faces span the space between their rims.
 *
 * That needs rims that keep apart. Where they cross, the upper walls are lifted by a tiny
 * height, and a neck fills that height: the area that both sides share, less a margin. Its rims
 * lie within those under it and over it, so no spline has to be cut where it grazes another.
 * A BVH finds the ends at one height that are near each other. */
#include "base/hash.h"
#include "base/pool.h"
#include "base/union_find.h"
#include "geom/polygons.h"
#include "geom/polyline.h"
#include "geom/ring_intersections.h"
#include "loft/fit.h"
#include "loft/outline.h"
#include "loft/parts.h"

typedef struct {
    lam_loft_contour *contour;
    lam_wall *wall;
    bool top;
    /* The nearest wall that passes this height and encloses it, or NULL. */
    const lam_wall *around;
    bool in_material; /* That wall is an outer one. */
    lam_points points;
    lam_rectangle bounds;
    double margin;
    size_t next; /* The next end of its group, or SIZE_MAX. */
} wall_end;

typedef LAM_ARRAY(lam_loft_rim) rim_list;

typedef struct {
    const lam_loft *loft;
    lam_loft_joint *joint;
    double z;
    const lam_loft_layer *layers[2]; /* Under it and over it; either may be NULL. */
    LAM_ARRAY(wall_end) ends;
    uint32_t *groups;
    lam_rectangle_index index; /* Of the ends' bounds. */
    lam_rings passing;         /* A section of each wall that passes, once a neck is made. */
    lam_rectangle_index passing_index;
    LAM_ARRAY(size_t) passing_contours;
    bool has_passing;
    lam_rectangle_ids near;
    rim_list rims_at[2]; /* The rims at its height, and those on top of the necks. */
} joiner;

static int list_ends(joiner *self, const lam_loft_layer *layer, lam_loft_side side, lam_error *err)
{
    lam_loft_contour *all = self->loft->contours.at;
    for (size_t i = layer->first; i < layer->end; i++) {
        if (all[i].links[side] != LAM_NO_CONTOUR)
            continue;
        size_t outer = all[i].parent;
        while (outer != LAM_NO_CONTOUR && all[outer].links[side] == LAM_NO_CONTOUR)
            outer = all[outer].parent;
        const lam_wall_section *rim = lam_wall_rim(all[i].wall, side == LAM_UP);
        const wall_end added = {
            .contour = &all[i],
            .wall = all[i].wall,
            .top = side == LAM_UP,
            .around = outer == LAM_NO_CONTOUR ? NULL : all[outer].wall,
            .in_material = outer != LAM_NO_CONTOUR && all[outer].area > 0,
            .margin = fmax(4 * LAM_RIM_FRACTION * rim->tolerance, 8 * self->loft->resolution)};
        if (LAM_PUSH(&self->ends, added, err) < 0)
            return -1;
        wall_end *end = &self->ends.at[self->ends.count - 1];
        if (lam_isocurve_points(&rim->isocurve, &end->points, err) < 0)
            return -1;
        end->bounds = lam_polyline_bounds(lam_polyline_of(&end->points));
        if (LAM_PUSH(&self->index.rectangles, end->bounds, err) < 0)
            return -1;
    }
    return 0;
}

/* Groups the ends that are near each other, and notes in `needs_neck` the first of each group that
 * needs a neck. */
static int group_ends(joiner *self, bool *needs_neck, lam_error *err)
{
    const wall_end *ends = self->ends.at;
    if (lam_rectangle_index_build(&self->index, err) < 0)
        return -1;
    double widest = 0;
    for (size_t i = 0; i < self->ends.count; i++)
        widest = fmax(widest, ends[i].margin);
    for (uint32_t i = 0; i < self->ends.count; i++) {
        if (lam_rectangle_index_find(&self->index, ends[i].bounds, 3 * widest, &self->near, err) <
            0)
            return -1;
        for (size_t n = 0; n < self->near.count && self->near.at[n] < i; n++) {
            const uint32_t k = self->near.at[n];
            if (ends[i].around != ends[k].around)
                continue;
            bool needed = needs_neck[lam_union_find_root(self->groups, i)] ||
                          needs_neck[lam_union_find_root(self->groups, k)];
            if (!needed && ends[i].top != ends[k].top)
                needed = lam_rings_approach(lam_polyline_of(&ends[i].points),
                                            lam_polyline_of(&ends[k].points),
                                            (ends[i].margin + ends[k].margin) / 3);
            needs_neck[lam_union_find_union(self->groups, i, k)] = needed;
        }
    }
    return 0;
}

/* A group's root is its first end. */
static void link_groups(joiner *self)
{
    wall_end *ends = self->ends.at;
    for (size_t i = 0; i < self->ends.count; i++)
        ends[i].next = SIZE_MAX;
    for (uint32_t i = (uint32_t)self->ends.count; i-- > 0;) {
        const uint32_t root = lam_union_find_root(self->groups, i);
        if (root != i) {
            ends[i].next = ends[root].next;
            ends[root].next = i;
        }
    }
}

static bool discs_meet(lam_polyline a, lam_polyline b)
{
    return lam_ring_winding(a, b.at[0]) || lam_ring_winding(b, a.at[0]) ||
           lam_rings_approach(a, b, 0);
}

/* Ends whose contours overlap must not lean away from each other so far that they separate. */
static int flag_separated(joiner *self, lam_error *err)
{
    const lam_loft_layer *under = self->layers[0];
    const wall_end **tops = lam_alloc(under->end - under->first, sizeof(const wall_end *), err);
    int result = tops ? 0 : -1;
    /* The tops come first. */
    for (size_t i = 0; i < self->ends.count && result == 0; i++) {
        const wall_end *end = &self->ends.at[i];
        lam_loft_contour *upper = end->contour;
        if (end->top) {
            tops[(size_t)(end->contour - self->loft->contours.at) - under->first] = end;
            continue;
        }
        result = lam_rectangle_index_find(&under->index, upper->bounds, 0, &self->near, err);
        for (size_t k = 0; k < self->near.count; k++) {
            const wall_end *top = tops[self->near.at[k]];
            if (top && top->contour->depth == upper->depth &&
                !discs_meet(lam_polyline_of(&end->points), lam_polyline_of(&top->points)) &&
                discs_meet(top->contour->ring, upper->ring))
                top->contour->defects[LAM_UP] = upper->defects[LAM_DOWN] = true;
        }
    }
    free(tops);
    return result;
}

static int add_ring(lam_rings *rings, lam_polyline ring, bool reverse, lam_error *err)
{
    const size_t index = rings->ends.count;
    if (lam_rings_add(rings, ring, err) < 0)
        return -1;
    if (reverse && rings->ends.count > index)
        lam_rings_reverse(rings, index);
    return 0;
}

/* In material, the rings are those of holes: the neck's holes are their union, grown. */
static int outline_neck(lam_rings sides[2], bool in_material, double margin, lam_error *err)
{
    if (lam_rings_combine(sides, sides + 1, in_material ? LAM_UNION : LAM_INTERSECT, err) < 0)
        return -1;
    lam_ring_intersections found;
    do {
        if (lam_rings_offset(sides, in_material ? margin : -margin, err) < 0)
            return -1;
        if (lam_rings_thin(sides, margin / 4, err) < 0)
            return -1;
        if (lam_rings_find_intersections(sides, true, &found, err) < 0)
            return -1;
    } while (found.crossings + found.touches > 0);
    for (size_t i = 0; in_material && i < sides->ends.count; i++)
        lam_rings_reverse(sides, i);
    return 0;
}

static int cut_passing_walls(joiner *self, lam_error *err)
{
    lam_rings *sections = &self->passing;
    self->has_passing = true;
    for (size_t i = self->layers[1]->first; i < self->layers[1]->end; i++) {
        const lam_loft_contour *contour = &self->loft->contours.at[i];
        if (contour->links[LAM_DOWN] == LAM_NO_CONTOUR)
            continue;
        if (lam_wall_cut(contour->wall, self->z, &sections->points, err) < 0)
            return -1;
        if (LAM_PUSH(&sections->ends, sections->points.count, err) < 0)
            return -1;
        const lam_rectangle box = lam_polyline_bounds(lam_ring(sections, sections->ends.count - 1));
        if (LAM_PUSH(&self->passing_index.rectangles, box, err) < 0)
            return -1;
        if (LAM_PUSH(&self->passing_contours, i, err) < 0)
            return -1;
    }
    return lam_rectangle_index_build(&self->passing_index, err);
}

/* A wall that passes by must leave room for a neck. */
static int flag_passing_walls(joiner *self, lam_polyline ring, double margin, lam_error *err)
{
    if (!self->has_passing && cut_passing_walls(self, err) < 0)
        return -1;
    const lam_rectangle bounds = lam_polyline_bounds(ring);
    if (lam_rectangle_index_find(&self->passing_index, bounds, margin, &self->near, err) < 0)
        return -1;
    for (size_t i = 0; i < self->near.count; i++) {
        const uint32_t id = self->near.at[i];
        if (lam_rings_approach(ring, lam_ring(&self->passing, id), margin))
            self->loft->contours.at[self->passing_contours.at[id]].defects[LAM_DOWN] = true;
    }
    return 0;
}

static int add_neck(joiner *self, lam_polyline ring, double margin, lam_error *err)
{
    lam_wall *wall = lam_alloc(1, sizeof *wall, err);
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): the array does hold pointers. */
    if (!wall || LAM_PUSH(&self->joint->necks, wall, err) < 0) {
        free(wall);
        return -1;
    }
    wall->degree = 1;
    for (int top = 0; top < 2; top++) {
        const lam_wall_section section = {
            .z = lam_nearest_float(self->z + top * self->loft->neck_height), .tolerance = HUGE_VAL};
        if (LAM_PUSH(&wall->sections, section, err) < 0)
            return -1;
        if (lam_spline_trace(&wall->sections.at[top].curve, ring, 1, margin, err) < 0)
            return -1;
        if (LAM_PUSH(&self->rims_at[top], ((lam_loft_rim){.wall = wall, .top = top}), err) < 0)
            return -1;
    }
    if (LAM_PUSH(&wall->patches, (lam_wall_patch){0}, err) < 0)
        return -1;
    if (lam_match_itself(&wall->patches.at[0].match, &wall->sections.at[0].curve, false, err) < 0)
        return -1;
    if (lam_wall_tessellate(wall, self->loft->rise, err) < 0)
        return -1;
    return flag_passing_walls(self, ring, margin, err);
}

static uint64_t hash_rims(const joiner *self, uint32_t group)
{
    uint64_t hash = 1 + (uint64_t)self->ends.at[group].in_material;
    for (size_t i = group; i != SIZE_MAX; i = self->ends.at[i].next) {
        const wall_end *end = &self->ends.at[i];
        hash = lam_hash_number(lam_hash(hash, end->top), end->margin);
        hash = lam_hash_bytes(hash, end->points.at, end->points.count * sizeof *end->points.at);
    }
    return hash;
}

static int outline_group(const joiner *self, uint32_t group, double margin, lam_rings *outline,
                         lam_error *err)
{
    const bool in_material = self->ends.at[group].in_material;
    lam_rings sides[2] = {0};
    int result = 0;
    for (size_t i = group; i != SIZE_MAX && result == 0; i = self->ends.at[i].next) {
        const wall_end *end = &self->ends.at[i];
        result = add_ring(&sides[end->top], lam_polyline_of(&end->points), in_material, err);
    }
    if (result == 0)
        result = outline_neck(sides, in_material, margin, err);
    lam_rings_swap(outline, &sides[0]);
    lam_rings_free(&sides[0]);
    lam_rings_free(&sides[1]);
    return result;
}

static int add_necks(joiner *self, uint32_t group, lam_error *err)
{
    const wall_end *first = &self->ends.at[group];
    lam_loft_neck *neck = &first->contour->necks[first->top ? LAM_UP : LAM_DOWN];
    double margin = 0;
    for (size_t i = group; i != SIZE_MAX; i = self->ends.at[i].next)
        margin = fmax(margin, self->ends.at[i].margin);
    const uint64_t hash = hash_rims(self, group);
    if (hash != neck->rims_hash && outline_group(self, group, margin, &neck->outline, err) < 0)
        return -1;
    neck->rims_hash = hash;
    for (size_t i = 0; i < neck->outline.ends.count; i++) {
        const lam_polyline ring = lam_ring(&neck->outline, i);
        /* A speck of material can go. A speck of a hole would only be covered. */
        const bool needed = lam_ring_area(ring) < 0 || lam_ring_area(ring) > margin * margin;
        if (needed && add_neck(self, ring, margin, err) < 0)
            return -1;
    }
    return 0;
}

/* With the bottom rims reversed, the winding number is 1 on a face that looks up, and -1 on one
 * that looks down. */
static int add_caps(lam_loft_joint *joint, const rim_list *rims, lam_error *err)
{
    lam_rings rings = {0};
    int result = 0;
    for (size_t i = 0; i < rims->count && result == 0; i++) {
        const lam_loft_rim rim = rims->at[i];
        result =
            lam_isocurve_points(&lam_wall_rim(rim.wall, rim.top)->isocurve, &rings.points, err);
        if (result == 0)
            result = LAM_PUSH(&rings.ends, rings.points.count, err);
        if (result == 0 && !rim.top)
            lam_rings_reverse(&rings, i);
    }
    lam_ring_place *places = result < 0 ? NULL : lam_rings_nest(&rings, err);
    result = places ? 0 : -1;
    for (size_t i = 0; i < rims->count && result == 0; i++) {
        if (places[i].around != 0)
            continue;
        const size_t first = joint->rims.count;
        result = LAM_PUSH(&joint->rims, rims->at[i], err);
        for (size_t k = places[i].first_child; k != SIZE_MAX && result == 0;
             k = places[k].next_sibling)
            result = LAM_PUSH(&joint->rims, rims->at[k], err);
        const lam_loft_cap cap = {
            .first = first, .end = joint->rims.count, .faces_up = places[i].area > 0};
        if (result == 0)
            result = LAM_PUSH(&joint->caps, cap, err);
    }
    free(places);
    lam_rings_free(&rings);
    return result;
}

static int join_ends(joiner *self, lam_error *err)
{
    self->groups = lam_union_find_new(self->ends.count, err);
    bool *needs_neck = self->groups ? lam_alloc(self->ends.count, sizeof *needs_neck, err) : NULL;
    if (!needs_neck)
        return -1;
    const bool two_sides = self->layers[0] && self->layers[1];
    int result = 0;
    if (two_sides) {
        result = group_ends(self, needs_neck, err);
        if (result == 0)
            result = flag_separated(self, err);
        link_groups(self);
    }
    for (uint32_t i = 0; i < self->ends.count && result == 0; i++) {
        const wall_end *end = &self->ends.at[i];
        const uint32_t group = lam_union_find_root(self->groups, i);
        const bool lifted = needs_neck[group] && !end->top;
        if (!end->top && end->wall->lifted != lifted) {
            end->wall->lifted = lifted;
            end->contour->unsearched = true;
        }
        result = LAM_PUSH(&self->rims_at[lifted],
                          ((lam_loft_rim){.wall = end->wall, .top = end->top}), err);
        if (result == 0 && two_sides && group == i && needs_neck[i])
            result = add_necks(self, i, err);
    }
    free(needs_neck);
    for (int i = 0; i < 2 && result == 0; i++)
        result = add_caps(self->joint, &self->rims_at[i], err);
    return result;
}

static int make_joint(void *context, lam_chunk chunk, lam_error *err)
{
    const lam_loft *loft = context;
    const size_t index = chunk.first / 2;
    const bool over = chunk.first % 2;
    if (over && lam_loft_layer_rests(loft, index + 1))
        return 0;
    const lam_loft_layer *layer = &loft->layers.at[index];
    joiner self = {
        .loft = loft, .joint = &loft->joints[chunk.first], .z = over ? layer->top : layer->bottom};
    if (over)
        self.layers[0] = layer;
    else if (lam_loft_layer_rests(loft, index))
        self.layers[0] = layer - 1;
    self.layers[1] = over ? NULL : layer;
    if (!layer->unjoined && !(self.layers[0] && self.layers[0]->unjoined))
        return 0;
    lam_loft_joint_free(self.joint);
    int result = 0;
    if (self.layers[0])
        result = list_ends(&self, self.layers[0], LAM_UP, err);
    if (result == 0 && self.layers[1])
        result = list_ends(&self, self.layers[1], LAM_DOWN, err);
    if (result == 0 && self.ends.count > 0)
        result = join_ends(&self, err);
    for (size_t i = 0; i < self.ends.count; i++)
        free(self.ends.at[i].points.at);
    free(self.ends.at);
    free(self.groups);
    lam_rectangle_index_free(&self.index);
    lam_rings_free(&self.passing);
    lam_rectangle_index_free(&self.passing_index);
    free(self.passing_contours.at);
    free(self.near.at);
    free(self.rims_at[0].at);
    free(self.rims_at[1].at);
    return result;
}

int lam_loft_join(lam_loft *loft, lam_error *err)
{
    if (!loft->joints)
        loft->joints = lam_alloc(2 * loft->layers.count, sizeof *loft->joints, err);
    if (!loft->joints || lam_pool_for(2 * loft->layers.count, 1, make_joint, loft, err) < 0)
        return -1;
    for (size_t i = 0; i < loft->layers.count; i++)
        loft->layers.at[i].unjoined = false;
    for (size_t i = 0; i < loft->contours.count; i++)
        loft->layers.at[loft->contours.at[i].layer].unsearched |= loft->contours.at[i].unsearched;
    return 0;
}

void lam_loft_joint_free(lam_loft_joint *joint)
{
    for (size_t i = 0; i < joint->necks.count; i++)
        lam_wall_free(joint->necks.at[i]);
    free(joint->necks.at);
    free(joint->rims.at);
    free(joint->caps.at);
    *joint = (lam_loft_joint){0};
}
