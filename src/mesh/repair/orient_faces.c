#include "mesh/repair/orient_faces.h"

#include "base/sort.h"

enum { UNSEEN, AS_IS, AGAINST };

typedef struct {
    lam_surface *surface;
    uint32_t *order; /* Faces, sheet by sheet. */
    uint32_t ordered;
    uint8_t *way;               /* By face. */
    LAM_ARRAY(uint64_t) sheets; /* The size above, and the start in `order` below. */
    int32_t *surplus;           /* By last side: that of its edge, toward the higher vertex. */
    uint32_t *last;             /* By side: the last side of its edge. */
} rewinder;

typedef struct {
    const uint32_t *begin, *end;
} sheet;

/* Spreads the seed's way over its sheet, and turns the faces of the minority. Two-sided faces have
 * no vote. Turning renumbers a face's sides, but only those of sheets that are done. */
static int settle_sheet(rewinder *self, uint32_t seed, lam_error *err)
{
    const lam_indexed *mesh = &self->surface->mesh;
    const uint32_t first = self->ordered;
    uint64_t votes[AGAINST + 1] = {0};
    self->way[seed] = AS_IS;
    self->order[self->ordered++] = seed;
    for (uint32_t i = first; i < self->ordered; i++) {
        const uint32_t face = self->order[i];
        votes[self->way[face]] += !(self->surface->marks.at[face] & LAM_FACE_TWO_SIDED);
        for (uint32_t side = 3 * face; side < 3 * face + 3; side++) {
            const uint32_t mate = lam_half_edge_twin(self->surface->rings, side);
            if (mate == LAM_NO_HALF_EDGE || self->way[mate / 3] != UNSEEN)
                continue;
            const bool clash = lam_half_edge_from(mesh, mate) == lam_half_edge_from(mesh, side);
            self->way[mate / 3] = clash == (self->way[face] == AS_IS) ? AGAINST : AS_IS;
            self->order[self->ordered++] = mate / 3;
        }
    }
    const uint64_t size = self->ordered - first;
    const uint8_t minority = votes[AGAINST] > votes[AS_IS] ? AS_IS : AGAINST;
    for (uint32_t i = first; i < self->ordered; i++)
        if (self->way[self->order[i]] == minority)
            lam_surface_turn(self->surface, self->order[i]);
    return LAM_PUSH(&self->sheets, size << 32 | first, err);
}

static int32_t direction_of(const lam_indexed *mesh, uint32_t side)
{
    return lam_half_edge_from(mesh, side) < lam_half_edge_to(mesh, side) ? 1 : -1;
}

static void sum_edges(const rewinder *self)
{
    const lam_surface *surface = self->surface;
    for (uint32_t last = 0; last < 3 * lam_surface_faces(surface); last++) {
        if (!lam_side_is_last(surface->rings, last))
            continue;
        uint32_t side = last;
        do {
            side = surface->rings[side];
            self->last[side] = last;
            self->surplus[last] += direction_of(&surface->mesh, side);
        } while (side != last);
    }
}

/* What adding a sheet `times` over does to the edges on its rim. */
typedef struct {
    int64_t change; /* In the sum of their surpluses' sizes, where sheets meet. */
    bool all_better, meets_others;
} effect;

static effect add_sheet(const rewinder *self, sheet faces, int32_t times)
{
    const lam_surface *surface = self->surface;
    effect result = {.all_better = true};
    for (const uint32_t *face = faces.begin; face < faces.end; face++) {
        for (uint32_t side = 3 * *face; side < 3 * *face + 3; side++) {
            if (surface->rings[side] == side ||
                lam_half_edge_twin(surface->rings, side) != LAM_NO_HALF_EDGE)
                continue;
            int32_t *surplus = &self->surplus[self->last[side]];
            const int32_t before = abs(*surplus);
            *surplus += times * direction_of(&surface->mesh, side);
            result.change += abs(*surplus) - before;
            result.all_better = result.all_better && abs(*surplus) < before;
            result.meets_others = true;
        }
    }
    return result;
}

/* A sheet that is flat, or came both ways round, is not the skin of a solid by itself. */
static bool may_be_spare(const lam_surface *surface, sheet faces)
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

/* Marks the sheet's faces to go, or to turn, if that mends the edges where it meets others. */
static void fit_sheet(const rewinder *self, sheet faces, uint64_t *dropped)
{
    const effect without = add_sheet(self, faces, -1);
    uint8_t verdict = AS_IS;
    if (without.meets_others && without.all_better && may_be_spare(self->surface, faces)) {
        verdict = UNSEEN;
        *dropped += (uint64_t)(faces.end - faces.begin);
    } else if (without.meets_others) {
        verdict = without.change + add_sheet(self, faces, -1).change < 0 ? AGAINST : AS_IS;
        if (verdict == AS_IS)
            add_sheet(self, faces, 2);
    }
    for (const uint32_t *face = faces.begin; face < faces.end; face++)
        self->way[*face] = verdict;
}

static int fit_sheets(rewinder *self, uint64_t *dropped, lam_error *err)
{
    lam_surface *surface = self->surface;
    const size_t sides = 3 * (size_t)lam_surface_faces(surface);
    self->surplus = lam_alloc(sides, sizeof *self->surplus, err);
    self->last = lam_alloc(sides, sizeof *self->last, err);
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
        if (self->way[face] == AGAINST)
            lam_surface_turn(surface, face);
        else if (self->way[face] == UNSEEN)
            lam_surface_drop(surface, face);
    }
    return lam_surface_link(surface, err);
}

int lam_surface_rewind(lam_surface *surface, uint64_t *dropped, lam_error *err)
{
    const uint32_t faces = lam_surface_faces(surface);
    rewinder self = {surface, lam_alloc_raw(faces, sizeof(uint32_t), err),
                     .way = lam_alloc(faces, 1, err)};
    int result = self.order && self.way ? 0 : -1;
    for (uint32_t face = 0; face < faces && result == 0; face++)
        if (self.way[face] == UNSEEN && lam_surface_has(surface, face))
            result = settle_sheet(&self, face, err);
    if (result == 0)
        result = lam_surface_link(surface, err);
    if (result == 0 && self.sheets.count > 1)
        result = fit_sheets(&self, dropped, err);
    free(self.order);
    free(self.way);
    free(self.sheets.at);
    free(self.surplus);
    free(self.last);
    return result;
}
