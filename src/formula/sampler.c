#include "formula/sampler.h"

#include <assert.h>
#include <math.h>

#include "base/simd.h"
#include "formula/functions.h"

enum { BATCH = LAM_SAMPLER_BATCH, CHORDS = LAM_SAMPLER_CHORDS };
enum { BLOCK = 32 };                   /* Places along X that share a bound on curvature. */
enum { VECTOR = LAM_SAMPLER_PADDING }; /* Columns are filled by whole vectors. */

/* What a node changes with, within one layer. */
typedef enum { BY_LAYER, BY_X, BY_Y, BY_VOXEL } variation;

typedef struct {
    _Alignas(64) double values[BATCH + VECTOR]; /* Of chords: the first ends, and from `CHORDS` on
                                                   the last. */
    double errors[CHORDS];
    variation varies;
    bool wanted;       /* It is a result, or an operand of a node that varies by voxel. */
    double *table;     /* If it is wanted and varies along one axis. */
    double *curvature; /* Along X: the largest second difference in each block. */
} column;

struct lam_sampler {
    const lam_formula *formula;
    lam_grid grid;
    bool tabulated; /* The tables hold some layer. */
    bool tables_follow_z[2];
    column columns[];
};

static variation variation_of(const lam_node *node)
{
    switch (node->uses & ~(1U << LAM_VARIABLE_Z)) {
    case 0:
        return BY_LAYER;
    case 1U << LAM_VARIABLE_X:
        return BY_X;
    case 1U << LAM_VARIABLE_Y:
        return BY_Y;
    default:
        return BY_VOXEL;
    }
}

static int make_table(lam_sampler *self, size_t id, lam_error *err)
{
    column *own = &self->columns[id];
    const lam_axis axis = own->varies == BY_X ? LAM_X : LAM_Y;
    const size_t size = self->grid.size[axis];
    self->tables_follow_z[axis] |= lam_node_uses(&self->formula->at[id], LAM_VARIABLE_Z);
    own->table = lam_alloc(size + VECTOR, sizeof *own->table, err);
    own->curvature = lam_alloc(size / BLOCK + 1, sizeof *own->curvature, err);
    return own->table && own->curvature ? 0 : -1;
}

lam_sampler *lam_sampler_new(const lam_formula *formula, const lam_node_id *results,
                             size_t result_count, const lam_grid *grid, lam_error *err)
{
    const size_t size = sizeof(lam_sampler) + formula->count * sizeof(column);
    lam_sampler *self = aligned_alloc(_Alignof(lam_sampler), size);
    if (!self) {
        lam_error_set(err, LAM_ENOMEM, "out of memory");
        return NULL;
    }
    memset(self, 0, size);
    self->formula = formula;
    self->grid = *grid;
    for (size_t i = 0; i < result_count; i++)
        self->columns[results[i]].wanted = true;
    for (size_t id = formula->count; id-- > 0;) {
        const lam_node *node = &formula->at[id];
        column *own = &self->columns[id];
        own->varies = variation_of(node);
        if (!own->wanted)
            continue;
        if (own->varies == BY_VOXEL && !lam_node_is_leaf(node))
            for (size_t i = 0; i < LAM_COUNT(node->operands); i++)
                self->columns[node->operands[i]].wanted = true;
        if ((own->varies == BY_X || own->varies == BY_Y) && make_table(self, id, err) < 0) {
            lam_sampler_free(self);
            return NULL;
        }
    }
    return self;
}

void lam_sampler_free(lam_sampler *sampler)
{
    for (size_t id = 0; sampler && id < sampler->formula->count; id++) {
        free(sampler->columns[id].table);
        free(sampler->columns[id].curvature);
    }
    free(sampler);
}

bool lam_sampler_is_costly(const lam_sampler *sampler)
{
    for (size_t id = 0; id < sampler->formula->count; id++) {
        const lam_node *node = &sampler->formula->at[id];
        const bool calls = node->op == LAM_OP_CALL
                               ? !lam_functions[node->index].evaluate_many
                               : node->op == LAM_OP_POWER || node->op == LAM_OP_ATAN2;
        if (calls && sampler->columns[id].wanted && sampler->columns[id].varies == BY_VOXEL)
            return true;
    }
    return false;
}

/* May write up to a vector past the end. */
static inline void fill(double *values, size_t count, double value)
{
    for (size_t i = 0; i < count; i += VECTOR)
        for (size_t k = 0; k < VECTOR; k++)
            values[i + k] = value;
}

static void evaluate(lam_sampler *self, size_t id, size_t first, size_t count)
{
    const lam_node *node = &self->formula->at[id];
    const double *operands[LAM_COUNT(node->operands)];
    for (size_t i = 0; i < LAM_COUNT(operands); i++)
        operands[i] = self->columns[node->operands[i]].values + first;
    lam_node_evaluate(node, operands, self->columns[id].values + first, count);
}

static void evaluate_for_layer(lam_sampler *self, size_t id, uint32_t z)
{
    const lam_node *node = &self->formula->at[id];
    column *own = &self->columns[id];
    if (node->op == LAM_OP_CONSTANT)
        own->values[0] = node->value;
    else if (node->op == LAM_OP_VARIABLE)
        own->values[0] = lam_grid_centre(&self->grid, LAM_Z, z);
    else
        evaluate(self, id, 0, 1);
    fill(own->values, BATCH, own->values[0]);
}

/* Anything that is not finite makes the bound of its block so. */
static void bound_curvature(column *own, uint32_t size)
{
    const double *table = own->table;
    memset(own->curvature, 0, (size / BLOCK + 1) * sizeof *own->curvature);
    for (uint32_t x = 1; x + 1 < size; x++) {
        const double bend = fabs(table[x + 1] - table[x] - (table[x] - table[x - 1]));
        double *bound = &own->curvature[x / BLOCK];
        if (!(bend <= *bound))
            *bound = isnan(bend) ? (double)INFINITY : bend;
    }
}

static void tabulate(lam_sampler *self, lam_axis axis)
{
    const variation varies = axis == LAM_X ? BY_X : BY_Y;
    const uint32_t size = self->grid.size[axis];
    for (uint32_t first = 0; first < size; first += BATCH) {
        const uint32_t count = LAM_MIN(size - first, BATCH);
        for (size_t id = 0; id < self->formula->count; id++) {
            column *own = &self->columns[id];
            if (own->varies != varies)
                continue;
            if (self->formula->at[id].op == LAM_OP_VARIABLE)
                for (uint32_t i = 0; i < count; i++)
                    own->values[i] = lam_grid_centre(&self->grid, axis, first + i);
            else
                evaluate(self, id, 0, count);
            if (own->table)
                memcpy(own->table + first, own->values, count * sizeof *own->table);
        }
    }
    for (size_t id = 0; axis == LAM_X && id < self->formula->count; id++)
        if (self->columns[id].table && self->columns[id].varies == BY_X)
            bound_curvature(&self->columns[id], size);
}

void lam_sampler_start_layer(lam_sampler *sampler, uint32_t z)
{
    for (size_t id = 0; id < sampler->formula->count; id++)
        if (sampler->columns[id].varies == BY_LAYER)
            evaluate_for_layer(sampler, id, z);
    for (lam_axis axis = LAM_X; axis <= LAM_Y; axis++)
        if (!sampler->tabulated || sampler->tables_follow_z[axis])
            tabulate(sampler, axis);
    sampler->tabulated = true;
}

/* Sets a column from its table or its input. */
LAM_VECTORIZED static void load_voxels(column *own, const int32_t *input,
                                       const lam_voxel_strip *strips, size_t count)
{
    double *restrict to = own->values;
    for (const lam_voxel_strip *strip = strips; strip < strips + count; to += strip++->count) {
        const size_t length = strip->count;
        if (own->table && own->varies == BY_Y) {
            fill(to, length, own->table[strip->y]);
        } else if (own->table) {
            for (size_t i = 0; i < length; i += VECTOR)
                memcpy(to + i, own->table + strip->x + i, VECTOR * sizeof *to);
        } else {
            assert(input);
            const int32_t *from = input + strip->start;
            for (size_t i = 0; i < length; i += VECTOR)
                for (size_t k = 0; k < VECTOR; k++)
                    to[i + k] = from[i + k];
        }
    }
}

void lam_sampler_run_voxels(lam_sampler *sampler, const lam_voxel_strip *strips, size_t count,
                            const lam_sampler_inputs *inputs)
{
    size_t voxels = 0;
    for (size_t i = 0; i < count; i++)
        voxels += strips[i].count;
    assert(voxels <= BATCH);
    for (size_t id = 0; id < sampler->formula->count; id++) {
        const lam_node *node = &sampler->formula->at[id];
        column *own = &sampler->columns[id];
        if (!own->wanted || own->varies == BY_LAYER)
            continue;
        if (own->table)
            load_voxels(own, NULL, strips, count);
        else if (node->op == LAM_OP_VARIABLE)
            load_voxels(own, inputs->of[node->index], strips, count);
        else
            evaluate(sampler, id, 0, voxels);
    }
}

/* A sequence strays from its chord by at most its second difference times its length squared over
 * eight. A step or a corner shows in the second difference too, and then has no bound. */
static void load_x_chords(column *own, const lam_voxel_strip *strips, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const uint32_t first = strips[i].x, last = first + strips[i].count - 1;
        double bend = 0;
        for (uint32_t block = first / BLOCK; block <= last / BLOCK; block++)
            bend = LAM_MAX(bend, own->curvature[block]);
        own->values[i] = own->table[first];
        own->values[CHORDS + i] = own->table[last];
        own->errors[i] = bend * strips[i].count * strips[i].count / 8;
    }
}

/* Measures each voxel against the chord, with room for the rounding of floats. */
LAM_VECTORIZED static void load_input_chords(column *own, const int32_t *input,
                                             const lam_voxel_strip *strips, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const int32_t *values = input + strips[i].start, length = (int32_t)strips[i].count;
        const int32_t first = values[0], last = values[length - 1];
        const float step = (float)(last - first) / (float)LAM_MAX(length - 1, 1);
        int32_t farthest = 0;
        for (int32_t k = 0; k < ((length + VECTOR - 1) & -VECTOR); k++) {
            const int32_t within = LAM_MIN(k, length - 1);
            const int32_t away = abs(values[k] - first - (int32_t)(step * (float)within));
            farthest = LAM_MAX(farthest, k < length ? away : 0);
        }
        own->values[i] = first;
        own->values[CHORDS + i] = last;
        own->errors[i] = farthest + (first == last ? 0 : 1 + 1e-6 * abs(last - first));
    }
}

static void evaluate_chords(lam_sampler *self, size_t id, size_t count)
{
    const lam_node *node = &self->formula->at[id];
    lam_chords operands[LAM_COUNT(node->operands)];
    for (size_t i = 0; i < LAM_COUNT(operands); i++)
        operands[i] = lam_sampler_chords(self, node->operands[i]);
    evaluate(self, id, 0, count);
    evaluate(self, id, CHORDS, count);
    lam_node_bound_errors(node, operands, self->columns[id].errors, count);
}

void lam_sampler_run_chords(lam_sampler *sampler, const lam_voxel_strip *strips, size_t count,
                            const lam_sampler_inputs *inputs)
{
    assert(count <= CHORDS);
    for (size_t id = 0; id < sampler->formula->count; id++) {
        const lam_node *node = &sampler->formula->at[id];
        column *own = &sampler->columns[id];
        if (!own->wanted || own->varies == BY_LAYER)
            continue;
        if (own->varies == BY_X)
            load_x_chords(own, strips, count);
        else if (own->varies == BY_Y)
            for (size_t i = 0; i < count; i++)
                own->values[i] = own->values[CHORDS + i] = own->table[strips[i].y];
        else if (node->op == LAM_OP_VARIABLE)
            load_input_chords(own, inputs->of[node->index], strips, count);
        else
            evaluate_chords(sampler, id, count);
    }
}

static double value_of(const lam_grid *grid, lam_variable variable, const lam_voxel_index *voxel)
{

    const uint32_t index = voxel->at[variable];
    return variable >= LAM_VARIABLE_GREY ? index : lam_grid_centre(grid, (lam_axis)variable, index);
}

void lam_sampler_run_scattered(lam_sampler *sampler, const lam_voxel_index *voxels, size_t count)
{
    assert(count <= BATCH);
    for (size_t id = 0; id < sampler->formula->count; id++) {
        const lam_node *node = &sampler->formula->at[id];
        double *values = sampler->columns[id].values;
        if (node->op == LAM_OP_CONSTANT)
            fill(values, count, node->value);
        else if (node->op == LAM_OP_VARIABLE)
            for (size_t i = 0; i < count; i++)
                values[i] = value_of(&sampler->grid, node->index, &voxels[i]);
        else
            evaluate(sampler, id, 0, count);
    }
}

const double *lam_sampler_values(const lam_sampler *sampler, lam_node_id node)
{
    assert(sampler->columns[node].wanted);
    return sampler->columns[node].values;
}

lam_chords lam_sampler_chords(const lam_sampler *sampler, lam_node_id node)
{
    const column *own = &sampler->columns[node];
    return (lam_chords){.first = own->values, .last = own->values + CHORDS, .error = own->errors};
}
