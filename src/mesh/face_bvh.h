/* A BVH of the faces that have area, which finds those that lie near each other. A node whose
 * faces' boxes crowd each other also gets a tighter fit. */
#pragma once

#include "mesh/face_bounds.h"

typedef struct {
    const lam_indexed *mesh;
    lam_bvh boxes; /* Its items are faces. */
    LAM_ARRAY(lam_face_bounds) fits;
    uint32_t *fit_of; /* By node: the index of its own fit or an ancestor's, or UINT32_MAX. */
} lam_face_bvh;

/* The mesh is finite, and must outlive the tree. Free `tree` afterwards, whatever the result. */
LAM_CHECKED int lam_face_bvh_build(lam_face_bvh *tree, const lam_indexed *mesh, lam_error *err);

/* Two nodes, or one twice. It stands for the pairs of faces with one face in each. */
typedef struct {
    uint32_t a, b;
} lam_node_pair;

typedef LAM_ARRAY(lam_node_pair) lam_node_pairs;

/* Cuts the search of the whole tree into tasks for threads, which depend on the mesh alone.
 * `tasks` starts empty, and is the caller's to free whatever the result. */
LAM_CHECKED int lam_face_bvh_split_search(const lam_face_bvh *tree, lam_node_pairs *tasks,
                                          lam_error *err);

typedef void lam_pair_visitor(void *context, uint32_t face, uint32_t other);

/* Visits once each pair of the task's faces that have more than a vertex in common, and some
 * pairs that do not. */
void lam_face_bvh_pairs(const lam_face_bvh *tree, lam_node_pair task, lam_pair_visitor *visit,
                        void *context);

void lam_face_bvh_free(lam_face_bvh *tree);
