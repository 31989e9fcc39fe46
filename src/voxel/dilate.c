/* A squared distance is a sum over the axes, so it is taken an axis at a time, for one row:
 *
 * Z: the runs of the layers around are painted into a row of costs, the nearest last.
 * Y: the least over the rows around is taken, by chunks, and only in chunks near the surface.
 * X: what cost is left says how far along the row each stretch reaches out. */
#include "voxel/dilate.h"

#include "base/simd.h"
#include "voxel/spans.h"

/* The squared radius costs BUDGET. Two costs still add up within 16 bits. */
typedef uint16_t cost;
enum { BUDGET = 32000, FAR = 32767, CHUNK = 32 };

typedef struct {
    const lam_volume *mask;
    bool erodes;       /* It is then the clear voxels that spread. */
    uint32_t reach[3]; /* Whole voxels. */
    cost *costs[3];    /* By axis and distance. */
    uint32_t *spare;   /* By cost: how far along X the rest of the budget goes. */
    size_t chunks;     /* In a row. */
} dilator;

typedef struct {
    lam_page page;
    uint32_t number; /* That of its layer, plus 1. */
} window_layer;

typedef struct {
    window_layer *window; /* A ring of the layers around the one being made. */
    size_t window_size;
    cost *rows; /* A ring of the rows around the one being made, after the pass along Z. */
    uint32_t *near_until; /* By chunk: the first row that is out of reach of all costs so far. */
    bool *dirty;          /* By row of the ring, and chunk: it has a cost that is not FAR. */
    cost *least;          /* The row being made, after the pass along Y. */
    lam_spans spans;
} workspace;

static void free_workspace(void *own)
{
    workspace *work = own;
    for (size_t i = 0; work->window && i < work->window_size; i++)
        lam_page_free(&work->window[i].page);
    free(work->window);
    free(work->rows);
    free(work->near_until);
    free(work->dirty);
    free(work->least);
    lam_spans_free(&work->spans);
}

static size_t ring_size(const dilator *self, lam_axis axis)
{
    return 2 * (size_t)self->reach[axis] + 1;
}

static inline void fill(cost *row, size_t count, cost value)
{
    for (size_t i = 0; i < count; i++)
        row[i] = value;
}

static int furnish(const dilator *self, workspace *work, lam_error *err)
{
    const size_t cells = ring_size(self, LAM_Y) * self->chunks;
    work->window_size = ring_size(self, LAM_Z);
    work->window = lam_alloc(work->window_size, sizeof *work->window, err);
    work->rows = lam_alloc(cells * CHUNK, sizeof *work->rows, err);
    work->near_until = lam_alloc(self->chunks, sizeof *work->near_until, err);
    work->dirty = lam_alloc(cells, sizeof *work->dirty, err);
    work->least = lam_alloc(self->chunks * CHUNK, sizeof *work->least, err);
    if (!work->window || !work->rows || !work->near_until || !work->dirty || !work->least)
        return -1;
    fill(work->rows, cells * CHUNK, FAR);
    return 0;
}

static int slide_window(const dilator *self, workspace *work, uint32_t z, lam_error *err)
{
    const uint32_t end = LAM_MIN(z + self->reach[LAM_Z] + 1, self->mask->size[LAM_Z]);
    for (uint32_t k = z - LAM_MIN(z, self->reach[LAM_Z]); k < end; k++) {
        window_layer *slot = &work->window[k % work->window_size];
        if (slot->number != k + 1 && !lam_volume_read(self->mask, k, &slot->page, err))
            return -1;
        slot->number = k + 1;
    }
    return 0;
}

/* Paints what spreads from `row`, leaving out what `nearer`, which is painted later, covers. */
static inline void paint(const dilator *self, lam_row row, const lam_run *nearer, cost value,
                         cost *costs, bool *dirty)
{
    const uint32_t width = row.end[-1].end;
    const lam_run *run = row.begin;
    for (uint32_t x = 0, end; x < width; x = end) {
        end = LAM_MIN(run->end, nearer->end);
        if (!run->value == self->erodes && !nearer->value != self->erodes) {
            fill(costs + x, end - x, value);
            for (uint32_t chunk = x / CHUNK; chunk <= (end - 1) / CHUNK; chunk++)
                dirty[chunk] = true;
        }
        run += run->end == end;
        nearer += nearer->end == end;
    }
}

/* Row y enters the ring. Past the last row, only the slot is cleared. */
static inline void pass_along_z(const dilator *self, workspace *work, uint32_t y, uint32_t z)
{
    const size_t slot = y % ring_size(self, LAM_Y) * self->chunks;
    cost *costs = work->rows + slot * CHUNK;
    bool *dirty = work->dirty + slot;
    for (size_t chunk = 0; chunk < self->chunks; chunk++) {
        if (dirty[chunk])
            fill(costs + chunk * CHUNK, CHUNK, FAR);
        dirty[chunk] = false;
    }
    if (y >= self->mask->size[LAM_Y])
        return;

    const size_t size = work->window_size, middle = z % size;
    const uint32_t room[2] = {z, self->mask->size[LAM_Z] - 1 - z};
    for (uint32_t step = self->reach[LAM_Z]; step > 0; step--) {
        for (int up = 0; up < 2; up++) {
            if (step > room[up])
                continue;
            size_t far = middle + (up ? step : size - step), near = up ? far - 1 : far + 1;
            far -= far >= size ? size : 0;
            near -= near >= size ? size : 0;
            const lam_row row = lam_layer_row(&work->window[far].page.layer, y);
            if (lam_row_count(row) > 1 || !row.begin->value == self->erodes)
                paint(self, row, lam_layer_row(&work->window[near].page.layer, y).begin,
                      self->costs[LAM_Z][step], costs, dirty);
        }
    }
    const lam_run nothing = {self->mask->size[LAM_X], self->erodes};
    paint(self, lam_layer_row(&work->window[middle].page.layer, y), &nothing, 0, costs, dirty);
    for (size_t chunk = 0; chunk < self->chunks; chunk++)
        if (dirty[chunk])
            work->near_until[chunk] = y + self->reach[LAM_Y] + 1;
}

static inline cost greatest(const cost *chunk)
{
    cost most = 0;
    for (size_t i = 0; i < CHUNK; i++)
        most = LAM_MAX(most, chunk[i]);
    return most;
}

/* Returns the chunk's greatest cost. */
static inline cost pass_along_y(const dilator *self, const workspace *work, uint32_t y,
                                size_t chunk)
{
    const size_t size = ring_size(self, LAM_Y), stride = self->chunks * CHUNK;
    const cost *column = work->rows + chunk * CHUNK;
    size_t above = y % size, below = above;
    cost least[CHUNK];
    memcpy(least, column + above * stride, sizeof least);
    cost most = greatest(least);
    for (uint32_t step = 1; step <= self->reach[LAM_Y] && self->costs[LAM_Y][step] < most; step++) {
        above = above + 1 == size ? 0 : above + 1;
        below = below == 0 ? size - 1 : below - 1;
        const cost *a = column + above * stride, *b = column + below * stride;
        const cost toll = self->costs[LAM_Y][step];
        for (size_t i = 0; i < CHUNK; i++) {
            const cost sum = (cost)(LAM_MIN(a[i], b[i]) + toll);
            least[i] = LAM_MIN(least[i], sum);
        }
        if (step % 8 == 0)
            most = greatest(least);
    }
    memcpy(work->least + chunk * CHUNK, least, sizeof least);
    return most ? greatest(least) : 0;
}

/* Voxels `first` to `end` - 1 are within the budget. Only those near the ends reach beyond them. */
static inline int pass_along_x(const dilator *self, workspace *work, uint32_t y, uint32_t first,
                               uint32_t end, lam_error *err)
{
    const cost *least = work->least;
    const int64_t reach = self->reach[LAM_X];
    int64_t low = first, high = end;
    for (int64_t x = first; x < end && x - reach < low; x++)
        low = LAM_MIN(low, x - self->spare[least[x]]);
    for (int64_t x = end; x > first && x + reach > high; x--)
        high = LAM_MAX(high, x + self->spare[least[x - 1]]);
    return lam_spans_add(&work->spans, y, (uint32_t)LAM_MAX(low, 0),
                         (uint32_t)LAM_MIN(high, self->mask->size[LAM_X]), err);
}

static inline int finish_row(const dilator *self, workspace *work, uint32_t y, lam_error *err)
{
    bool open = false;
    uint32_t first = 0;
    for (uint32_t chunk = 0; chunk <= self->chunks; chunk++) {
        const bool near = chunk < self->chunks && y < work->near_until[chunk];
        const bool alike = !near || pass_along_y(self, work, y, chunk) <= BUDGET;
        uint32_t within = near ? UINT32_MAX : 0;
        for (uint32_t i = 0; !alike && i < CHUNK; i++)
            within ^= (uint32_t)(work->least[chunk * CHUNK + i] > BUDGET) << i;
        for (uint32_t changes = within ^ (within << 1 | open); changes; changes &= changes - 1) {
            const uint32_t x = chunk * CHUNK + (uint32_t)__builtin_ctz(changes);
            if (open && pass_along_x(self, work, y, first, x, err) < 0)
                return -1;
            open = !open;
            first = x;
        }
    }
    return 0;
}

LAM_VECTORIZED static int find_spans(const dilator *self, workspace *work, uint32_t z,
                                     lam_error *err)
{
    const uint32_t height = self->mask->size[LAM_Y], ahead = self->reach[LAM_Y];
    memset(work->near_until, 0, self->chunks * sizeof *work->near_until);
    /* The slots of the rows before the first must be clear, so they are those past the last. */
    for (size_t i = 0; i < ring_size(self, LAM_Y); i++)
        pass_along_z(self, work, height + (uint32_t)i, z);
    for (uint32_t y = 0; y < height + ahead; y++) {
        pass_along_z(self, work, y, z);
        if (y >= ahead && finish_row(self, work, y - ahead, err) < 0)
            return -1;
    }
    return 0;
}

static int make_layer(const void *context, lam_desk *desk, uint32_t z, lam_layer *layer,
                      lam_error *err)
{
    const dilator *self = context;
    workspace *work = desk->own;
    const uint32_t *size = self->mask->size;
    if ((!work->window_size && furnish(self, work, err) < 0) ||
        slide_window(self, work, z, err) < 0 || find_spans(self, work, z, err) < 0 ||
        lam_spans_to_layer(&work->spans, size[LAM_X], size[LAM_Y], layer, err) < 0)
        return -1;
    for (size_t i = 0; self->erodes && i < layer->runs.count; i++)
        layer->runs.at[i].value ^= 1;
    return 0;
}

static int make_tables(dilator *self, lam_vec radii, lam_error *err)
{
    for (int axis = 0; axis < 3; axis++) {
        const double radius = radii.at[axis] * (1 + 1e-9);
        self->reach[axis] = (uint32_t)fmin(radius, self->mask->size[axis] - 1);
        self->costs[axis] = lam_alloc((size_t)self->reach[axis] + 1, sizeof(cost), err);
        if (!self->costs[axis])
            return -1;
        for (uint32_t step = 1; step <= self->reach[axis]; step++)
            self->costs[axis][step] = (cost)(BUDGET * (step / radius) * (step / radius));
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
                                bool erodes)
{
    if (!mask || mask->filled == 0)
        return mask;
    dilator self = {mask, erodes, .chunks = (mask->size[LAM_X] + CHUNK - 1) / CHUNK};
    lam_recipe recipe = lam_recipe_like(mask);
    recipe.make = make_layer;
    recipe.context = &self;
    recipe.own_size = sizeof(workspace);
    recipe.free_own = free_workspace;
    const lam_volume *result =
        make_tables(&self, radii, scope->err) < 0 ? NULL : lam_volume_make(scope, &recipe);
    for (int axis = 0; axis < 3; axis++)
        free(self.costs[axis]);
    free(self.spare);
    return result;
}

const lam_volume *lam_mask_dilate(lam_scope *scope, const lam_volume *mask, lam_vec radii)
{
    return spread(scope, mask, radii, false);
}

const lam_volume *lam_mask_erode(lam_scope *scope, const lam_volume *mask, lam_vec radii)
{
    return spread(scope, mask, radii, true);
}
