/* Bounds for faces that upright boxes cannot keep apart: a turned box for long thin ones that lie
 * aslant, and a cone for those of a fan, which all meet at its hub. */
#pragma once

#include "geom/bvh.h"
#include "model/indexed_mesh.h"

#define LAM_NO_HUB UINT32_MAX

typedef struct {
    lam_vec centre, axis[3], half;
} lam_turned_box;

typedef struct {
    lam_turned_box box;
    uint32_t hub; /* A vertex of every face, or LAM_NO_HUB. */
    lam_vec aim;  /* Seen from the hub, all lies within the angle `spread` of this direction. */
    double spread;
} lam_fit;

/* One or more faces with area. */
typedef struct {
    const lam_indexed *mesh;
    const lam_bvh_item *items;
    uint32_t count;
} lam_face_group;

/* `hub` is the vertex that the faces most likely share. */
lam_fit lam_fit_faces(const lam_face_group *group, uint32_t hub);

lam_fit lam_fit_of_box(lam_box box);

/* If true, what the two hold has no point in common other than a hub. */
bool lam_fits_are_apart(const lam_fit *a, const lam_fit *b);
