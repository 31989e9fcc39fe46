#include "format/voxel/y_runs.h"

#include <inttypes.h>

enum { BATCH = 8 };

typedef struct {
    lam_voxels base;
    lam_strokes strokes; /* In the order of their layers. */
} source;

typedef LAM_ARRAY(uint16_t) canvas;

static int by_layer(const void *a, const void *b)
{
    const lam_stroke *p = a, *q = b;
    return p->z != q->z ? p->z - q->z : p->value - q->value;
}

static int claim(lam_voxels *voxels, void *scratch, lam_span *batch, lam_error *err)
{
    const uint32_t *size = voxels->header.grid.size;
    batch->end = LAM_MIN(batch->end, batch->first + BATCH);
    return LAM_RESERVE((canvas *)scratch, (size_t)size[LAM_X] * size[LAM_Y], err);
}

static int make(lam_voxels *voxels, void *scratch, uint32_t z, lam_layer *layer, lam_error *err)
{
    const lam_strokes *strokes = &((const source *)voxels)->strokes;
    const uint32_t width = voxels->header.grid.size[LAM_X],
                   height = voxels->header.grid.size[LAM_Y];
    uint16_t *dense = ((canvas *)scratch)->at;
    size_t next = 0;
    for (size_t end = strokes->count; next < end;) {
        const size_t middle = next + (end - next) / 2;
        if (strokes->at[middle].z < z)
            next = middle + 1;
        else
            end = middle;
    }
    memset(dense, 0, (size_t)width * height * sizeof *dense);
    for (; next < strokes->count && strokes->at[next].z == z; next++) {
        const lam_stroke stroke = strokes->at[next];
        for (size_t y = stroke.y; y < (size_t)stroke.y + stroke.length; y++)
            dense[y * width + stroke.x] = stroke.value;
    }
    return lam_layer_from_dense(layer, dense, width, height, err);
}

static void free_canvas(void *scratch)
{
    free(((canvas *)scratch)->at);
}

static void free_source(lam_voxels *voxels)
{
    free(((source *)voxels)->strokes.at);
}

lam_voxels *lam_strokes_stream(lam_strokes *strokes, const lam_header *header, lam_error *err)
{
    static const lam_voxels_class methods = {.scratch_size = sizeof(canvas),
                                             .claim = claim,
                                             .make = make,
                                             .free_scratch = free_canvas,
                                             .free_state = free_source};
    source *self = lam_voxels_new(sizeof *self, &methods, err);
    if (!self) {
        free(strokes->at);
        return NULL;
    }
    self->strokes = *strokes;
    if (strokes->count)
        qsort(strokes->at, strokes->count, sizeof *strokes->at, by_layer);
    if (lam_header_copy(&self->base.header, header, err) == 0)
        return &self->base;
    lam_voxels_free(&self->base);
    return NULL;
}

/* Follows every column up the rows, and ends its stroke where its value changes. */
static int trace_layer(void *context, const lam_visit *visit, lam_error *err)
{
    (void)context;
    const lam_layer *layer = visit->layer;
    lam_stroke open[LAM_MAX_STROKE_AXIS] = {0};
    uint16_t row[LAM_MAX_STROKE_AXIS] = {0};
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
            open[x] = (lam_stroke){x, (uint16_t)y, (uint16_t)visit->z, 0, (uint8_t)row[x]};
        }
    }
    return lam_buffer_status(visit->result, err);
}

static int gather(void *context, lam_span batch, lam_bytes found, lam_error *err)
{
    (void)batch;
    lam_strokes *strokes = context;
    const size_t count = found.size / sizeof(lam_stroke);
    if (LAM_RESERVE(strokes, strokes->count + count, err) < 0)
        return -1;
    lam_copy_items(strokes->at + strokes->count, found.data, count, sizeof(lam_stroke));
    strokes->count += count;
    return 0;
}

int lam_strokes_take(lam_strokes *strokes, lam_voxels *voxels, const char *format, uint32_t longest,
                     lam_error *err)
{
    const uint32_t *size = voxels->header.grid.size;
    if (voxels->header.type == LAM_VOXEL_GREY)
        return lam_fail(err, LAM_EDATA,
                        "%s holds no grey values; write nrrd, or " LAM_CHOOSE_A_SOLID, format);
    if (lam_header_need_whole(&voxels->header, format, err) < 0 ||
        lam_grid_need_cubes(&voxels->header.grid, format, err) < 0)
        return -1;
    if (size[LAM_X] > longest || size[LAM_Y] > longest || size[LAM_Z] > longest)
        return lam_fail(
            err, LAM_ELIMIT,
            "%s holds at most %" PRIu32
            " voxels on an axis; write nrrd, or use 'lamvox resample --resolution %" PRIu32 "'",
            format, longest, longest);
    return lam_voxels_scan(voxels, &(lam_visitor){trace_layer, gather}, strokes, err);
}

bool lam_strokes_have_roles(const lam_strokes *strokes, const lam_materials *materials)
{
    for (size_t i = 0; i < strokes->count; i++)
        if (materials->at[strokes->at[i].value - 1].role != LAM_ROLE_MODEL)
            return true;
    return false;
}
