/* The broad phase of self-intersection tests: the BVH is descended against itself. Where the
 * faces' axis-aligned boxes overlap heavily, a node also gets the bounds of face_bounds.h,
 * without which fans and oblique strips would cost n squared. Building costs n log n, and a
 * search about n plus the pairs that it finds. */
#include "mesh/face_bvh.h"

#include <assert.h>

#include "geom/predicates.h"

enum {
    FAN_FACES = 32, /* A vertex with this many faces is a hub. */
    CROWDED = 12,   /* The area of the boxes of a node's faces over that of its own box. */
    TASKS = 512,
};

#define NO_FIT UINT32_MAX

static inline lam_float_box box_of_face(const void *context, uint32_t face)
{
    const lam_indexed *mesh = context;
    const uint32_t *vertex = mesh->faces.at[face].vertex;
    const float *a = mesh->vertices.at[vertex[0]].at, *b = mesh->vertices.at[vertex[1]].at;
    const float *c = mesh->vertices.at[vertex[2]].at;
    lam_float_box box;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const float low = LAM_MIN(a[axis], b[axis]), high = LAM_MAX(a[axis], b[axis]);
        box.min[axis] = LAM_MIN(low, c[axis]);
        box.max[axis] = LAM_MAX(high, c[axis]);
    }
    return box;
}

static lam_vec size_of(const lam_float_box *box)
{
    return lam_sub(lam_vec_of(box->max), lam_vec_of(box->min));
}

static double area_of(lam_vec size)
{
    return size.x * size.y + size.y * size.z + size.z * size.x;
}

static uint32_t busiest_vertex(lam_face face, const uint32_t *valence)
{
    uint32_t busiest = face.vertex[0];
    for (int i = 1; i < 3; i++)
        if (valence[face.vertex[i]] > valence[busiest])
            busiest = face.vertex[i];
    return busiest;
}

/* The faces of a fan are all placed at its hub, which gives them a subtree of their own. */
static int list_faces(lam_face_bvh *tree, const uint32_t *valence, lam_error *err)
{
    const lam_indexed *mesh = tree->mesh;
    if (LAM_RESERVE(&tree->boxes.items, mesh->faces.count, err) < 0)
        return -1;
    for (uint32_t id = 0; id < mesh->faces.count; id++) {
        const lam_face face = mesh->faces.at[id];
        if (lam_are_collinear(lam_indexed_point(mesh, face.vertex[0]),
                              lam_indexed_point(mesh, face.vertex[1]),
                              lam_indexed_point(mesh, face.vertex[2])))
            continue;
        const uint32_t hub = busiest_vertex(face, valence);
        const lam_float_box box = valence[hub] >= FAN_FACES
                                      ? lam_float_box_at(mesh->vertices.at[hub].at)
                                      : box_of_face(mesh, id);
        lam_bvh_item *item = &tree->boxes.items.at[tree->boxes.items.count++];
        item->id = id;
        for (int axis = 0; axis < 3; axis++)
            item->place[axis] = lam_float_box_middle(&box, axis);
    }
    return 0;
}

/* Gives fits to the crowded nodes of a subtree. `area` gets that of its faces' boxes. */
static int fit_subtree(lam_face_bvh *tree, uint32_t index, const uint32_t *valence, double *area,
                       lam_error *err)
{
    const lam_bvh_node *node = &tree->boxes.nodes.at[index];
    tree->fit_of[index] = NO_FIT;
    *area = 0;
    if (node->second) {
        double more;
        if (fit_subtree(tree, index + 1, valence, area, err) < 0 ||
            fit_subtree(tree, node->second, valence, &more, err) < 0)
            return -1;
        *area += more;
    } else {
        for (uint32_t item = node->first; item < node->end; item++) {
            const lam_float_box box = box_of_face(tree->mesh, tree->boxes.items.at[item].id);
            *area += area_of(size_of(&box));
        }
    }
    if (*area < CROWDED * area_of(size_of(&node->box)))
        return 0;
    const lam_face_subset group = {.mesh = tree->mesh,
                                   .items = tree->boxes.items.at + node->first,
                                   .count = node->end - node->first};
    const lam_face first = tree->mesh->faces.at[group.items[0].id];
    const lam_face_bounds fit = lam_face_bounds_fit(&group, busiest_vertex(first, valence));
    tree->fit_of[index] = (uint32_t)tree->fits.count;
    return LAM_PUSH(&tree->fits, fit, err);
}

/* A child without a fit takes its parent's, if that tells more than its own box. */
static void inherit_fit(lam_face_bvh *tree, uint32_t parent_fit, size_t child)
{
    const lam_face_bounds *fit = &tree->fits.at[parent_fit];
    const lam_vec size = size_of(&tree->boxes.nodes.at[child].box);
    if (tree->fit_of[child] == NO_FIT &&
        (fit->hub != LAM_NO_HUB || area_of(lam_scale(fit->box.half, 2)) < area_of(size)))
        tree->fit_of[child] = parent_fit;
}

static int fit_nodes(lam_face_bvh *tree, const uint32_t *valence, lam_error *err)
{
    const size_t count = tree->boxes.nodes.count;
    uint32_t *fit_of = tree->fit_of = lam_alloc(count, sizeof *fit_of, err);
    double area;
    if (!fit_of || (count > 0 && fit_subtree(tree, 0, valence, &area, err) < 0))
        return -1;
    for (size_t index = 0; index < count; index++) {
        const uint32_t second = tree->boxes.nodes.at[index].second;
        if (second && fit_of[index] != NO_FIT) {
            inherit_fit(tree, fit_of[index], index + 1);
            inherit_fit(tree, fit_of[index], second);
        }
    }
    return 0;
}

int lam_face_bvh_build(lam_face_bvh *tree, const lam_indexed *mesh, lam_error *err)
{
    *tree = (lam_face_bvh){.mesh = mesh};
    uint32_t *valence = lam_alloc(mesh->vertices.count, sizeof *valence, err);
    if (!valence)
        return -1;
    for (size_t face = 0; face < mesh->faces.count; face++)
        for (int i = 0; i < 3; i++)
            valence[mesh->faces.at[face].vertex[i]]++;
    int result = list_faces(tree, valence, err);
    if (result == 0)
        result = lam_bvh_build(&tree->boxes, box_of_face, mesh, err);
    if (result == 0)
        result = fit_nodes(tree, valence, err);
    free(valence);
    return result;
}

static lam_face_bounds fit_of_node(const lam_face_bvh *tree, uint32_t index)
{
    if (tree->fit_of[index] != NO_FIT)
        return tree->fits.at[tree->fit_of[index]];
    const lam_float_box *box = &tree->boxes.nodes.at[index].box;
    return lam_face_bounds_of_box((lam_box){lam_vec_of(box->min), lam_vec_of(box->max)});
}

static bool are_disjoint(const lam_face_bvh *tree, lam_node_pair pair)
{
    if (!lam_float_boxes_meet(&tree->boxes.nodes.at[pair.a].box, &tree->boxes.nodes.at[pair.b].box))
        return true;
    if (tree->fit_of[pair.a] == tree->fit_of[pair.b])
        return false;
    const lam_face_bounds a = fit_of_node(tree, pair.a), b = fit_of_node(tree, pair.b);
    return lam_face_bounds_are_disjoint(&a, &b);
}

/* Cuts a pair into two or three, and says how many: none if its nodes are leaves. */
static int split(const lam_face_bvh *tree, lam_node_pair pair, lam_node_pair parts[3])
{
    const lam_bvh_node *a = &tree->boxes.nodes.at[pair.a], *b = &tree->boxes.nodes.at[pair.b];
    if (!a->second && !b->second)
        return 0;
    if (pair.a == pair.b) {
        parts[0] = (lam_node_pair){pair.a + 1, pair.a + 1};
        parts[1] = (lam_node_pair){pair.a + 1, a->second};
        parts[2] = (lam_node_pair){a->second, a->second};
        return 3;
    }
    const bool cut_a = a->end - a->first > b->end - b->first;
    parts[0] = cut_a ? (lam_node_pair){pair.a + 1, pair.b} : (lam_node_pair){pair.a, pair.b + 1};
    parts[1] = cut_a ? (lam_node_pair){a->second, pair.b} : (lam_node_pair){pair.a, b->second};
    return 2;
}

static int add_tasks(const lam_face_bvh *tree, lam_node_pair pair, lam_node_pairs *tasks,
                     lam_error *err)
{
    if (are_disjoint(tree, pair))
        return 0;
    const lam_bvh_node *a = &tree->boxes.nodes.at[pair.a], *b = &tree->boxes.nodes.at[pair.b];
    const bool is_small =
        LAM_MAX(a->end - a->first, b->end - b->first) <= tree->boxes.items.count / TASKS;
    lam_node_pair parts[3];
    const int count = is_small ? 0 : split(tree, pair, parts);
    for (int i = 0; i < count; i++)
        if (add_tasks(tree, parts[i], tasks, err) < 0)
            return -1;
    return count > 0 ? 0 : LAM_PUSH(tasks, pair, err);
}

int lam_face_bvh_split_search(const lam_face_bvh *tree, lam_node_pairs *tasks, lam_error *err)
{
    return tree->boxes.nodes.count ? add_tasks(tree, (lam_node_pair){0, 0}, tasks, err) : 0;
}

typedef struct {
    uint32_t face[LAM_BVH_LEAF_ITEMS], count;
    lam_float_box box[LAM_BVH_LEAF_ITEMS];
} leaf_faces;

static void list_near_faces(const lam_face_bvh *tree, uint32_t leaf, uint32_t near,
                            leaf_faces *faces)
{
    const lam_bvh_node *nodes = tree->boxes.nodes.at;
    assert(nodes[leaf].end - nodes[leaf].first <= LAM_BVH_LEAF_ITEMS);
    faces->count = 0;
    for (uint32_t item = nodes[leaf].first; item < nodes[leaf].end; item++) {
        const uint32_t face = faces->face[faces->count] = tree->boxes.items.at[item].id;
        faces->box[faces->count] = box_of_face(tree->mesh, face);
        faces->count += lam_float_boxes_meet(&faces->box[faces->count], &nodes[near].box);
    }
}

void lam_face_bvh_pairs(const lam_face_bvh *tree, lam_node_pair task, lam_pair_visitor *visit,
                        void *context)
{
    lam_node_pair parts[3];
    const int count = split(tree, task, parts);
    for (int i = 0; i < count; i++)
        if (!are_disjoint(tree, parts[i]))
            lam_face_bvh_pairs(tree, parts[i], visit, context);
    if (count > 0)
        return;

    leaf_faces a, b;
    list_near_faces(tree, task.a, task.b, &a);
    list_near_faces(tree, task.b, task.a, &b);
    for (uint32_t i = 0; i < a.count; i++)
        for (uint32_t j = task.a == task.b ? i + 1 : 0; j < b.count; j++)
            if (lam_float_boxes_meet(&a.box[i], &b.box[j]))
                visit(context, a.face[i], b.face[j]);
}

void lam_face_bvh_free(lam_face_bvh *tree)
{
    lam_bvh_free(&tree->boxes);
    free(tree->fits.at);
    free(tree->fit_of);
    *tree = (lam_face_bvh){0};
}
