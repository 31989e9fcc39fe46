/* A binary tree of boxes around any kind of item. All zero is an empty one. */
#pragma once

#include <stdbool.h>

#include "base/memory.h"

enum { LAM_BVH_LEAF_ITEMS = 8 };

typedef struct {
    float min[3], max[3];
} lam_float_box;

/* Boxes that touch meet. */
static inline bool lam_float_boxes_meet(const lam_float_box *a, const lam_float_box *b)
{
    bool meet = true;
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
    for (int axis = 0; axis < 3; axis++) {
        a.min[axis] = LAM_MIN(a.min[axis], b.min[axis]);
        a.max[axis] = LAM_MAX(a.max[axis], b.max[axis]);
    }
    return a;
}

static inline float lam_float_box_middle(const lam_float_box *box, int axis)
{
    return box->min[axis] / 2 + box->max[axis] / 2;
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

/* Reorders the items, which the caller has filled in, and makes the nodes. */
LAM_CHECKED int lam_bvh_build(lam_bvh *tree, lam_box_finder *find, const void *context,
                              lam_error *err);

void lam_bvh_free(lam_bvh *tree);
