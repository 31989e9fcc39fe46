/* Voxels are gathered into chunks, and every step is a plain loop over a chunk. */
#include "halftone/choose.h"

#include <float.h>

#include "base/number.h"
#include "base/simd.h"
#include "voxel/formula.h"

enum { CHUNK = 4096, MIN_STEPS_PER_VOXEL = 256, MAX_DEPTH_STEPS = 1 << 19 };

/* Voxels of one value, side by side along X. */
typedef struct {
    uint32_t x, y, count, value;
} strip;

typedef struct {
    lam_formula *formula;
    /* A weight that changes along one axis of the layer at most is worked out once for each place
     * on that axis. */
    int axis;
    double *table;
    /* One that follows only depth and z is worked out once for each step of depth. */
    LAM_ARRAY(double) by_depth;
    double weights[CHUNK];
} ingredient;

struct lam_chooser {
    const lam_mix_job *job;
    uint32_t z;
    uint32_t corner[3]; /* Of the grid, on the lattice of its pitch through the origin. */
    lam_depth_layer depth;
    double steps_per_mm; /* Depths are rounded to these, so that 0.35 is the user's 0.35. */
    double steps[CHUNK];
    float *errors; /* For diffusion: by row, voxel and material, with a margin. */
    size_t strip_count, count;
    strip strips[CHUNK];
    double columns[LAM_MIX_VARIABLE_COUNT][CHUNK];
    double totals[CHUNK], sums[CHUNK];
    float thresholds[CHUNK];
    ingredient ingredients[];
};

int lam_mix_note_uses(const char *text, unsigned *uses, lam_error *err)
{
    double any = 0;
    double *const columns[LAM_MIX_VARIABLE_COUNT] = {&any, &any, &any, &any, &any};
    lam_formula *formula =
        lam_formula_new(LAM_FORMULA_WEIGHT, text, LAM_MIX_VARIABLES, columns, err);
    if (!formula)
        return -1;
    *uses |= lam_formula_uses(formula);
    lam_formula_free(formula);
    return 0;
}

static size_t error_count(const lam_mix_job *job)
{
    const uint32_t *size = job->header->grid.size;
    return ((size_t)size[LAM_X] + 2) * (size[LAM_Y] + 1) * job->mixture->materials.count;
}

static int prepare_ingredient(lam_chooser *self, ingredient *one, const char *text, lam_error *err)
{
    double *columns[LAM_MIX_VARIABLE_COUNT];
    for (size_t i = 0; i < LAM_COUNT(columns); i++)
        columns[i] = self->columns[i];
    one->formula = lam_formula_new(LAM_FORMULA_WEIGHT, text, LAM_MIX_VARIABLES, columns, err);
    if (!one->formula)
        return -1;
    const unsigned uses = lam_formula_uses(one->formula) & ~(1U << LAM_Z);
    if (uses != 0 && uses != 1U << LAM_X && uses != 1U << LAM_Y)
        return 0;
    one->axis = uses == 1U << LAM_X ? LAM_X : LAM_Y;
    one->table = lam_alloc(self->job->header->grid.size[one->axis], sizeof *one->table, err);
    return one->table ? 0 : -1;
}

static int prepare(lam_chooser *self, lam_error *err)
{
    /* Origins lie on whole and half voxels, where rounding must not tip either way. */
    static const double ROUND_AT = 0.381966, WRAP = 0x1p32;
    const lam_mixture *mixture = self->job->mixture;
    const lam_grid *grid = &self->job->header->grid;
    for (int axis = 0; axis < 3; axis++) {
        const double steps = floor(grid->origin.at[axis] / grid->pitch.at[axis] + ROUND_AT);
        self->corner[axis] = isfinite(steps) ? (uint32_t)(int64_t)fmod(steps, WRAP) : 0;
    }
    const double finest = fmin(fmin(grid->pitch.x, grid->pitch.y), grid->pitch.z);
    self->steps_per_mm = pow(10, ceil(log10(MIN_STEPS_PER_VOXEL / finest)));
    for (size_t i = 0; i < mixture->materials.count; i++)
        if (prepare_ingredient(self, &self->ingredients[i], mixture->weights[i], err) < 0)
            return -1;
    if (mixture->dither != LAM_DITHER_DIFFUSION)
        return 0;
    self->errors = lam_alloc(error_count(self->job), sizeof *self->errors, err);
    return self->errors ? 0 : -1;
}

lam_chooser *lam_chooser_new(const lam_mix_job *job, lam_error *err)
{
    lam_chooser *self =
        lam_alloc(1, sizeof *self + job->mixture->materials.count * sizeof(ingredient), err);
    if (!self)
        return NULL;
    self->job = job;
    if (prepare(self, err) == 0)
        return self;
    lam_chooser_free(self);
    return NULL;
}

void lam_chooser_free(lam_chooser *chooser)
{
    if (!chooser)
        return;
    for (size_t i = 0; i < chooser->job->mixture->materials.count; i++) {
        lam_formula_free(chooser->ingredients[i].formula);
        free(chooser->ingredients[i].table);
        free(chooser->ingredients[i].by_depth.at);
    }
    lam_depth_layer_free(&chooser->depth);
    free(chooser->errors);
    free(chooser);
}

static inline double centre(const lam_chooser *self, int axis, uint32_t index)
{
    const lam_grid *grid = &self->job->header->grid;
    return grid->origin.at[axis] + ((int32_t)index + 0.5) * grid->pitch.at[axis];
}

static inline void fill(double *values, size_t count, double value)
{
    for (size_t i = 0; i < count; i++)
        values[i] = value;
}

static int tabulate(lam_chooser *self, const ingredient *one, lam_error *err)
{
    const uint32_t size = self->job->header->grid.size[one->axis];
    for (uint32_t first = 0; first < size; first += CHUNK) {
        const uint32_t count = LAM_MIN(size - first, CHUNK);
        for (uint32_t i = 0; i < count; i++)
            self->columns[one->axis][i] = centre(self, one->axis, first + i);
        if (lam_formula_run(one->formula, one->table + first, count, err) < 0)
            return -1;
    }
    return 0;
}

/* Sets the variables, the tabulated weights and the thresholds of a strip, from place `at` on. */
static inline void lay_strip(lam_chooser *self, strip one, size_t at)
{
    const lam_mix_job *job = self->job;
    for (uint32_t i = 0; job->uses & 1U << LAM_X && i < one.count; i++)
        self->columns[LAM_X][at + i] = centre(self, LAM_X, one.x + i);
    if (job->uses & 1U << LAM_Y)
        fill(self->columns[LAM_Y] + at, one.count, centre(self, LAM_Y, one.y));
    if (job->uses & 1U << LAM_MIX_GREY)
        fill(self->columns[LAM_MIX_GREY] + at, one.count,
             job->header->grey.offset + job->header->grey.scale * one.value);
    if (job->depths) {
        const float *squares = lam_depth_squares(&self->depth, one.x, one.y);
        for (size_t i = 0; i < one.count; i++)
            self->steps[at + i] = rint((double)sqrtf(squares[i]) * self->steps_per_mm);
    }
    for (size_t m = 0; m < job->mixture->materials.count; m++) {
        ingredient *each = &self->ingredients[m];
        if (each->table && each->axis == LAM_X)
            memcpy(each->weights + at, each->table + one.x, one.count * sizeof(double));
        else if (each->table)
            fill(each->weights + at, one.count, each->table[one.y]);
    }
    const uint32_t *corner = self->corner;
    if (job->noise)
        lam_blue_noise_row(job->noise,
                           (uint32_t[]){corner[0] + one.x, corner[1] + one.y, corner[2] + self->z},
                           one.count, self->thresholds + at);
}

static inline bool is_shallow(const lam_chooser *self, double most)
{
    uint64_t deeper = 0;
    for (size_t i = 0; i < self->count; i++)
        deeper += self->steps[i] >= most;
    return deeper == 0;
}

static inline int weigh_by_depth(lam_chooser *self, ingredient *one, lam_error *err)
{
    while (!is_shallow(self, (double)one->by_depth.count)) {
        const size_t known = one->by_depth.count;
        for (size_t i = 0; i < CHUNK; i++)
            self->columns[LAM_MIX_DEPTH][i] = (double)(known + i) / self->steps_per_mm;
        if (LAM_RESERVE(&one->by_depth, known + CHUNK, err) < 0 ||
            lam_formula_run(one->formula, one->by_depth.at + known, CHUNK, err) < 0)
            return -1;
        one->by_depth.count += CHUNK;
    }
    for (size_t i = 0; i < self->count; i++)
        one->weights[i] = one->by_depth.at[(int32_t)self->steps[i]];
    return 0;
}

static inline int weigh(lam_chooser *self, ingredient *one, lam_error *err)
{
    const unsigned uses = lam_formula_uses(one->formula), depth = 1U << LAM_MIX_DEPTH;
    if (one->table)
        return 0;
    /* A table that serves one layer only pays if it is smaller than the layer. */
    const size_t most = uses == depth ? SIZE_MAX : self->depth.squares.count;
    if ((uses & ~(1U << LAM_Z)) == depth &&
        is_shallow(self, (double)LAM_MIN(most, MAX_DEPTH_STEPS)))
        return weigh_by_depth(self, one, err);
    for (size_t i = 0; uses & depth && i < self->count; i++)
        self->columns[LAM_MIX_DEPTH][i] = self->steps[i] / self->steps_per_mm;
    return lam_formula_run(one->formula, one->weights, self->count, err);
}

/* Clears negative weights, and adds all to the totals. False if a total is no longer finite. */
static inline bool add_weights(double *restrict totals, double *restrict weights, size_t count)
{
    uint64_t bad = 0;
    for (size_t i = 0; i < count; i++) {
        weights[i] = weights[i] < 0 ? 0 : weights[i];
        totals[i] += weights[i];
        bad += !(totals[i] <= DBL_MAX);
    }
    return bad == 0;
}

static int refuse_weight(const lam_chooser *self, size_t material, lam_error *err)
{
    uint32_t at = 0;
    while (isfinite(self->totals[at]))
        at++;
    const bool infinite = isinf(self->totals[at]);
    const strip *one = self->strips;
    for (; at >= one->count; one++)
        at -= one->count;
    const lam_mixture *mixture = self->job->mixture;
    return lam_fail(err, LAM_EDATA,
                    "the weight of '%s', %s, is %s at %s, %s, %s mm; bound it with min(), max() "
                    "or a condition",
                    mixture->materials.at[material].name, mixture->weights[material],
                    infinite ? "infinite" : "not a number",
                    lam_format_rounded(centre(self, LAM_X, one->x + at), 7).text,
                    lam_format_rounded(centre(self, LAM_Y, one->y), 7).text,
                    lam_format_rounded(centre(self, LAM_Z, self->z), 7).text);
}

/* The weights lie end to end, and the threshold points at one. */
static inline void choose_by_noise(lam_chooser *self, uint8_t *restrict choices)
{
    const size_t count = self->count;
    for (size_t i = 0; i < count; i++) {
        choices[i] = self->totals[i] > 0;
        self->sums[i] = 0;
    }
    for (size_t m = 0; m + 1 < self->job->mixture->materials.count; m++) {
        const double *weights = self->ingredients[m].weights;
        for (size_t i = 0; i < count; i++) {
            self->sums[i] += weights[i];
            const double mark = (double)self->thresholds[i] * self->totals[i];
            choices[i] = (uint8_t)(choices[i] + (self->sums[i] < mark));
        }
    }
}

static inline void choose_heaviest(lam_chooser *self, uint8_t *restrict choices)
{
    const size_t count = self->count;
    memset(choices, 0, count);
    fill(self->sums, count, 0);
    for (size_t m = 0; m < self->job->mixture->materials.count; m++) {
        const double *weights = self->ingredients[m].weights;
        for (size_t i = 0; i < count; i++) {
            choices[i] = weights[i] > self->sums[i] ? (uint8_t)(m + 1) : choices[i];
            self->sums[i] = LAM_MAX(self->sums[i], weights[i]);
        }
    }
}

/* Raises each share by what its material is owed, and lets the noise choose: plain diffusion would
 * draw worms. What is then owed goes in equal parts to the next
 * voxel along each axis, and to the one behind in the next row. */
static inline uint8_t diffuse_voxel(const lam_chooser *self, size_t i, float *owed)
{
    /* Blue noise already favours a rare material where it is owed, and the lean offsets that. */
    static const float LEAN = 0.12F, MIN_FACTOR = 0.01F, PART = 0.25F;
    const size_t count = self->job->mixture->materials.count;
    const size_t row = (self->job->header->grid.size[LAM_X] + 2) * count;
    float shares[LAM_MAX_MATERIALS], sums[LAM_MAX_MATERIALS], total = 0;
    for (size_t m = 0; m < count; m++) {
        shares[m] = (float)(self->ingredients[m].weights[i] / self->totals[i]);
        const float factor = 1 + owed[m] + LEAN * shares[m];
        total += shares[m] * LAM_MAX(factor, MIN_FACTOR);
        sums[m] = total;
    }
    size_t chosen = 0;
    for (size_t m = 0; m + 1 < count; m++)
        chosen += sums[m] < self->thresholds[i] * total;
    for (size_t m = 0; m < count; m++) {
        const float part = (owed[m] + (shares[m] - (float)(m == chosen))) * PART;
        owed[m] = part;
        owed[m + count] += part;
        owed[m + row - count] += part;
        owed[m + row] += part;
    }
    return (uint8_t)(chosen + 1);
}

static inline void diffuse(const lam_chooser *self, uint8_t *choices)
{
    const size_t count = self->job->mixture->materials.count;
    const size_t width = self->job->header->grid.size[LAM_X] + 2;
    size_t i = 0;
    for (const strip *one = self->strips; one < self->strips + self->strip_count; one++) {
        float *owed = self->errors + (one->y * width + one->x + 1) * count;
        for (const size_t end = i + one->count; i < end; i++, owed += count)
            choices[i] = self->totals[i] > 0 ? diffuse_voxel(self, i, owed) : 0;
    }
}

LAM_VECTORIZED static int choose_chunk(lam_chooser *self, lam_buffer *out, lam_error *err)
{
    const lam_mixture *mixture = self->job->mixture;
    uint8_t *choices = lam_buffer_room(out, self->count, err);
    if (!choices)
        return -1;
    for (size_t i = 0, at = 0; i < self->strip_count; at += self->strips[i++].count)
        lay_strip(self, self->strips[i], at);
    fill(self->totals, self->count, 0);
    for (size_t m = 0; m < mixture->materials.count; m++) {
        ingredient *one = &self->ingredients[m];
        if (weigh(self, one, err) < 0)
            return -1;
        if (!add_weights(self->totals, one->weights, self->count))
            return refuse_weight(self, m, err);
    }
    if (mixture->dither == LAM_DITHER_NONE)
        choose_heaviest(self, choices);
    else if (mixture->dither == LAM_DITHER_NOISE)
        choose_by_noise(self, choices);
    else
        diffuse(self, choices);
    out->size += self->count;
    self->count = self->strip_count = 0;
    return 0;
}

static int add_strip(lam_chooser *self, strip rest, lam_buffer *choices, lam_error *err)
{
    while (rest.count > 0) {
        const uint32_t count = LAM_MIN(rest.count, (uint32_t)(CHUNK - self->count));
        self->strips[self->strip_count++] = (strip){rest.x, rest.y, count, rest.value};
        self->count += count;
        rest.x += count;
        rest.count -= count;
        if (self->count == CHUNK && choose_chunk(self, choices, err) < 0)
            return -1;
    }
    return 0;
}

static int start_layer(lam_chooser *self, const lam_visit *visit, lam_error *err)
{
    const lam_mix_job *job = self->job;
    self->z = visit->z;
    self->count = self->strip_count = 0;
    fill(self->columns[LAM_Z], CHUNK, centre(self, LAM_Z, visit->z));
    if (self->errors && visit->z == visit->batch.first)
        memset(self->errors, 0, error_count(job) * sizeof *self->errors);
    for (size_t m = 0; m < job->mixture->materials.count; m++) {
        ingredient *one = &self->ingredients[m];
        if (lam_formula_uses(one->formula) & 1U << LAM_Z)
            one->by_depth.count = 0;
        if (one->table && tabulate(self, one, err) < 0)
            return -1;
    }
    return job->depths ? lam_depths_measure(job->depths, visit->z, &self->depth, err) : 0;
}

int lam_chooser_run(lam_chooser *chooser, const lam_visit *visit, lam_buffer *choices,
                    lam_error *err)
{
    choices->size = 0;
    if (start_layer(chooser, visit, err) < 0)
        return -1;
    for (uint32_t y = 0; y < visit->layer->height; y++) {
        const lam_row row = lam_layer_row(visit->layer, y);
        uint32_t x = 0;
        for (const lam_run *run = row.begin; run < row.end; x = run++->end)
            if (chooser->job->mixed[run->value] &&
                add_strip(chooser, (strip){x, y, run->end - x, run->value}, choices, err) < 0)
                return -1;
    }
    return chooser->count ? choose_chunk(chooser, choices, err) : 0;
}
