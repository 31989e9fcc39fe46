/* Solids as their boundaries, in millimetres: B-spline faces and horizontal ones, which share edges
 * and vertices. All zero is an empty model. */
#pragma once

#include "base/memory.h"
#include "geom/vec.h"

/* One direction of a clamped B-spline. It has count + degree + 1 knots. */
typedef struct {
    int degree;
    size_t count; /* Of control points. */
    size_t first_knot;
} lam_brep_axis;

typedef struct {
    size_t from, to; /* Vertices. */
    lam_brep_axis axis;
    size_t first_control;
} lam_brep_edge;

typedef struct {
    size_t edge;
    bool forward;
} lam_brep_use;

/* Uses `first` to `end` - 1, with the face on their left as seen from outside the material. */
typedef struct {
    size_t first, end;
} lam_brep_loop;

typedef enum { LAM_FACE_SPLINE, LAM_FACE_UP, LAM_FACE_DOWN } lam_brep_shape;

typedef struct {
    lam_brep_shape shape;
    size_t shell;
    size_t first_loop, end_loop; /* The outer one is first. */
    /* For a spline: u x v points out of the material, and v runs fastest among the controls. */
    lam_brep_axis u, v;
    size_t first_control;
} lam_brep_face;

/* A solid has one shell that is not a cavity. */
typedef struct {
    size_t solid;
    bool cavity;
} lam_brep_shell;

typedef struct {
    LAM_ARRAY(lam_vec) vertices, controls;
    LAM_ARRAY(double) knots;
    LAM_ARRAY(lam_brep_edge) edges;
    LAM_ARRAY(lam_brep_use) uses;
    LAM_ARRAY(lam_brep_loop) loops;
    LAM_ARRAY(lam_brep_face) faces;
    LAM_ARRAY(lam_brep_shell) shells;
    size_t solids;
} lam_brep;

static inline void lam_brep_shift(lam_brep *brep, lam_vec shift)
{
    for (size_t i = 0; i < brep->vertices.count; i++)
        brep->vertices.at[i] = lam_add(brep->vertices.at[i], shift);
    for (size_t i = 0; i < brep->controls.count; i++)
        brep->controls.at[i] = lam_add(brep->controls.at[i], shift);
}

static inline void lam_brep_free(lam_brep *brep)
{
    free(brep->vertices.at);
    free(brep->controls.at);
    free(brep->knots.at);
    free(brep->edges.at);
    free(brep->uses.at);
    free(brep->loops.at);
    free(brep->faces.at);
    free(brep->shells.at);
    *brep = (lam_brep){0};
}
