/* One body of a mesh, indexed and with its adjacency, to be inspected or repaired. All zero is
 * an empty one. */
#pragma once

#include "mesh/half_edges.h"
#include "model/findings.h"

/* What has happened to a face. */
enum {
    LAM_FACE_FLIPPED = 1,   /* It now runs against the way it came. */
    LAM_FACE_TWO_SIDED = 2, /* It came both ways round. */
    LAM_FACE_ADDED = 4,
    LAM_FACE_REPEATED = 8, /* It is two-sided, and came more than twice. */
};

/* Faces keep their numbers: one that is dropped is only made collapsed. */
typedef struct {
    lam_indexed mesh;
    uint32_t *radial; /* As lam_radial_cycles() gave them at the last lam_surface_link(). */
    LAM_ARRAY(uint8_t) marks;
    lam_box box;
    lam_defects not_finite, collapsed; /* The faces that were dropped on loading. */
} lam_surface;

/* Uses the surface's memory again. */
LAM_CHECKED int lam_surface_load(lam_surface *surface, const lam_mesh *mesh, const lam_body *body,
                                 lam_error *err);

/* Brings `radial` up to date, after faces have changed. */
LAM_CHECKED int lam_surface_link(lam_surface *surface, lam_error *err);

void lam_surface_free(lam_surface *surface);

static inline uint32_t lam_surface_faces(const lam_surface *surface)
{
    return (uint32_t)surface->mesh.faces.count;
}

static inline bool lam_surface_has(const lam_surface *surface, uint32_t face)
{
    return !lam_face_is_collapsed(surface->mesh.faces.at[face]);
}

static inline lam_triangle lam_surface_triangle(const lam_surface *surface, uint32_t face)
{
    return lam_indexed_triangle(&surface->mesh, surface->mesh.faces.at[face]);
}

/* See lam_area_normal(). */
static inline lam_vec lam_surface_normal(const lam_surface *surface, uint32_t face)
{
    const lam_triangle triangle = lam_surface_triangle(surface, face);
    return lam_area_normal(&triangle);
}

static inline void lam_surface_drop(lam_surface *surface, uint32_t face)
{
    uint32_t *vertex = surface->mesh.faces.at[face].vertex;
    vertex[1] = vertex[0];
}

static inline void lam_surface_flip(lam_surface *surface, uint32_t face)
{
    lam_face *corners = &surface->mesh.faces.at[face];
    *corners = (lam_face){{corners->vertex[0], corners->vertex[2], corners->vertex[1]}};
    surface->marks.at[face] ^= LAM_FACE_FLIPPED;
}

/* Whether every edge is run as often one way as the other. */
bool lam_surface_is_watertight(const lam_surface *surface);

/* Whether any edge has more than two faces. */
bool lam_surface_is_non_manifold(const lam_surface *surface);

/* Whether a face has no area and is not needed. One that is joined to others on all three edges
 * keeps the surface closed, and does no harm. */
bool lam_surface_is_loose_sliver(const lam_surface *surface, uint32_t face);

/* A face with the same three vertices as an earlier one. */
typedef struct {
    uint32_t face, original;
    bool reversed;
} lam_duplicate;

typedef LAM_ARRAY(lam_duplicate) lam_duplicates;

LAM_CHECKED int lam_surface_find_duplicates(const lam_surface *surface, lam_duplicates *duplicates,
                                            lam_error *err);
