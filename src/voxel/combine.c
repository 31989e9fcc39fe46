/* Booleans of two voxel sources. Both are stored and shifted onto the result's grid; each layer
 * is then a merge of their runs, after a lookup table has brought their values to one numbering
 * or one grey scale. Time is linear in the runs. */
#include "voxel/combine.h"

#include <assert.h>

#include "voxel/recode.h"
#include "voxel/resample.h"

static const double SLACK = 0.01; /* Of a voxel: how far two grids may be misaligned. */

/* Values go through a table for each operand, and then through the rule. */
typedef enum { SECOND_WINS, LARGER, SMALLER, KEEP_WHERE_SET } rule;

typedef struct {
    lam_header header;
    const lam_volume *volumes[2];
    lam_grey greys[2];
    uint64_t counts[2][UINT16_MAX + 1]; /* Of each grey value, for LARGER and SMALLER. */
    uint32_t tables[2][UINT16_MAX + 1];
    rule rule;
    uint32_t empty;
} combination;

/* Gives the frame of the result, and moves `b` into exact alignment with it. */
static int align(lam_grid *frame, lam_grid *b, bool cover_both, lam_error *err)
{
    for (int axis = 0; axis < 3; axis++) {
        const double pitch = frame->pitch.at[axis],
                     shift = (b->origin.at[axis] - frame->origin.at[axis]) / pitch,
                     steps = round(shift);
        if (fabs(b->pitch.at[axis] - pitch) * b->size[axis] > SLACK * pitch)
            return lam_fail(err, LAM_EDATA,
                            "the pitches in %c are %g and %g mm; match them with 'lamvox resample'",
                            'X' + axis, pitch, b->pitch.at[axis]);
        if (fabs(shift - steps) > SLACK)
            return lam_fail(err, LAM_EDATA,
                            "the grids are %.2g of a voxel out of step in %c; give both the same "
                            "--bounds, or use 'lamvox resample'",
                            fabs(shift - steps), 'X' + axis);
        b->pitch.at[axis] = pitch;
        b->origin.at[axis] = frame->origin.at[axis] + steps * pitch;
        if (!cover_both)
            continue;
        frame->size[axis] = (uint32_t)fmin(
            fmax(frame->size[axis], steps + b->size[axis]) - fmin(steps, 0), UINT32_MAX);
        frame->origin.at[axis] += fmin(steps, 0) * pitch;
    }
    return lam_grid_check(frame, err);
}

bool lam_levels_agree(const lam_grey *a, const lam_grey *b)
{
    return lam_default(a->level, 0) == lam_default(b->level, 0);
}

/* One rising scale for both: their own if it is the same, or else one for the values in use. */
static lam_grey shared_scale(const combination *self)
{
    const lam_grey *greys = self->greys;
    const bool alike = greys[0].scale == greys[1].scale && greys[0].offset == greys[1].offset;
    const double level = lam_default(greys[0].level, greys[1].level);
    if (alike && greys[0].scale > 0 && lam_is_set(greys[0].level) == lam_is_set(greys[1].level))
        return greys[0];
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (int i = 0; i < 2; i++)
        for (uint32_t stored = 0; stored <= UINT16_MAX; stored++) {
            if (self->counts[i][stored] == 0)
                continue;
            low = fmin(low, lam_grey_value(&greys[i], stored));
            high = fmax(high, lam_grey_value(&greys[i], stored));
        }
    const double step = fmin(fabs(greys[0].scale), fabs(greys[1].scale));
    /* A 0 that is empty in one operand needs a value below the other's level of 0. */
    if (lam_is_set(greys[0].level) != lam_is_set(greys[1].level) && low >= 0)
        low = -step;
    return lam_grey_spanning(low, high, step, level);
}

static int choose_rule(combination *self, const lam_header *a, const lam_header *b, lam_boolean how,
                       lam_error *err)
{
    if (how == LAM_UNION && a->type != b->type)
        return lam_header_need_materials(a->type == LAM_VOXEL_GREY ? a : b, "this union", err);
    if (how != LAM_SUBTRACT && a->type == LAM_VOXEL_GREY && b->type == LAM_VOXEL_GREY) {
        assert(lam_levels_agree(&a->grey, &b->grey));
        self->rule = how == LAM_UNION ? LARGER : SMALLER;
        return 0;
    }
    self->rule = how == LAM_UNION ? SECOND_WINS : KEEP_WHERE_SET;
    assert(b->type == LAM_VOXEL_MATERIAL);
    for (uint32_t value = 0; value <= UINT16_MAX; value++) {
        self->tables[0][value] = value;
        self->tables[1][value] = (value != 0) == (how == LAM_INTERSECT);
    }
    if (how == LAM_UNION &&
        lam_materials_adopt(&self->header.materials, &b->materials, "", self->tables[1], err) < 0)
        return -1;
    lam_materials_normalize(&self->header.materials, err);
    return 0;
}

/* `argument` has the rule in its high 16 bits, and the empty value in its low ones. */
static uint32_t apply(uint32_t a, uint32_t b, uint32_t argument)
{
    switch ((rule)(argument >> 16)) {
    case SECOND_WINS:
        return b ? b : a;
    case LARGER:
        return LAM_MAX(a, b);
    case SMALLER:
        return LAM_MIN(a, b);
    case KEEP_WHERE_SET:
        break;
    }
    return b ? a : argument & UINT16_MAX;
}

static int make_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                      lam_layer *layer, lam_error *err)
{
    const combination *self = context;
    for (int i = 0; i < 2; i++) {
        const lam_layer *operand = lam_volume_read(self->volumes[i], z, &scratch->buffers[i], err);
        if (!operand)
            return -1;
        for (size_t k = 0; k < operand->runs.count; k++)
            operand->runs.at[k].value = self->tables[i][operand->runs.at[k].value];
    }
    return lam_layer_merge(layer, &scratch->buffers[0].layer, &scratch->buffers[1].layer, apply,
                           (uint32_t)self->rule << 16 | self->empty, err);
}

static bool compares_values(const combination *self)
{
    return self->rule == LARGER || self->rule == SMALLER;
}

/* Reads an operand, which lies on `grid`, into the frame of the result. */
static int load_operand(combination *self, lam_scope *scope, int which, lam_voxels *operand,
                        const lam_grid *grid)
{
    lam_resampling placing = {.from = *grid,
                              .to = self->header.grid,
                              .turn = lam_affine_identity(),
                              .interpolation = LAM_NEAREST};
    const bool clears = lam_resampling_pads(&placing) || self->rule == KEEP_WHERE_SET;
    lam_voxels *extended = NULL, *counted = NULL;
    if (clears && !lam_header_can_be_empty(&operand->header))
        operand = extended = lam_voxels_extend_scale(operand, scope->err);
    if (operand && compares_values(self))
        operand = counted =
            lam_voxels_recode(operand, &operand->header, NULL, self->counts[which], scope->err);
    if (operand) {
        placing.outside = lam_header_empty_value(&operand->header);
        self->greys[which] = operand->header.grey;
        const size_t before = scope->volumes.count;
        self->volumes[which] = lam_scope_keep(
            scope, before, lam_volume_resample(scope, lam_volume_load(scope, operand), &placing));
    }
    lam_voxels_free(counted);
    lam_voxels_free(extended);
    return self->volumes[which] ? 0 : -1;
}

static void choose_grey_scale(combination *self)
{
    if (!compares_values(self)) {
        self->header.grey = self->greys[0];
        self->empty = lam_header_empty_value(&self->header);
        return;
    }
    self->header.grey = shared_scale(self);
    for (int i = 0; i < 2; i++)
        lam_grey_table(&self->greys[i], &self->header.grey, self->tables[i]);
}

static lam_voxels *combine(combination *self, lam_scope *scope, lam_voxels *const operands[2],
                           lam_boolean how)
{
    lam_error *err = scope->err;
    const lam_header *a = &operands[0]->header, *b = &operands[1]->header;
    lam_grid grids[2] = {a->grid, b->grid}, *frame = &self->header.grid;
    if (lam_header_need_whole(a, "combine", err) < 0 ||
        lam_header_need_whole(b, "combine", err) < 0)
        return NULL;
    if (lam_header_copy(&self->header, a, err) < 0)
        return NULL;
    if (align(frame, &grids[1], how == LAM_UNION, err) < 0)
        return NULL;
    if (choose_rule(self, a, b, how, err) < 0)
        return NULL;
    self->header.layers.end = frame->size[LAM_Z];
    if (!lam_has_printer(&a->printer))
        self->header.printer = b->printer;
    for (int i = 0; i < 2; i++)
        if (load_operand(self, scope, i, operands[i], &grids[i]) < 0)
            return NULL;
    if (a->type == LAM_VOXEL_GREY)
        choose_grey_scale(self);
    lam_volume_generator generator = lam_generator_like(self->volumes[0]);
    generator.largest = lam_header_layer_shape(&self->header).largest;
    generator.make = make_layer;
    generator.context = self;
    const lam_volume *result = lam_volume_make(scope, &generator);
    return result ? lam_volume_stream(result, &self->header, err) : NULL;
}

/* Whether only the solid of grey voxels `b` matters, and not their values. */
static bool is_mask(const lam_header *a, const lam_header *b, lam_boolean how)
{
    if (b->type != LAM_VOXEL_GREY || how == LAM_UNION)
        return false;
    return how == LAM_SUBTRACT || a->type != LAM_VOXEL_GREY ||
           !lam_levels_agree(&a->grey, &b->grey);
}

lam_voxels *lam_voxels_combine(lam_scope *scope, lam_voxels *a, lam_voxels *b, lam_boolean how)
{
    combination *self = lam_alloc(1, sizeof *self, scope->err);
    if (!self)
        return NULL;
    lam_voxels *mask = NULL;
    if (is_mask(&a->header, &b->header, how))
        b = mask = lam_voxels_solid(b, scope->err);
    lam_voxels *result = b ? combine(self, scope, (lam_voxels *const[]){a, b}, how) : NULL;
    lam_voxels_free(mask);
    lam_header_free(&self->header);
    free(self);
    return result;
}
