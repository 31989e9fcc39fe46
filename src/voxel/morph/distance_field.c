/* A squared distance is a sum over the axes, so it is minimised along one after another (Saito and
 * Toriwaki, "New algorithms for Euclidean distance transformation of an n-dimensional digitized
 * picture with applications"). All work is on blocks of voxels along X, by vector instructions:
 *
 * Z: the nearest faces in each column are known (voxel/morph/face_window.h).
 * Y: rows are tried outward until they are too far to matter.
 * X: the nearest voxel never moves back as one goes along a row. So it is sought for the first
 *    voxel of each block, and the others try only what lies between two such.
 *
 * Blocks on the other side cost nothing, and those beyond the band only the first pass. Within it,
 * the pass along Y costs a voxel's distance in rows, over the width of a vector. */
#include "voxel/morph/distance_field.h"

#include <assert.h>

#include "base/simd.h"
#include "voxel/morph/face_window.h"

enum { BLOCK = LAM_BLOCK, ROWS_AT_ONCE = 8, SEARCH_STEP = 16, FIRST_REACH = 64, PREFETCH = 12 };

/* Blocks side by side in a row, each with some voxel to measure. */
typedef struct {
    uint32_t first, end;
    size_t slot; /* Of the first. */
} segment;

/* A block, in the list of all those that are above each other in the layer. */
typedef struct {
    uint32_t y, slot;
    uint32_t lanes; /* A bit for each voxel to measure. */
} strip_entry;

typedef LAM_ARRAY(strip_entry) strip;

struct lam_distance_layer {
    const lam_distance_field *field;
    lam_face_window columns;
    lam_layer_buffer mask;
    /* An infinite band is measured as a finite one, which is doubled until no voxel reaches it. */
    double band;
    float cap;         /* Its square. */
    uint32_t reach[3]; /* In steps. */
    float *costs[2];   /* Of a signed number of steps along X and Y. */
    float *cost_memory;
    strip *strips;
    LAM_ARRAY(segment) segments;
    size_t *row_starts; /* In `segments`. */
    /* By slot and lane. */
    LAM_ARRAY(float) squares;
    LAM_ARRAY(lam_voxel_offset) nearest;
    /* The blocks of one line, with a margin; and how many of the first so many are in the band. */
    LAM_ARRAY(float) line;
    LAM_ARRAY(lam_voxel_offset) line_nearest;
    uint32_t *near_counts;
};

int lam_distance_field_init(lam_distance_field *field, lam_scope *scope, const lam_volume *mask,
                            const lam_distance_options *options)
{
    *field = (lam_distance_field){
        .mask = mask, .faces = lam_horizontal_faces(scope, mask), .options = *options};
    return field->faces ? 0 : -1;
}

static double gap_of(const lam_distance_options *options)
{
    return options->to_centres ? 0 : 0.5;
}

static int prepare(lam_distance_layer *self, lam_error *err)
{
    const lam_distance_options *options = &self->field->options;
    const uint32_t *size = self->field->mask->size;
    const ptrdiff_t longest = LAM_MAX(size[LAM_X], size[LAM_Y]) + 4 * BLOCK;
    self->cost_memory = lam_alloc(4 * (size_t)longest, sizeof *self->cost_memory, err);
    self->strips = lam_alloc(size[LAM_X] / BLOCK + 1, sizeof *self->strips, err);
    self->row_starts = lam_alloc((size_t)size[LAM_Y] + 1, sizeof *self->row_starts, err);
    self->near_counts = lam_alloc((size_t)longest, sizeof *self->near_counts, err);
    if (!self->cost_memory || !self->strips || !self->row_starts || !self->near_counts)
        return -1;
    for (int axis = LAM_X; axis <= LAM_Y; axis++) {
        float *costs = self->costs[axis] = self->cost_memory + (2 * axis + 1) * longest;
        for (ptrdiff_t step = 1; step < longest; step++) {
            const double distance = ((double)step - gap_of(options)) * options->pitch.at[axis];
            costs[step] = costs[-step] = (float)(distance * distance);
        }
    }
    self->band = fmin(options->band, FIRST_REACH * options->pitch.z);
    return 0;
}

lam_distance_layer *lam_distance_layer_new(const lam_distance_field *field, lam_error *err)
{
    lam_distance_layer *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    self->field = field;
    if (prepare(self, err) == 0)
        return self;
    lam_distance_layer_free(self);
    return NULL;
}

void lam_distance_layer_free(lam_distance_layer *layer)
{
    if (!layer)
        return;
    for (size_t i = 0; layer->strips && i <= layer->field->mask->size[LAM_X] / BLOCK; i++)
        free(layer->strips[i].at);
    lam_face_window_free(&layer->columns);
    lam_layer_buffer_free(&layer->mask);
    free(layer->cost_memory);
    free(layer->strips);
    free(layer->segments.at);
    free(layer->row_starts);
    free(layer->squares.at);
    free(layer->nearest.at);
    free(layer->line.at);
    free(layer->line_nearest.at);
    free(layer->near_counts);
    free(layer);
}

/* Gives slots to the blocks of a run, of which the first may have one already. */
static int add_run(lam_distance_layer *self, uint32_t y, lam_span run, size_t *slots,
                   lam_error *err)
{
    const uint32_t first = run.first / BLOCK, end = (run.end - 1) / BLOCK + 1;
    const bool joins = self->segments.count > self->row_starts[y] &&
                       self->segments.at[self->segments.count - 1].end >= first;
    if (!joins && LAM_PUSH(&self->segments, ((segment){first, first, *slots}), err) < 0)
        return -1;
    segment *last = &self->segments.at[self->segments.count - 1];
    for (uint32_t block = first; block < end; block++) {
        const uint32_t from = LAM_MAX(run.first, block * BLOCK) % BLOCK;
        const uint32_t count = LAM_MIN(run.end - block * BLOCK, BLOCK) - from;
        const uint32_t lanes = UINT32_MAX >> (BLOCK - count) << from;
        strip *list = &self->strips[block];
        if (block < last->end)
            list->at[list->count - 1].lanes |= lanes;
        else if (LAM_PUSH(list, ((strip_entry){y, (uint32_t)(*slots)++, lanes}), err) < 0)
            return -1;
    }
    last->end = end;
    return 0;
}

static int lay_out(lam_distance_layer *self, const lam_layer *mask, lam_error *err)
{
    const bool inside = self->field->options.side == LAM_INSIDE;
    size_t slots = self->segments.count = 0;
    for (size_t block = 0; block <= mask->width / BLOCK; block++)
        self->strips[block].count = 0;
    for (uint32_t y = 0; y < mask->height; y++) {
        const lam_row row = lam_layer_row(mask, y);
        uint32_t x = 0;
        for (const lam_run *run = row.begin; run < row.end; x = run++->end)
            if ((run->value != 0) == inside &&
                add_run(self, y, (lam_span){x, run->end}, &slots, err) < 0)
                return -1;
        self->row_starts[y + 1] = self->segments.count;
    }
    /* A line along Y has a margin of its own length at most; one along X, of two blocks. */
    const size_t room = LAM_MAX(3 * ((size_t)mask->height + ROWS_AT_ONCE), mask->width / BLOCK + 5);
    if (LAM_RESERVE(&self->squares, slots * BLOCK, err) < 0 ||
        LAM_RESERVE(&self->line, room * BLOCK, err) < 0)
        return -1;
    if (!self->field->options.nearest)
        return 0;
    if (LAM_RESERVE(&self->nearest, slots * BLOCK, err) < 0)
        return -1;
    return LAM_RESERVE(&self->line_nearest, room * BLOCK, err);
}

static inline void fill(float *squares, size_t count, float value)
{
    for (size_t i = 0; i < count; i++)
        squares[i] = value;
}

/* What lies past the end of a line: the other side, unless that is the solid and the grid ends. */
static inline float past_end(const lam_distance_layer *self, bool at_border)
{
    return at_border && self->field->options.side == LAM_OUTSIDE ? self->cap : 0;
}

/* Returns whether any voxel of the block is within the band. */
static inline bool pass_along_z(const lam_distance_layer *self, uint32_t block, strip_entry entry,
                                float *restrict squares, lam_voxel_offset *nearest)
{
    const lam_column_block *faces = lam_face_window_at(&self->columns, block, entry.y);
    const lam_distance_options *options = &self->field->options;
    const int32_t z = (int32_t)self->columns.z - self->columns.base;
    const int32_t reach = (int32_t)self->reach[LAM_Z];
    const float gap = (float)gap_of(options), pitch = (float)options->pitch.z, cap = self->cap;
    const uint32_t width = self->field->mask->size[LAM_X] - block * BLOCK;
    /* Outside, the lanes past the grid's end are as far as can be. */
    const uint32_t beyond = options->side == LAM_OUTSIDE && width < BLOCK ? UINT32_MAX << width : 0;
    const uint32_t lanes = entry.lanes | beyond;
    uint32_t near = 0;
    for (uint32_t i = 0; i < BLOCK; i++) {
        const int32_t steps = LAM_MIN(z + 1 - faces->below[i], faces->above[i] - z);
        const float distance = ((float)steps - gap) * pitch;
        const float square = steps > reach ? cap : LAM_MIN(distance * distance, cap);
        squares[i] = lanes >> i & 1 ? square : 0;
        near |= squares[i] < cap;
    }
    for (uint32_t i = 0; nearest && i < BLOCK; i++) {
        const int32_t down = z + 1 - faces->below[i], up = faces->above[i] - z;
        const int32_t step = down <= up ? -down : up;
        nearest[i] = (lam_voxel_offset){.z = lanes >> i & 1 ? step : 0};
    }
    return near;
}

static inline bool any_above(const float *squares, float bound)
{
    uint32_t above = 0;
    for (size_t i = 0; i < BLOCK; i++)
        above |= squares[i] > bound;
    return above;
}

/* `own` is a block of a line along Y. */
static inline void try_rows(const float *own, const float *costs, ptrdiff_t reach,
                            float *restrict result)
{
    float best[BLOCK];
    memcpy(best, own, sizeof best);
    for (ptrdiff_t step = 1; step <= reach && any_above(best, costs[step]); step += ROWS_AT_ONCE) {
        for (size_t i = 0; i < BLOCK; i++) {
            float least = best[i];
            for (ptrdiff_t k = step; k < step + ROWS_AT_ONCE; k++) {
                const float low = (own - k * BLOCK)[i], high = (own + k * BLOCK)[i];
                const float square = LAM_MIN(low, high) + costs[k];
                least = LAM_MIN(least, square);
            }
            best[i] = least;
        }
    }
    memcpy(result, best, sizeof best);
}

/* The same, and it tells the steps to the nearest rows. */
static inline void try_rows_for_nearest(const float *own, const float *costs, int32_t reach,
                                        float *restrict best, int32_t *restrict steps)
{
    memcpy(best, own, BLOCK * sizeof *best);
    memset(steps, 0, BLOCK * sizeof *steps);
    for (int32_t step = 1; step <= reach && any_above(best, costs[step]); step++) {
        const float *below = own - (ptrdiff_t)step * BLOCK, *above = own + (ptrdiff_t)step * BLOCK;
        for (size_t i = 0; i < BLOCK; i++) {
            const float square = LAM_MIN(below[i], above[i]) + costs[step];
            const int32_t toward = below[i] <= above[i] ? -step : step;
            steps[i] = square < best[i] ? toward : steps[i];
            best[i] = LAM_MIN(best[i], square);
        }
    }
}

/* Whether any of the line's blocks within `reach` of number i has a voxel in the band. */
static inline bool is_near(const uint32_t *counts, size_t count, size_t i, size_t reach,
                           const float ends[2], float cap)
{
    return counts[LAM_MIN(i + reach + 1, count)] > counts[i - LAM_MIN(i, reach)] ||
           (i < reach && ends[0] < cap) || (i + reach >= count && ends[1] < cap);
}

/* Does Z and Y for blocks in consecutive rows. */
LAM_VECTORIZED static void pass_along_y(lam_distance_layer *self, uint32_t block,
                                        const strip_entry *entries, size_t count)
{
    const float ends[2] = {
        past_end(self, entries[0].y == 0),
        past_end(self, entries[count - 1].y + 1 == self->field->mask->size[LAM_Y])};
    const size_t reach = LAM_MIN(self->reach[LAM_Y], count);
    /* A search ends at the first row of zeros, and else at its reach. */
    const size_t margin = (ends[0] > 0 || ends[1] > 0 ? reach : 0) + ROWS_AT_ONCE;
    const bool tracks = self->field->options.nearest;
    float *line = self->line.at + margin * BLOCK;
    lam_voxel_offset *line_nearest = tracks ? self->line_nearest.at + BLOCK : NULL;
    fill(self->line.at, margin * BLOCK, ends[0]);
    fill(line + count * BLOCK, margin * BLOCK, ends[1]);
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(
            lam_face_window_at(&self->columns, block, entries[LAM_MIN(i + PREFETCH, count - 1)].y));
        __builtin_prefetch(
            lam_face_window_at(&self->columns, block, entries[LAM_MIN(i + PREFETCH, count - 1)].y)
                ->above +
            BLOCK - 1);
        self->near_counts[i + 1] =
            self->near_counts[i] + pass_along_z(self, block, entries[i], line + i * BLOCK,
                                                tracks ? line_nearest + i * BLOCK : NULL);
    }
    if (tracks) {
        memset(line_nearest - BLOCK, 0, BLOCK * sizeof *line_nearest);
        memset(line_nearest + count * BLOCK, 0, BLOCK * sizeof *line_nearest);
    }
    for (size_t i = 0; i < count; i++) {
        const size_t slot = (size_t)entries[i].slot * BLOCK;
        const size_t tried =
            is_near(self->near_counts, count, i, reach, ends, self->cap) ? reach : 0;
        if (!tracks) {
            try_rows(line + i * BLOCK, self->costs[LAM_Y], (ptrdiff_t)tried,
                     self->squares.at + slot);
            continue;
        }
        int32_t steps[BLOCK];
        try_rows_for_nearest(line + i * BLOCK, self->costs[LAM_Y], (int32_t)tried,
                             self->squares.at + slot, steps);
        for (ptrdiff_t lane = 0; lane < BLOCK; lane++) {
            const ptrdiff_t from = ((ptrdiff_t)i + steps[lane]) * BLOCK + lane;
            (self->nearest.at + slot)[lane] =
                (lam_voxel_offset){.y = steps[lane], .z = line_nearest[from].z};
        }
    }
}

/* Floats that are not negative are ordered as their bits are, and those have a minimum that the
 * compiler may take in any order. */
static inline int32_t bits_of(float square)
{
    int32_t bits;
    memcpy(&bits, &square, sizeof bits);
    return bits;
}

/* The place from `low` to `high` whose square and cost add up least for voxel x; of equal ones the
 * first. It may read a few places more. */
static inline int32_t nearest_along(const float *line, const float *costs, int32_t x, int32_t low,
                                    int32_t high)
{
    int32_t best[SEARCH_STEP], places[SEARCH_STEP];
    for (int32_t i = 0; i < SEARCH_STEP; i++) {
        best[i] = INT32_MAX;
        places[i] = 0;
    }
    for (int32_t first = low; first <= high; first += SEARCH_STEP) {
        const float *squares = line + first, *steps = costs + (first - x);
#pragma GCC unroll 1
        for (int32_t i = 0; i < SEARCH_STEP; i++) {
            const int32_t sum = bits_of(squares[i] + steps[i]);
            places[i] = sum < best[i] ? first + i : places[i];
            best[i] = LAM_MIN(best[i], sum);
        }
    }
    int32_t least = INT32_MAX, place = INT32_MAX;
#pragma GCC unroll 1
    for (int32_t i = 0; i < SEARCH_STEP; i++)
        least = LAM_MIN(least, best[i]);
#pragma GCC unroll 1
    for (int32_t i = 0; i < SEARCH_STEP; i++) {
        const int32_t candidate = best[i] == least ? places[i] : INT32_MAX;
        place = LAM_MIN(place, candidate);
    }
    return place;
}

/* `before` is the nearest place of some voxel before x. The line ends at place `end`. */
static inline int32_t next_nearest(const lam_distance_layer *self, const float *line, int32_t x,
                                   int32_t before, int32_t end)
{
    const float *costs = self->costs[LAM_X];
    const float bound = LAM_MIN(line[x], line[before] + costs[x - before]);
    const float steps = sqrtf(bound) / (float)self->field->options.pitch.x + 2;
    const int32_t reach = (int32_t)LAM_MIN(steps, (float)end + 1);
    const int32_t low = LAM_MAX(before, x - reach), high = LAM_MIN(x + reach, end);
    return LAM_MIN(nearest_along(line, costs, x, low, LAM_MAX(low, high)), end);
}

static inline void try_places(const float *line, const float *costs, int32_t x, int32_t low,
                              int32_t high, float *restrict result)
{
    float best[BLOCK];
    memcpy(best, line + x, sizeof best);
    for (int32_t place = low; place <= high; place += 2) {
        const float *first = costs + (x - place), *second = first - 1;
        for (size_t i = 0; i < BLOCK; i++) {
            const float a = line[place] + first[i], b = line[place + 1] + second[i];
            const float square = LAM_MIN(a, b);
            best[i] = LAM_MIN(best[i], square);
        }
    }
    memcpy(result, best, sizeof best);
}

static inline void try_places_for_nearest(const float *line, const float *costs, int32_t x,
                                          int32_t low, int32_t high, float *restrict best,
                                          int32_t *restrict places)
{
    for (int32_t i = 0; i < BLOCK; i++) {
        best[i] = line[x + i];
        places[i] = x + i;
    }
    for (int32_t place = low; place <= high; place++) {
        const float *steps = costs + (x - place);
        for (size_t i = 0; i < BLOCK; i++) {
            const float square = line[place] + steps[i];
            places[i] = square < best[i] ? place : places[i];
            best[i] = LAM_MIN(best[i], square);
        }
    }
}

static inline bool any_below(const float *squares, float bound)
{
    uint32_t below = 0;
    for (size_t i = 0; i < BLOCK; i++)
        below |= squares[i] < bound;
    return below;
}

/* Returns whether any voxel is at the band's distance. */
LAM_VECTORIZED static bool pass_along_x(lam_distance_layer *self, segment blocks)
{
    const size_t count = blocks.end - blocks.first, reach = self->reach[LAM_X] / BLOCK + 1;
    const int32_t end = (int32_t)count * BLOCK;
    const float ends[2] = {past_end(self, blocks.first == 0),
                           past_end(self, blocks.end * BLOCK >= self->field->mask->size[LAM_X])};
    float *squares = self->squares.at + blocks.slot * BLOCK, *line = self->line.at + BLOCK;
    line[-1] = ends[0];
    memcpy(line, squares, count * BLOCK * sizeof *line);
    fill(line + end, BLOCK, ends[1]);
    for (size_t i = 0; i < count; i++)
        self->near_counts[i + 1] = self->near_counts[i] + any_below(line + i * BLOCK, self->cap);
    lam_voxel_offset *nearest = NULL, *line_nearest = NULL;
    if (self->field->options.nearest) {
        nearest = self->nearest.at + blocks.slot * BLOCK;
        line_nearest = self->line_nearest.at + 1;
        memcpy(line_nearest, nearest, count * BLOCK * sizeof *nearest);
        line_nearest[-1] = line_nearest[end] = (lam_voxel_offset){0};
    }

    const float under_cap = nextafterf(self->cap, 0);
    bool capped = false;
    for (int32_t x = 0, low = -1, high; x < end; x += BLOCK, low = high) {
        if (!is_near(self->near_counts, count, (size_t)x / BLOCK, reach, ends, self->cap)) {
            high = x + BLOCK - 1;
            capped = true;
            continue;
        }
        high = next_nearest(self, line, x + BLOCK, low, end);
        if (nearest) {
            int32_t places[BLOCK];
            try_places_for_nearest(line, self->costs[LAM_X], x, low, high, squares + x, places);
            for (int32_t i = 0; i < BLOCK; i++) {
                nearest[x + i] = line_nearest[places[i]];
                nearest[x + i].x = places[i] - x - i;
            }
        } else {
            try_places(line, self->costs[LAM_X], x, low, high, squares + x);
        }
        capped |= any_above(squares + x, under_cap);
    }
    return capped;
}

static int set_band(lam_distance_layer *self, lam_error *err)
{
    const lam_distance_options *options = &self->field->options;
    self->cap = (float)(self->band * self->band);
    for (int axis = 0; axis < 3; axis++)
        self->reach[axis] =
            (uint32_t)fmin(self->band / options->pitch.at[axis] + 1, self->field->mask->size[axis]);
    if (self->reach[LAM_Z] > LAM_MAX_COLUMN_REACH)
        return lam_fail(err, LAM_ELIMIT,
                        "distances are past the limit of %d layers; use larger voxels",
                        LAM_MAX_COLUMN_REACH);
    return 0;
}

/* Returns whether any voxel is at the band's distance. */
static bool run_passes(lam_distance_layer *self)
{
    for (uint32_t block = 0; block <= self->field->mask->size[LAM_X] / BLOCK; block++) {
        const strip *list = &self->strips[block];
        for (size_t first = 0, end = 1; first < list->count; first = end++) {
            while (end < list->count && list->at[end].y == list->at[end - 1].y + 1)
                end++;
            pass_along_y(self, block, list->at + first, end - first);
        }
    }
    bool capped = false;
    for (size_t i = 0; i < self->segments.count; i++)
        capped |= pass_along_x(self, self->segments.at[i]);
    return capped;
}

int lam_distance_measure(lam_distance_layer *layer, uint32_t z, lam_error *err)
{
    const lam_distance_field *field = layer->field;
    const lam_layer *mask = lam_volume_read(field->mask, z, &layer->mask, err);
    if (!mask || lay_out(layer, mask, err) < 0)
        return -1;
    const uint32_t *size = field->mask->size;
    const lam_vec pitch = field->options.pitch;
    const double across = lam_length(
        lam_xyz((size[LAM_X] + BLOCK) * pitch.x, size[LAM_Y] * pitch.y, size[LAM_Z] * pitch.z));
    const double widest = fmin(field->options.band, across);
    for (;;) {
        layer->band = fmin(layer->band, widest);
        if (set_band(layer, err) < 0 ||
            lam_face_window_move(&layer->columns, field->faces, z, layer->reach[LAM_Z], err) < 0)
            return -1;
        if (!run_passes(layer) || layer->band == widest)
            return 0;
        layer->band *= 2;
    }
}

lam_distances lam_distances_at(const lam_distance_layer *layer, uint32_t x, uint32_t y)
{
    const segment *found = layer->segments.at + layer->row_starts[y];
    size_t count = layer->row_starts[y + 1] - layer->row_starts[y];
    assert(count > 0);
    for (; count > 1; count -= count / 2)
        found += found[count / 2].first <= x / BLOCK ? count / 2 : 0;
    const size_t at = found->slot * BLOCK + (x - found->first * BLOCK);
    return (lam_distances){.squares = layer->squares.at + at,
                           .nearest =
                               layer->field->options.nearest ? layer->nearest.at + at : NULL};
}
