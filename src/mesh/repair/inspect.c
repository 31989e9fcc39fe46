/* Counts the defects of each body by kind, from its radial cycles, its duplicate faces and the
 * nesting of its shells. The cost is n log n. */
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
    TWO_SIDED,
    DEGENERATE,
    DUPLICATE,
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
    [TWO_SIDED] = {"two_sided_shell", "shell",
                   "with both a front and a back" REPAIR "keeps one side"},
    [DEGENERATE] = {"degenerate_facet", "facet", "with no area" REPAIR "drops those"},
    [DUPLICATE] = {"doubled_facet", "facet",
                   "with the same corners as another" REPAIR "drops those"},
    [CROSSING] = {"self_intersection", "pair",
                  "of facets that cross or overlap; solids that do so print as one"},
};

static void note_face(lam_defects *defects, const lam_surface *surface, uint32_t face)
{
    const lam_triangle triangle = lam_surface_triangle(surface, face);
    lam_defects_note(defects, lam_centroid(&triangle));
}

static void inspect_edges(const lam_surface *surface, lam_defects defects[KINDS])
{
    for (uint32_t half_edge = 0; half_edge < 3 * lam_surface_faces(surface); half_edge++) {
        if (!lam_half_edge_is_last(surface->radial, half_edge))
            continue;
        const lam_edge edge = lam_edge_at(&surface->mesh, surface->radial, half_edge);
        if (edge.faces == 2 && edge.surplus == 0)
            continue;
        kind found = NON_MANIFOLD;
        if (edge.faces == 1)
            found = OPEN;
        else if (edge.faces == 2)
            found = WINDING;
        lam_defects_note(&defects[found], lam_half_edge_midpoint(&surface->mesh, half_edge));
    }
}

static int inspect_faces(const lam_surface *surface, lam_defects defects[KINDS], lam_error *err)
{
    lam_defects_add(&defects[NOT_FINITE], surface->not_finite);
    lam_defects_add(&defects[DEGENERATE], surface->collapsed);
    for (uint32_t face = 0; face < lam_surface_faces(surface); face++)
        if (lam_surface_is_loose_sliver(surface, face))
            note_face(&defects[DEGENERATE], surface, face);
    lam_duplicates duplicates = {0};
    const int result = lam_surface_find_duplicates(surface, &duplicates, err);
    for (size_t i = 0; i < duplicates.count; i++)
        note_face(&defects[DUPLICATE], surface, duplicates.at[i].face);
    free(duplicates.at);
    return result;
}

static int inspect_shells(const lam_surface *surface, const lam_body *body,
                          lam_defects defects[KINDS], lam_error *err)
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
            lam_defects_note(&defects[shell->flat ? FLAT : INSIDE_OUT], lam_box_centre(shell->box));
        if (shell->paired && shell->volume > 0)
            lam_defects_note(&defects[TWO_SIDED], lam_box_centre(shell->box));
    }
    lam_nesting_free(&nesting);
    return result;
}

static int inspect_body(lam_surface *surface, const lam_mesh *mesh, const lam_body *body,
                        lam_defects defects[KINDS], lam_error *err)
{
    if (lam_surface_load(surface, mesh, body, err) < 0)
        return -1;
    inspect_edges(surface, defects);
    if (inspect_faces(surface, defects, err) < 0)
        return -1;
    return inspect_shells(surface, body, defects, err);
}

int lam_mesh_inspect(const lam_mesh *mesh, bool intersections, lam_findings *findings,
                     lam_error *err)
{
    lam_defects defects[KINDS] = {0};
    lam_surface surface = {0};
    int result = 0;
    for (size_t i = 0; i < mesh->bodies.count && result == 0; i++) {
        result = inspect_body(&surface, mesh, &mesh->bodies.at[i], defects, err);
        if (result == 0 && intersections)
            result = lam_find_intersections(&surface.mesh, &defects[CROSSING], err);
    }
    lam_surface_free(&surface);
    for (int i = 0; i < KINDS && result == 0; i++)
        result = lam_findings_add(findings, wording[i].key, defects[i], err, "%" PRIu64 " %s%s %s",
                                  defects[i].count, wording[i].noun, lam_plural(defects[i].count),
                                  wording[i].rest);
    return result;
}
