/* Builds a BVH from the top down: each node is split at the spatial median of its items' places,
 * along their longest extent. It takes O(n log n) time for items that are evenly spread.
 *
 * A split halves an extent, and floats span 278 powers of two on each of three axes. That bounds
 * the depth: 834 splits by place, as many by box among items with one place, and 32 by count. */
#include "geom/bvh.h"

#include <assert.h>

typedef struct {
    lam_bvh *tree;
    lam_box_finder *find;
    const void *context;
    lam_error *err;
} builder;

/* Moves the items of the lower half to the front and counts them: 0 if all have one place. */
static uint32_t partition(lam_bvh_item *items, uint32_t count)
{
    lam_float_box box = lam_float_box_at(items[0].place);
    for (uint32_t i = 1; i < count; i++)
        box = lam_float_box_union(box, lam_float_box_at(items[i].place));
    int axis = 0;
    for (int other = 1; other < 3; other++)
        if (box.max[other] - box.min[other] > box.max[axis] - box.min[axis])
            axis = other;

    const double middle = ((double)box.min[axis] + (double)box.max[axis]) / 2;
    uint32_t lower = 0;
    for (uint32_t i = 0; i < count; i++) {
        const lam_bvh_item item = items[i];
        const bool is_lower = (double)items[i].place[axis] < middle;
        items[i] = items[lower];
        items[lower] = item;
        lower += is_lower;
    }
    return lower;
}

/* Like partition(), but leaves neither part empty. */
static uint32_t split(const builder *self, lam_bvh_item *items, uint32_t count)
{
    uint32_t lower = partition(items, count);
    if (lower > 0)
        return lower;
    for (uint32_t i = 0; i < count; i++) {
        const lam_float_box box = self->find(self->context, items[i].id);
        for (int axis = 0; axis < 3; axis++)
            items[i].place[axis] = lam_float_box_middle(&box, axis);
    }
    lower = partition(items, count);
    return lower > 0 ? lower : count / 2;
}

static int add_subtree(const builder *self, uint32_t first, uint32_t end, int depth)
{
    assert(first < end && depth < LAM_BVH_MAX_DEPTH);
    lam_bvh *tree = self->tree;
    const size_t index = tree->nodes.count;
    lam_bvh_node node = {.first = first, .end = end};
    if (LAM_PUSH(&tree->nodes, node, self->err) < 0)
        return -1;
    if (end - first <= LAM_BVH_LEAF_ITEMS) {
        node.box = self->find(self->context, tree->items.at[first].id);
        for (uint32_t i = first + 1; i < end; i++)
            node.box =
                lam_float_box_union(node.box, self->find(self->context, tree->items.at[i].id));
    } else {
        const uint32_t middle = first + split(self, tree->items.at + first, end - first);
        if (add_subtree(self, first, middle, depth + 1) < 0)
            return -1;
        node.second = (uint32_t)tree->nodes.count;
        if (add_subtree(self, middle, end, depth + 1) < 0)
            return -1;
        node.box =
            lam_float_box_union(tree->nodes.at[index + 1].box, tree->nodes.at[node.second].box);
    }
    tree->nodes.at[index] = node;
    return 0;
}

int lam_bvh_build(lam_bvh *tree, lam_box_finder *find, const void *context, lam_error *err)
{
    tree->nodes.count = 0;
    if (tree->items.count == 0)
        return 0;
    const builder self = {.tree = tree, .find = find, .context = context, .err = err};
    return add_subtree(&self, 0, (uint32_t)tree->items.count, 0);
}

int lam_bvh_add(lam_bvh *tree, uint32_t id, lam_float_box box, lam_error *err)
{
    lam_bvh_item item = {.id = id};
    for (int axis = 0; axis < 3; axis++)
        item.place[axis] = lam_float_box_middle(&box, axis);
    return LAM_PUSH(&tree->items, item, err);
}

int lam_bvh_build_all(lam_bvh *tree, size_t count, lam_box_finder *find, const void *context,
                      lam_error *err)
{
    tree->items.count = 0;
    for (uint32_t id = 0; id < count; id++)
        if (lam_bvh_add(tree, id, find(context, id), err) < 0)
            return -1;
    return lam_bvh_build(tree, find, context, err);
}

void lam_bvh_free(lam_bvh *tree)
{
    free(tree->items.at);
    free(tree->nodes.at);
    *tree = (lam_bvh){0};
}
