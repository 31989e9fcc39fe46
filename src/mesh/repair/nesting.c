/* Shells are judged from the largest down. From a few points just inside each, a ray counts how
 * the shells before it wind around. The cost is n log n, unless shells are nested deeply. */
#include "mesh/repair/nesting.h"

#include <assert.h>

#include "base/hash.h"
#include "base/sort.h"
#include "base/union_find.h"
#include "mesh/measure.h"
#include "mesh/rays.h"

enum { SAMPLES = 16 };

/* Joins the sheets that are not closed by themselves at an edge. `surplus`, by sheet, is all zeros
 * before and after. */
static void join_open_sheets(const lam_surface *surface, uint32_t last, const uint32_t *sheet_of,
                             int32_t *surplus, uint32_t *sets)
{
    const uint32_t from = lam_half_edge_from(&surface->mesh, last);
    uint32_t half_edge = last, first_open = LAM_NO_HALF_EDGE;
    do {
        half_edge = surface->radial[half_edge];
        surplus[sheet_of[half_edge / 3]] +=
            lam_half_edge_from(&surface->mesh, half_edge) == from ? 1 : -1;
    } while (half_edge != last);
    do {
        half_edge = surface->radial[half_edge];
        if (surplus[sheet_of[half_edge / 3]] == 0)
            continue;
        surplus[sheet_of[half_edge / 3]] = 0;
        first_open = LAM_MIN(first_open, half_edge);
        lam_union_find_union(sets, first_open / 3, half_edge / 3);
    } while (half_edge != last);
}

static int join_sheets(const lam_surface *surface, uint32_t *sets, lam_error *err)
{
    const uint32_t faces = lam_surface_faces(surface);
    uint32_t *sheet_of = lam_alloc_raw(faces, sizeof *sheet_of, err);
    int32_t *surplus = sheet_of ? lam_alloc(faces, sizeof *surplus, err) : NULL;
    const int result = surplus ? 0 : -1;
    for (uint32_t face = 0; surplus && face < faces; face++)
        sheet_of[face] = lam_union_find_root(sets, face);
    for (uint32_t half_edge = 0; surplus && half_edge < 3 * faces; half_edge++)
        if (lam_half_edge_is_last(surface->radial, half_edge))
            join_open_sheets(surface, half_edge, sheet_of, surplus, sets);
    free(sheet_of);
    free(surplus);
    return result;
}

static int find_shells(const lam_surface *surface, lam_nesting *self, lam_error *err)
{
    uint32_t *sets = lam_sheet_sets(surface, NULL, err);
    if (!sets || (lam_surface_is_non_manifold(surface) && join_sheets(surface, sets, err) < 0)) {
        free(sets);
        return -1;
    }
    if (lam_face_groups_from_sets(&self->groups, surface, sets, err) < 0)
        return -1;
    const lam_shell fresh = {.box = lam_box_empty(), .closed = true};
    for (uint32_t i = 0; i < self->groups.count; i++)
        if (LAM_PUSH(&self->shells, fresh, err) < 0)
            return -1;
    return 0;
}

static void measure_shells(const lam_surface *surface, const lam_nesting *self)
{
    const lam_vec pivot = lam_box_centre(surface->box);
    for (uint32_t face = 0; face < lam_surface_faces(surface); face++) {
        if (!lam_surface_has(surface, face))
            continue;
        lam_shell *shell = &self->shells.at[self->groups.of[face]];
        const lam_triangle triangle = lam_surface_triangle(surface, face);
        const uint8_t mark = surface->marks.at[face];
        shell->volume += lam_cone_volume(&triangle, pivot);
        shell->area += lam_length(lam_area_normal(&triangle)) / 2;
        shell->kept += mark == 0;
        shell->flipped += mark == LAM_FACE_FLIPPED;
        shell->two_sided += (mark & LAM_FACE_TWO_SIDED) != 0;
        shell->repeated += (mark & LAM_FACE_REPEATED) != 0;
        for (uint32_t i = 0; i < 3; i++) {
            shell->box = lam_box_with(shell->box, lam_corner(&triangle, (int)i));
            if (lam_half_edge_is_last(surface->radial, 3 * face + i) &&
                lam_edge_at(&surface->mesh, surface->radial, 3 * face + i).surplus != 0)
                shell->closed = false;
        }
    }
    for (size_t i = 0; i < self->shells.count; i++) {
        lam_shell *shell = &self->shells.at[i];
        const double far = lam_box_max_abs(shell->box);
        shell->flat = shell->closed && fabs(shell->volume) <= shell->area * far * 0x1p-24;
    }
}

static uint32_t hash_box(lam_box box)
{
    uint64_t words[6], hash = 0;
    memcpy(words, &box, sizeof words);
    for (size_t i = 0; i < LAM_COUNT(words); i++)
        hash = lam_hash(hash, words[i]);
    return (uint32_t)hash;
}

static bool are_front_and_back(const lam_shell *front, const lam_shell *back)
{
    const double tolerance = 1e-4;
    return lam_distance(front->box.min, back->box.min) == 0 &&
           fabs(front->volume + back->volume) < tolerance * front->volume &&
           fabs(front->area - back->area) < tolerance * front->area;
}

/* The sides of a two-sided shell are two shells if they have no edge in common. They are known by
 * having one box and one area, and opposite volumes. */
static int pair_sides(const lam_nesting *self, lam_error *err)
{
    uint64_t *keys = lam_alloc_raw(self->shells.count, sizeof *keys, err);
    if (!keys)
        return -1;
    size_t count = 0;
    for (size_t i = 0; i < self->shells.count; i++)
        if (self->shells.at[i].closed && !self->shells.at[i].flat)
            keys[count++] = (uint64_t)hash_box(self->shells.at[i].box) << 32 | i;
    lam_sort_keys(keys, count);
    for (size_t i = 1; i < count; i++) {
        lam_shell *a = &self->shells.at[(uint32_t)keys[i - 1]],
                  *b = &self->shells.at[(uint32_t)keys[i]];
        lam_shell *front = a->volume > 0 ? a : b, *back = a->volume > 0 ? b : a;
        if (keys[i - 1] >> 32 != keys[i] >> 32 || !are_front_and_back(front, back))
            continue;
        front->paired = back->paired = true;
        back->redundant = true;
        front->two_sided += front->kept + front->flipped;
        front->kept = front->flipped = 0;
        i++;
    }
    free(keys);
    return 0;
}

static bool is_two_sided(const lam_shell *shell)
{
    return shell->two_sided > shell->kept + shell->flipped;
}

/* Whether its faces agreed well enough for their way to be what its maker meant. */
static bool has_reliable_winding(const lam_shell *shell)
{
    if (is_two_sided(shell))
        return false;
    return shell->flipped == 0 || shell->kept >= 2 * shell->flipped + 6;
}

/* Winding numbers at a point; or what one shell, as it stands, counts toward each. */
typedef struct {
    int32_t repaired;  /* With every shell facing as it ought. */
    int32_t as_meant;  /* With the sure ones as they came. */
    int32_t enclosing; /* With all of them facing out. */
    int32_t two_sided; /* Of the two-sided ones alone, facing as they ought. */
} windings;

typedef struct {
    double size;
    uint32_t shell;
} candidate;

typedef struct {
    const lam_nesting *nesting;
    lam_ray_caster caster;
    windings *weights; /* By shell; zero until it has been judged. */
    windings sum;      /* Along the current ray. */
} prober;

static void add_crossing(void *context, uint32_t face, int32_t sign)
{
    prober *self = context;
    const windings weight = self->weights[self->nesting->groups.of[face]];
    self->sum.repaired += sign * weight.repaired;
    self->sum.as_meant += sign * weight.as_meant;
    self->sum.enclosing += sign * weight.enclosing;
    self->sum.two_sided += sign * weight.two_sided;
}

/* How many of the points just inside a shell lie where. */
typedef struct {
    uint32_t all, in_solid, in_open, in_two_sided;
    int32_t meant; /* The sum of their windings as meant. */
} samples;

static samples sample(prober *self, uint32_t index)
{
    const lam_shell *shell = &self->nesting->shells.at[index];
    const lam_face_list faces = lam_face_groups_get(&self->nesting->groups, index);
    const size_t count = (size_t)(faces.end - faces.begin);
    const double step = -1e-3 * shell->volume / shell->area; /* Well short of the far wall. */
    samples found = {.all = (uint32_t)LAM_MIN(count, SAMPLES)};
    for (uint32_t i = 0; i < found.all; i++) {
        const uint32_t face = faces.begin[i * count / found.all];
        const lam_triangle triangle = lam_surface_triangle(self->caster.surface, face);
        const lam_vec inward = lam_scale(lam_unit_vec(lam_area_normal(&triangle)), step);
        self->sum = (windings){0};
        lam_cast_ray(&self->caster, lam_add(lam_centroid(&triangle), inward), lam_ray_direction(i),
                     add_crossing, self);
        found.in_solid += self->sum.repaired > 0;
        found.in_open += self->sum.enclosing == 0;
        found.in_two_sided += self->sum.two_sided > 0;
        found.meant += self->sum.as_meant;
    }
    return found;
}

static void orient_shell(prober *self, uint32_t index, bool outward_only)
{
    lam_shell *shell = &self->nesting->shells.at[index];
    assert(shell->closed && !shell->flat);
    const samples found = sample(self, index);
    const bool embedded = found.in_solid == found.all;
    if (embedded && is_two_sided(shell)) {
        shell->redundant = found.in_two_sided == 0 || 2 * shell->repeated > shell->two_sided;
        if (shell->redundant)
            return;
    }
    const int32_t faces_out = shell->volume > 0 ? 1 : -1;
    int32_t wanted = 1;
    if (found.in_solid > 0 && (found.in_open == 0 || outward_only)) {
        if (has_reliable_winding(shell))
            wanted = found.meant < 0 ? -faces_out : faces_out;
        else if (embedded)
            wanted = -1;
    }
    shell->inside_out = wanted != faces_out;
    const int32_t correction = shell->inside_out ? -1 : 1;
    self->weights[index] = (windings){
        .repaired = correction,
        .as_meant = has_reliable_winding(shell) ? 1 : correction,
        .enclosing = faces_out,
        .two_sided = is_two_sided(shell) ? correction : 0,
    };
}

static int by_falling_size(const void *a, const void *b)
{
    const candidate *p = a, *q = b;
    if (p->size != q->size)
        return p->size < q->size ? 1 : -1;
    return p->shell > q->shell ? 1 : -1;
}

static int orient_shells(const lam_surface *surface, const lam_nesting *nesting, bool outward_only,
                         lam_error *err)
{
    const size_t count = nesting->shells.count;
    prober self = {.nesting = nesting, .weights = lam_alloc(count, sizeof(windings), err)};
    candidate *candidates = lam_alloc(count, sizeof *candidates, err);
    int result = self.weights && candidates ? 0 : -1;
    for (uint32_t i = 0; result == 0 && i < count; i++) {
        const lam_shell *shell = &nesting->shells.at[i];
        candidates[i].shell = i;
        if (shell->closed && !shell->flat && !shell->redundant)
            candidates[i].size = fabs(shell->volume);
    }
    if (result == 0) {
        qsort(candidates, count, sizeof *candidates, by_falling_size);
        /* A lone shell has nothing around it, so its rays need no faces. */
        self.caster.surface = surface;
        if (count > 1)
            result = lam_ray_caster_build(&self.caster, surface, NULL, err);
    }
    for (size_t i = 0; result == 0 && i < count && candidates[i].size > 0; i++)
        orient_shell(&self, candidates[i].shell, outward_only);
    lam_ray_caster_free(&self.caster);
    free(candidates);
    free(self.weights);
    return result;
}

int lam_surface_nest(const lam_surface *surface, bool outward_only, lam_nesting *nesting,
                     lam_error *err)
{
    if (find_shells(surface, nesting, err) < 0)
        return -1;
    measure_shells(surface, nesting);
    bool ambiguous = false;
    for (size_t i = 0; i < nesting->shells.count; i++) {
        const lam_shell *shell = &nesting->shells.at[i];
        if (shell->closed && !shell->flat)
            ambiguous |= shell->volume < 0 || !has_reliable_winding(shell);
    }
    if (!ambiguous)
        return 0;
    if (pair_sides(nesting, err) < 0)
        return -1;
    return orient_shells(surface, nesting, outward_only, err);
}

void lam_nesting_free(lam_nesting *nesting)
{
    free(nesting->shells.at);
    lam_face_groups_free(&nesting->groups);
    *nesting = (lam_nesting){0};
}
