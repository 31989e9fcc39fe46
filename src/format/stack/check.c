/* What a printer's software would refuse in a stack. */
#include <inttypes.h>
#include <stdio.h>

#include "format/stack/pixel_type.h"
#include "format/stack/stats.h"

typedef struct {
    const lam_stack *stack;
    const lam_stack_stats *stats;
    const lam_printer *printer;
    size_t slots;
    lam_findings *findings;
} checker;

/* The centre of a pixel's voxel. */
static lam_vec position_of(const checker *self, size_t slot, uint32_t column, uint32_t row)
{
    const lam_stack *stack = self->stack;
    const lam_grid *grid = &stack->header.grid;
    const size_t layer = stack->header.layers.first + slot / stack->series;
    lam_vec at = lam_xyz(stack->flip_x ? grid->size[LAM_X] - 1.0 - column : column,
                         stack->flip_y ? row : grid->size[LAM_Y] - 1.0 - row, (double)layer);
    for (int axis = 0; axis < 3; axis++)
        at.at[axis] = grid->origin.at[axis] + (at.at[axis] + 0.5) * grid->pitch.at[axis];
    return at;
}

static const char *file_name(const checker *self, size_t slot)
{
    return lam_archive_name(&self->stack->archive, (size_t)self->stack->files[slot]);
}

/* Counts the images that have a defect, and gives the first. */
static lam_defects count_defects(const checker *self, bool (*has_defect)(const checker *, size_t),
                                 size_t *first)
{
    lam_defects defects = {0};
    for (size_t slot = 0; slot < self->slots; slot++)
        if (has_defect(self, slot)) {
            *first = defects.count ? *first : slot;
            lam_defects_note(&defects, position_of(self, slot, 0, 0));
        }
    return defects;
}

static bool is_missing(const checker *self, size_t slot)
{
    return self->stack->files[slot] < 0;
}

static bool has_other_size(const checker *self, size_t slot)
{
    const lam_image_type *type = &self->stats->types[slot];
    const uint32_t *size = self->stack->header.grid.size;
    return !is_missing(self, slot) && (type->width != size[LAM_X] || type->height != size[LAM_Y]);
}

static bool has_other_type(const checker *self, size_t slot)
{
    return !is_missing(self, slot) &&
           !lam_printer_takes_image(self->printer, self->stats->types[slot]);
}

/* A manifest's range of images is short of the part's layers until its first and last shard have
 * come. */
static int check_range(const checker *self, lam_error *err)
{
    const lam_header *header = &self->stack->header;
    const lam_span layers = header->layers;
    const uint32_t total = header->grid.size[LAM_Z];
    lam_defects defects = {.count = (uint64_t)(total - (layers.end - layers.first)) *
                                    self->stack->series,
                           .at = position_of(self, self->slots, 0, 0)};
    if (layers.first > 0)
        defects.at.z = header->grid.origin.z + header->grid.pitch.z / 2;
    return lam_findings_add(self->findings, "missing_layer", defects, err,
                            "a shard is missing: the manifest has only layers %u:%u of %u",
                            layers.first, layers.end, total);
}

static int check_unlisted(const checker *self, lam_error *err)
{
    const lam_stack *stack = self->stack;
    if (stack->unlisted == 0)
        return 0;
    return lam_findings_add(
        self->findings, "unlisted_layer",
        (lam_defects){.count = stack->unlisted, .at = position_of(self, 0, 0, 0)}, err,
        "%zu image%s that the job does not list, first %s; they may be of "
        "an earlier job, or of shards that were written apart",
        stack->unlisted, lam_plural(stack->unlisted),
        lam_archive_name(&stack->archive, stack->first_unlisted));
}

static int check_numbers(const checker *self, lam_error *err)
{
    const lam_stack *stack = self->stack;
    size_t slot = self->slots;
    lam_defects defects = count_defects(self, is_missing, &slot);
    if (stack->stated_count > stack->count)
        lam_defects_add(
            &defects,
            (lam_defects){.count = (uint64_t)(stack->stated_count - stack->count) * stack->series,
                          .at = position_of(self, self->slots, 0, 0)});
    if (lam_findings_add(self->findings, "missing_layer", defects, err,
                         "%" PRIu64 " image%s missing, first number %zu of '%s'", defects.count,
                         lam_plural(defects.count), stack->first + slot / stack->series,
                         stack->prefix[slot % stack->series]) < 0)
        return -1;
    const bool few =
        lam_header_is_whole(&stack->header) && stack->count < self->printer->stack.min_layers;
    return lam_findings_add(self->findings, "too_few_layers",
                            (lam_defects){.count = few, .at = position_of(self, 0, 0, 0)}, err,
                            "%u layer%s, and %s needs at least %g; add empty ones on top",
                            stack->count, lam_plural(stack->count), self->printer->name,
                            self->printer->stack.min_layers);
}

static int check_images(const checker *self, lam_error *err)
{
    const lam_image_type *types = self->stats->types;
    const uint32_t *size = self->stack->header.grid.size;
    const lam_printer *printer = self->printer;
    size_t slot = 0;
    lam_defects defects = count_defects(self, has_other_size, &slot);
    if (defects.count &&
        lam_findings_add(self->findings, "layer_size", defects, err,
                         "%" PRIu64 " image%s not %u x %u pixels, first %s with %u x %u",
                         defects.count, lam_plural(defects.count), size[LAM_X], size[LAM_Y],
                         file_name(self, slot), types[slot].width, types[slot].height) < 0)
        return -1;
    defects = count_defects(self, has_other_type, &slot);
    if (defects.count &&
        lam_findings_add(self->findings, "pixel_type", defects, err,
                         "%" PRIu64 " image%s not %s, which %s needs; first %s, which is %s",
                         defects.count, lam_plural(defects.count),
                         lam_image_type_text(lam_printer_image_type(printer, types[slot])).text,
                         printer->name, file_name(self, slot),
                         lam_image_type_text(types[slot]).text) < 0)
        return -1;
    const double step = lam_default(printer->stack.width_multiple, 1);
    return lam_findings_add(
        self->findings, "layer_width",
        (lam_defects){.count = fmod(size[LAM_X], step) != 0, .at = position_of(self, 0, 0, 0)}, err,
        "the width is %u pixels, and %s needs a multiple of %g", size[LAM_X], printer->name, step);
}

static bool is_background(const checker *self, uint32_t pixel)
{
    return self->stack->has_legend ? lam_stack_look_up(self->stack, pixel) == 0
                                   : pixel == lam_stack_stats_background(self->stats);
}

/* How many colours have more pixels than this one, or as many and were seen before it. */
static uint32_t rank_of(const checker *self, const lam_pixel_count *bin)
{
    const lam_pixel_histogram *all = &self->stats->histogram;
    uint32_t rank = 0;
    for (const lam_pixel_count *other = all->at; other < all->at + all->count; other++)
        rank += (other->count > bin->count || (other->count == bin->count && other < bin)) &&
                !is_background(self, other->pixel);
    return rank;
}

static int add_stray(const checker *self, const char *kind, uint64_t count, const char *cause,
                     const lam_pixel_count *stray, lam_error *err)
{
    const unsigned bits = self->stats->types[stray->slot].bits;
    return lam_findings_add(
        self->findings, kind,
        (lam_defects){.count = count,
                      .at = position_of(self, stray->slot, stray->column, stray->row)},
        err, "%s; the first stray pixel is %s in %s, column %u, row %u", cause,
        lam_stack_pixel_text(self->stack, stray->pixel, bits).text, file_name(self, stray->slot),
        stray->column, stray->row);
}

/* With no legend, each colour is read as a material, unless the images are grey. */
static double max_readable_colors(const checker *self)
{
    const lam_stack *stack = self->stack;
    if (stack->has_legend || stack->split || lam_stack_stats_grey_bits(self->stats, stack) > 1)
        return INFINITY;
    return LAM_MAX_MATERIALS;
}

/* Stray colours are those that the legend lacks, or else the rarest. */
static int check_colors(const checker *self, lam_error *err)
{
    const lam_stack *stack = self->stack;
    const lam_pixel_histogram *all = &self->stats->histogram;
    const double printer_limit = lam_default(self->printer->stack.max_materials, INFINITY);
    const double limit = fmin(printer_limit, max_readable_colors(self));
    const lam_pixel_count *unlisted = NULL, *rare = NULL;
    uint32_t colors = 0;
    uint64_t unlisted_pixels = 0;
    for (const lam_pixel_count *bin = all->at; bin < all->at + all->count; bin++) {
        if (is_background(self, bin->pixel))
            continue;
        colors++;
        if (stack->has_legend && lam_stack_look_up(stack, bin->pixel) < 0) {
            unlisted = unlisted ? unlisted : bin;
            unlisted_pixels += bin->count;
        }
        if (!rare && rank_of(self, bin) >= limit)
            rare = bin;
    }
    char cause[LAM_NAME_SIZE + 80];
    const lam_vec start = position_of(self, 0, 0, 0);
    if (stack->split &&
        lam_findings_add(
            self->findings, "too_many_colors",
            (lam_defects){.count = stack->series > limit ? stack->series : 0, .at = start}, err,
            "%u stacks of materials, and %s takes %g", stack->series, self->printer->name,
            limit) < 0)
        return -1;
    if (rare && !stack->split) {
        snprintf(cause, sizeof cause, "%u%s colours, and %s takes %g", colors,
                 all->count == LAM_MAX_HISTOGRAM_BINS ? " or more" : "",
                 limit < printer_limit ? "lamvox" : self->printer->name, limit);
        return add_stray(self, "too_many_colors", colors, cause, unlisted ? unlisted : rare, err);
    }
    if (unlisted)
        return add_stray(self, "stray_color", unlisted_pixels,
                         "there are colours that the legend lacks", unlisted, err);
    return lam_findings_add(
        self->findings, "empty",
        (lam_defects){.count = colors == 0 && lam_header_is_whole(&stack->header), .at = start},
        err, "no pixel is filled");
}

/* The size that most images have, if most do agree: Boyer and Moore's majority vote. */
static void vote_on_size(const checker *self, uint32_t *size)
{
    size_t lead = 0;
    for (size_t slot = 0; slot < self->slots; slot++) {
        if (is_missing(self, slot))
            continue;
        if (lead == 0) {
            size[LAM_X] = self->stats->types[slot].width;
            size[LAM_Y] = self->stats->types[slot].height;
        }
        lead = has_other_size(self, slot) ? lead - 1 : lead + 1;
    }
}

static int check_all(const checker *self, lam_error *err)
{
    if (check_range(self, err) < 0)
        return -1;
    if (check_numbers(self, err) < 0)
        return -1;
    if (check_unlisted(self, err) < 0)
        return -1;
    if (check_images(self, err) < 0)
        return -1;
    return check_colors(self, err);
}

int lam_stack_check(lam_stack *stack, lam_findings *findings, lam_error *err)
{
    lam_stack_stats *stats = lam_stack_stats_new(stack, err);
    if (!stats)
        return -1;
    const checker self = {.stack = stack,
                          .stats = stats,
                          .printer = &stack->header.printer,
                          .slots = (size_t)stack->count * stack->series,
                          .findings = findings};
    uint32_t *size = stack->header.grid.size;
    if (!size[LAM_X] || !size[LAM_Y])
        vote_on_size(&self, size);
    const int status = check_all(&self, err);
    free(stats);
    if (status < 0)
        return -1;
    if (findings->count == 0 && lam_grid_check(&stack->header.grid, err) < 0)
        return lam_fail_in(err, "%s", stack->archive.name);
    return 0;
}
