/* A squared distance is a sum over the axes, so it is taken an axis at a time, for one row:
 *
 * Z: the undersides above and the top faces below are painted into a row of costs, nearest last.
 * Y: the least over the rows around is taken, by chunks, and only in chunks near the surface.
 * X: what cost is left says how far along the row each stretch reaches out. */
#include "voxel/morph/dilate.h"

#include <assert.h>

#include "base/simd.h"

/* The squared radius costs BUDGET. Two costs still add up within 16 bits. */
typedef uint16_t cost;
enum { BUDGET = 32000, FAR = 32767, CHUNK = 32 };

typedef struct {
    const lam_volume *mask;
    bool erodes;       /* It is then the clear voxels that spread. */
    uint32_t reach[3]; /* Whole voxels. */
    cost *costs[3];    /* By axis and distance. */
    uint32_t *spare;   /* By cost: how far along X the rest of the budget goes. */
    size_t words;      /* In a set of the chunks of a row, at a bit each. */
} dilator;

/* Stretches of rows, by rising row. The last is past all rows. */
typedef struct {
    LAM_ARRAY(lam_row_span) spans;
    const lam_row_span *next;
} span_list;

/* Between a layer and the one below it: where what spreads ends, going up, and where it begins. */
typedef struct {
    span_list tops, undersides;
    uint32_t number; /* That of the upper layer. */
} boundary;

/* A list of the window that reaches the layer being made, and what that costs. */
typedef struct {
    span_list *list;
    cost toll;
} source;

typedef struct {
    boundary *window; /* A ring of those around the layer being made. */
    size_t window_size;
    LAM_ARRAY(source) sources; /* The farthest first. */
    LAM_ARRAY(uint32_t) due;   /* By source: its next row. They lie close, to be looked through. */
    span_list own;             /* What spreads, in that layer. */
    /* A ring of the rows around the one being made, after the pass along Z. For each, the chunks
     * that have a cost below FAR, and those that are all 0. */
    cost *rows;
    uint64_t *painted, *solid;
    cost *least; /* The row being made, after the pass along Y. */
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
    free(work->due.at);
    free(work->own.spans.at);
    free(work->rows);
    free(work->painted);
    free(work->solid);
    free(work->least);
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

static int furnish(const dilator *self, workspace *work, lam_error *err)
{
    const size_t rows = ring_size(self, LAM_Y);
    work->window_size = ring_size(self, LAM_Z);
    work->window = lam_alloc(work->window_size, sizeof *work->window, err);
    work->rows = lam_alloc(rows * row_size(self), sizeof *work->rows, err);
    work->painted = lam_alloc(rows * self->words, sizeof *work->painted, err);
    work->solid = lam_alloc(rows * self->words, sizeof *work->solid, err);
    work->least = lam_alloc(row_size(self), sizeof *work->least, err);
    if (!work->window || !work->rows || !work->painted || !work->solid || !work->least)
        return -1;
    fill(work->rows, rows * row_size(self), FAR);
    return 0;
}

/* Lists what spreads in `layer` and not in `other`, which may be NULL. */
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
            *next = (lam_row_span){y, x, end};
            next += (!p->value == self->erodes) & (!q->value != self->erodes);
            p += p->end == end;
            q += other && q->end == end;
        }
    }
    *next = (lam_row_span){UINT32_MAX, 0, 0};
    return 0;
}

static int add_source(workspace *work, span_list *list, cost toll, lam_error *err)
{
    list->next = list->spans.at;
    if (LAM_PUSH(&work->sources, ((source){list, toll}), err) < 0)
        return -1;
    return LAM_PUSH(&work->due, list->next->y, err);
}

static int list_sources(const dilator *self, workspace *work, uint32_t z, lam_error *err)
{
    work->sources.count = work->due.count = 0;
    for (uint32_t step = self->reach[LAM_Z]; step > 0; step--) {
        const cost toll = self->costs[LAM_Z][step];
        if ((z + step < self->mask->size[LAM_Z] &&
             add_source(work, &work->window[(z + step) % work->window_size].undersides, toll, err) <
                 0) ||
            (step <= z && add_source(work, &work->window[(z + 1 - step) % work->window_size].tops,
                                     toll, err) < 0))
            return -1;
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
            if (!lower || !upper || list_spans(self, lower, upper, &slot->tops, err) < 0 ||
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

    uint32_t *const due = work->due.at;
    for (size_t i = 0, count = work->due.count; i < count; i++) {
        if (due[i] != y)
            continue;
        const source *from = &work->sources.at[i];
        paint(from->list, y, from->toll, costs, painted);
        due[i] = from->list->next->y;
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
    cost least[CHUNK];
    for (size_t i = 0; i < CHUNK; i++)
        least[i] = column[above + i];
    for (uint32_t step = 1; step <= self->reach[LAM_Y]; step++) {
        above = above + stride == ring ? 0 : above + stride;
        below = (below == 0 ? ring : below) - stride;
        const cost toll = self->costs[LAM_Y][step];
#pragma GCC unroll 1
        for (size_t i = 0; i < CHUNK; i++) {
            const cost sum = (cost)(LAM_MIN(column[above + i], column[below + i]) + toll);
            least[i] = LAM_MIN(least[i], sum);
        }
    }
    uint8_t within[CHUNK];
    for (size_t i = 0; i < CHUNK; i++) {
        work->least[chunk * CHUNK + i] = least[i];
        within[i] = least[i] <= BUDGET;
    }
    uint32_t bits = 0;
    for (size_t i = 0; i < CHUNK; i += 8)
        bits |= (uint32_t)lam_bits_of_flags(within + i) << i;
    return bits;
}

/* Voxels `first` to `end` - 1 are within the budget. Only those near the ends reach beyond them. */
static inline int pass_along_x(const dilator *self, const cost *least, lam_row_span span,
                               lam_spans *spans, lam_error *err)
{
    const int64_t reach = self->reach[LAM_X];
    int64_t low = span.first, high = span.end;
    for (int64_t x = span.first; x < span.end && x - reach < low; x++)
        low = LAM_MIN(low, x - self->spare[least[x]]);
    for (int64_t x = span.end; x > span.first && x + reach > high; x--)
        high = LAM_MAX(high, x + self->spare[least[x - 1]]);
    return lam_spans_add(spans, span.y, (uint32_t)LAM_MAX(low, 0),
                         (uint32_t)LAM_MIN(high, self->mask->size[LAM_X]), err);
}

static inline int finish_row(const dilator *self, workspace *work, size_t slot, uint32_t y,
                             lam_spans *spans, lam_error *err)
{
    lam_row_span stretch = {.y = y};
    bool open = false;
    for (size_t word = 0; word < self->words; word++) {
        uint64_t near = 0;
        for (size_t row = 0; row < ring_size(self, LAM_Y); row++)
            near |= work->painted[row * self->words + word];
        const uint64_t solid = work->solid[slot * self->words + word];
        /* The chunk after the near ones is where a stretch ends at the latest. */
        for (uint64_t left = near | near << 1 | open; left; left &= left - 1) {
            const int bit = __builtin_ctzll(left);
            const uint32_t chunk = 64 * (uint32_t)word + (uint32_t)bit;
            uint32_t within = 0;
            if (solid >> bit & 1) {
                fill(work->least + (size_t)chunk * CHUNK, CHUNK, 0);
                within = UINT32_MAX;
            } else if (near >> bit & 1) {
                within = pass_along_y(self, work, slot, chunk);
            }
            for (uint32_t turns = within ^ (within << 1 | open); turns; turns &= turns - 1) {
                stretch.first = stretch.end;
                stretch.end = chunk * CHUNK + (uint32_t)__builtin_ctz(turns);
                if (open && pass_along_x(self, work->least, stretch, spans, err) < 0)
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
    if ((!work->window_size && furnish(self, work, err) < 0) ||
        slide_window(self, scratch, z, err) < 0 || find_spans(self, scratch, err) < 0 ||
        lam_spans_to_layer(&scratch->spans, size[LAM_X], size[LAM_Y], layer, err) < 0)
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
            const double share = step > box.at[axis] ? (step - box.at[axis]) / radius : 0;
            self->costs[axis][step] = (cost)(BUDGET * fmin(share * share, 1));
        }
    }
    self->spare = lam_alloc(BUDGET + 1, sizeof *self->spare, err);
    for (uint32_t used = 0, step = self->reach[LAM_X]; self->spare && used <= BUDGET; used++) {
        while (used + self->costs[LAM_X][step] > BUDGET)
            step--;
        self->spare[used] = step;
    }
    return self->spare ? 0 : -1;
}

static const lam_volume *spread(lam_scope *scope, const lam_volume *mask, lam_vec radii,
                                lam_vec box, bool erodes)
{
    if (!mask || mask->filled == 0)
        return mask;
    dilator self = {mask, erodes, .words = mask->size[LAM_X] / CHUNK / 64 + 1};
    lam_volume_generator generator = lam_generator_like(mask);
    generator.make = make_layer;
    generator.context = &self;
    generator.batch = 64; /* Each batch first fills its window. */
    generator.own_size = sizeof(workspace);
    generator.free_own = free_workspace;
    const lam_volume *result =
        make_tables(&self, radii, box, scope->err) < 0 ? NULL : lam_volume_make(scope, &generator);
    for (int axis = 0; axis < 3; axis++)
        free(self.costs[axis]);
    free(self.spare);
    return result;
}

const lam_volume *lam_mask_dilate(lam_scope *scope, const lam_volume *mask, lam_vec radii)
{
    return spread(scope, mask, radii, lam_xyz(0, 0, 0), false);
}

const lam_volume *lam_mask_dilate_rounded_box(lam_scope *scope, const lam_volume *mask,
                                              lam_vec radii, lam_vec box)
{
    return spread(scope, mask, radii, box, false);
}

const lam_volume *lam_mask_erode(lam_scope *scope, const lam_volume *mask, lam_vec radii)
{
    return spread(scope, mask, radii, lam_xyz(0, 0, 0), true);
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
