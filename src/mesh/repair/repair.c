/* The order of repairs, for each body: merge duplicate faces, weld cracks, drop inner walls,
 * orient the faces consistently, fill holes, and turn shells outward by their nesting. The cost
 * is n log n, plus that of the patches. */
#include "mesh/repair/repair.h"

#include <inttypes.h>

#include "base/number.h"
#include "mesh/measure.h"
#include "mesh/repair/holes.h"
#include "mesh/repair/nesting.h"
#include "mesh/repair/orient_faces.h"
#include "mesh/repair/walls.h"
#include "mesh/repair/weld.h"
#include "model/mesh_stats.h"

static const struct {
    const char *key, *verb, *one, *many;
} fixes[LAM_FIX_KINDS] = {
    [LAM_FIX_NOT_FINITE] = {"non_finite_facets", "dropped", "non-finite facet",
                            "non-finite facets"},
    [LAM_FIX_DEGENERATE] = {"degenerate_facets", "dropped", "degenerate facet",
                            "degenerate facets"},
    [LAM_FIX_DOUBLED] = {"doubled_facets", "dropped", "doubled facet", "doubled facets"},
    [LAM_FIX_STRAY] = {"stray_facets", "dropped", "stray facet", "stray facets"},
    [LAM_FIX_WELDED] = {"welded_vertices", "welded", "vertex", "vertices"},
    [LAM_FIX_REWOUND] = {"rewound_facets", "rewound", "facet", "facets"},
    [LAM_FIX_HOLES] = {"closed_holes", "closed", "hole", "holes"},
};

const char *lam_fix_key(lam_fix fix)
{
    return fixes[fix].key;
}

void lam_repairs_describe(const lam_repairs *repairs, lam_buffer *text)
{
    const char *comma = "";
    for (int fix = 0; fix < LAM_FIX_KINDS; fix++) {
        const uint64_t count = repairs->fixed[fix];
        if (count == 0)
            continue;
        lam_buffer_printf(text, "%s%s %" PRIu64 " %s", comma, fixes[fix].verb, count,
                          count == 1 ? fixes[fix].one : fixes[fix].many);
        comma = ", ";
    }
}

static uint64_t count_faces(const lam_surface *surface)
{
    uint64_t count = 0;
    for (uint32_t face = 0; face < lam_surface_faces(surface); face++)
        count += lam_surface_has(surface, face);
    return count;
}

/* Welding can collapse faces, and can make duplicates of faces that were only close. */
static int weld(lam_surface *surface, double gap, lam_copies *copies, lam_repairs *repairs,
                lam_error *err)
{
    const uint64_t faces_before = count_faces(surface);
    uint64_t moved = 0;
    if (lam_surface_weld(surface, gap, &moved, err) < 0)
        return -1;
    for (uint32_t face = 0; face < lam_surface_faces(surface); face++)
        if (lam_surface_is_loose_sliver(surface, face))
            lam_surface_drop(surface, face);
    const uint64_t lost = faces_before - count_faces(surface);
    repairs->fixed[LAM_FIX_WELDED] += moved;
    repairs->fixed[LAM_FIX_DEGENERATE] += lost;
    if (lost > 0 && lam_surface_link(surface, err) < 0)
        return -1;
    if (moved == 0)
        return 0;
    return lam_surface_merge_duplicates(surface, copies, &repairs->fixed[LAM_FIX_DOUBLED], err);
}

/* Leaves one copy of each face that bounds the solid. Duplicates hide the open edges of a crack, so
 * they are merged before it is welded. */
static int find_boundary(lam_surface *surface, double gap, lam_repairs *repairs, lam_error *err)
{
    lam_copies *copies = lam_alloc(lam_surface_faces(surface), sizeof *copies, err);
    if (!copies)
        return -1;
    int result =
        lam_surface_merge_duplicates(surface, copies, &repairs->fixed[LAM_FIX_DOUBLED], err);
    if (result == 0)
        result = weld(surface, gap, copies, repairs, err);
    if (result == 0)
        result = lam_surface_drop_walls(surface, copies, &repairs->fixed[LAM_FIX_STRAY], err);
    free(copies);
    return result;
}

static int close_boundary(lam_surface *surface, const lam_repair_options *options,
                          lam_hole_count *holes, lam_repairs *repairs, lam_error *err)
{
    if (find_boundary(surface, options->weld, repairs, err) < 0 ||
        lam_surface_orient_faces(surface, &repairs->fixed[LAM_FIX_STRAY], err) < 0)
        return -1;
    return lam_surface_close_holes(surface, lam_default(options->max_hole, HUGE_VAL), holes, err);
}

static int face_outward(lam_surface *surface, bool outward_only, lam_repairs *repairs,
                        lam_error *err)
{
    lam_nesting nesting = {0};
    const int result = lam_surface_nest(surface, outward_only, &nesting, err);
    for (uint32_t face = 0; result == 0 && face < lam_surface_faces(surface); face++) {
        if (!lam_surface_has(surface, face))
            continue;
        const lam_shell *shell = &nesting.shells.at[nesting.groups.of[face]];
        if (shell->paired)
            surface->marks.at[face] |= LAM_FACE_TWO_SIDED;
        if (shell->flat || shell->redundant) {
            const lam_fix fix = shell->paired ? LAM_FIX_DOUBLED : LAM_FIX_STRAY;
            repairs->fixed[fix] += !(surface->marks.at[face] & LAM_FACE_ADDED);
            lam_surface_drop(surface, face);
        } else if (shell->inside_out) {
            lam_surface_flip(surface, face);
        }
    }
    lam_nesting_free(&nesting);
    return result;
}

static int repair_surface(lam_surface *surface, const lam_body *body,
                          const lam_repair_options *options, lam_repairs *repairs, lam_error *err)
{
    lam_hole_count holes = {0};
    if (close_boundary(surface, options, &holes, repairs, err) < 0)
        return -1;
    repairs->fixed[LAM_FIX_HOLES] += holes.closed;
    repairs->open_holes += holes.left_open;
    /* A patch may have completed a wall, which can only now be seen for one. */
    const bool again = holes.closed > 0 && lam_surface_is_non_manifold(surface);
    if (again && close_boundary(surface, options, &holes, repairs, err) < 0)
        return -1;
    return face_outward(surface, body->outward_only, repairs, err);
}

static int copy_out(const lam_surface *surface, lam_mesh *mesh, lam_repairs *repairs,
                    lam_error *err)
{
    for (uint32_t face = 0; face < lam_surface_faces(surface); face++) {
        if (!lam_surface_has(surface, face))
            continue;
        const uint8_t mark = surface->marks.at[face];
        repairs->added_facets += (mark & LAM_FACE_ADDED) != 0;
        repairs->fixed[LAM_FIX_REWOUND] += mark == LAM_FACE_FLIPPED;
        const lam_triangle triangle = lam_surface_triangle(surface, face);
        if (lam_mesh_add(mesh, &triangle, err) < 0)
            return -1;
    }
    return 0;
}

static bool has_two_sided_face(const lam_surface *surface)
{
    for (uint32_t face = 0; face < lam_surface_faces(surface); face++)
        if (lam_surface_has(surface, face) && surface->marks.at[face] & LAM_FACE_TWO_SIDED)
            return true;
    return false;
}

static int repair_body(lam_surface *surface, const lam_mesh *mesh, const lam_body *body,
                       const lam_repair_options *options, lam_repairs *repairs, lam_error *err)
{
    if (lam_surface_load(surface, mesh, body, err) < 0)
        return -1;
    repairs->fixed[LAM_FIX_NOT_FINITE] += surface->not_finite.count;
    const bool may_stay = options->only_broken && lam_surface_is_watertight(surface);
    if (may_stay && !lam_surface_is_non_manifold(surface) && !lam_body_volume_cancels(mesh, body))
        return 0;
    const lam_repairs before = *repairs;
    repairs->fixed[LAM_FIX_DEGENERATE] += surface->collapsed.count;
    if (repair_surface(surface, body, options, repairs, err) < 0)
        return -1;
    if (!may_stay || has_two_sided_face(surface))
        return 0;
    /* Its solids only touch, and enclose the right space as they came. */
    *repairs = before;
    return lam_surface_load(surface, mesh, body, err);
}

int lam_mesh_repair(lam_mesh *mesh, const lam_repair_options *options, lam_repairs *repairs,
                    lam_error *err)
{
    *repairs = (lam_repairs){0};
    lam_mesh repaired = {
        .materials = mesh->materials, .has_unit = mesh->has_unit, .origin = mesh->origin};
    lam_surface surface = {0};
    int result = 0;
    for (size_t i = 0; i < mesh->bodies.count && result == 0; i++) {
        const lam_body *body = &mesh->bodies.at[i];
        result = repair_body(&surface, mesh, body, options, repairs, err);
        if (result == 0)
            result = copy_out(&surface, &repaired, repairs, err);
        if (result == 0)
            result = lam_mesh_close_body(&repaired, *body, err);
    }
    lam_surface_free(&surface);
    lam_mesh_free(result == 0 ? mesh : &repaired);
    if (result == 0)
        *mesh = repaired;
    return result;
}

static void flip_triangle(lam_mesh *mesh, size_t index)
{
    const lam_triangle was = lam_mesh_get(mesh, index);
    lam_triangle flipped = was;
    memcpy(flipped.corner[1], was.corner[2], sizeof was.corner[2]);
    memcpy(flipped.corner[2], was.corner[1], sizeof was.corner[1]);
    lam_mesh_set(mesh, index, &flipped);
}

static int flip_shells(lam_mesh *mesh, const lam_body *body, lam_error *err)
{
    lam_surface surface = {0};
    lam_nesting nesting = {0};
    int result = lam_surface_load(&surface, mesh, body, err);
    if (result == 0)
        result = lam_surface_nest(&surface, body->outward_only, &nesting, err);
    for (uint32_t face = 0; result == 0 && face < lam_surface_faces(&surface); face++)
        if (lam_surface_has(&surface, face) &&
            nesting.shells.at[nesting.groups.of[face]].inside_out)
            flip_triangle(mesh, body->first + face);
    lam_nesting_free(&nesting);
    lam_surface_free(&surface);
    return result;
}

int lam_mesh_face_outward(lam_mesh *mesh, bool each_shell, lam_error *err)
{
    for (const lam_body *body = mesh->bodies.at; body < mesh->bodies.at + mesh->bodies.count;
         body++) {
        if (each_shell && flip_shells(mesh, body, err) < 0)
            return -1;
        /* A body by itself is filled alike either way round. */
        const bool flip = !each_shell && mesh->bodies.count > 1 && lam_body_volume(mesh, body) < 0;
        for (size_t i = body->first; flip && i < body->end; i++)
            flip_triangle(mesh, i);
    }
    return 0;
}
