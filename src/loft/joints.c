/* Where walls end and begin, level faces span the space between their rims.
 *
 * That needs rims that keep apart. Where they cross, the upper walls are lifted by a hair, and a
 * neck fills that height: the area that both sides share, less a margin. Its rims lie within those
 * under it and over it, so no spline has to be cut where it grazes another. */
#include "base/pool.h"
#include "base/union_find.h"
#include "geom/polygons.h"
#include "geom/ring_intersections.h"
#include "loft/fit.h"
#include "loft/outline.h"
#include "loft/parts.h"

typedef struct {
    lam_skin_contour *contour;
    lam_skin_wall *wall;
    bool top;
    const lam_skin_wall
        *around;      /* The nearest wall that passes this height and encloses it, or NULL. */
    bool in_material; /* That wall is an outer one. */
    lam_points points;
    lam_rectangle bounds;
    double margin;
} loose_end;

typedef LAM_ARRAY(lam_rim) rim_list;

typedef struct {
    const lam_skin *skin;
    lam_joint *joint;
    double z;
    const lam_tier *tiers[2]; /* Under it and over it; either may be NULL. */
    LAM_ARRAY(loose_end) ends;
    uint32_t *groups;
    rim_list levels[2]; /* The rims at its height, and those on top of the necks. */
} joiner;

static int list_ends(joiner *self, const lam_tier *tier, lam_skin_side side, lam_error *err)
{
    lam_skin_contour *all = self->skin->contours.at;
    for (size_t i = tier->first; i < tier->end; i++) {
        if (all[i].links[side] != LAM_NO_CONTOUR)
            continue;
        size_t outer = all[i].parent;
        while (outer != LAM_NO_CONTOUR && all[outer].links[side] == LAM_NO_CONTOUR)
            outer = all[outer].parent;
        const lam_station *rim = lam_skin_wall_rim(all[i].wall, side == LAM_UP);
        const loose_end added = {
            &all[i],
            all[i].wall,
            side == LAM_UP,
            outer == LAM_NO_CONTOUR ? NULL : all[outer].wall,
            outer != LAM_NO_CONTOUR && all[outer].area > 0,
            .margin = fmax(4 * LAM_RIM_SHARE * rim->tolerance, 8 * self->skin->grain)};
        if (LAM_PUSH(&self->ends, added, err) < 0)
            return -1;
        loose_end *end = &self->ends.at[self->ends.count - 1];
        if (lam_course_points(&rim->course, &end->points, err) < 0)
            return -1;
        end->bounds = lam_polyline_bounds(lam_points_line(&end->points));
    }
    return 0;
}

/* Groups the ends that are near each other, and notes in `tangled` the first of each group that
 * needs a neck. */
static void group_ends(joiner *self, bool *tangled)
{
    const loose_end *ends = self->ends.at;
    double widest = 0;
    for (size_t i = 0; i < self->ends.count; i++)
        widest = fmax(widest, ends[i].margin);
    for (uint32_t i = 0; i < self->ends.count; i++)
        for (uint32_t k = 0; k < i; k++) {
            if (ends[i].around != ends[k].around ||
                !lam_rectangles_within(ends[i].bounds, ends[k].bounds, 3 * widest))
                continue;
            const bool needed = tangled[lam_union_find_root(self->groups, i)] ||
                                tangled[lam_union_find_root(self->groups, k)] ||
                                (ends[i].top != ends[k].top &&
                                 lam_rings_approach(lam_points_line(&ends[i].points),
                                                    lam_points_line(&ends[k].points),
                                                    (ends[i].margin + ends[k].margin) / 3));
            tangled[lam_union_find_union(self->groups, i, k)] = needed;
        }
}

static bool discs_meet(lam_polyline a, lam_polyline b)
{
    return lam_ring_winding(a, b.at[0]) || lam_ring_winding(b, a.at[0]) ||
           lam_rings_approach(a, b, 0);
}

/* Ends whose contours overlap must not lean away from each other so far that they part. */
static void blame_parted(const joiner *self)
{
    const loose_end *ends = self->ends.at;
    for (size_t i = 0; i < self->ends.count; i++)
        for (size_t k = 0; k < i && ends[k].top && !ends[i].top; k++) {
            lam_skin_contour *lower = ends[k].contour, *upper = ends[i].contour;
            if (lower->depth == upper->depth &&
                lam_rectangles_within(lower->bounds, upper->bounds, 0) &&
                !discs_meet(lam_points_line(&ends[i].points), lam_points_line(&ends[k].points)) &&
                discs_meet(lower->ring, upper->ring))
                lower->faults[LAM_UP] = upper->faults[LAM_DOWN] = true;
        }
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
    for (lam_ring_intersections tangles = {.touches = 1}; tangles.crossings + tangles.touches > 0;)
        if (lam_rings_offset(sides, in_material ? margin : -margin, err) < 0 ||
            lam_rings_thin(sides, margin / 4, err) < 0 ||
            lam_rings_find_intersections(sides, true, &tangles, err) < 0)
            return -1;
    for (size_t i = 0; in_material && i < sides->ends.count; i++)
        lam_rings_reverse(sides, i);
    return 0;
}

/* A wall that passes by must leave room for a neck. */
static int blame_passers(const joiner *self, lam_polyline ring, double margin, lam_error *err)
{
    const lam_rectangle bounds = lam_polyline_bounds(ring);
    lam_points section = {0};
    int result = 0;
    for (size_t i = self->tiers[1]->first; i < self->tiers[1]->end && result == 0; i++) {
        lam_skin_contour *contour = &self->skin->contours.at[i];
        if (contour->links[LAM_DOWN] == LAM_NO_CONTOUR)
            continue;
        section.count = 0;
        result = lam_skin_wall_section(contour->wall, self->z, &section, err);
        const lam_polyline passer = lam_points_line(&section);
        if (lam_rectangles_within(bounds, lam_polyline_bounds(passer), margin) &&
            lam_rings_approach(ring, passer, margin))
            contour->faults[LAM_DOWN] = true;
    }
    free(section.at);
    return result;
}

static int add_neck(joiner *self, lam_polyline ring, double margin, lam_error *err)
{
    lam_skin_wall *wall = lam_alloc(1, sizeof *wall, err);
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): the array does hold pointers. */
    if (!wall || LAM_PUSH(&self->joint->necks, wall, err) < 0) {
        free(wall);
        return -1;
    }
    wall->degree = 1;
    for (int top = 0; top < 2; top++) {
        const lam_station station = {
            .z = lam_nearest_float(self->z + top * self->skin->neck_height), .tolerance = HUGE_VAL};
        if (LAM_PUSH(&wall->stations, station, err) < 0 ||
            lam_spline_trace(&wall->stations.at[top].curve, ring, 1, margin, err) < 0 ||
            LAM_PUSH(&self->levels[top], ((lam_rim){wall, top}), err) < 0)
            return -1;
    }
    if (LAM_PUSH(&wall->belts, (lam_belt){0}, err) < 0 ||
        lam_match_itself(&wall->belts.at[0].match, &wall->stations.at[0].curve, false, err) < 0 ||
        lam_skin_wall_knit(wall, self->skin->rise, err) < 0)
        return -1;
    return blame_passers(self, ring, margin, err);
}

static int add_necks(joiner *self, uint32_t group, lam_error *err)
{
    const bool in_material = self->ends.at[group].in_material;
    lam_rings sides[2] = {0};
    double margin = 0;
    int result = 0;
    for (uint32_t i = group; i < self->ends.count && result == 0; i++) {
        const loose_end *end = &self->ends.at[i];
        if (lam_union_find_root(self->groups, i) != group)
            continue;
        margin = fmax(margin, end->margin);
        result = add_ring(&sides[end->top], lam_points_line(&end->points), in_material, err);
    }
    result = result < 0 ? -1 : outline_neck(sides, in_material, margin, err);
    for (size_t i = 0; i < sides->ends.count && result == 0; i++) {
        const lam_polyline ring = lam_ring(sides, i);
        /* A speck of material can go. A speck of a hole would only be covered. */
        if (lam_ring_area(ring) < 0 || lam_ring_area(ring) > margin * margin)
            result = add_neck(self, ring, margin, err);
    }
    lam_rings_free(&sides[0]);
    lam_rings_free(&sides[1]);
    return result;
}

/* With the bottom rims reversed, the winding number is 1 on a face that looks up, and -1 on one
 * that looks down. */
static int add_ledges(lam_joint *joint, const rim_list *rims, lam_error *err)
{
    lam_rings rings = {0};
    int result = 0;
    for (size_t i = 0; i < rims->count && result == 0; i++) {
        const lam_rim rim = rims->at[i];
        result =
            lam_course_points(&lam_skin_wall_rim(rim.wall, rim.top)->course, &rings.points, err) < 0
                ? -1
                : LAM_PUSH(&rings.ends, rings.points.count, err);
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
        for (size_t k = 0; k < rims->count && result == 0; k++)
            if (places[k].parent == i)
                result = LAM_PUSH(&joint->rims, rims->at[k], err);
        const lam_ledge ledge = {first, joint->rims.count, places[i].area > 0};
        result = result < 0 ? -1 : LAM_PUSH(&joint->ledges, ledge, err);
    }
    free(places);
    lam_rings_free(&rings);
    return result;
}

static int join_ends(joiner *self, lam_error *err)
{
    self->groups = lam_union_find_new(self->ends.count, err);
    bool *tangled = self->groups ? lam_alloc(self->ends.count, sizeof *tangled, err) : NULL;
    if (!tangled)
        return -1;
    const bool two_sides = self->tiers[0] && self->tiers[1];
    if (two_sides) {
        group_ends(self, tangled);
        blame_parted(self);
    }
    int result = 0;
    for (uint32_t i = 0; i < self->ends.count && result == 0; i++) {
        const loose_end *end = &self->ends.at[i];
        const uint32_t group = lam_union_find_root(self->groups, i);
        const bool lifted = tangled[group] && !end->top;
        if (!end->top)
            end->wall->lifted = lifted;
        result = LAM_PUSH(&self->levels[lifted], ((lam_rim){end->wall, end->top}), err);
        if (result == 0 && two_sides && group == i && tangled[i])
            result = add_necks(self, i, err);
    }
    free(tangled);
    for (int i = 0; i < 2 && result == 0; i++)
        result = add_ledges(self->joint, &self->levels[i], err);
    return result;
}

static int make_joint(void *context, lam_chunk piece, lam_error *err)
{
    const lam_skin *skin = context;
    const size_t index = piece.first / 2;
    const bool over = piece.first % 2;
    if (over && lam_tier_rests(skin, index + 1))
        return 0;
    const lam_tier *tier = &skin->tiers.at[index];
    joiner self = {skin, &skin->joints[piece.first], .z = over ? tier->top : tier->bottom};
    self.tiers[0] = over ? tier : lam_tier_rests(skin, index) ? tier - 1 : NULL;
    self.tiers[1] = over ? NULL : tier;
    lam_joint_free(self.joint);
    const bool failed = (self.tiers[0] && list_ends(&self, self.tiers[0], LAM_UP, err) < 0) ||
                        (self.tiers[1] && list_ends(&self, self.tiers[1], LAM_DOWN, err) < 0) ||
                        (self.ends.count > 0 && join_ends(&self, err) < 0);
    for (size_t i = 0; i < self.ends.count; i++)
        free(self.ends.at[i].points.at);
    free(self.ends.at);
    free(self.groups);
    free(self.levels[0].at);
    free(self.levels[1].at);
    return failed ? -1 : 0;
}

int lam_skin_join(lam_skin *skin, lam_error *err)
{
    if (!skin->joints)
        skin->joints = lam_alloc(2 * skin->tiers.count, sizeof *skin->joints, err);
    return skin->joints ? lam_pool_for(2 * skin->tiers.count, 1, make_joint, skin, err) : -1;
}

void lam_joint_free(lam_joint *joint)
{
    for (size_t i = 0; i < joint->necks.count; i++)
        lam_skin_wall_free(joint->necks.at[i]);
    free(joint->necks.at);
    free(joint->rims.at);
    free(joint->ledges.at);
    *joint = (lam_joint){0};
}
