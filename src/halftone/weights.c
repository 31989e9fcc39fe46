#include "halftone/weights.h"

#include "formula/parse.h"
#include "formula/range.h"
#include "formula/sampler.h"

#define LETTERS "xyzvd"

enum { MIN_STEPS_PER_VOXEL = 256, MAX_PROOF_STEPS = 1 << 18, MAX_PROOF_DEPTH = 40 };
enum { MAX_DEPTH_STRIDE = 8, SLOPE_SAMPLES = 1 << 20, MIN_SLOPE_PLACES = 64 };
static const double DEPTH_ERROR = 0.01;
enum { GAP_SAMPLES = 1 << 18, GAP_DIMENSIONS = LAM_VARIABLE_GREY + 1 };

int lam_weight_check(const char *text, lam_error *err)
{
    lam_formula formula = {0};
    lam_formula_names names = {.letters = LETTERS};
    int result = lam_formula_bind(&formula, &names, err);
    if (result == 0 && lam_formula_parse(&formula, text, &names, err) == LAM_NO_NODE)
        result = -1;
    free(formula.at);
    return result;
}

static void find_box(lam_weights *self, const lam_header *part)
{
    const lam_grid *grid = &part->grid;
    double deepest = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        self->box[axis] = (lam_interval){lam_grid_centre(grid, axis, 0),
                                         lam_grid_centre(grid, axis, grid->size[axis] - 1)};
        deepest = fmin(deepest, grid->size[axis] * grid->pitch.at[axis] / 2);
    }
    self->box[LAM_VARIABLE_DEPTH] = (lam_interval){0, ceil(1.001 * deepest * self->steps_per_mm)};
    if (part->type != LAM_VOXEL_GREY)
        return;
    uint32_t low = 0, high = UINT16_MAX;
    while (low < high && !lam_grey_is_solid(&part->grey, low))
        low++;
    while (low < high && !lam_grey_is_solid(&part->grey, high))
        high--;
    self->box[LAM_VARIABLE_GREY] = (lam_interval){low, high};
}

static lam_node_id with_constant(lam_formula *formula, lam_op op, lam_node_id node, double value,
                                 lam_error *err)
{
    return lam_formula_binary(formula, op, node, lam_formula_constant(formula, value, err), err);
}

int lam_weights_compile(lam_weights *weights, const lam_mixture *mixture, const lam_header *part,
                        lam_error *err)
{
    const lam_vec pitch = part->grid.pitch;
    const double finest = fmin(fmin(pitch.x, pitch.y), pitch.z);
    weights->steps_per_mm = pow(10, ceil(log10(MIN_STEPS_PER_VOXEL / finest)));
    weights->grid = part->grid;
    weights->count = mixture->materials.count;
    find_box(weights, part);

    lam_formula *formula = &weights->formula;
    lam_formula_names names = {.letters = LETTERS};
    if (lam_formula_bind(formula, &names, err) < 0)
        return -1;
    lam_node_id *grey = &names.values[LAM_VARIABLE_GREY],
                *depth = &names.values[LAM_VARIABLE_DEPTH];
    *grey = with_constant(formula, LAM_OP_MULTIPLY, *grey, part->grey.scale, err);
    *grey = with_constant(formula, LAM_OP_ADD, *grey, part->grey.offset, err);
    *depth = with_constant(formula, LAM_OP_DIVIDE, *depth, weights->steps_per_mm, err);
    for (uint32_t i = 0; i < weights->count; i++) {
        weights->nodes[i] = lam_formula_parse(formula, mixture->weights[i], &names, err);
        if (weights->nodes[i] == LAM_NO_NODE)
            return -1;
        weights->uses |= formula->at[weights->nodes[i]].uses;
    }
    return 0;
}

void lam_weights_free(lam_weights *weights)
{
    free(weights->formula.at);
}

typedef struct {
    const lam_weights *weights;
    lam_range *ranges;
    size_t steps;
} prover;

/* Halves the box, along each variable in turn, until one weight is above 0 in all of a piece. */
static bool is_covered(prover *self, lam_interval box[LAM_VARIABLE_COUNT], unsigned depth,
                       unsigned variable)
{
    const lam_weights *weights = self->weights;
    self->steps += weights->formula.count;
    if (self->steps > MAX_PROOF_STEPS || depth > MAX_PROOF_DEPTH)
        return false;
    lam_formula_ranges(&weights->formula, box, self->ranges);
    unsigned uses = 0;
    for (uint32_t i = 0; i < weights->count; i++) {
        const lam_range range = self->ranges[weights->nodes[i]];
        if (range.values.low > 0)
            return true;
        uses |= range.values.high <= 0 ? 0 : range.uses;
    }
    if (!uses)
        return false;
    do
        variable = (variable + 1) % LAM_VARIABLE_COUNT;
    while (!(uses >> variable & 1));
    const lam_interval whole = box[variable];
    const double middle = (whole.low + whole.high) / 2;
    /* Grey values and steps of depth are whole numbers, so their halves need not touch. */
    const bool whole_numbers = variable >= LAM_VARIABLE_GREY;
    box[variable] = (lam_interval){whole.low, whole_numbers ? floor(middle) : middle};
    bool covered = is_covered(self, box, depth + 1, variable);
    box[variable] = (lam_interval){whole_numbers ? ceil(middle + 0.25) : middle, whole.high};
    covered = covered && is_covered(self, box, depth + 1, variable);
    box[variable] = whole;
    return covered;
}

int lam_weights_prove_cover(const lam_weights *weights, lam_error *err)
{
    prover self = {.weights = weights,
                   .ranges = lam_alloc(weights->formula.count, sizeof(lam_range), err)};
    if (!self.ranges)
        return -1;
    lam_interval box[LAM_VARIABLE_COUNT];
    memcpy(box, weights->box, sizeof box);
    const bool covered = is_covered(&self, box, 0, 0);
    free(self.ranges);
    return covered;
}

/* An even lattice over the variables in use. It takes in every voxel of a small grid. */
typedef struct {
    lam_span range[GAP_DIMENSIONS]; /* Of voxels along each axis, and of stored grey values. */
    uint32_t points[GAP_DIMENSIONS];
    size_t total;
} lattice;

/* Doubles the points along each dimension in turn, while there is room. */
static lattice lay_out(const lam_weights *weights, size_t samples)
{
    const lam_interval grey = weights->box[LAM_VARIABLE_GREY];
    lattice self = {.points = {1, 1, 1, 1}, .total = 1};
    for (int axis = 0; axis < 3; axis++)
        self.range[axis] = (lam_span){0, weights->grid.size[axis]};
    self.range[LAM_VARIABLE_GREY] = (lam_span){(uint32_t)grey.low, (uint32_t)grey.high + 1};
    for (size_t before = 0; self.total > before;) {
        before = self.total;
        for (unsigned i = 0; i < GAP_DIMENSIONS; i++) {
            const size_t others = self.total / self.points[i];
            const size_t most = LAM_MIN(self.range[i].end - self.range[i].first, samples / others);
            if (lam_weights_use(weights, i))
                self.points[i] = (uint32_t)LAM_MIN(2 * (size_t)self.points[i], most);
            self.total = others * self.points[i];
        }
    }
    return self;
}

static lam_voxel_index lattice_point(const lattice *self, size_t number)
{
    lam_voxel_index point = {0};
    for (unsigned i = 0; i < GAP_DIMENSIONS; i++) {
        const lam_span range = self->range[i];
        const uint64_t step = number % self->points[i], steps = LAM_MAX(self->points[i] - 1, 1);
        point.at[i] = range.first + (uint32_t)(step * (range.end - 1 - range.first) / steps);
        number /= self->points[i];
    }
    return point;
}

/* A weight that is NaN makes no gap: it is refused, should it fall in the part. */
int lam_weights_find_gap(const lam_weights *weights, lam_error *err)
{
    lam_sampler *sampler =
        lam_sampler_new(&weights->formula, weights->nodes, weights->count, &weights->grid, err);
    if (!sampler)
        return -1;
    const lattice samples = lay_out(weights, GAP_SAMPLES);
    bool found = false;
    for (size_t first = 0; first < samples.total && !found; first += LAM_SAMPLER_BATCH) {
        const size_t count = LAM_MIN(samples.total - first, LAM_SAMPLER_BATCH);
        lam_voxel_index points[LAM_SAMPLER_BATCH];
        bool covered[LAM_SAMPLER_BATCH] = {0};
        for (size_t i = 0; i < count; i++)
            points[i] = lattice_point(&samples, first + i);
        lam_sampler_run_scattered(sampler, points, count);
        for (uint32_t m = 0; m < weights->count; m++) {
            const double *values = lam_sampler_values(sampler, weights->nodes[m]);
            for (size_t i = 0; i < count; i++)
                covered[i] |= !(values[i] <= 0);
        }
        found = memchr(covered, false, count) != NULL;
    }
    lam_sampler_free(sampler);
    return found;
}

/* Weights that are nowhere above 0 do not count, and one that stands alone has all. */
static bool depth_matters(const lam_weights *weights, const lam_range *ranges)
{
    unsigned uses = 0, present = 0;
    bool always_present = true;
    for (uint32_t i = 0; i < weights->count; i++) {
        const lam_range range = ranges[weights->nodes[i]];
        if (range.values.high <= 0)
            continue;
        uses |= range.uses;
        present++;
        always_present = always_present && range.values.low > 0;
    }
    return (uses >> LAM_VARIABLE_DEPTH & 1) && !(present == 1 && always_present);
}

int lam_weights_depth_limit(const lam_weights *weights, double *limit, lam_error *err)
{
    lam_range *ranges = lam_alloc(weights->formula.count, sizeof *ranges, err);
    if (!ranges)
        return -1;
    lam_interval box[LAM_VARIABLE_COUNT];
    memcpy(box, weights->box, sizeof box);
    lam_interval search = box[LAM_VARIABLE_DEPTH];
    while (search.high - search.low > 1) {
        const double middle = floor((search.low + search.high) / 2);
        box[LAM_VARIABLE_DEPTH].low = middle;
        lam_formula_ranges(&weights->formula, box, ranges);
        *(depth_matters(weights, ranges) ? &search.low : &search.high) = middle;
    }
    free(ranges);
    *limit = 1.001 * (search.high + 1) / weights->steps_per_mm;
    return 0;
}

static bool depth_moves_an_edge(const lam_formula *formula)
{
    for (const lam_node *node = formula->at; node < formula->at + formula->count; node++) {
        const bool jumps = node->op == LAM_OP_LESS || node->op == LAM_OP_LESS_EQUAL ||
                           node->op == LAM_OP_EQUAL || node->op == LAM_OP_FLOOR ||
                           node->op == LAM_OP_ATAN2;
        const lam_node *decider =
            node->op == LAM_OP_SELECT ? &formula->at[node->operands[0]] : node;
        if ((jumps || decider != node) && lam_node_uses(decider, LAM_VARIABLE_DEPTH))
            return true;
    }
    return false;
}

/* The largest change of a fraction from one point of a batch to the next. NaN counts as 1. */
static double largest_change(const lam_weights *weights, const lam_sampler *sampler, size_t count)
{
    double totals[LAM_SAMPLER_BATCH] = {0}, largest = 0;
    for (uint32_t m = 0; m < weights->count; m++) {
        const double *values = lam_sampler_values(sampler, weights->nodes[m]);
        for (size_t i = 0; i < count; i++)
            totals[i] += LAM_MAX(0, values[i]);
    }
    for (uint32_t m = 0; m < weights->count; m++) {
        const double *values = lam_sampler_values(sampler, weights->nodes[m]);
        for (size_t i = 1; i < count; i++) {
            const double change =
                fabs(LAM_MAX(0, values[i]) / totals[i] - LAM_MAX(0, values[i - 1]) / totals[i - 1]);
            largest = isnan(change) ? 1 : LAM_MAX(largest, change);
        }
    }
    return largest;
}

/* Depths are sampled a layer apart. With n layers between measured ones, depth is off by n / 2. */
int lam_weights_depth_stride(const lam_weights *weights, double limit, uint32_t *stride,
                             lam_error *err)
{
    const double step = weights->grid.pitch.z * weights->steps_per_mm;
    const double depths = limit / weights->grid.pitch.z + 2;
    *stride = 1;
    if (depth_moves_an_edge(&weights->formula) || depths * MIN_SLOPE_PLACES > SLOPE_SAMPLES)
        return 0;
    lam_sampler *sampler =
        lam_sampler_new(&weights->formula, weights->nodes, weights->count, &weights->grid, err);
    if (!sampler)
        return -1;
    const lattice places = lay_out(weights, (size_t)(SLOPE_SAMPLES / depths));
    double largest = 2 * DEPTH_ERROR / MAX_DEPTH_STRIDE;
    for (size_t place = 0; place < places.total && largest <= DEPTH_ERROR; place++) {
        for (size_t first = 0; first + 1 < (size_t)depths; first += LAM_SAMPLER_BATCH - 1) {
            const size_t count = LAM_MIN((size_t)depths - first, LAM_SAMPLER_BATCH);
            lam_voxel_index points[LAM_SAMPLER_BATCH] = {lattice_point(&places, place)};
            for (size_t i = 0; i < count; i++) {
                points[i] = points[0];
                points[i].at[LAM_VARIABLE_DEPTH] = (uint32_t)((double)(first + i) * step);
            }
            lam_sampler_run_scattered(sampler, points, count);
            largest = fmax(largest, largest_change(weights, sampler, count));
        }
    }
    lam_sampler_free(sampler);
    *stride = (uint32_t)fmax(2 * DEPTH_ERROR / largest, 1);
    return 0;
}
