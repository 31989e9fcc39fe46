#include "format/stack/stats.h"

#include <stdio.h>

#include "base/pool.h"

typedef struct {
    size_t slot;
    lam_image_loader loader;
    lam_swatches swatches;
} worker_room;

typedef struct {
    const lam_stack *stack;
    lam_stack_survey *survey;
    size_t next, slots;
    worker_room *rooms;
} surveyor;

static inline void note(lam_swatches *table, lam_swatch swatch)
{
    const size_t size = LAM_COUNT(table->places);
    size_t place = (swatch.pixel * UINT32_C(2654435761) >> 19) % size;
    while (table->places[place] && table->at[table->places[place] - 1].pixel != swatch.pixel)
        place = (place + 1) % size;
    if (table->places[place]) {
        table->at[table->places[place] - 1].count += swatch.count;
    } else if (table->count < LAM_MAX_SWATCHES) {
        table->at[table->count++] = swatch;
        table->places[place] = (uint16_t)table->count;
    }
}

static int claim(void *context, unsigned worker, lam_error *err)
{
    surveyor *self = context;
    while (self->next < self->slots && self->stack->files[self->next] < 0)
        self->next++;
    if (self->next == self->slots)
        return 0;
    self->rooms[worker].slot = self->next++;
    lam_progress(err, "pictures", self->next, self->slots);
    return 1;
}

static int work(void *context, unsigned worker, lam_buffer *result, lam_error *err)
{
    const surveyor *self = context;
    const lam_stack *stack = self->stack;
    worker_room *room = &self->rooms[worker];
    const lam_bitmap *bitmap = &room->loader.bitmap;
    room->loader.bitmap.as_stored = stack->has_legend;
    if (lam_image_load(&stack->shelf, (size_t)stack->files[room->slot], &room->loader, err) < 0)
        return -1;
    self->survey->types[room->slot] = bitmap->type;
    lam_swatches *table = &room->swatches;
    table->count = 0;
    memset(table->places, 0, sizeof table->places);
    for (uint32_t y = 0; y < bitmap->type.height; y++) {
        const lam_row row = lam_bitmap_row(bitmap, y);
        uint32_t x = 0;
        for (const lam_run *run = row.begin; run < row.end; x = run++->end)
            note(table, (lam_swatch){lam_stack_pixel(stack, bitmap, run->value), x, y, room->slot,
                                     run->end - x});
    }
    lam_buffer_append(result, table->at, table->count * sizeof *table->at);
    return lam_buffer_status(result, err);
}

static int deliver(void *context, lam_bytes result, lam_error *err)
{
    (void)err;
    lam_stack_survey *survey = ((surveyor *)context)->survey;
    for (size_t at = 0; at < result.size; at += sizeof(lam_swatch)) {
        lam_swatch swatch;
        memcpy(&swatch, result.data + at, sizeof swatch);
        note(&survey->swatches, swatch);
        survey->transparent = survey->transparent || swatch.pixel == 0;
    }
    return 0;
}

lam_stack_survey *lam_stack_survey_new(const lam_stack *stack, lam_error *err)
{
    surveyor self = {.stack = stack, .slots = (size_t)stack->count * stack->series};
    self.survey = lam_alloc(1, sizeof *self.survey + self.slots * sizeof(lam_image_type), err);
    self.rooms = self.survey ? lam_alloc(lam_threads(), sizeof *self.rooms, err) : NULL;
    const int status =
        self.rooms ? lam_pool_run(&(lam_stages){claim, work, deliver}, &self, err) : -1;
    for (unsigned i = 0; self.rooms && i < lam_threads(); i++)
        lam_image_loader_free(&self.rooms[i].loader);
    free(self.rooms);
    if (status == 0)
        return self.survey;
    free(self.survey);
    return NULL;
}

unsigned lam_survey_grey_bits(const lam_stack_survey *survey, const lam_stack *stack)
{
    unsigned bits = 0;
    for (uint32_t i = 0; i < stack->count; i++) {
        const lam_image_type *type = &survey->types[i];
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
    if (stack->by_level && pixel <= UINT16_MAX)
        snprintf(word.text, sizeof word.text, "grey %u", pixel / lam_grey_step(bits));
    else
        snprintf(word.text, sizeof word.text, "#%08x", __builtin_bswap32(pixel));
    return word;
}
