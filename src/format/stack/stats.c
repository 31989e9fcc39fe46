/* Threads decode the images and count the values of their runs in open-addressed hash tables. The
 * tables are merged in the order of the images, so the result does not depend on the threads. */
#include "format/stack/stats.h"

#include <stdio.h>

#include "base/pool.h"

typedef struct {
    size_t slot;
    lam_image_loader loader;
    lam_pixel_histogram histogram;
} workspace;

typedef struct {
    const lam_stack *stack;
    lam_stack_stats *stats;
    size_t next, slots;
    workspace *workspaces;
} counter;

/* Returns the bin that has the count, or NULL if the table is full. */
static lam_pixel_count *add_count(lam_pixel_histogram *table, lam_pixel_count bin)
{
    const size_t size = LAM_COUNT(table->buckets);
    size_t bucket = lam_pixel_hash(bin.pixel) % size;
    while (table->buckets[bucket] && table->at[table->buckets[bucket] - 1].pixel != bin.pixel)
        bucket = (bucket + 1) % size;
    if (table->buckets[bucket]) {
        table->at[table->buckets[bucket] - 1].count += bin.count;
    } else if (table->count < LAM_MAX_HISTOGRAM_BINS) {
        table->at[table->count++] = bin;
        table->buckets[bucket] = (uint16_t)table->count;
    } else {
        return NULL;
    }
    return &table->at[table->buckets[bucket] - 1];
}

static void count_pixels(lam_pixel_histogram *table, const lam_stack *stack,
                         const lam_bitmap *bitmap, size_t slot)
{
    /* The bins of stored values that have been seen, by hash. */
    struct {
        uint32_t stored;
        lam_pixel_count *bin;
    } known[256] = {0};
    for (uint32_t y = 0; y < bitmap->type.height; y++) {
        const lam_row row = lam_bitmap_row(bitmap, y);
        uint32_t x = 0;
        for (const lam_run *run = row.begin; run < row.end; x = run++->end) {
            const size_t i = lam_pixel_hash(run->value) % LAM_COUNT(known);
            if (known[i].bin && known[i].stored == run->value) {
                known[i].bin->count += run->end - x;
                continue;
            }
            const lam_pixel_count first = {.pixel = lam_stack_pixel(stack, bitmap, run->value),
                                           .column = x,
                                           .row = y,
                                           .slot = slot,
                                           .count = run->end - x};
            known[i].stored = run->value;
            known[i].bin = add_count(table, first);
        }
    }
}

static int claim(void *context, unsigned worker, lam_error *err)
{
    counter *self = context;
    while (self->next < self->slots && self->stack->files[self->next] < 0)
        self->next++;
    if (self->next == self->slots)
        return 0;
    self->workspaces[worker].slot = self->next++;
    lam_progress(err, "images", self->next, self->slots);
    return 1;
}

static int count_image(void *context, unsigned worker, lam_buffer *result, lam_error *err)
{
    const counter *self = context;
    const lam_stack *stack = self->stack;
    workspace *work = &self->workspaces[worker];
    const lam_bitmap *bitmap = &work->loader.bitmap;
    work->loader.bitmap.as_stored = stack->has_legend;
    if (lam_image_load(&stack->archive, (size_t)stack->files[work->slot], &work->loader, err) < 0)
        return -1;
    self->stats->types[work->slot] = bitmap->type;
    lam_pixel_histogram *table = &work->histogram;
    table->count = 0;
    memset(table->buckets, 0, sizeof table->buckets);
    count_pixels(table, stack, bitmap, work->slot);
    lam_buffer_append(result, table->at, table->count * sizeof *table->at);
    return lam_buffer_status(result, err);
}

static int deliver(void *context, lam_bytes result, lam_error *err)
{
    (void)err;
    lam_stack_stats *stats = ((counter *)context)->stats;
    for (size_t at = 0; at < result.size; at += sizeof(lam_pixel_count)) {
        lam_pixel_count bin;
        memcpy(&bin, result.data + at, sizeof bin);
        add_count(&stats->histogram, bin);
        stats->transparent = stats->transparent || bin.pixel == 0;
    }
    return 0;
}

lam_stack_stats *lam_stack_stats_new(const lam_stack *stack, lam_error *err)
{
    counter self = {.stack = stack, .slots = (size_t)stack->count * stack->series};
    self.stats = lam_alloc(1, sizeof *self.stats + self.slots * sizeof(lam_image_type), err);
    self.workspaces = self.stats ? lam_alloc(lam_threads(), sizeof *self.workspaces, err) : NULL;
    const int status =
        self.workspaces
            ? lam_pool_run(&(lam_stages){.claim = claim, .work = count_image, .deliver = deliver},
                           &self, err)
            : -1;
    for (unsigned i = 0; self.workspaces && i < lam_threads(); i++)
        lam_image_loader_free(&self.workspaces[i].loader);
    free(self.workspaces);
    if (status == 0)
        return self.stats;
    free(self.stats);
    return NULL;
}

unsigned lam_stack_stats_grey_bits(const lam_stack_stats *stats, const lam_stack *stack)
{
    unsigned bits = 0;
    for (uint32_t i = 0; i < stack->count; i++) {
        const lam_image_type *type = &stats->types[i];
        if (stack->files[i] >= 0 && type->pixels != LAM_PIXELS_GREY &&
            type->pixels != LAM_PIXELS_MONO)
            return 0;
        bits = LAM_MAX(bits, type->bits);
    }
    return bits;
}

lam_word lam_stack_pixel_text(const lam_stack *stack, uint32_t pixel, unsigned bits)
{
    lam_word word;
    if (stack->by_grey && pixel <= UINT16_MAX)
        snprintf(word.text, sizeof word.text, "grey %u", pixel / lam_grey_step(bits));
    else
        snprintf(word.text, sizeof word.text, "#%08x", __builtin_bswap32(pixel));
    return word;
}
