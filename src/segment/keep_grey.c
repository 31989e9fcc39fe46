/* Rewrites the grey values outside a mask, so that one level separates the mask from the rest.
 * An empty voxel beside the solid gets the value that puts the interpolated surface where the
 * threshold crossed, on a weighted mean over its six neighbours. It takes one pass over the runs
 * for the solid's range, and one over every voxel. */
#include "segment/keep_grey.h"

#include "base/pool.h"
#include "voxel/window.h"

/* All values here are ranks. The old ones rise by `shift`, to make room beneath the solid. */
typedef struct {
    lam_window_shape values, mask;
    lam_grey grey; /* The old scale. */
    lam_span chosen;
    double low, high; /* Where the band ends. */
    int32_t shift;
    bool lowered;        /* The level is not the band's low end. */
    double level;        /* This and the rest are new ranks. */
    int32_t first_solid; /* At least 1. */
    int32_t background;
} rewriter;

double lam_level_at(const lam_grey *grey, uint32_t first, double wanted)
{
    return first < LAM_GREY_VALUES ? fmin(wanted, lam_rank_value(grey, first)) : wanted;
}

/* The range of the solid's values */

typedef struct {
    const rewriter *rewriter;
    struct {
        lam_layer_buffer buffers[2];
        lam_span ranks;
    } workers[LAM_MAX_THREADS];
} range_search;

static lam_span span_union(lam_span a, lam_span b)
{
    return (lam_span){LAM_MIN(a.first, b.first), LAM_MAX(a.end, b.end)};
}

static int search_layer(void *context, lam_chunk chunk, lam_error *err)
{
    range_search *self = context;
    lam_layer_buffer *buffers = self->workers[chunk.worker].buffers;
    const uint32_t z = (uint32_t)chunk.first;
    const lam_layer *mask = lam_volume_read(self->rewriter->mask.volume, z, &buffers[0], err);
    if (!mask)
        return -1;
    const lam_layer *values = lam_volume_read(self->rewriter->values.volume, z, &buffers[1], err);
    if (!values)
        return -1;
    lam_span ranks = self->workers[chunk.worker].ranks;
    const lam_run *p = mask->runs.at, *q = values->runs.at;
    while (p < mask->runs.at + mask->runs.count) {
        const uint32_t rank = lam_grey_rank(&self->rewriter->grey, q->value);
        const uint32_t end = LAM_MIN(p->end, q->end);
        if (p->value)
            ranks = span_union(ranks, (lam_span){rank, rank + 1});
        p += p->end == end;
        q += q->end == end;
    }
    self->workers[chunk.worker].ranks = ranks;
    return 0;
}

/* An empty solid counts as having the highest rank. */
static int find_range(const rewriter *owner, lam_span *ranks, lam_error *err)
{
    range_search *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return -1;
    self->rewriter = owner;
    *ranks = (lam_span){UINT16_MAX, 0};
    for (unsigned i = 0; i < lam_threads(); i++)
        self->workers[i].ranks = *ranks;
    const int result = lam_pool_for(owner->mask.volume->size[LAM_Z], 1, search_layer, self, err);
    for (unsigned i = 0; i < lam_threads(); i++) {
        *ranks = span_union(*ranks, self->workers[i].ranks);
        lam_layer_buffer_free(&self->workers[i].buffers[0]);
        lam_layer_buffer_free(&self->workers[i].buffers[1]);
    }
    ranks->end = LAM_MAX(ranks->end, ranks->first + 1);
    free(self);
    return result;
}

/* The level goes well under the solid's least value, so that one empty voxel can put the surface
 * about right towards unlike neighbours. The room under that lets it come close to a centre. */
static void lower_level(rewriter *self, lam_span solid)
{
    const int32_t span = (int32_t)(solid.end - solid.first), min = (int32_t)solid.first;
    const int32_t room = LAM_MIN(LAM_GREY_VALUES - span, LAM_MAX(16 * span, 256));
    const int32_t margin = LAM_MIN(room / 16, LAM_MAX(span, 16));
    self->lowered = true;
    self->shift = LAM_MAX(room - min, 0);
    self->first_solid = LAM_MAX(min + self->shift - margin, 1);
    self->level = self->first_solid - 0.5;
    self->background = LAM_MAX(self->first_solid - 1 - 2 * margin, 0);
}

/* The new values */

typedef struct {
    lam_window values, mask;
    LAM_ARRAY(uint16_t) result;
} workspace;

static void free_workspace(void *own)
{
    workspace *work = own;
    lam_window_free(&work->values);
    lam_window_free(&work->mask);
    free(work->result.at);
}

static bool is_chosen(const rewriter *self, uint32_t rank)
{
    return rank >= self->chosen.first && rank < self->chosen.end;
}

typedef struct {
    double fraction; /* Of the way from a solid voxel's centre to an empty one's. */
    double weight;   /* Values change fastest across the surface, where an error shows most. */
} crossing;

static crossing find_crossing(const rewriter *self, uint32_t solid, uint32_t empty)
{
    if (!is_chosen(self, solid) || is_chosen(self, empty))
        return (crossing){.fraction = 0.5, .weight = 1};
    const double edge = empty < solid ? self->low : self->high, change = (double)empty - solid;
    return (crossing){.fraction = fmax((edge - solid) / change, 1e-3), .weight = change * change};
}

enum { FACES = 6 };

/* A row of the window, and those of its voxels' neighbours. */
typedef struct {
    const uint16_t *own, *beside[FACES];
} rows;

static rows rows_at(const lam_window *window, int64_t y)
{
    const uint16_t *own = lam_window_row(window, y, 0);
    return (rows){.own = own,
                  .beside = {own - 1, own + 1, own - window->stride, own + window->stride,
                             lam_window_row(window, y, -1), lam_window_row(window, y, 1)}};
}

/* Each solid neighbour wants a value that passes the level at its crossing. They get the one that
 * makes the weighted mean at the crossings the level. */
static int32_t empty_rank(const rewriter *self, const rows *values, const rows *mask, size_t x)
{
    const uint32_t own = lam_grey_rank(&self->grey, values->own[x]);
    if (!self->lowered && (int32_t)own < self->first_solid)
        return (int32_t)own;
    double excess = 0, weight = 0;
    for (int face = 0; face < FACES; face++) {
        if (!mask->beside[face][x])
            continue;
        const uint32_t solid = lam_grey_rank(&self->grey, values->beside[face][x]);
        const crossing at = find_crossing(self, solid, own);
        excess += at.weight * (1 - at.fraction) * ((double)solid + self->shift - self->level);
        weight += at.weight * at.fraction;
    }
    if (weight == 0)
        return self->background;
    return (int32_t)fmin(fmax(round(self->level - excess / weight), 0), self->first_solid - 1);
}

static int make_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                      lam_layer *layer, lam_error *err)
{
    const rewriter *self = context;
    workspace *work = scratch->own;
    const uint32_t width = self->mask.volume->size[LAM_X], height = self->mask.volume->size[LAM_Y];
    if (lam_window_slide(&work->values, &self->values, z, scratch->buffers, err) < 0)
        return -1;
    if (lam_window_slide(&work->mask, &self->mask, z, scratch->buffers, err) < 0)
        return -1;
    if (LAM_RESERVE(&work->result, (size_t)width * height, err) < 0)
        return -1;
    for (uint32_t y = 0; y < height; y++) {
        const rows values = rows_at(&work->values, y), mask = rows_at(&work->mask, y);
        uint16_t *to = work->result.at + (size_t)y * width;
        for (size_t x = 0; x < width; x++) {
            const int32_t kept = (int32_t)lam_grey_rank(&self->grey, values.own[x]) + self->shift;
            const int32_t rank = mask.own[x] ? LAM_MAX(kept, self->first_solid)
                                             : empty_rank(self, &values, &mask, x);
            to[x] = (uint16_t)lam_grey_rank(&self->grey, (uint32_t)rank);
        }
    }
    return lam_layer_from_dense(layer, work->result.at, width, height, err);
}

const lam_volume *lam_keep_grey(lam_scope *scope, const lam_volume *values, const lam_volume *mask,
                                const lam_grey_selection *choice, lam_grey *grey)
{
    const double step = fabs(grey->scale), base = lam_rank_value(grey, 0);
    const uint32_t first = choice->ranks.first;
    rewriter self = {.values = {.volume = values, .reach = {1, 1, 1}, .empty_outside = true},
                     .mask = {.volume = mask, .reach = {1, 1, 1}, .empty_outside = true},
                     .grey = *grey,
                     .chosen = choice->ranks,
                     .low = (choice->band.low - base) / step,
                     .high = (choice->band.high - base) / step,
                     .first_solid = (int32_t)first};
    lam_span solid;
    if (!values || !mask || find_range(&self, &solid, scope->err) < 0)
        return NULL;
    if (first > 0 && (solid.first >= first || mask->filled == 0)) {
        self.level = self.low;
        self.background = (int32_t)LAM_MIN(choice->min, first - 1);
        grey->level = lam_level_at(grey, first, choice->band.low);
    } else {
        lower_level(&self, solid);
        grey->offset -= step * self.shift;
        grey->level = lam_rank_value(grey, 0) + step * self.level;
    }
    lam_volume_generator generator = lam_generator_like(mask);
    generator.largest = UINT16_MAX;
    generator.make = make_layer;
    generator.context = &self;
    generator.own_size = sizeof(workspace);
    generator.free_own = free_workspace;
    return lam_volume_make(scope, &generator);
}
