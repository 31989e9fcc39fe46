/* The expression is sampled on a jittered lattice of at most 64 points a side. A compass search
 * from the best samples finds its extremes, and bisection of the lattice's edges that cross the
 * surface finds pairs of neighbouring voxels on it. The cost does not follow the grid's size. */
#include "voxelize/implicit_stats.h"

#include <string.h>

enum { STRATA = 64, MAX_BRACKETS = 8192, MAX_MOVES = 256 };

typedef struct {
    lam_voxel_index site;
    double value;
} probe;

/* Two voxels with the surface somewhere between them. */
typedef struct {
    probe inner, outer;
} bracket;

typedef struct {
    lam_sampler *sampler;
    lam_node_id result;
    const lam_grid *grid;
    uint32_t size[3]; /* Of the coarse lattice. */
    size_t count;
    lam_voxel_index *sites;
    double *values;
    LAM_ARRAY(bracket) brackets;
} search;

/* A place in each stratum. They are uneven, so that no period of the expression hides in them. */
static uint32_t place_in(uint32_t stratum, uint32_t strata, uint32_t size, int axis)
{
    const uint32_t first = stratum * size / strata, end = (stratum + 1) * size / strata;
    const uint32_t noise = (stratum * 3 + (uint32_t)axis + 1) * UINT32_C(2654435761);
    return first + (noise >> 12) % (end - first);
}

static void evaluate(const search *self, const lam_voxel_index *sites, size_t count, double *values)
{
    for (size_t first = 0; first < count; first += LAM_SAMPLER_BATCH) {
        const size_t batch = LAM_MIN(count - first, LAM_SAMPLER_BATCH);
        lam_sampler_run_scattered(self->sampler, sites + first, batch);
        memcpy(values + first, lam_sampler_values(self->sampler, self->result),
               batch * sizeof *values);
    }
}

static int sample_lattice(search *self, lam_error *err)
{
    uint32_t places[3][STRATA];
    self->count = 1;
    for (int axis = 0; axis < 3; axis++) {
        const uint32_t size = self->grid->size[axis], strata = LAM_MIN(size, (uint32_t)STRATA);
        for (uint32_t i = 0; i < strata; i++)
            places[axis][i] = place_in(i, strata, size, axis);
        self->size[axis] = strata;
        self->count *= strata;
    }
    self->sites = lam_alloc(self->count, sizeof *self->sites, err);
    self->values = lam_alloc(self->count, sizeof *self->values, err);
    if (!self->sites || !self->values)
        return -1;
    lam_voxel_index *next = self->sites;
    for (uint32_t k = 0; k < self->size[LAM_Z]; k++)
        for (uint32_t j = 0; j < self->size[LAM_Y]; j++)
            for (uint32_t i = 0; i < self->size[LAM_X]; i++)
                *next++ = (lam_voxel_index){{places[LAM_X][i], places[LAM_Y][j], places[LAM_Z][k]}};
    evaluate(self, self->sites, self->count, self->values);
    return 0;
}

static probe probe_at(const search *self, size_t index)
{
    return (probe){self->sites[index], self->values[index]};
}

static bool differ(probe a, probe b)
{
    return (a.value <= 0) != (b.value <= 0);
}

static int add_bracket(search *self, probe a, probe b, lam_error *err)
{
    const bracket found = {a.value <= 0 ? a : b, a.value <= 0 ? b : a};
    return LAM_PUSH(&self->brackets, found, err);
}

/* Keeps an even sample of the lattice's edges that cross the surface. */
static int bracket_lattice(search *self, lam_error *err)
{
    size_t seen = 0, every = 1, stride = 1;
    for (int axis = 0; axis < 3; stride *= self->size[axis++])
        for (size_t i = 0; i + stride < self->count; i++) {
            const probe a = probe_at(self, i), b = probe_at(self, i + stride);
            if (!differ(a, b) || b.site.at[axis] <= a.site.at[axis] || seen++ % every)
                continue;
            if (add_bracket(self, a, b, err) < 0)
                return -1;
            if (self->brackets.count < MAX_BRACKETS)
                continue;
            self->brackets.count /= 2;
            for (size_t kept = 0; kept < self->brackets.count; kept++)
                self->brackets.at[kept] = self->brackets.at[2 * kept];
            every *= 2;
        }
    return 0;
}

/* The six voxels that lie `reach` from one along the axes, or else at the grid's border. */
static void look_around(const search *self, lam_voxel_index from, uint32_t reach, probe *around)
{
    lam_voxel_index sites[6];
    double values[6];
    for (int i = 0; i < 6; i++) {
        const uint32_t place = from.at[i / 2], last = self->grid->size[i / 2] - 1;
        sites[i] = from;
        sites[i].at[i / 2] = i % 2 ? LAM_MIN(place + reach, last) : place - LAM_MIN(place, reach);
    }
    evaluate(self, sites, 6, values);
    for (int i = 0; i < 6; i++)
        around[i] = (probe){sites[i], values[i]};
}

static bool is_beyond(probe candidate, double sign, double record)
{
    return isfinite(candidate.value) && !(sign * candidate.value <= sign * record);
}

/* Climbs from the lattice's highest value (`sign` 1) or descends from its lowest (-1), by a compass
 * search. That also finds a solid, or a hole, that is small enough to slip through the lattice. */
static int seek_extreme(search *self, double sign, double *extreme, lam_error *err)
{
    probe best = {.value = NAN}, around[6];
    for (size_t i = 0; i < self->count; i++)
        if (is_beyond(probe_at(self, i), sign, best.value))
            best = probe_at(self, i);
    const uint32_t *size = self->grid->size;
    uint32_t reach = LAM_MAX(size[0], LAM_MAX(size[1], size[2])) / STRATA + 1;
    for (int move = 0; reach > 0 && move < MAX_MOVES; move++) {
        const double before = best.value;
        look_around(self, best.site, reach, around);
        for (int i = 0; i < 6; i++)
            if (is_beyond(around[i], sign, best.value))
                best = around[i];
        if (!is_beyond(best, sign, before))
            reach /= 2;
    }
    *extreme = sign * fmax(sign * best.value, 0);
    look_around(self, best.site, LAM_MAX_AXIS, around);
    for (int i = 0; i < 6; i++)
        if (differ(best, around[i]) && add_bracket(self, best, around[i], err) < 0)
            return -1;
    return 0;
}

/* Gives the voxel halfway along a bracket, and whether that is neither of its ends. */
static bool find_middle(const bracket *ends, lam_voxel_index *middle)
{
    bool wide = false;
    for (int axis = 0; axis < 3; axis++) {
        const uint32_t a = ends->inner.site.at[axis], b = ends->outer.site.at[axis];
        middle->at[axis] = (a + b) / 2;
        wide = wide || middle->at[axis] != LAM_MIN(a, b);
    }
    return wide;
}

/* Bisects all brackets at once, until the ends of each are neighbours. */
static int bisect(search *self, lam_error *err)
{
    const size_t count = self->brackets.count;
    lam_voxel_index *middles = lam_alloc(count, sizeof *middles, err);
    double *values = lam_alloc(count, sizeof *values, err);
    const int status = middles && values ? 0 : -1;
    for (bool wide = true; wide && status == 0;) {
        wide = false;
        for (size_t i = 0; i < count; i++)
            wide |= find_middle(&self->brackets.at[i], &middles[i]);
        evaluate(self, middles, count, values);
        for (size_t i = 0; i < count; i++) {
            bracket *each = &self->brackets.at[i];
            *(values[i] <= 0 ? &each->inner : &each->outer) = (probe){middles[i], values[i]};
        }
    }
    free(middles);
    free(values);
    return status;
}

static int list_straddles(const search *self, lam_implicit_stats *stats, lam_error *err)
{
    for (size_t i = 0; i < self->brackets.count; i++) {
        const bracket *each = &self->brackets.at[i];
        const lam_straddle pair = {each->inner.value, each->outer.value};
        if (!isfinite(pair.inner) || !isfinite(pair.outer))
            continue;
        stats->min = fmin(stats->min, pair.inner);
        stats->max = fmax(stats->max, pair.outer);
        if (LAM_PUSH(&stats->straddles, pair, err) < 0)
            return -1;
    }
    return 0;
}

static int measure(search *self, lam_implicit_stats *stats, lam_error *err)
{
    if (sample_lattice(self, err) < 0 || bracket_lattice(self, err) < 0)
        return -1;
    if (seek_extreme(self, -1, &stats->min, err) < 0)
        return -1;
    if (seek_extreme(self, 1, &stats->max, err) < 0)
        return -1;
    if (bisect(self, err) < 0)
        return -1;
    return list_straddles(self, stats, err);
}

int lam_implicit_stats_find(lam_implicit_stats *stats, lam_sampler *sampler, lam_node_id result,
                            const lam_grid *grid, lam_error *err)
{
    search self = {.sampler = sampler, .result = result, .grid = grid};
    const int status = measure(&self, stats, err);
    free(self.sites);
    free(self.values);
    free(self.brackets.at);
    return status;
}
