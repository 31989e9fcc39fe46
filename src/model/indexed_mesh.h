/* A mesh whose triangles share their corners. All zero is an empty one. */
#pragma once

#include "model/mesh.h"

typedef struct {
    float at[3];
} lam_vertex;

typedef struct {
    uint32_t vertex[3];
} lam_face;

typedef struct {
    LAM_ARRAY(lam_vertex) vertices;
    LAM_ARRAY(lam_face) faces;
} lam_indexed;

/* Makes `indexed` of triangles `first` to `end` - 1, in their order, joining corners that are
 * exactly equal. Vertices are numbered as they first appear. Its memory is used again. */
LAM_CHECKED int lam_indexed_from_mesh(lam_indexed *indexed, const lam_mesh *mesh, size_t first,
                                      size_t end, lam_error *err);

/* Gives each watertight run of faces vertices of its own, so that shells which follow each other
 * are manifold where they touch. The vertices are numbered as they first appear. */
LAM_CHECKED int lam_indexed_separate_shells(lam_indexed *indexed, lam_error *err);

static inline lam_triangle lam_indexed_triangle(const lam_indexed *indexed, lam_face face)
{
    lam_triangle triangle;
    for (int i = 0; i < 3; i++)
        memcpy(triangle.corner[i], &indexed->vertices.at[face.vertex[i]], sizeof(lam_vertex));
    return triangle;
}

static inline lam_vec lam_indexed_point(const lam_indexed *indexed, uint32_t vertex)
{
    return lam_vec_of(indexed->vertices.at[vertex].at);
}

static inline lam_vertex lam_vertex_at(lam_vec point)
{
    return (lam_vertex){{(float)point.x, (float)point.y, (float)point.z}};
}

/* Two of its corners are one vertex. */
static inline bool lam_face_is_collapsed(lam_face face)
{
    return face.vertex[0] == face.vertex[1] || face.vertex[1] == face.vertex[2] ||
           face.vertex[2] == face.vertex[0];
}

void lam_indexed_free(lam_indexed *indexed);
