/* Normals at the corners of triangles, which make curved surfaces smooth and keep creases. */
#pragma once

#include "model/indexed_mesh.h"

/* All zero is an empty one. */
typedef struct {
    lam_indexed indexed;
    uint32_t *first;   /* By vertex: where its corners start in `corners`. */
    uint32_t *corners; /* Each is three times a triangle's index, plus 0, 1 or 2. */
} lam_vertex_fans;

/* Free `fans` afterwards, whatever the result. */
LAM_CHECKED int lam_vertex_fans_build(lam_vertex_fans *fans, const lam_mesh *mesh, lam_error *err);
void lam_vertex_fans_free(lam_vertex_fans *fans);

/* `flat` is the triangle's own normal. Both it and the result are of length 1. */
lam_vec lam_smooth_normal(const lam_vertex_fans *fans, size_t triangle, int corner, lam_vec flat);
