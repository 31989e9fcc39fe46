/* Consistent orientation. A breadth-first search spreads one face's orientation over its sheet,
 * and the minority is flipped. Then each sheet, smallest first, is flipped or dropped if that
 * balances the edges where it meets others. The cost is linear, apart from sorting the sheets. */
#include "mesh/repair/orient_faces.h"

#include <assert.h>

#include "base/sort.h"

/* A face's orientation against the seed of its sheet. fit_sheet() uses UNSEEN for "drop it". */
enum { UNSEEN, AS_IS, AGAINST };

typedef struct {
    lam_surface *surface;
    uint32_t *order; /* Faces, sheet by sheet. */
    uint32_t ordered;
    uint8_t *orientation;       /* By face. */
    LAM_ARRAY(uint64_t) sheets; /* The size above, and the start in `order` below. */
    int32_t *surplus;           /* By last half-edge: that of its edge, toward the higher vertex. */
    uint32_t *last;             /* By half-edge: the last half-edge of its edge. */
} orienter;

typedef struct {
    const uint32_t *begin, *end;
} sheet;

/* Spreads the seed's orientation over its sheet, and flips the faces of the minority. Two-sided
 * faces have no vote. Flipping renumbers a face's half-edges, but only those of sheets that are
 * done. */
static int orient_sheet(orienter *self, uint32_t seed, lam_error *err)
{
    const lam_indexed *mesh = &self->surface->mesh;
    assert(self->orientation[seed] == UNSEEN);
    const uint32_t first = self->ordered;
    uint64_t votes[AGAINST + 1] = {0};
    self->orientation[seed] = AS_IS;
    self->order[self->ordered++] = seed;
    for (uint32_t i = first; i < self->ordered; i++) {
        const uint32_t face = self->order[i];
        votes[self->orientation[face]] += !(self->surface->marks.at[face] & LAM_FACE_TWO_SIDED);
        for (uint32_t half_edge = 3 * face; half_edge < 3 * face + 3; half_edge++) {
            const uint32_t twin = lam_half_edge_twin(self->surface->radial, half_edge);
            if (twin == LAM_NO_HALF_EDGE || self->orientation[twin / 3] != UNSEEN)
                continue;
            const bool clash =
                lam_half_edge_from(mesh, twin) == lam_half_edge_from(mesh, half_edge);
            self->orientation[twin / 3] =
                clash == (self->orientation[face] == AS_IS) ? AGAINST : AS_IS;
            self->order[self->ordered++] = twin / 3;
        }
    }
    const uint64_t size = self->ordered - first;
    const uint8_t minority = votes[AGAINST] > votes[AS_IS] ? AS_IS : AGAINST;
    for (uint32_t i = first; i < self->ordered; i++)
        if (self->orientation[self->order[i]] == minority)
            lam_surface_flip(self->surface, self->order[i]);
    return LAM_PUSH(&self->sheets, size << 32 | first, err);
}

static int32_t direction_of(const lam_indexed *mesh, uint32_t half_edge)
{
    return lam_half_edge_from(mesh, half_edge) < lam_half_edge_to(mesh, half_edge) ? 1 : -1;
}

static void sum_edges(const orienter *self)
{
    const lam_surface *surface = self->surface;
    for (uint32_t last = 0; last < 3 * lam_surface_faces(surface); last++) {
        if (!lam_half_edge_is_last(surface->radial, last))
            continue;
        uint32_t half_edge = last;
        do {
            half_edge = surface->radial[half_edge];
            self->last[half_edge] = last;
            self->surplus[last] += direction_of(&surface->mesh, half_edge);
        } while (half_edge != last);
    }
}

/* What adding a sheet `times` over does to the edges on its boundary. */
typedef struct {
    int64_t change; /* In the sum of their surpluses' sizes, where sheets meet. */
    bool all_better, meets_others;
} effect;

static effect add_sheet(const orienter *self, sheet faces, int32_t times)
{
    const lam_surface *surface = self->surface;
    effect result = {.all_better = true};
    for (const uint32_t *face = faces.begin; face < faces.end; face++) {
        for (uint32_t half_edge = 3 * *face; half_edge < 3 * *face + 3; half_edge++) {
            if (surface->radial[half_edge] == half_edge ||
                lam_half_edge_twin(surface->radial, half_edge) != LAM_NO_HALF_EDGE)
                continue;
            int32_t *surplus = &self->surplus[self->last[half_edge]];
            const int32_t before = abs(*surplus);
            *surplus += times * direction_of(&surface->mesh, half_edge);
            result.change += abs(*surplus) - before;
            result.all_better = result.all_better && abs(*surplus) < before;
            result.meets_others = true;
        }
    }
    return result;
}

/* A sheet that is flat, or came both ways round, is not the boundary of a solid by itself. */
static bool may_be_redundant(const lam_surface *surface, sheet faces)
{
    lam_vec sum = {0};
    double area = 0;
    bool two_sided = true;
    for (const uint32_t *face = faces.begin; face < faces.end; face++) {
        const lam_triangle triangle = lam_surface_triangle(surface, *face);
        sum = lam_add(sum, lam_area_normal(&triangle));
        area += lam_length(lam_area_normal(&triangle));
        two_sided = two_sided && surface->marks.at[*face] & LAM_FACE_TWO_SIDED;
    }
    return two_sided || lam_length(sum) >= 0.99 * area;
}

/* Marks the sheet's faces to go, or to flip, if that repairs the edges where it meets others. */
static void fit_sheet(const orienter *self, sheet faces, uint64_t *dropped)
{
    const effect without = add_sheet(self, faces, -1);
    uint8_t action = AS_IS;
    if (without.meets_others && without.all_better && may_be_redundant(self->surface, faces)) {
        action = UNSEEN;
        *dropped += (uint64_t)(faces.end - faces.begin);
    } else if (without.meets_others) {
        action = without.change + add_sheet(self, faces, -1).change < 0 ? AGAINST : AS_IS;
        if (action == AS_IS)
            add_sheet(self, faces, 2);
    }
    for (const uint32_t *face = faces.begin; face < faces.end; face++)
        self->orientation[*face] = action;
}

static int fit_sheets(orienter *self, uint64_t *dropped, lam_error *err)
{
    lam_surface *surface = self->surface;
    const size_t half_edges = 3 * (size_t)lam_surface_faces(surface);
    self->surplus = lam_alloc(half_edges, sizeof *self->surplus, err);
    self->last = lam_alloc(half_edges, sizeof *self->last, err);
    if (!self->surplus || !self->last)
        return -1;
    sum_edges(self);
    lam_sort_keys(self->sheets.at, self->sheets.count); /* The small ones give way first. */
    for (size_t i = 0; i < self->sheets.count; i++) {
        const uint32_t *begin = self->order + (uint32_t)self->sheets.at[i];
        fit_sheet(self, (sheet){begin, begin + (self->sheets.at[i] >> 32)}, dropped);
    }
    for (uint32_t i = 0; i < self->ordered; i++) {
        const uint32_t face = self->order[i];
        if (self->orientation[face] == AGAINST)
            lam_surface_flip(surface, face);
        else if (self->orientation[face] == UNSEEN)
            lam_surface_drop(surface, face);
    }
    return lam_surface_link(surface, err);
}

int lam_surface_orient_faces(lam_surface *surface, uint64_t *dropped, lam_error *err)
{
    const uint32_t faces = lam_surface_faces(surface);
    orienter self = {.surface = surface,
                     .order = lam_alloc_raw(faces, sizeof(uint32_t), err),
                     .orientation = lam_alloc(faces, 1, err)};
    int result = self.order && self.orientation ? 0 : -1;
    for (uint32_t face = 0; face < faces && result == 0; face++)
        if (self.orientation[face] == UNSEEN && lam_surface_has(surface, face))
            result = orient_sheet(&self, face, err);
    if (result == 0)
        result = lam_surface_link(surface, err);
    if (result == 0 && self.sheets.count > 1)
        result = fit_sheets(&self, dropped, err);
    free(self.order);
    free(self.orientation);
    free(self.sheets.at);
    free(self.surplus);
    free(self.last);
    return result;
}
