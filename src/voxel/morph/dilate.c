/* Dilation and erosion of a mask by an ellipsoid: a separable squared distance transform that is
 * cut off at the radius. The cost of a step is its squared length, as a fraction of the squared
 * radius. That is a sum over the axes, so it is taken an axis at a time, for one row:
 *
 * Z: the undersides above and the top faces below are painted into a row of costs, nearest last.
 * Y: the minimum over the rows around is taken, by chunks, and only in chunks near the surface.
 * X: what cost is left says how far along the row each span reaches out.
 *
 * Time grows with the surface times the square of the radius. A thread holds the surface of the
 * layers within the radius, and the costs of the rows within it. */
#include "voxel/morph/dilate.h"

#include <assert.h>

#include "base/simd.h"

/* The squared radius costs BUDGET. Two costs still add up within 16 bits. */
typedef uint16_t cost;
enum { BUDGET = 32000, FAR = 32767, CHUNK = 32 };

typedef struct {
    const lam_volume *mask;
    bool erodes;       /* The foreground, which grows, is then the clear voxels. */
    uint32_t reach[3]; /* Whole voxels. */
    cost *costs[3];    /* By axis and distance. */
    uint32_t *x_reach; /* By cost: how far along X the rest of the budget goes. */
    size_t words;      /* In a set of the chunks of a row, at a bit each. */
} dilator;

/* Spans of rows, by rising row. The last is past all rows. */
typedef struct {
    LAM_ARRAY(lam_row_span) spans;
    const lam_row_span *next;
} span_list;

/* The horizontal faces of the foreground between a layer and the one below it. */
typedef struct {
    span_list tops, undersides;
    uint32_t number; /* That of the upper layer. */
} boundary;

/* A list of the window that reaches the layer being made, and what that costs. */
typedef struct {
    span_list *list;
    cost z_cost;
} source;

typedef struct {
    boundary *window; /* A ring buffer of those around the layer being made. */
    size_t window_size;
    LAM_ARRAY(source) sources;     /* The farthest first. */
    LAM_ARRAY(uint32_t) next_rows; /* By source: its next row. Contiguous, for a quick scan. */
    span_list own;                 /* The foreground of that layer. */
    /* A ring buffer of the rows around the one being made, after the pass along Z. For each, the
     * chunks that have a cost below FAR, and those that are all 0. */
    cost *rows;
    uint64_t *painted, *solid;
    cost *min_cost; /* The row being made, after the pass along Y. */
} workspace;

static void free_workspace(void *own)
{
    workspace *work = own;
    for (size_t i = 0; work->window && i < work->window_size; i++) {
        free(work->window[i].tops.spans.at);
        free(work->window[i].undersides.spans.at);
    }
    free(work->window);
    free(work->sources.at);
    free(work->next_rows.at);
    free(work->own.spans.at);
    free(work->rows);
    free(work->painted);
    free(work->solid);
    free(work->min_cost);
}

static size_t ring_size(const dilator *self, lam_axis axis)
{
    return 2 * (size_t)self->reach[axis] + 1;
}

static size_t row_size(const dilator *self)
{
    return (self->mask->size[LAM_X] / CHUNK + 1) * (size_t)CHUNK;
}

static inline void fill(cost *row, size_t count, cost value)
{
    for (size_t i = 0; i < count; i++)
        row[i] = value;
}

static int allocate_workspace(const dilator *self, workspace *work, lam_error *err)
{
    const size_t rows = ring_size(self, LAM_Y);
    work->window_size = ring_size(self, LAM_Z);
    work->window = lam_alloc(work->window_size, sizeof *work->window, err);
    work->rows = lam_alloc(rows * row_size(self), sizeof *work->rows, err);
    work->painted = lam_alloc(rows * self->words, sizeof *work->painted, err);
    work->solid = lam_alloc(rows * self->words, sizeof *work->solid, err);
    work->min_cost = lam_alloc(row_size(self), sizeof *work->min_cost, err);
    if (!work->window || !work->rows || !work->painted || !work->solid || !work->min_cost)
        return -1;
    fill(work->rows, rows * row_size(self), FAR);
    return 0;
}

/* Lists what is foreground in `layer` and not in `other`, which may be NULL. */
static int list_spans(const dilator *self, const lam_layer *layer, const lam_layer *other,
                      span_list *list, lam_error *err)
{
    const lam_run nothing = {layer->width, self->erodes};
    const lam_run *p = layer->runs.at, *q = other ? other->runs.at : &nothing;
    if (LAM_RESERVE(&list->spans, layer->runs.count + (other ? other->runs.count : 0) + 1, err) < 0)
        return -1;
    lam_row_span *next = list->spans.at;
    for (uint32_t y = 0; y < layer->height; y++) {
        for (uint32_t x = 0, end; x < layer->width; x = end) {
            end = LAM_MIN(p->end, q->end);
            /* Without a branch: always written, and kept only if it counts. */
            *next = (lam_row_span){y, x, end};
            next += (!p->value == self->erodes) & (!q->value != self->erodes);
            p += p->end == end;
            q += other && q->end == end;
        }
    }
    assert(p == layer->runs.at + layer->runs.count);
    *next = (lam_row_span){.y = UINT32_MAX};
    return 0;
}

static int add_source(workspace *work, span_list *list, cost z_cost, lam_error *err)
{
    list->next = list->spans.at;
    if (LAM_PUSH(&work->sources, ((source){.list = list, .z_cost = z_cost}), err) < 0)
        return -1;
    return LAM_PUSH(&work->next_rows, list->next->y, err);
}

static int list_sources(const dilator *self, workspace *work, uint32_t z, lam_error *err)
{
    work->sources.count = work->next_rows.count = 0;
    for (uint32_t step = self->reach[LAM_Z]; step > 0; step--) {
        const cost z_cost = self->costs[LAM_Z][step];
        if (z + step < self->mask->size[LAM_Z]) {
            boundary *above = &work->window[(z + step) % work->window_size];
            assert(above->number == z + step);
            if (add_source(work, &above->undersides, z_cost, err) < 0)
                return -1;
        }
        if (step <= z) {
            boundary *below = &work->window[(z + 1 - step) % work->window_size];
            assert(below->number == z + 1 - step);
            if (add_source(work, &below->tops, z_cost, err) < 0)
                return -1;
        }
    }
    return 0;
}

static int slide_window(const dilator *self, lam_volume_scratch *scratch, uint32_t z,
                        lam_error *err)
{
    workspace *work = scratch->own;
    const uint32_t end = LAM_MIN(z + self->reach[LAM_Z] + 1, self->mask->size[LAM_Z]);
    for (uint32_t k = z - LAM_MIN(z, self->reach[LAM_Z]) + 1; k < end; k++) {
        boundary *slot = &work->window[k % work->window_size];
        if (slot->number != k) {
            const lam_layer *lower = lam_volume_read(self->mask, k - 1, &scratch->buffers[0], err);
            const lam_layer *upper = lam_volume_read(self->mask, k, &scratch->buffers[1], err);
            if (!lower || !upper)
                return -1;
            if (list_spans(self, lower, upper, &slot->tops, err) < 0 ||
                list_spans(self, upper, lower, &slot->undersides, err) < 0)
                return -1;
            slot->number = k;
        }
    }
    const lam_layer *layer = lam_volume_read(self->mask, z, &scratch->buffers[0], err);
    if (!layer || list_spans(self, layer, NULL, &work->own, err) < 0)
        return -1;
    work->own.next = work->own.spans.at;
    return list_sources(self, work, z, err);
}

/* Adds chunks `first` to `end` - 1 to a set. */
static inline void add_chunks(uint64_t *set, uint32_t first, uint32_t end)
{
    for (; first < end; first = (first | 63) + 1) {
        const uint32_t count = LAM_MIN(end - first, 64);
        set[first / 64] |= UINT64_MAX >> (64 - count) << first % 64;
    }
}

static inline void paint(span_list *list, uint32_t y, cost value, cost *costs, uint64_t *painted)
{
    const lam_row_span *span = list->next;
    for (; span->y == y; span++) {
        fill(costs + span->first, span->end - span->first, value);
        add_chunks(painted, span->first / CHUNK, (span->end - 1) / CHUNK + 1);
    }
    list->next = span;
}

/* Row y enters the ring at `slot`. Past the last row, the slot is only cleared. */
static inline void pass_along_z(const dilator *self, workspace *work, size_t slot, uint32_t y)
{
    cost *costs = work->rows + slot * row_size(self);
    uint64_t *painted = work->painted + slot * self->words,
             *solid = work->solid + slot * self->words;
    for (size_t word = 0; word < self->words; word++) {
        for (uint64_t bits = painted[word]; bits; bits &= bits - 1)
            fill(costs + (64 * word + (size_t)__builtin_ctzll(bits)) * CHUNK, CHUNK, FAR);
        painted[word] = solid[word] = 0;
    }
    if (y >= self->mask->size[LAM_Y])
        return;

    uint32_t *const next_rows = work->next_rows.at;
    for (size_t i = 0, count = work->next_rows.count; i < count; i++) {
        if (next_rows[i] != y)
            continue;
        const source *from = &work->sources.at[i];
        paint(from->list, y, from->z_cost, costs, painted);
        next_rows[i] = from->list->next->y;
    }
    for (const lam_row_span *span = work->own.next; span->y == y; span++)
        add_chunks(solid, (span->first + CHUNK - 1) / CHUNK, span->end / CHUNK);
    paint(&work->own, y, 0, costs, painted);
}

/* Returns a bit for each voxel of the chunk that is within the budget. */
static inline uint32_t pass_along_y(const dilator *self, const workspace *work, size_t slot,
                                    size_t chunk)
{
    const size_t stride = row_size(self), ring = ring_size(self, LAM_Y) * stride;
    const cost *column = work->rows + chunk * CHUNK;
    size_t above = slot * stride, below = above;
    cost min_cost[CHUNK];
    for (size_t i = 0; i < CHUNK; i++)
        min_cost[i] = column[above + i];
    for (uint32_t step = 1; step <= self->reach[LAM_Y]; step++) {
        above = above + stride == ring ? 0 : above + stride;
        below = (below == 0 ? ring : below) - stride;
        const cost y_cost = self->costs[LAM_Y][step];
#pragma GCC unroll 1
        for (size_t i = 0; i < CHUNK; i++) {
            const cost sum = (cost)(LAM_MIN(column[above + i], column[below + i]) + y_cost);
            min_cost[i] = LAM_MIN(min_cost[i], sum);
        }
    }
    uint8_t within[CHUNK];
    for (size_t i = 0; i < CHUNK; i++) {
        work->min_cost[chunk * CHUNK + i] = min_cost[i];
        within[i] = min_cost[i] <= BUDGET;
    }
    uint32_t bits = 0;
    for (size_t i = 0; i < CHUNK; i += 8)
        bits |= (uint32_t)lam_bits_of_flags(within + i) << i;
    return bits;
}

/* Voxels `first` to `end` - 1 are within the budget. Only those near the ends reach beyond them. */
static inline int pass_along_x(const dilator *self, const cost *min_cost, lam_row_span span,
                               lam_spans *spans, lam_error *err)
{
    const int64_t reach = self->reach[LAM_X];
    int64_t low = span.first, high = span.end;
    for (int64_t x = span.first; x < span.end && x - reach < low; x++)
        low = LAM_MIN(low, x - self->x_reach[min_cost[x]]);
    for (int64_t x = span.end; x > span.first && x + reach > high; x--)
        high = LAM_MAX(high, x + self->x_reach[min_cost[x - 1]]);
    return lam_spans_add(spans, span.y, (uint32_t)LAM_MAX(low, 0),
                         (uint32_t)LAM_MIN(high, self->mask->size[LAM_X]), err);
}

/* The passes along Y and X for row y, which is at `slot` of the ring. */
static inline int finish_row(const dilator *self, workspace *work, size_t slot, uint32_t y,
                             lam_spans *spans, lam_error *err)
{
    lam_row_span span = {.y = y};
    bool open = false; /* Whether the last voxel was within the budget. */
    for (size_t word = 0; word < self->words; word++) {
        uint64_t near = 0;
        for (size_t row = 0; row < ring_size(self, LAM_Y); row++)
            near |= work->painted[row * self->words + word];
        const uint64_t solid = work->solid[slot * self->words + word];
        /* The chunk after the near ones is where a span ends at the latest. */
        for (uint64_t left = near | near << 1 | open; left; left &= left - 1) {
            const int bit = __builtin_ctzll(left);
            const uint32_t chunk = 64 * (uint32_t)word + (uint32_t)bit;
            uint32_t within = 0;
            if (solid >> bit & 1) {
                fill(work->min_cost + (size_t)chunk * CHUNK, CHUNK, 0);
                within = UINT32_MAX;
            } else if (near >> bit & 1) {
                within = pass_along_y(self, work, slot, chunk);
            }
            for (uint32_t changes = within ^ (within << 1 | open); changes;
                 changes &= changes - 1) {
                span.first = span.end;
                span.end = chunk * CHUNK + (uint32_t)__builtin_ctz(changes);
                if (open && pass_along_x(self, work->min_cost, span, spans, err) < 0)
                    return -1;
                open = !open;
            }
        }
    }
    return 0;
}

LAM_VECTORIZED static int find_spans(const dilator *self, lam_volume_scratch *scratch,
                                     lam_error *err)
{
    const uint32_t height = self->mask->size[LAM_Y], ahead = self->reach[LAM_Y];
    const uint32_t size = (uint32_t)ring_size(self, LAM_Y);
    assert(size > 0);
    for (size_t slot = 0; slot < size; slot++)
        pass_along_z(self, scratch->own, slot, height);
    for (uint32_t y = 0; y < height + ahead; y++) {
        pass_along_z(self, scratch->own, y % size, y);
        if (y >= ahead &&
            finish_row(self, scratch->own, (y - ahead) % size, y - ahead, &scratch->spans, err) < 0)
            return -1;
    }
    return 0;
}

static int make_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                      lam_layer *layer, lam_error *err)
{
    const dilator *self = context;
    workspace *work = scratch->own;
    const uint32_t *size = self->mask->size;
    if (!work->window_size && allocate_workspace(self, work, err) < 0)
        return -1;
    if (slide_window(self, scratch, z, err) < 0)
        return -1;
    if (find_spans(self, scratch, err) < 0)
        return -1;
    if (lam_spans_to_layer(&scratch->spans, size[LAM_X], size[LAM_Y], layer, err) < 0)
        return -1;
    for (size_t i = 0; self->erodes && i < layer->runs.count; i++)
        layer->runs.at[i].value ^= 1;
    return 0;
}

static int make_tables(dilator *self, lam_vec radii, lam_vec box, lam_error *err)
{
    for (int axis = 0; axis < 3; axis++) {
        const double radius = radii.at[axis] * (1 + 1e-9);
        self->reach[axis] = (uint32_t)fmin(radius + box.at[axis], self->mask->size[axis] - 1);
        self->costs[axis] = lam_alloc((size_t)self->reach[axis] + 1, sizeof(cost), err);
        if (!self->costs[axis])
            return -1;
        for (uint32_t step = 1; step <= self->reach[axis]; step++) {
            const double fraction = step > box.at[axis] ? (step - box.at[axis]) / radius : 0;
            self->costs[axis][step] = (cost)(BUDGET * fmin(fraction * fraction, 1));
        }
    }
    self->x_reach = lam_alloc(BUDGET + 1, sizeof *self->x_reach, err);
    if (!self->x_reach)
        return -1;
    for (uint32_t used = 0, step = self->reach[LAM_X]; used <= BUDGET; used++) {
        while (used + self->costs[LAM_X][step] > BUDGET)
            step--;
        self->x_reach[used] = step;
    }
    return 0;
}

static const lam_volume *dilate_or_erode(lam_scope *scope, const lam_volume *mask, lam_vec radii,
                                         lam_vec box, bool erodes)
{
    if (!mask || mask->filled == 0)
        return mask;
    dilator self = {.mask = mask, .erodes = erodes, .words = mask->size[LAM_X] / CHUNK / 64 + 1};
    lam_volume_generator generator = lam_generator_like(mask);
    generator.make = make_layer;
    generator.context = &self;
    generator.batch = 64; /* Each batch first fills its window. */
    generator.own_size = sizeof(workspace);
    generator.free_own = free_workspace;
    const lam_volume *result = NULL;
    if (make_tables(&self, radii, box, scope->err) == 0)
        result = lam_volume_make(scope, &generator);
    for (int axis = 0; axis < 3; axis++)
        free(self.costs[axis]);
    free(self.x_reach);
    return result;
}

const lam_volume *lam_mask_dilate(lam_scope *scope, const lam_volume *mask, lam_vec radii)
{
    return dilate_or_erode(scope, mask, radii, lam_xyz(0, 0, 0), false);
}

const lam_volume *lam_mask_dilate_rounded_box(lam_scope *scope, const lam_volume *mask,
                                              lam_vec radii, lam_vec box)
{
    return dilate_or_erode(scope, mask, radii, box, false);
}

const lam_volume *lam_mask_erode(lam_scope *scope, const lam_volume *mask, lam_vec radii)
{
    return dilate_or_erode(scope, mask, radii, lam_xyz(0, 0, 0), true);
}

int lam_check_ball(const char *what, double voxels, lam_error *err)
{
    enum { MAX_RADIUS = 2000 };
    if (voxels <= MAX_RADIUS * (1 + 1e-9))
        return 0;
    return lam_fail(err, LAM_ELIMIT,
                    "%s reaches %.7g voxels far, past the limit of %d; lengths are in mm, and a "
                    "coarser grid has fewer",
                    what, voxels, MAX_RADIUS);
}
