/* Scan-line hatching at any angle. The edges of each ring, and the rings if they are many, are kept
 * in a BVH of circles, which unlike boxes do not depend on the angle, so a row costs about the
 * logarithm of the edges plus the edges near it. */
#include "toolpath/hatch.h"

#include <assert.h>

#include "geom/convex_hull.h"
#include "geom/rectangle_index.h"

enum { LEAF_EDGES = 8, FEW_RINGS = 64 };

/* In mm. A row that only grazes a corner has no line there. */
static const double SHORTEST_LINE = 1e-9;

static lam_edge_circle circle_around(lam_rectangle bounds, size_t first, size_t last)
{
    const lam_point centre = lam_point_scale(lam_point_add(bounds.min, bounds.max), 0.5);
    const double radius = lam_point_distance(centre, bounds.max) * (1 + 1e-6);
    return (lam_edge_circle){.centre = centre, .radius = radius, .first = first, .last = last};
}

/* Appends the subtree of some edges, in preorder. */
static int build_circles(lam_hatch_outline *outline, size_t first, size_t last, lam_error *err)
{
    const lam_polyline line = {outline->points.at + first, last - first + 1};
    const size_t index = outline->circles.count, middle = (first + last) / 2;
    const lam_edge_circle circle = circle_around(lam_polyline_bounds(line), first, last);
    if (LAM_PUSH(&outline->circles, circle, err) < 0)
        return -1;
    if (last - first > LEAF_EDGES && (build_circles(outline, first, middle, err) < 0 ||
                                      build_circles(outline, middle, last, err) < 0))
        return -1;
    outline->circles.at[index].next = outline->circles.count;
    return 0;
}

static int build_ring_circles(lam_hatch_outline *outline, size_t ring, lam_error *err)
{
    const size_t first = ring ? outline->ends.at[ring - 1] : 0;
    return build_circles(outline, first, outline->ends.at[ring] - 1, err);
}

/* Appends the subtree of the rings under a node of their BVH. */
static int build_group_circles(lam_hatch_outline *outline, const lam_bvh *tree, uint32_t number,
                               lam_error *err)
{
    const lam_bvh_node *node = &tree->nodes.at[number];
    const float *min = node->box.min, *max = node->box.max;
    const lam_rectangle bounds = {.min = {min[0], min[1]}, .max = {max[0], max[1]}};
    const size_t index = outline->circles.count;
    int status = LAM_PUSH(&outline->circles, circle_around(bounds, 0, 0), err);
    if (status == 0 && node->second)
        status = build_group_circles(outline, tree, number + 1, err);
    if (status == 0 && node->second)
        status = build_group_circles(outline, tree, node->second, err);
    for (uint32_t i = node->first; status == 0 && !node->second && i < node->end; i++)
        status = build_ring_circles(outline, tree->items.at[i].id, err);
    if (status == 0)
        outline->circles.at[index].next = outline->circles.count;
    return status;
}

static int build_all_circles(lam_hatch_outline *outline, const lam_rings *rings, lam_error *err)
{
    const size_t count = rings->ends.count;
    int status = 0;
    if (count <= FEW_RINGS) {
        for (size_t i = 0; status == 0 && i < count; i++)
            status = build_ring_circles(outline, i, err);
        return status;
    }
    lam_rectangle_index index = {0};
    for (size_t i = 0; status == 0 && i < count; i++)
        status = LAM_PUSH(&index.rectangles, lam_polyline_bounds(lam_ring(rings, i)), err);
    if (status == 0)
        status = lam_rectangle_index_build(&index, err);
    if (status == 0)
        status = build_group_circles(outline, &index.tree, 0, err);
    lam_rectangle_index_free(&index);
    return status;
}

int lam_hatch_outline_set(lam_hatch_outline *outline, const lam_rings *rings, lam_error *err)
{
    lam_points *points = &outline->points;
    outline->hull.count = outline->circles.count = outline->ends.count = points->count = 0;
    if (rings->ends.count == 0)
        return 0;
    if (LAM_RESERVE(points, rings->points.count + rings->ends.count, err) < 0)
        return -1;
    if (LAM_COPY(points, &rings->points, err) < 0)
        return -1;
    if (LAM_RESERVE(&outline->hull, 2 * points->count, err) < 0)
        return -1;
    outline->hull.count = lam_convex_ring(points->at, points->count, outline->hull.at);
    points->count = 0;
    for (size_t i = 0; i < rings->ends.count; i++) {
        const lam_polyline ring = lam_ring(rings, i);
        for (size_t k = 0; k < ring.count; k++)
            points->at[points->count++] = ring.at[k];
        points->at[points->count++] = ring.at[0];
        if (LAM_PUSH(&outline->ends, points->count, err) < 0)
            return -1;
    }
    return build_all_circles(outline, rings, err);
}

void lam_hatch_outline_free(lam_hatch_outline *outline)
{
    free(outline->points.at);
    free(outline->ends.at);
    free(outline->circles.at);
    free(outline->hull.at);
    *outline = (lam_hatch_outline){0};
}

double lam_hatch_angle(double degrees)
{
    const double rest = fmod(degrees, 180), angle = rest < 0 ? rest + 180 : rest;
    return angle > 0 && angle < 180 ? angle : 0;
}

int lam_hatch_set(lam_hatch *hatch, const lam_hatch_outline *outline, lam_beads beads,
                  double degrees, lam_error *err)
{
    const double angle = lam_hatch_angle(degrees), radians = lam_radians(angle);
    const lam_point along = {angle == 90 ? 0 : cos(radians), sin(radians)};
    *hatch = (lam_hatch){.outline = outline,
                         .beads = beads,
                         .along = along,
                         .across = {-along.y, along.x},
                         .low = HUGE_VAL,
                         .high = -HUGE_VAL,
                         .rows = 0,
                         .middle = 0};
    if (outline->hull.count == 0)
        return 0;
    for (size_t i = 0; i < outline->hull.count; i++) {
        const double offset = lam_point_dot(outline->hull.at[i], hatch->across);
        hatch->low = LAM_MIN(hatch->low, offset);
        hatch->high = LAM_MAX(hatch->high, offset);
    }
    const double rows = round((hatch->high - hatch->low) / beads.spacing);
    if (!(rows <= LAM_MAX_ROWS))
        return lam_fail(err, LAM_ELIMIT,
                        "more rows of lines than the limit of %d; give a larger --width",
                        LAM_MAX_ROWS);
    hatch->rows = rows < 1 ? 1 : (uint32_t)rows;
    hatch->middle = (hatch->low + hatch->high) / 2;
    return 0;
}

void lam_hatch_anchor(lam_hatch *hatch)
{
    const double spacing = hatch->beads.spacing;
    const double first = ceil(hatch->low / spacing - 0.5),
                 last = floor(hatch->high / spacing - 0.5);
    hatch->rows = hatch->rows && last >= first ? (uint32_t)(last - first + 1) : 0;
    hatch->middle = (first + last + 1) / 2 * spacing;
}

uint32_t lam_hatch_row_at(const lam_hatch *hatch, lam_point point)
{
    const double row = (lam_point_dot(point, hatch->across) - lam_hatch_row_offset(hatch, 0)) /
                       hatch->beads.spacing;
    return row < 0 ? 0 : (uint32_t)LAM_MIN(row + 0.5, hatch->rows - 1);
}

/* Shell's sort, as the lists are short or nearly in order. */
void lam_hatch_keys_sort(lam_hatch_keys *keys)
{
    size_t gap = 1;
    while (gap < keys->count / 12)
        gap = 3 * gap + 1;
    for (lam_hatch_key *at = keys->at; gap > 0; gap /= 3)
        for (size_t i = gap; i < keys->count; i++) {
            const lam_hatch_key key = at[i];
            size_t place = i;
            for (; place >= gap && at[place - gap].at > key.at; place -= gap)
                at[place] = at[place - gap];
            at[place] = key;
        }
}

/* Beads that overlap share the layer halfway. The outermost strips reach to the layer's edge. */
static void set_depths(const lam_hatch *hatch, uint32_t row, double depth[2])
{
    const double radius = hatch->beads.width / 2, offset = lam_hatch_row_offset(hatch, row);
    depth[0] = depth[1] = hatch->beads.spacing / 2;
    if (row == 0)
        depth[0] = LAM_MAX(radius, offset - hatch->low);
    if (row == hatch->rows - 1)
        depth[1] = LAM_MAX(radius, hatch->high - offset);
}

/* The strip must have room for a leaf's edges and ends. */
static void add_leaf_edges(const lam_hatch *hatch, const lam_edge_circle *leaf, double offset,
                           lam_strip *strip)
{
    const lam_point *points = hatch->outline->points.at;
    const double right = -strip->depth[0], left = strip->depth[1];
    lam_point from = {0};
    for (size_t i = leaf->first; i <= leaf->last; i++) {
        const lam_point to = {lam_point_dot(points[i], hatch->along),
                              lam_point_dot(points[i], hatch->across) - offset};
        if (i > leaf->first && LAM_MAX(from.y, to.y) >= right && LAM_MIN(from.y, to.y) <= left) {
            strip->edges.at[strip->edges.count++] = (lam_strip_edge){from, to};
            if ((from.y <= 0) != (to.y <= 0))
                strip->ends.at[strip->ends.count++] =
                    (lam_hatch_key){from.x + (to.x - from.x) * (from.y / (from.y - to.y)), 0};
        }
        from = to;
    }
}

static void drop_grazes(lam_hatch_keys *ends)
{
    size_t kept = 0;
    for (size_t i = 0; i + 1 < ends->count; i += 2)
        if (ends->at[i + 1].at - ends->at[i].at > SHORTEST_LINE) {
            ends->at[kept++] = ends->at[i];
            ends->at[kept++] = ends->at[i + 1];
        }
    ends->count = kept;
}

int lam_hatch_strip(const lam_hatch *hatch, uint32_t row, lam_strip *strip, lam_error *err)
{
    const lam_hatch_outline *outline = hatch->outline;
    assert(row < hatch->rows);
    set_depths(hatch, row, strip->depth);
    const double offset = lam_hatch_row_offset(hatch, row);
    const double depth = LAM_MAX(strip->depth[0], strip->depth[1]);
    strip->edges.count = strip->ends.count = 0;
    for (size_t i = 0; i < outline->circles.count;) {
        const lam_edge_circle *circle = &outline->circles.at[i++];
        if (fabs(lam_point_dot(circle->centre, hatch->across) - offset) > circle->radius + depth) {
            i = circle->next;
        } else if (circle->next == i) {
            if (LAM_RESERVE(&strip->edges, strip->edges.count + LEAF_EDGES, err) < 0 ||
                LAM_RESERVE(&strip->ends, strip->ends.count + LEAF_EDGES, err) < 0)
                return -1;
            add_leaf_edges(hatch, circle, offset, strip);
        }
    }
    lam_hatch_keys_sort(&strip->ends);
    drop_grazes(&strip->ends);
    return 0;
}

void lam_strip_free(lam_strip *strip)
{
    free(strip->edges.at);
    free(strip->ends.at);
    *strip = (lam_strip){0};
}
