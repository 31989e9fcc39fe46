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

enum {
    BLOCK = LAM_BLOCK,
    ROWS_AT_ONCE = 4,
    SEARCH_STEP = 16,
    FIRST_REACH = 64,
    PREFETCH = 12,
    MARGIN = ROWS_AT_ONCE + 3
};

/* A block, in the list of all those that are above each other in the layer. */
typedef struct {
    uint32_t y, slot;
    uint32_t lanes; /* A bit for each voxel to measure. */
} strip_entry;

typedef LAM_ARRAY(strip_entry) strip;

struct lam_distance_meter {
    const lam_distance_field *field;
    lam_face_window faces;
    lam_layer_buffer mask;
    /* An infinite band is measured as a finite one, which is doubled until no voxel reaches it. */
    double band;
    bool may_widen;
    float cap;         /* Its square. */
    uint32_t reach[3]; /* In steps. */
    float *costs[2];   /* Of a signed number of steps along X and Y. */
    float *cost_memory;
    float steps_per_mm[2];
    strip *strips;
    lam_distance_layer *out;
    LAM_ARRAY(uint32_t) near; /* By slot: its lanes, or none if all are beyond the band. */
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

static int prepare(lam_distance_meter *self, lam_error *err)
{
    const lam_distance_options *options = &self->field->options;
    const uint32_t *size = self->field->mask->size;
    const ptrdiff_t longest = LAM_MAX(size[LAM_X], size[LAM_Y]) + 4 * BLOCK;
    self->cost_memory = lam_alloc(4 * (size_t)longest, sizeof *self->cost_memory, err);
    self->strips = lam_alloc(size[LAM_X] / BLOCK + 1, sizeof *self->strips, err);

    self->near_counts = lam_alloc((size_t)longest, sizeof *self->near_counts, err);
    if (!self->cost_memory || !self->strips || !self->near_counts)
        return -1;
    for (int axis = LAM_X; axis <= LAM_Y; axis++) {
        self->steps_per_mm[axis] = (float)(1 / options->pitch.at[axis]);
        float *costs = self->costs[axis] = self->cost_memory + (2 * axis + 1) * longest;
        for (ptrdiff_t step = 1; step < longest; step++) {
            const double distance = ((double)step - gap_of(options)) * options->pitch.at[axis];
            costs[step] = costs[-step] = (float)(distance * distance);
        }
    }
    self->band = fmin(options->band, FIRST_REACH * options->pitch.z);
    return 0;
}

lam_distance_meter *lam_distance_meter_new(const lam_distance_field *field, lam_error *err)
{
    lam_distance_meter *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    self->field = field;
    if (prepare(self, err) == 0)
        return self;
    lam_distance_meter_free(self);
    return NULL;
}

void lam_distance_meter_free(lam_distance_meter *meter)
{
    if (!meter)
        return;
    for (size_t i = 0; meter->strips && i <= meter->field->mask->size[LAM_X] / BLOCK; i++)
        free(meter->strips[i].at);
    lam_face_window_free(&meter->faces);
    lam_layer_buffer_free(&meter->mask);
    free(meter->cost_memory);
    free(meter->strips);
    free(meter->near.at);
    free(meter->line.at);
    free(meter->line_nearest.at);
    free(meter->near_counts);
    free(meter);
}

/* Gives slots to the blocks of a run, of which the first may have one already. */
static int add_run(lam_distance_meter *self, uint32_t y, lam_span run, size_t *slots,
                   lam_error *err)
{
    const uint32_t first = run.first / BLOCK, end = (run.end - 1) / BLOCK + 1;
    const bool joins = self->out->runs.count > self->out->rows.at[y] &&
                       self->out->runs.at[self->out->runs.count - 1].end >= first;
    if (!joins && LAM_PUSH(&self->out->runs, ((lam_block_run){first, first, *slots}), err) < 0)
        return -1;
    lam_block_run *last = &self->out->runs.at[self->out->runs.count - 1];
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

static int lay_out(lam_distance_meter *self, const lam_layer *mask, lam_error *err)
{
    const bool inside = self->field->options.side == LAM_SIDE_INSIDE;
    if (LAM_RESERVE(&self->out->rows, (size_t)mask->height + 1, err) < 0)
        return -1;
    size_t slots = self->out->runs.count = self->out->rows.at[0] = 0;
    for (size_t block = 0; block <= mask->width / BLOCK; block++)
        self->strips[block].count = 0;
    for (uint32_t y = 0; y < mask->height; y++) {
        const lam_row row = lam_layer_row(mask, y);
        uint32_t x = 0;
        for (const lam_run *run = row.begin; run < row.end; x = run++->end)
            if ((run->value != 0) == inside &&
                add_run(self, y, (lam_span){x, run->end}, &slots, err) < 0)
                return -1;
        self->out->rows.at[y + 1] = self->out->runs.count;
    }
    /* A line along Y has a margin of its own length at most; one along X, of two blocks. */
    const size_t room = LAM_MAX(3 * ((size_t)mask->height + MARGIN), mask->width / BLOCK + 5);
    if (LAM_RESERVE(&self->out->squares, (slots + 1) * BLOCK, err) < 0)
        return -1;
    memset(self->out->squares.at + slots * BLOCK, 0, BLOCK * sizeof(float));
    if (LAM_RESERVE(&self->line, room * BLOCK, err) < 0 || LAM_RESERVE(&self->near, slots, err) < 0)
        return -1;
    if (!self->field->options.nearest)
        return 0;
    if (LAM_RESERVE(&self->out->nearest, slots * BLOCK, err) < 0)
        return -1;
    return LAM_RESERVE(&self->line_nearest, room * BLOCK, err);
}

/* Floats that are not negative are ordered as their bits are, and those have a minimum and a
 * maximum that the compiler may take in any order. */
static inline int32_t bits_of(float square)
{
    int32_t bits;
    memcpy(&bits, &square, sizeof bits);
    return bits;
}

static inline void fill(float *squares, size_t count, float value)
{
    for (size_t i = 0; i < count; i++)
        squares[i] = value;
}

/* What lies past the end of a line: the other side, unless that is the solid and the grid ends. */
static inline float past_end(const lam_distance_meter *self, bool at_border)
{
    return at_border && self->field->options.side == LAM_SIDE_OUTSIDE ? self->cap : 0;
}

/* Returns whether any voxel of the block is within the band. */
static inline bool pass_along_z(const lam_distance_meter *self, uint32_t block, strip_entry entry,
                                float *restrict squares, lam_voxel_offset *nearest)
{
    const lam_column_block *faces = lam_face_window_at(&self->faces, block, entry.y);
    const lam_distance_options *options = &self->field->options;
    const int32_t z = (int32_t)self->faces.z - self->faces.base;
    const int32_t reach = (int32_t)self->reach[LAM_Z];
    const float gap = (float)gap_of(options), pitch = (float)options->pitch.z, cap = self->cap;
    const uint32_t width = self->field->mask->size[LAM_X] - block * BLOCK;
    /* Outside, the lanes past the grid's end are as far as can be. */
    const uint32_t beyond =
        options->side == LAM_SIDE_OUTSIDE && width < BLOCK ? UINT32_MAX << width : 0;
    const uint32_t lanes = entry.lanes | beyond;
    int32_t least = INT32_MAX;
#pragma GCC unroll 1
    for (uint32_t i = 0; i < BLOCK; i++) {
        const int32_t steps = LAM_MIN(z + 1 - faces->below[i], faces->above[i] - z);
        const float distance = ((float)steps - gap) * pitch;
        const float square = steps > reach ? cap : LAM_MIN(distance * distance, cap);
        squares[i] = lanes >> i & 1 ? square : 0;
        least = LAM_MIN(least, bits_of(squares[i]));
    }
    for (uint32_t i = 0; nearest && i < BLOCK; i++) {
        const int32_t down = z + 1 - faces->below[i], up = faces->above[i] - z;
        const int32_t step = down <= up ? -down : up;
        nearest[i] = (lam_voxel_offset){.z = lanes >> i & 1 ? step : 0};
    }
    return least < bits_of(cap);
}

static inline bool any_above(const float *squares, float bound)
{
    uint32_t above = 0;
    for (size_t i = 0; i < BLOCK; i++)
        above |= squares[i] > bound;
    return above;
}

static inline float largest_of(const float *squares, size_t count)
{
    int32_t bits = 0;
#pragma GCC unroll 1
    for (size_t i = 0; i < count; i++)
        bits = LAM_MAX(bits, bits_of(squares[i]));
    float largest;
    memcpy(&largest, &bits, sizeof largest);
    return largest;
}

/* `own` is a block of a line along Y. Returns its largest result. That of the row before is
 * `bound`, and no distance here is more than a row greater; so no search goes over two rows past
 * zeros. */
static inline float try_rows(const lam_distance_meter *self, const float *own, size_t reach,
                             float bound, float *restrict result)
{
    const float *costs = self->costs[LAM_Y];
    const ptrdiff_t last =
        (ptrdiff_t)LAM_MIN(sqrtf(bound) * self->steps_per_mm[LAM_Y] + 1.6F, (float)reach);
    float best[BLOCK];
    memcpy(best, own, sizeof best);
    for (ptrdiff_t step = 1; step <= last; step += ROWS_AT_ONCE) {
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
    return largest_of(result, BLOCK);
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
LAM_VECTORIZED static void pass_along_y(lam_distance_meter *self, uint32_t block,
                                        const strip_entry *entries, size_t count)
{
    const float ends[2] = {
        past_end(self, entries[0].y == 0),
        past_end(self, entries[count - 1].y + 1 == self->field->mask->size[LAM_Y])};
    const size_t reach = LAM_MIN(self->reach[LAM_Y], count);
    /* A search ends at the first row of zeros, and else at its reach. */
    const size_t margin = (ends[0] > 0 || ends[1] > 0 ? reach : 0) + MARGIN;
    const bool tracks = self->field->options.nearest;
    float *line = self->line.at + margin * BLOCK;
    lam_voxel_offset *line_nearest = tracks ? self->line_nearest.at + BLOCK : NULL;
    fill(self->line.at, margin * BLOCK, ends[0]);
    fill(line + count * BLOCK, margin * BLOCK, ends[1]);
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(
            lam_face_window_at(&self->faces, block, entries[LAM_MIN(i + PREFETCH, count - 1)].y));
        __builtin_prefetch(
            lam_face_window_at(&self->faces, block, entries[LAM_MIN(i + PREFETCH, count - 1)].y)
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
    float bound = ends[0];
    for (size_t i = 0; i < count; i++) {
        const size_t slot = (size_t)entries[i].slot * BLOCK;
        const size_t tried =
            is_near(self->near_counts, count, i, reach, ends, self->cap) ? reach : 0;
        self->near.at[entries[i].slot] = tried > 0 ? entries[i].lanes : 0;
        if (!tracks) {
            bound = try_rows(self, line + i * BLOCK, tried, bound, self->out->squares.at + slot);
            continue;
        }
        int32_t steps[BLOCK];
        try_rows_for_nearest(line + i * BLOCK, self->costs[LAM_Y], (int32_t)tried,
                             self->out->squares.at + slot, steps);
        for (ptrdiff_t lane = 0; lane < BLOCK; lane++) {
            const ptrdiff_t from = ((ptrdiff_t)i + steps[lane]) * BLOCK + lane;
            (self->out->nearest.at + slot)[lane] =
                (lam_voxel_offset){.y = steps[lane], .z = line_nearest[from].z};
        }
    }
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
    int32_t least = INT32_MAX;
    uint32_t place = UINT32_MAX;
#pragma GCC unroll 1
    for (int32_t i = 0; i < SEARCH_STEP; i++)
        least = LAM_MIN(least, best[i]);
#pragma GCC unroll 1
    for (int32_t i = 0; i < SEARCH_STEP; i++) {
        const uint32_t candidate = (uint32_t)(places[i] - low) | -(uint32_t)(best[i] != least);
        place = LAM_MIN(place, candidate);
    }
    return low + (int32_t)place;
}

/* `before` is the nearest place of some voxel before x. The line ends at place `end`. */
static inline int32_t next_nearest(const lam_distance_meter *self, const float *line, int32_t x,
                                   int32_t before, int32_t end)
{
    const float *costs = self->costs[LAM_X];
    const float bound = LAM_MIN(line[x], line[before] + costs[x - before]);
    const float steps = sqrtf(bound) * self->steps_per_mm[LAM_X] + 2;
    const int32_t reach = (int32_t)LAM_MIN(steps, (float)end + 1);
    const int32_t low = LAM_MAX(before, x - reach), high = LAM_MIN(x + reach, end);
    if (bound == 0)
        return x;
    const int32_t place = nearest_along(line, costs, x, low, LAM_MAX(low, high));
    return LAM_MIN(place, end);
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

/* Returns the largest result. */
LAM_VECTORIZED static float pass_along_x(lam_distance_meter *self, lam_block_run blocks)
{
    const size_t count = blocks.end - blocks.first, reach = self->reach[LAM_X] / BLOCK + 1;
    const int32_t end = (int32_t)count * BLOCK;
    const float ends[2] = {past_end(self, blocks.first == 0),
                           past_end(self, blocks.end * BLOCK >= self->field->mask->size[LAM_X])};
    float *squares = self->out->squares.at + blocks.slot * BLOCK, *line = self->line.at + BLOCK;
    line[-1] = ends[0];
    memcpy(line, squares, count * BLOCK * sizeof *line);
    fill(line + end, BLOCK, ends[1]);
    for (size_t i = 0; i < count; i++)
        self->near_counts[i + 1] = self->near_counts[i] + (self->near.at[blocks.slot + i] != 0);
    lam_voxel_offset *nearest = NULL, *line_nearest = NULL;
    if (self->field->options.nearest) {
        nearest = self->out->nearest.at + blocks.slot * BLOCK;
        line_nearest = self->line_nearest.at + 1;
        memcpy(line_nearest, nearest, count * BLOCK * sizeof *nearest);
        line_nearest[-1] = line_nearest[end] = (lam_voxel_offset){0};
    }

    for (int32_t x = 0, low = -1, high; x < end; x += BLOCK, low = high) {
        if (!is_near(self->near_counts, count, (size_t)x / BLOCK, reach, ends, self->cap)) {
            high = x + BLOCK - 1;

            continue;
        }
        high = next_nearest(self, line, x + BLOCK, low, end);
        /* Of the zeros at the ends of a block, only the innermost can be the nearest. */
        const uint32_t lanes = self->near.at[blocks.slot + (size_t)x / BLOCK];
        const bool zeros_last =
            lanes && !(lanes >> (BLOCK - 1)) && self->field->options.side == LAM_SIDE_INSIDE;
        const int32_t first = lanes && !(lanes & 1) ? x + __builtin_ctz(lanes) - 1 : low;
        const int32_t last = zeros_last ? x + BLOCK - __builtin_clz(lanes) : high;
        if (nearest) {
            int32_t places[BLOCK];
            try_places_for_nearest(line, self->costs[LAM_X], x, first, last, squares + x, places);
            for (int32_t i = 0; i < BLOCK; i++) {
                nearest[x + i] = line_nearest[places[i]];
                nearest[x + i].x = places[i] - x - i;
            }
        } else {
            try_places(line, self->costs[LAM_X], x, first, last, squares + x);
        }
    }
    return self->may_widen ? largest_of(squares, count * BLOCK) : 0;
}

static int set_band(lam_distance_meter *self, lam_error *err)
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
static bool run_passes(lam_distance_meter *self)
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
    for (size_t i = 0; i < self->out->runs.count; i++)
        capped |= pass_along_x(self, self->out->runs.at[i]) >= self->cap;
    return capped;
}

int lam_distance_measure(lam_distance_meter *meter, uint32_t z, lam_distance_layer *layer,
                         lam_error *err)
{
    const lam_distance_field *field = meter->field;
    meter->out = layer;
    const lam_layer *mask = lam_volume_read(field->mask, z, &meter->mask, err);
    if (!mask || lay_out(meter, mask, err) < 0)
        return -1;
    const uint32_t *size = field->mask->size;
    const lam_vec pitch = field->options.pitch;
    const double across = lam_length(
        lam_xyz((size[LAM_X] + BLOCK) * pitch.x, size[LAM_Y] * pitch.y, size[LAM_Z] * pitch.z));
    const double widest = fmin(field->options.band, across);
    for (;;) {
        meter->band = fmin(meter->band, widest);
        meter->may_widen = meter->band < widest;
        if (set_band(meter, err) < 0 ||
            lam_face_window_move(&meter->faces, field->faces, z, meter->reach[LAM_Z], err) < 0)
            return -1;
        if (!run_passes(meter) || !meter->may_widen)
            return 0;
        meter->band *= 2;
    }
}
