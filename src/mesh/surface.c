/* Loads a body as an indexed mesh with radial cycles, and answers questions about its topology.
 * Each takes one pass over the half-edges. */
#include "mesh/surface.h"

#include <assert.h>

#include "base/sort.h"

static bool is_finite(lam_vec point)
{
    return isfinite(point.x + point.y + point.z);
}

/* A place for a face that is not finite: one of its corners that is, if there is any. */
static lam_vec finite_corner(const lam_triangle *triangle)
{
    for (int i = 0; i < 3; i++)
        if (is_finite(lam_corner(triangle, i)))
            return lam_corner(triangle, i);
    return lam_xyz(0, 0, 0);
}

int lam_surface_load(lam_surface *surface, const lam_mesh *mesh, const lam_body *body,
                     lam_error *err)
{
    const size_t count = body->end - body->first;
    if (lam_indexed_from_mesh(&surface->mesh, mesh, body->first, body->end, err) < 0 ||
        LAM_RESERVE(&surface->marks, count, err) < 0)
        return -1;
    memset(surface->marks.at, 0, surface->marks.count = count);

    bool all_finite = true;
    surface->box = lam_box_empty();
    for (uint32_t v = 0; v < surface->mesh.vertices.count; v++) {
        const lam_vec point = lam_indexed_point(&surface->mesh, v);
        if (is_finite(point))
            surface->box = lam_box_with(surface->box, point);
        else
            all_finite = false;
    }
    surface->not_finite = surface->collapsed = (lam_defects){0};
    for (uint32_t face = 0; face < count; face++) {
        if (all_finite && lam_surface_has(surface, face))
            continue;
        const lam_triangle triangle = lam_surface_triangle(surface, face);
        if (!lam_triangle_is_finite(&triangle)) {
            lam_defects_note(&surface->not_finite, finite_corner(&triangle));
            lam_surface_drop(surface, face);
        } else if (!lam_surface_has(surface, face)) {
            lam_defects_note(&surface->collapsed, lam_centroid(&triangle));
        }
    }
    return lam_surface_link(surface, err);
}

int lam_surface_link(lam_surface *surface, lam_error *err)
{
    free(surface->radial);
    surface->radial = lam_radial_cycles(&surface->mesh, err);
    return surface->radial ? 0 : -1;
}

void lam_surface_free(lam_surface *surface)
{
    lam_indexed_free(&surface->mesh);
    free(surface->radial);
    free(surface->marks.at);
    *surface = (lam_surface){0};
}

bool lam_surface_is_watertight(const lam_surface *surface)
{
    for (uint32_t half_edge = 0; half_edge < 3 * lam_surface_faces(surface); half_edge++)
        if (lam_half_edge_is_last(surface->radial, half_edge) &&
            lam_edge_at(&surface->mesh, surface->radial, half_edge).surplus != 0)
            return false;
    return true;
}

bool lam_surface_is_non_manifold(const lam_surface *surface)
{
    for (uint32_t half_edge = 0; half_edge < 3 * lam_surface_faces(surface); half_edge++)
        if (surface->radial[half_edge] < half_edge &&
            surface->radial[surface->radial[half_edge]] != half_edge)
            return true;
    return false;
}

bool lam_surface_is_loose_sliver(const lam_surface *surface, uint32_t face)
{
    const uint32_t *next = &surface->radial[3 * (size_t)face];
    if (next[0] != 3 * face && next[1] != 3 * face + 1 && next[2] != 3 * face + 2)
        return false;
    const lam_triangle triangle = lam_surface_triangle(surface, face);
    return lam_length(lam_area_normal(&triangle)) == 0;
}

typedef LAM_ARRAY(uint64_t) key_list;

/* Each face is judged on its lowest edge, where its duplicates are those with the same third
 * vertex. */
static int find_duplicates_on_edge(const lam_surface *surface, uint32_t last, key_list *keys,
                                   lam_duplicates *duplicates, lam_error *err)
{
    const lam_indexed *mesh = &surface->mesh;
    const uint32_t higher = LAM_MAX(lam_half_edge_from(mesh, last), lam_half_edge_to(mesh, last));
    assert(lam_half_edge_is_last(surface->radial, last));
    keys->count = 0;
    uint32_t half_edge = last;
    do {
        half_edge = surface->radial[half_edge];
        const uint64_t third = lam_half_edge_to(mesh, lam_half_edge_next(half_edge));
        if (third > higher && LAM_PUSH(keys, third << 32 | half_edge, err) < 0)
            return -1;
    } while (half_edge != last);
    lam_sort_keys(keys->at, keys->count);
    for (size_t i = 1, first = 0; i < keys->count; i++) {
        if (keys->at[i] >> 32 != keys->at[first] >> 32) {
            first = i;
            continue;
        }
        const uint32_t copy = (uint32_t)keys->at[i], original = (uint32_t)keys->at[first];
        const lam_duplicate found = {.face = copy / 3,
                                     .original = original / 3,
                                     .reversed = lam_half_edge_from(mesh, copy) !=
                                                 lam_half_edge_from(mesh, original)};
        if (LAM_PUSH(duplicates, found, err) < 0)
            return -1;
    }
    return 0;
}

int lam_surface_find_duplicates(const lam_surface *surface, lam_duplicates *duplicates,
                                lam_error *err)
{
    key_list keys = {0};
    int result = 0;
    duplicates->count = 0;
    for (uint32_t half_edge = 0; half_edge < 3 * lam_surface_faces(surface) && result == 0;
         half_edge++) {
        const uint32_t other = surface->radial[half_edge];
        /* Two faces on an edge are duplicates only if they share the third vertex too. */
        if (other < half_edge && (surface->radial[other] != half_edge ||
                                  lam_half_edge_to(&surface->mesh, lam_half_edge_next(half_edge)) ==
                                      lam_half_edge_to(&surface->mesh, lam_half_edge_next(other))))
            result = find_duplicates_on_edge(surface, half_edge, &keys, duplicates, err);
    }
    free(keys.at);
    return result;
}
