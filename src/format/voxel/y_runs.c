/* Runs are kept sorted by layer. A layer is made by a binary search for its runs, which are drawn
 * into a dense array. Both directions cost time in proportion to the voxels of the grid. */
#include "format/voxel/y_runs.h"

#include <assert.h>
#include <inttypes.h>

enum { BATCH = 8 };

typedef struct {
    lam_voxels base;
    lam_y_runs runs; /* In the order of their layers. */
} source;

typedef LAM_ARRAY(uint16_t) dense_layer;

static int by_layer(const void *a, const void *b)
{
    const lam_y_run *p = a, *q = b;
    return p->z != q->z ? p->z - q->z : p->value - q->value;
}

static int claim(lam_voxels *voxels, void *scratch, lam_span *batch, lam_error *err)
{
    const uint32_t *size = voxels->header.grid.size;
    batch->end = LAM_MIN(batch->end, batch->first + BATCH);
    return LAM_RESERVE((dense_layer *)scratch, (size_t)size[LAM_X] * size[LAM_Y], err);
}

static int make(lam_voxels *voxels, void *scratch, uint32_t z, lam_layer *layer, lam_error *err)
{
    const lam_y_runs *runs = &((const source *)voxels)->runs;
    const uint32_t width = voxels->header.grid.size[LAM_X],
                   height = voxels->header.grid.size[LAM_Y];
    uint16_t *dense = ((dense_layer *)scratch)->at;
    size_t next = 0;
    for (size_t end = runs->count; next < end;) {
        const size_t middle = next + (end - next) / 2;
        if (runs->at[middle].z < z)
            next = middle + 1;
        else
            end = middle;
    }
    memset(dense, 0, (size_t)width * height * sizeof *dense);
    for (; next < runs->count && runs->at[next].z == z; next++) {
        const lam_y_run run = runs->at[next];
        assert(run.x < width && (uint32_t)run.y + run.length <= height);
        for (size_t y = run.y; y < (size_t)run.y + run.length; y++)
            dense[y * width + run.x] = run.value;
    }
    return lam_layer_from_dense(layer, dense, width, height, err);
}

static void free_dense_layer(void *scratch)
{
    free(((dense_layer *)scratch)->at);
}

static void free_source(lam_voxels *voxels)
{
    free(((source *)voxels)->runs.at);
}

lam_voxels *lam_y_runs_stream(lam_y_runs *runs, const lam_header *header, lam_error *err)
{
    static const lam_voxels_class methods = {.scratch_size = sizeof(dense_layer),
                                             .claim = claim,
                                             .make = make,
                                             .free_scratch = free_dense_layer,
                                             .free_state = free_source};
    source *self = lam_voxels_new(sizeof *self, &methods, err);
    if (!self) {
        free(runs->at);
        return NULL;
    }
    self->runs = *runs;
    if (runs->count)
        qsort(runs->at, runs->count, sizeof *runs->at, by_layer);
    if (lam_header_copy(&self->base.header, header, err) == 0)
        return &self->base;
    lam_voxels_free(&self->base);
    return NULL;
}

/* Follows every column up the rows, and ends its run where its value changes. */
static int trace_layer(void *context, const lam_visit *visit, lam_error *err)
{
    (void)context;
    const lam_layer *layer = visit->layer;
    assert(layer->width <= LAM_MAX_Y_RUN_AXIS);
    lam_y_run open[LAM_MAX_Y_RUN_AXIS] = {0};
    uint16_t row[LAM_MAX_Y_RUN_AXIS] = {0};
    for (uint32_t y = 0; y <= layer->height; y++) {
        if (y < layer->height)
            lam_row_to_dense(lam_layer_row(layer, y), row);
        else
            memset(row, 0, sizeof row);
        for (uint16_t x = 0; x < layer->width; x++) {
            if (row[x] == open[x].value)
                continue;
            open[x].length = (uint16_t)(y - open[x].y);
            if (open[x].value)
                lam_buffer_append(visit->result, &open[x], sizeof open[x]);
            open[x] = (lam_y_run){
                .x = x, .y = (uint16_t)y, .z = (uint16_t)visit->z, .value = (uint8_t)row[x]};
        }
    }
    return lam_buffer_status(visit->result, err);
}

static int append_runs(void *context, lam_span batch, lam_bytes found, lam_error *err)
{
    (void)batch;
    lam_y_runs *runs = context;
    const size_t count = found.size / sizeof(lam_y_run);
    if (LAM_RESERVE(runs, runs->count + count, err) < 0)
        return -1;
    lam_copy_items(runs->at + runs->count, found.data, count, sizeof(lam_y_run));
    runs->count += count;
    return 0;
}

int lam_y_runs_load(lam_y_runs *runs, lam_voxels *voxels, const char *format, uint32_t longest,
                    lam_error *err)
{
    const uint32_t *size = voxels->header.grid.size;
    if (voxels->header.type == LAM_VOXEL_GREY)
        return lam_fail(err, LAM_EDATA,
                        "%s holds no grey values; write nrrd, or " LAM_CHOOSE_A_SOLID, format);
    if (lam_header_need_whole(&voxels->header, format, err) < 0)
        return -1;
    if (lam_grid_need_cubes(&voxels->header.grid, format, err) < 0)
        return -1;
    if (size[LAM_X] > longest || size[LAM_Y] > longest || size[LAM_Z] > longest)
        return lam_fail(
            err, LAM_ELIMIT,
            "%s holds at most %" PRIu32
            " voxels on an axis; write nrrd, or use 'lamvox resample --resolution %" PRIu32 "'",
            format, longest, longest);
    return lam_voxels_scan(voxels, &(lam_visitor){.visit = trace_layer, .deliver = append_runs},
                           runs, err);
}

bool lam_y_runs_have_roles(const lam_y_runs *runs, const lam_materials *materials)
{
    for (size_t i = 0; i < runs->count; i++)
        if (materials->at[runs->at[i].value - 1].role != LAM_ROLE_MODEL)
            return true;
    return false;
}
