#include "mesh/repair/inspect.h"

#include <inttypes.h>

#include "mesh/intersections.h"
#include "mesh/repair/nesting.h"

typedef enum {
    NOT_FINITE,
    OPEN,
    NON_MANIFOLD,
    WINDING,
    INSIDE_OUT,
    FLAT,
    DEGENERATE,
    DOUBLED,
    CROSSING,
    KINDS,
} kind;

#define REPAIR "; 'lamvox repair' "

static const struct {
    const char *key, *noun, *rest;
} wording[KINDS] = {
    [NOT_FINITE] = {"non_finite", "facet",
                    "with a corner that is not a number" REPAIR "drops those"},
    [OPEN] = {"open_edge", "open edge", "around holes or cracks" REPAIR "closes those"},
    [NON_MANIFOLD] = {"non_manifold_edge", "edge",
                      "with more than two facets, where solids touch or facets are spare"},
    [WINDING] = {"winding", "edge", "where facets disagree on the outside" REPAIR "rewinds those"},
    [INSIDE_OUT] = {"inside_out", "shell", "turned inside out" REPAIR "turns those back"},
    [FLAT] = {"flat_shell", "shell", "with nothing inside" REPAIR "drops those"},
    [DEGENERATE] = {"degenerate_facet", "facet", "with no area" REPAIR "drops those"},
    [DOUBLED] = {"doubled_facet", "facet", "with the same corners as another" REPAIR "drops those"},
    [CROSSING] = {"self_intersection", "pair",
                  "of facets that cross or overlap; solids that do so print as one"},
};

static void note_face(lam_defects *faults, const lam_surface *surface, uint32_t face)
{
    const lam_triangle triangle = lam_surface_triangle(surface, face);
    lam_defects_note(faults, lam_centroid(&triangle));
}

static void inspect_edges(const lam_surface *surface, lam_defects faults[KINDS])
{
    for (uint32_t side = 0; side < 3 * lam_surface_faces(surface); side++) {
        if (!lam_side_is_last(surface->rings, side))
            continue;
        const lam_edge edge = lam_edge_at(&surface->mesh, surface->rings, side);
        if (edge.faces != 2 || edge.surplus != 0)
            lam_defects_note(&faults[edge.faces == 1   ? OPEN
                                     : edge.faces == 2 ? WINDING
                                                       : NON_MANIFOLD],
                             lam_side_middle(&surface->mesh, side));
    }
}

static int inspect_faces(const lam_surface *surface, lam_defects faults[KINDS], lam_error *err)
{
    lam_defects_add(&faults[NOT_FINITE], surface->not_finite);
    lam_defects_add(&faults[DEGENERATE], surface->collapsed);
    for (uint32_t face = 0; face < lam_surface_faces(surface); face++)
        if (lam_surface_is_loose_sliver(surface, face))
            note_face(&faults[DEGENERATE], surface, face);
    lam_doubles doubles = {0};
    const int result = lam_surface_find_doubles(surface, &doubles, err);
    for (size_t i = 0; i < doubles.count; i++)
        note_face(&faults[DOUBLED], surface, doubles.at[i].face);
    free(doubles.at);
    return result;
}

static int inspect_shells(const lam_surface *surface, const lam_body *body,
                          lam_defects faults[KINDS], lam_error *err)
{
    lam_nesting nesting = {0};
    const int result = lam_surface_nest(surface, body->outward_only, &nesting, err);
    /* A cavity cannot be told from a fault while the shell around it may be the open one. */
    bool all_closed = true;
    for (size_t i = 0; i < nesting.shells.count; i++)
        all_closed = all_closed && nesting.shells.at[i].closed;
    for (size_t i = 0; result == 0 && i < nesting.shells.count; i++) {
        const lam_shell *shell = &nesting.shells.at[i];
        if (shell->flat || (shell->inside_out && all_closed))
            lam_defects_note(&faults[shell->flat ? FLAT : INSIDE_OUT], lam_box_centre(shell->box));
    }
    lam_nesting_free(&nesting);
    return result;
}

int lam_mesh_inspect(const lam_mesh *mesh, bool intersections, lam_findings *findings,
                     lam_error *err)
{
    lam_defects faults[KINDS] = {0};
    lam_surface surface = {0};
    int result = 0;
    for (size_t i = 0; i < mesh->bodies.count && result == 0; i++) {
        const lam_body *body = &mesh->bodies.at[i];
        if (lam_surface_load(&surface, mesh, body, err) < 0 ||
            inspect_faces(&surface, faults, err) < 0 ||
            inspect_shells(&surface, body, faults, err) < 0 ||
            (intersections && lam_find_intersections(&surface.mesh, &faults[CROSSING], err) < 0))
            result = -1;
        else
            inspect_edges(&surface, faults);
    }
    lam_surface_free(&surface);
    for (int i = 0; i < KINDS && result == 0; i++)
        result = lam_findings_add(findings, wording[i].key, faults[i], err, "%" PRIu64 " %s%s %s",
                                  faults[i].count, wording[i].noun, lam_plural(faults[i].count),
                                  wording[i].rest);
    return result;
}
