/* Bounds for faces that axis-aligned boxes cannot separate: an oriented box for long, thin,
 * oblique ones, and a cone for those of a fan, which all meet at its hub. */
#pragma once

#include "geom/bvh.h"
#include "model/indexed_mesh.h"

#define LAM_NO_HUB UINT32_MAX

typedef struct {
    lam_vec centre, axis[3], half;
} lam_obb;

typedef struct {
    lam_obb box;
    uint32_t hub;      /* A vertex of every face, or LAM_NO_HUB. */
    lam_vec cone_axis; /* Seen from the hub, all lies within the angle `cone_angle` of this
                          direction. */
    double cone_angle;
} lam_face_bounds;

/* One or more faces with area. */
typedef struct {
    const lam_indexed *mesh;
    const lam_bvh_item *items;
    uint32_t count;
} lam_face_subset;

/* `hub` is the vertex that the faces most likely share. */
lam_face_bounds lam_face_bounds_fit(const lam_face_subset *group, uint32_t hub);

lam_face_bounds lam_face_bounds_of_box(lam_box box);

/* If true, what the two hold has no point in common other than a hub. */
bool lam_face_bounds_are_disjoint(const lam_face_bounds *a, const lam_face_bounds *b);
