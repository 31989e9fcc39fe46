#include "voxel/combine.h"

#include "voxel/resample.h"

static const double SLACK = 0.01; /* Of a voxel: how far two lattices may be out of step. */

/* Values go through a table for each operand, and then through the rule. */
typedef enum { SECOND_WINS, LARGER, SMALLER, KEEP_WHERE_SET } rule;

typedef struct {
    lam_header header;
    const lam_volume *volumes[2];
    uint32_t tables[2][UINT16_MAX + 1];
    rule rule;
    uint32_t empty;
} combination;

/* Gives the frame of the result, and moves `b` exactly onto its lattice. */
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

/* Both go onto one rising scale that spans them. */
static int share_scale(combination *self, const lam_grey greys[2], lam_error *err)
{
    if (lam_is_set(greys[0].level) && lam_is_set(greys[1].level) &&
        greys[0].level != greys[1].level)
        return lam_fail(err, LAM_EDATA,
                        "their solids begin at different grey levels, %g and %g; choose materials "
                        "with 'lamvox mix' first",
                        greys[0].level, greys[1].level);
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (int i = 0; i < 2; i++) {
        low = fmin(low, greys[i].offset + fmin(greys[i].scale, 0) * UINT16_MAX);
        high = fmax(high, greys[i].offset + fmax(greys[i].scale, 0) * UINT16_MAX);
    }
    const bool alike = greys[0].scale == greys[1].scale && greys[0].offset == greys[1].offset;
    const double scale = alike ? fabs(greys[0].scale) : (high - low) / UINT16_MAX;
    self->header.grey = (lam_grey){scale, low, lam_or(greys[0].level, greys[1].level)};
    for (int i = 0; i < 2; i++)
        for (uint32_t g = 0; g <= UINT16_MAX; g++)
            self->tables[i][g] = (uint32_t)fmin(
                fmax(round((greys[i].offset + greys[i].scale * g - low) / scale), 0), UINT16_MAX);
    return 0;
}

static int choose_rule(combination *self, const lam_header *a, const lam_header *b, lam_boolean how,
                       lam_error *err)
{
    if (how == LAM_UNION && a->type != b->type)
        return lam_header_need_materials(a->type == LAM_VOXEL_GREY ? a : b, "this union", err);
    if (how != LAM_SUBTRACT && a->type == LAM_VOXEL_GREY && b->type == LAM_VOXEL_GREY) {
        self->rule = how == LAM_UNION ? LARGER : SMALLER;
        return share_scale(self, (const lam_grey[]){a->grey, b->grey}, err);
    }
    self->rule = how == LAM_UNION ? SECOND_WINS : KEEP_WHERE_SET;
    self->empty = lam_header_empty_value(a);
    for (uint32_t value = 0; value <= UINT16_MAX; value++) {
        self->tables[0][value] = value;
        self->tables[1][value] = (b->type == LAM_VOXEL_GREY ? lam_grey_is_solid(&b->grey, value)
                                                            : value != 0) == (how == LAM_INTERSECT);
    }
    if (how == LAM_UNION &&
        lam_materials_adopt(&self->header.materials, &b->materials, "", self->tables[1], err) < 0)
        return -1;
    lam_materials_settle(&self->header.materials, err);
    return 0;
}

/* `argument` has the rule over the empty value. */
static uint32_t apply(uint32_t a, uint32_t b, uint32_t argument)
{
    switch ((rule)(argument >> 16)) {
    case SECOND_WINS:
        return b ? b : a;
    case LARGER:
        return LAM_MAX(a, b);
    case SMALLER:
        return LAM_MIN(a, b);
    default:
        return b ? a : argument & UINT16_MAX;
    }
}

static int make(const void *context, lam_desk *desk, uint32_t z, lam_layer *layer, lam_error *err)
{
    const combination *self = context;
    for (int i = 0; i < 2; i++) {
        const lam_layer *operand = lam_volume_read(self->volumes[i], z, &desk->pages[i], err);
        if (!operand)
            return -1;
        for (size_t k = 0; k < operand->runs.count; k++)
            operand->runs.at[k].value = self->tables[i][operand->runs.at[k].value];
    }
    return lam_layer_merge(layer, &desk->pages[0].layer, &desk->pages[1].layer, apply,
                           (uint32_t)self->rule << 16 | self->empty, err);
}

static lam_voxels *combine(combination *self, lam_scope *scope, lam_voxels *const operands[2],
                           lam_boolean how)
{
    lam_error *err = scope->err;
    const lam_header *a = &operands[0]->header, *b = &operands[1]->header;
    lam_grid grids[2] = {a->grid, b->grid}, *frame = &self->header.grid;
    if (lam_header_need_whole(a, "combine", err) < 0 ||
        lam_header_need_whole(b, "combine", err) < 0 ||
        lam_header_copy(&self->header, a, err) < 0 ||
        align(frame, &grids[1], how == LAM_UNION, err) < 0 || choose_rule(self, a, b, how, err) < 0)
        return NULL;
    self->header.layers.end = frame->size[LAM_Z];
    if (!lam_has_printer(&a->printer))
        self->header.printer = b->printer;
    for (int i = 0; i < 2; i++) {
        const size_t before = scope->volumes.count;
        const lam_resampling placing = {grids[i], *frame, lam_affine_identity(), LAM_NEAREST,
                                        lam_header_empty_value(&operands[i]->header)};
        self->volumes[i] = lam_scope_keep(
            scope, before,
            lam_volume_resample(scope, lam_volume_take(scope, operands[i]), &placing));
        if (!self->volumes[i])
            return NULL;
    }
    lam_recipe recipe = lam_recipe_like(self->volumes[0]);
    recipe.largest = lam_header_packing(&self->header).largest;
    recipe.make = make;
    recipe.context = self;
    const lam_volume *result = lam_volume_make(scope, &recipe);
    return result ? lam_volume_stream(result, &self->header, err) : NULL;
}

lam_voxels *lam_voxels_combine(lam_scope *scope, lam_voxels *a, lam_voxels *b, lam_boolean how)
{
    combination *self = lam_alloc(1, sizeof *self, scope->err);
    if (!self)
        return NULL;
    lam_voxels *result = combine(self, scope, (lam_voxels *const[]){a, b}, how);
    lam_header_free(&self->header);
    free(self);
    return result;
}
