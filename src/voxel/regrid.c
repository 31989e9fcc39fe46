/* Coarsening, refining and transposing, all on runs. Time is linear in the runs read and
 * written, except that exchanging Y and Z reads the whole volume once for each band of 128 rows. */
#include "voxel/regrid.h"

typedef struct {
    const lam_volume *from;
    lam_regridding how;
    uint32_t size[3]; /* Of what is made. */
} regridder;

static int add_border(const regridder *self, lam_spans *spans, bool whole, lam_error *err)
{
    const uint32_t width = self->size[LAM_X], side = self->how.border[LAM_X];
    for (uint32_t y = 0; y < self->size[LAM_Y]; y++) {
        const bool edge =
            y < self->how.border[LAM_Y] || y >= self->size[LAM_Y] - self->how.border[LAM_Y];
        if (lam_spans_add(spans, y, 0, whole || edge ? width : side, err) < 0 ||
            lam_spans_add(spans, y, width - side, width, err) < 0)
            return -1;
    }
    return 0;
}

static int add_coarsened(const regridder *self, const lam_layer *fine, lam_spans *spans,
                         lam_error *err)
{
    const uint32_t factor = self->how.factor[LAM_X], side = self->how.border[LAM_X];
    for (uint32_t y = 0; y < fine->height; y++) {
        const uint32_t cell_y = y / self->how.factor[LAM_Y] + self->how.border[LAM_Y];
        const lam_row row = lam_layer_row(fine, y);
        uint32_t start = 0;
        for (const lam_run *run = row.begin; run < row.end; start = run++->end)
            if (run->value && lam_spans_add(spans, cell_y, start / factor + side,
                                            (run->end - 1) / factor + 1 + side, err) < 0)
                return -1;
    }
    return 0;
}

static int coarsen_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                         lam_layer *layer, lam_error *err)
{
    const regridder *self = context;
    const uint32_t factor = self->how.factor[LAM_Z], side = self->how.border[LAM_Z];
    const bool in_border = z < side || z >= self->size[LAM_Z] - side;
    if (self->how.border_set && add_border(self, &scratch->spans, in_border, err) < 0)
        return -1;
    for (uint32_t i = 0;
         !in_border && i < factor && (z - side) * factor + i < self->from->size[LAM_Z]; i++) {
        const lam_layer *fine =
            lam_volume_read(self->from, (z - side) * factor + i, scratch->buffers, err);
        if (!fine || add_coarsened(self, fine, &scratch->spans, err) < 0)
            return -1;
    }
    return lam_spans_to_layer(&scratch->spans, self->size[LAM_X], self->size[LAM_Y], layer, err);
}

static const lam_volume *make(lam_scope *scope, const regridder *self,
                              lam_volume_generator generator)
{
    memcpy(generator.size, self->size, sizeof generator.size);
    generator.context = self;
    generator.largest = self->from->largest;
    return lam_volume_make(scope, &generator);
}

const lam_volume *lam_mask_coarsen(lam_scope *scope, const lam_volume *mask,
                                   const lam_regridding *how)
{
    if (!mask)
        return NULL;
    regridder self = {.from = mask, .how = *how};
    for (int axis = 0; axis < 3; axis++)
        self.size[axis] = (mask->size[axis] - 1) / how->factor[axis] + 1 + 2 * how->border[axis];
    return make(scope, &self, (lam_volume_generator){.make = coarsen_layer});
}

static int refine_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                        lam_layer *layer, lam_error *err)
{
    const regridder *self = context;
    const uint32_t *factor = self->how.factor, *border = self->how.border;
    const lam_layer *cells =
        lam_volume_read(self->from, z / factor[LAM_Z] + border[LAM_Z], scratch->buffers, err);
    if (!cells || lam_layer_start(layer, self->size[LAM_X], self->size[LAM_Y], err) < 0)
        return -1;
    for (uint32_t y = 0; y < layer->height; y++) {
        const lam_row row = lam_layer_row(cells, y / factor[LAM_Y] + border[LAM_Y]);
        lam_row_writer writer;
        if (lam_row_begin(layer, lam_row_count(row), &writer, err) < 0)
            return -1;
        for (const lam_run *run = row.begin; run < row.end; run++) {
            const uint64_t end =
                (uint64_t)(LAM_MAX(run->end, border[LAM_X]) - border[LAM_X]) * factor[LAM_X];
            lam_row_extend(&writer, (uint32_t)LAM_MIN(end, layer->width), run->value);
        }
        lam_row_end(layer, writer);
    }
    return 0;
}

const lam_volume *lam_volume_refine(lam_scope *scope, const lam_volume *cells,
                                    const lam_regridding *how, const lam_volume *like)
{
    if (!cells || !like)
        return NULL;
    const regridder self = {
        .from = cells, .how = *how, .size = {like->size[0], like->size[1], like->size[2]}};
    return make(scope, &self, (lam_volume_generator){.make = refine_layer});
}

/* A column's run ends wherever the next row differs. This writes each such run; with no
 * `runs` it only counts them. */
static void transpose_runs(const lam_layer *from, size_t *next, lam_run *runs)
{
    for (uint32_t y = 0; y < from->height; y++) {
        const lam_run beyond = {from->width, UINT32_MAX};
        const lam_run *p = lam_layer_row(from, y).begin;
        const lam_run *q = y + 1 < from->height ? lam_layer_row(from, y + 1).begin : &beyond;
        for (uint32_t x = 0, end; x < from->width; x = end) {
            end = LAM_MIN(p->end, q->end);
            for (uint32_t column = x; p->value != q->value && column < end; column++) {
                if (runs)
                    runs[next[column]] = (lam_run){y + 1, p->value};
                next[column]++;
            }
            p += p->end == end;
            q += q->end == end;
        }
    }
}

static int transpose_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                           lam_layer *layer, lam_error *err)
{
    const lam_layer *from =
        lam_volume_read(((const regridder *)context)->from, z, scratch->buffers, err);
    if (!from || lam_layer_start(layer, from->height, from->width, err) < 0)
        return -1;
    size_t *next = memset(layer->rows.at + 1, 0, from->width * sizeof *next);
    transpose_runs(from, next, NULL);
    for (uint32_t x = 0; x < from->width; x++) {
        const size_t count = next[x];
        next[x] = layer->runs.count;
        layer->runs.count += count;
    }
    if (LAM_RESERVE(&layer->runs, layer->runs.count, err) < 0)
        return -1;
    transpose_runs(from, next, layer->runs.at);
    layer->rows.count = (size_t)from->width + 1;
    return 0;
}

const lam_volume *lam_volume_swap_xy(lam_scope *scope, const lam_volume *volume)
{
    if (!volume)
        return NULL;
    const regridder self = {.from = volume,
                            .size = {volume->size[1], volume->size[0], volume->size[2]}};
    return make(scope, &self, (lam_volume_generator){.make = transpose_layer});
}

/* One pass over all layers collects this many of their rows, as so many new layers. */
enum { BAND = 128 };

typedef struct {
    lam_span rows;
    lam_layer layers[BAND];
} band;

static void free_band(void *own)
{
    for (size_t i = 0; i < BAND; i++)
        lam_layer_free(&((band *)own)->layers[i]);
}

static int read_band(const lam_volume *from, band *self, lam_layer_buffer *buffer, lam_error *err)
{
    for (uint32_t y = self->rows.first; y < self->rows.end; y++)
        if (lam_layer_start(&self->layers[y % BAND], from->size[LAM_X], from->size[LAM_Z], err) < 0)
            return -1;
    for (uint32_t z = 0; z < from->size[LAM_Z]; z++) {
        const lam_layer *old = lam_volume_read(from, z, buffer, err);
        if (!old)
            return -1;
        for (uint32_t y = self->rows.first; y < self->rows.end; y++) {
            const lam_row row = lam_layer_row(old, y);
            lam_row_writer writer;
            if (lam_row_begin(&self->layers[y % BAND], lam_row_count(row), &writer, err) < 0)
                return -1;
            for (const lam_run *run = row.begin; run < row.end; run++)
                *writer.next++ = *run;
            lam_row_end(&self->layers[y % BAND], writer);
        }
    }
    return 0;
}

static int layer_from_rows(const void *context, lam_volume_scratch *scratch, uint32_t y,
                           lam_layer *layer, lam_error *err)
{
    const lam_volume *from = ((const regridder *)context)->from;
    band *own = scratch->own;
    if (y >= own->rows.end) {
        own->rows = (lam_span){y, LAM_MIN(y + BAND, from->size[LAM_Y])};
        if (read_band(from, own, scratch->buffers, err) < 0)
            return -1;
    }
    lam_layer_swap(layer, &own->layers[y % BAND]);
    return 0;
}

const lam_volume *lam_volume_swap_yz(lam_scope *scope, const lam_volume *volume)
{
    if (!volume)
        return NULL;
    const regridder self = {.from = volume,
                            .size = {volume->size[0], volume->size[2], volume->size[1]}};
    return make(scope, &self,
                (lam_volume_generator){.make = layer_from_rows,
                                       .batch = BAND,
                                       .own_size = sizeof(band),
                                       .free_own = free_band});
}

const lam_volume *lam_volume_axis_to_x(lam_scope *scope, const lam_volume *volume, lam_axis axis)
{
    volume = axis == LAM_Z ? lam_volume_swap_yz(scope, volume) : volume;
    return axis == LAM_X ? volume : lam_volume_swap_xy(scope, volume);
}

const lam_volume *lam_volume_x_to_axis(lam_scope *scope, const lam_volume *volume, lam_axis axis)
{
    volume = axis == LAM_X ? volume : lam_volume_swap_xy(scope, volume);
    return axis == LAM_Z ? lam_volume_swap_yz(scope, volume) : volume;
}
