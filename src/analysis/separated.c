/* Takes the seeds of the rows around, nearest first, off each run of the mask, until nothing is
 * left of it. The cost is a binary search for each run and each row that is tried. */
#include "analysis/separated.h"

enum { WINDOW = 2 * LAM_SEPARATION + 1 };

/* From a row to those around it, along Y or Z. */
static const int STEPS[WINDOW] = {0, -1, 1, -2, 2};

typedef struct {
    const lam_volume *mask, *seeds;
} operands;

/* The layers of seeds around the one being made. Layer z is at z % WINDOW. */
typedef struct {
    lam_layer_buffer buffers[WINDOW];
    uint32_t end; /* Of the layers that have been read. */
} window;

typedef struct {
    const window *seeds;
    const uint32_t *size;
    uint32_t y, z;
    lam_spans *left;
    lam_error *err;
} row_filter;

/* Keeps what the rows around leave of a span, from number `neighbour` of those on. */
static int filter_span(const row_filter *self, lam_span span, int neighbour)
{
    for (; neighbour < WINDOW * WINDOW && span.first < span.end; neighbour++) {
        const int64_t y = (int64_t)self->y + STEPS[neighbour / WINDOW];
        const int64_t z = (int64_t)self->z + STEPS[neighbour % WINDOW];
        if (y < 0 || z < 0 || y >= self->size[LAM_Y] || z >= self->size[LAM_Z])
            continue;
        const lam_row row = lam_layer_row(&self->seeds->buffers[z % WINDOW].layer, (uint32_t)y);
        const lam_run *run = lam_row_run_at(row, span.first - LAM_MIN(span.first, LAM_SEPARATION));
        for (; run < row.end && span.first < span.end; run++) {
            const uint32_t start = run == row.begin ? 0 : run[-1].end;
            if (start >= span.end + LAM_SEPARATION)
                break;
            if (!run->value)
                continue;
            if (start > span.first + LAM_SEPARATION &&
                filter_span(self, (lam_span){span.first, start - LAM_SEPARATION}, neighbour + 1) <
                    0)
                return -1;
            span.first = run->end + LAM_SEPARATION;
        }
    }
    return lam_spans_add(self->left, self->y, span.first, span.end, self->err);
}

static int make_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                      lam_layer *layer, lam_error *err)
{
    const operands *self = context;
    window *seeds = scratch->own;
    const uint32_t end = LAM_MIN(z + LAM_SEPARATION + 1, self->seeds->size[LAM_Z]);
    for (uint32_t k = LAM_MAX(seeds->end, z - LAM_MIN(z, LAM_SEPARATION)); k < end; k++)
        if (!lam_volume_read(self->seeds, k, &seeds->buffers[k % WINDOW], err))
            return -1;
    seeds->end = end;
    const lam_layer *mask = lam_volume_read(self->mask, z, scratch->buffers, err);
    if (!mask)
        return -1;
    row_filter filter = {
        .seeds = seeds, .size = self->seeds->size, .z = z, .left = &scratch->spans, .err = err};
    for (filter.y = 0; filter.y < mask->height; filter.y++) {
        const lam_row row = lam_layer_row(mask, filter.y);
        for (const lam_run *run = row.begin; run < row.end; run++) {
            const lam_span span = {run == row.begin ? 0 : run[-1].end, run->end};
            if (run->value && filter_span(&filter, span, 0) < 0)
                return -1;
        }
    }
    return lam_spans_to_layer(&scratch->spans, mask->width, mask->height, layer, err);
}

static void free_window(void *own)
{
    for (size_t i = 0; i < WINDOW; i++)
        lam_layer_buffer_free(&((window *)own)->buffers[i]);
}

const lam_volume *lam_mask_separated(lam_scope *scope, const lam_volume *mask,
                                     const lam_volume *seeds)
{
    if (!mask || !seeds)
        return NULL;
    lam_volume_generator generator = lam_generator_like(mask);
    generator.make = make_layer;
    generator.context = &(operands){.mask = mask, .seeds = seeds};
    generator.batch = 64; /* Each batch first fills its window. */
    generator.own_size = sizeof(window);
    generator.free_own = free_window;
    return lam_volume_make(scope, &generator);
}
