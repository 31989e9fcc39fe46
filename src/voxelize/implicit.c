#include "voxelize/implicit.h"

#include <inttypes.h>
#include <stdatomic.h>

#include "formula/parse.h"
#include "voxelize/implicit_range.h"

enum { BATCH_VOXELS = 1 << 16 };

typedef struct {
    lam_voxels base;
    lam_formula formula;
    lam_node_id result;
    lam_implicit_range range;
    _Atomic uint64_t solid, undefined; /* Voxels so far. */
} source;

typedef struct {
    lam_sampler *sampler;
} scratch;

typedef struct {
    uint64_t solid, undefined;
} tally;

static int claim(lam_voxels *voxels, void *state, lam_span *batch, lam_error *err)
{
    const source *self = (const source *)voxels;
    const lam_grid *grid = &voxels->header.grid;
    const uint64_t layers = BATCH_VOXELS / ((uint64_t)grid->size[LAM_X] * grid->size[LAM_Y]) + 1;
    batch->end = (uint32_t)LAM_MIN(batch->end, batch->first + layers);
    scratch *room = state;
    if (!room->sampler)
        room->sampler = lam_sampler_new(&self->formula, &self->result, 1, grid, err);
    return room->sampler ? 0 : -1;
}

static void add_values(lam_row_writer *writer, uint32_t x, const double *values, uint32_t count,
                       lam_implicit_range range, tally *counts)
{
    uint32_t solid = 0, undefined = 0;
    lam_row_extend(writer, x + 1, lam_implicit_store(&range, values[0]));
    lam_run *last = writer->next - 1;
    uint32_t before = last->value;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t stored = lam_implicit_store(&range, values[i]);
        last += stored != before;
        *last = (lam_run){x + i + 1, stored};
        before = stored;
        solid += values[i] <= 0;
        undefined += isnan(values[i]) != 0;
    }
    writer->next = last + 1;
    counts->solid += solid;
    counts->undefined += undefined;
}

static int make(lam_voxels *voxels, void *state, uint32_t z, lam_layer *layer, lam_error *err)
{
    source *self = (source *)voxels;
    lam_sampler *sampler = ((const scratch *)state)->sampler;
    const uint32_t *size = voxels->header.grid.size;
    if (lam_layer_start(layer, size[LAM_X], size[LAM_Y], err) < 0)
        return -1;
    lam_sampler_start_layer(sampler, z);
    const double *values = lam_sampler_values(sampler, self->result);
    tally counts = {0};
    for (uint32_t y = 0; y < size[LAM_Y]; y++) {
        lam_row_writer writer;
        if (lam_row_begin(layer, size[LAM_X], &writer, err) < 0)
            return -1;
        for (lam_voxel_strip strip = {.y = y}; strip.x < size[LAM_X]; strip.x += strip.count) {
            strip.count = LAM_MIN(size[LAM_X] - strip.x, LAM_SAMPLER_BATCH);
            lam_sampler_run_voxels(sampler, &strip, 1, NULL);
            add_values(&writer, strip.x, values, strip.count, self->range, &counts);
        }
        lam_row_end(layer, writer);
    }
    self->solid += counts.solid;
    self->undefined += counts.undefined;
    return 0;
}

static int finish(lam_voxels *voxels, lam_error *err)
{
    const source *self = (const source *)voxels;
    const uint64_t undefined = self->undefined;
    if (undefined > 0)
        lam_warn(err, "the expression is not a number at %" PRIu64 " voxel%s left empty", undefined,
                 undefined == 1 ? ", which is" : "s, which are");
    if (self->solid == 0)
        lam_warn(err, "nothing is solid: the expression is at most 0 at no voxel's centre; check "
                      "its sign, --bounds and the pitch");
    return 0;
}

static void free_scratch(void *state)
{
    const scratch *room = state;
    lam_sampler_free(room->sampler);
}

static void free_formula(lam_voxels *voxels)
{
    free(((source *)voxels)->formula.at);
}

static int compile(source *self, const char *expression, lam_error *err)
{
    /* What is not a number is empty space, and so is any intersection with it. */
    lam_formula_names names = {.letters = "xyz", .strict_max = true};
    if (lam_formula_bind(&self->formula, &names, err) < 0)
        return -1;
    self->result = lam_formula_parse(&self->formula, expression, &names, err);
    return self->result == LAM_NO_NODE ? -1 : 0;
}

static int choose_range(source *self, const lam_grid *grid, lam_error *err)
{
    lam_implicit_stats stats = {0};
    lam_sampler *sampler = lam_sampler_new(&self->formula, &self->result, 1, grid, err);
    const int status =
        sampler ? lam_implicit_stats_find(&stats, sampler, self->result, grid, err) : -1;
    if (status == 0)
        self->range = lam_implicit_range_for(&stats);
    lam_sampler_free(sampler);
    free(stats.straddles.at);
    return status;
}

lam_voxels *lam_implicit(const char *expression, const lam_grid *grid, lam_error *err)
{
    static const lam_voxels_class methods = {.scratch_size = sizeof(scratch),
                                             .claim = claim,
                                             .make = make,
                                             .finish = finish,
                                             .free_scratch = free_scratch,
                                             .free_state = free_formula};
    source *self = lam_voxels_new(sizeof *self, &methods, err);
    if (!self)
        return NULL;
    if (compile(self, expression, err) < 0 || choose_range(self, grid, err) < 0) {
        lam_voxels_free(&self->base);
        return NULL;
    }
    lam_header *header = &self->base.header;
    header->grid = *grid;
    header->layers = (lam_span){0, grid->size[LAM_Z]};
    header->type = LAM_VOXEL_GREY;
    header->grey = lam_implicit_grey(&self->range);
    return &self->base;
}
