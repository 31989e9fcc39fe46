/* A bounding volume hierarchy (BVH): a binary tree of axis-aligned boxes around any kind of item.
 * All zero is an empty one. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/memory.h"
#include "geom/point.h"
#include "geom/vec.h"

enum { LAM_BVH_LEAF_ITEMS = 8 };

/* No input makes a deeper tree: bvh.c says why. */
enum { LAM_BVH_MAX_DEPTH = 1800 };

typedef struct {
    float min[3], max[3];
} lam_float_box;

/* Boxes that touch meet. */
static inline bool lam_float_boxes_meet(const lam_float_box *a, const lam_float_box *b)
{
    bool meet = true;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        meet &= (a->min[axis] <= b->max[axis]) & (b->min[axis] <= a->max[axis]);
    return meet;
}

static inline lam_float_box lam_float_box_at(const float point[3])
{
    return (lam_float_box){{point[0], point[1], point[2]}, {point[0], point[1], point[2]}};
}

static inline lam_float_box lam_float_box_union(lam_float_box a, lam_float_box b)
{
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        a.min[axis] = LAM_MIN(a.min[axis], b.min[axis]);
        a.max[axis] = LAM_MAX(a.max[axis], b.max[axis]);
    }
    return a;
}

/* There is at least one point. */
static inline lam_float_box lam_float_box_of_points(const float (*points)[3], size_t count)
{
    lam_float_box box = lam_float_box_at(points[0]);
    for (size_t i = 1; i < count; i++)
        box = lam_float_box_union(box, lam_float_box_at(points[i]));
    return box;
}

static inline float lam_float_box_middle(const lam_float_box *box, int axis)
{
    return box->min[axis] / 2 + box->max[axis] / 2;
}

/* It is widened by more than rounding to floats can take away. */
static inline lam_float_box lam_float_box_around(lam_box box)
{
    lam_float_box around;
    for (int axis = 0; axis < 3; axis++) {
        around.min[axis] = (float)(box.min.at[axis] - fabs(box.min.at[axis]) * 0x1p-22);
        around.max[axis] = (float)(box.max.at[axis] + fabs(box.max.at[axis]) * 0x1p-22);
    }
    return around;
}

/* The same for points in the plane z = 0. */
static inline lam_float_box lam_float_box_around_points(const lam_point *points, size_t count)
{
    lam_box box = lam_box_empty();
    for (size_t i = 0; i < count; i++)
        box = lam_box_with(box, lam_xyz(points[i].x, points[i].y, 0));
    return lam_float_box_around(box);
}

/* The squared distance to a point: 0 inside. */
static inline double lam_float_box_distance2(const lam_float_box *box, lam_vec point)
{
    double square = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double under = (double)box->min[axis] - point.at[axis];
        const double over = point.at[axis] - (double)box->max[axis];
        const double gap = LAM_MAX(under, over);
        square += gap > 0 ? gap * gap : 0;
    }
    return square;
}

/* Items are sorted by `place`, which is finite and as a rule the middle of the item's box. Those
 * with one place stay together in a subtree, within which their boxes sort them. */
typedef struct {
    float place[3];
    uint32_t id;
} lam_bvh_item;

/* Holds items `first` to `end` - 1. Its children are the next node and `second`; a leaf has 0
 * there, and at most LAM_BVH_LEAF_ITEMS items. */
typedef struct {
    lam_float_box box;
    uint32_t first, end, second;
} lam_bvh_node;

typedef struct {
    LAM_ARRAY(lam_bvh_item) items;
    LAM_ARRAY(lam_bvh_node) nodes; /* The root is the first. */
} lam_bvh;

typedef lam_float_box lam_box_finder(const void *context, uint32_t id);

/* Adds an item, placed at the middle of its box. */
LAM_CHECKED int lam_bvh_add(lam_bvh *tree, uint32_t id, lam_float_box box, lam_error *err);

/* Reorders the items, which the caller has added or filled in, and makes the nodes. */
LAM_CHECKED int lam_bvh_build(lam_bvh *tree, lam_box_finder *find, const void *context,
                              lam_error *err);

/* Builds the tree around items 0 to `count` - 1, in place of any that it had. */
LAM_CHECKED int lam_bvh_build_all(lam_bvh *tree, size_t count, lam_box_finder *find,
                                  const void *context, lam_error *err);

void lam_bvh_free(lam_bvh *tree);

/* Queries. They are always inlined, so that a static callback is called directly, or inlined too.
 * The tree keeps no box for each item: a query offers all the items of each leaf that it enters. */

/* Whether anything of interest may be in a node. */
typedef bool lam_bvh_filter(void *context, const lam_bvh_node *node);

/* Gives 0 to go on. Anything else ends the query, and is its result. */
typedef int lam_bvh_visitor(void *context, uint32_t id);

/* Visits the items of the nodes that meet `box` and pass `enters`, in the order of `items`. Either
 * may be NULL. */
LAM_ALWAYS_INLINE int lam_bvh_traverse(const lam_bvh *tree, const lam_float_box *box,
                                       lam_bvh_filter *enters, lam_bvh_visitor *visit,
                                       void *context)
{
    if (tree->nodes.count == 0)
        return 0;
    uint32_t stack[LAM_BVH_MAX_DEPTH];
    size_t depth = 0;
    for (uint32_t index = 0;;) {
        const lam_bvh_node *node = &tree->nodes.at[index];
        const bool in_box = !box || lam_float_boxes_meet(&node->box, box);
        if (in_box && (!enters || enters(context, node))) {
            if (node->second) {
                stack[depth++] = node->second;
                index++;
                continue;
            }
            for (uint32_t i = node->first; i < node->end; i++) {
                const int status = visit(context, tree->items.at[i].id);
                if (status != 0)
                    return status;
            }
        }
        if (depth == 0)
            return 0;
        index = stack[--depth];
    }
}

/* Visits every item whose box meets `box`, and maybe others. */
LAM_ALWAYS_INLINE int lam_bvh_overlap(const lam_bvh *tree, const lam_float_box *box,
                                      lam_bvh_visitor *visit, void *context)
{
    return lam_bvh_traverse(tree, box, NULL, visit, context);
}

/* The same for any other shape, such as a ray, which `enters` tests nodes against. */
LAM_ALWAYS_INLINE int lam_bvh_search(const lam_bvh *tree, lam_bvh_filter *enters,
                                     lam_bvh_visitor *visit, void *context)
{
    return lam_bvh_traverse(tree, NULL, enters, visit, context);
}

/* The squared distance to an item, no less than that to its box; HUGE_VAL leaves the item out. */
typedef double lam_bvh_metric(void *context, uint32_t id);

#define LAM_BVH_NONE UINT32_MAX

typedef struct {
    uint32_t id;
    double distance2;
} lam_bvh_hit;

/* The item nearest to a point, by branch and bound, nearer child first; of equals, the first that
 * it finds. The id is LAM_BVH_NONE if no squared distance is under `limit2`. `enters` may be NULL.
 */
LAM_ALWAYS_INLINE lam_bvh_hit lam_bvh_nearest(const lam_bvh *tree, lam_vec point, double limit2,
                                              lam_bvh_filter *enters, lam_bvh_metric *measure,
                                              void *context)
{
    lam_bvh_hit best = {.id = LAM_BVH_NONE, .distance2 = limit2};
    if (tree->nodes.count == 0)
        return best;
    const lam_bvh_node *nodes = tree->nodes.at;
    lam_bvh_hit stack[LAM_BVH_MAX_DEPTH]; /* These are nodes, as is `next`. */
    size_t depth = 0;
    for (lam_bvh_hit next = {0, 0};;) {
        const lam_bvh_node *node = &nodes[next.id];
        if (next.distance2 < best.distance2 && (!enters || enters(context, node))) {
            if (node->second) {
                const lam_bvh_hit a = {next.id + 1, lam_float_box_distance2(&node[1].box, point)};
                const lam_bvh_hit b = {node->second,
                                       lam_float_box_distance2(&nodes[node->second].box, point)};
                const bool b_is_nearer = b.distance2 < a.distance2;
                stack[depth++] = b_is_nearer ? a : b;
                next = b_is_nearer ? b : a;
                continue;
            }
            for (uint32_t i = node->first; i < node->end; i++) {
                const uint32_t id = tree->items.at[i].id;
                const double distance2 = measure(context, id);
                if (distance2 < best.distance2)
                    best = (lam_bvh_hit){id, distance2};
            }
        }
        if (depth == 0)
            return best;
        next = stack[--depth];
    }
}
