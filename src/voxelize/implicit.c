#include "voxelize/implicit.h"

#include <inttypes.h>
#include <stdatomic.h>

#include "voxelize/implicit_range.h"

enum { BATCH_VOXELS = 1 << 16 };

typedef struct {
    lam_voxels base;
    const char *expression;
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
        room->sampler = lam_sampler_new(self->expression, grid, err);
    return room->sampler ? 0 : -1;
}

static int add_row(lam_layer *layer, const double *values, lam_implicit_range range, tally *counts,
                   lam_error *err)
{
    const uint32_t width = layer->width;
    lam_row_writer writer;
    if (lam_row_begin(layer, width, &writer, err) < 0)
        return -1;
    uint32_t solid = 0, undefined = 0, before = lam_implicit_store(&range, values[0]);
    for (uint32_t x = 0; x < width; x++) {
        const uint32_t stored = lam_implicit_store(&range, values[x]);
        writer.next += stored != before;
        *writer.next = (lam_run){x + 1, stored};
        before = stored;
        solid += values[x] <= 0;
        undefined += isnan(values[x]) != 0;
    }
    writer.next++;
    lam_row_end(layer, writer);
    counts->solid += solid;
    counts->undefined += undefined;
    return 0;
}

static int make(lam_voxels *voxels, void *state, uint32_t z, lam_layer *layer, lam_error *err)
{
    source *self = (source *)voxels;
    const scratch *room = state;
    const uint32_t *size = voxels->header.grid.size;
    if (lam_layer_start(layer, size[LAM_X], size[LAM_Y], err) < 0)
        return -1;
    tally counts = {0};
    for (uint32_t y = 0; y < size[LAM_Y];) {
        const double *values;
        const int rows = lam_sampler_rows(room->sampler, y, z, &values, err);
        if (rows < 0)
            return -1;
        for (int row = 0; row < rows; row++, y++, values += size[LAM_X])
            if (add_row(layer, values, self->range, &counts, err) < 0)
                return -1;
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

static const lam_voxels_class methods = {.scratch_size = sizeof(scratch),
                                         .claim = claim,
                                         .make = make,
                                         .finish = finish,
                                         .free_scratch = free_scratch};

static int choose_range(const char *expression, const lam_grid *grid, lam_implicit_range *range,
                        lam_error *err)
{
    lam_implicit_survey survey = {0};
    lam_sampler *sampler = lam_sampler_new(expression, grid, err);
    const int status = sampler ? lam_survey_implicit(&survey, sampler, grid, err) : -1;
    if (status == 0)
        *range = lam_implicit_range_for(&survey);
    lam_sampler_free(sampler);
    free(survey.straddles.at);
    return status;
}

lam_voxels *lam_implicit(const char *expression, const lam_grid *grid, lam_error *err)
{
    lam_implicit_range range = {0};
    if (choose_range(expression, grid, &range, err) < 0)
        return NULL;
    source *self = lam_voxels_new(sizeof *self, &methods, err);
    if (!self)
        return NULL;
    self->expression = expression;
    self->range = range;
    lam_header *header = &self->base.header;
    header->grid = *grid;
    header->layers = (lam_span){0, grid->size[LAM_Z]};
    header->type = LAM_VOXEL_GREY;
    header->grey = lam_implicit_grey(&range);
    return &self->base;
}
