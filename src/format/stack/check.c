/* What a printer's software would refuse in a stack. */
#include <inttypes.h>
#include <stdio.h>

#include "format/stack/pixel_type.h"
#include "format/stack/stats.h"

typedef struct {
    const lam_stack *stack;
    const lam_stack_survey *survey;
    const lam_printer *printer;
    size_t slots;
    lam_findings *findings;
} judge;

/* The centre of a pixel's voxel. */
static lam_vec place(const judge *self, size_t slot, uint32_t column, uint32_t row)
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

static const char *file_name(const judge *self, size_t slot)
{
    return lam_archive_name(&self->stack->shelf, (size_t)self->stack->files[slot]);
}

/* Counts the pictures that have a fault, and tells the first. */
static lam_defects count_faults(const judge *self, bool (*faulty)(const judge *, size_t),
                                size_t *first)
{
    lam_defects faults = {0};
    for (size_t slot = 0; slot < self->slots; slot++)
        if (faulty(self, slot)) {
            *first = faults.count ? *first : slot;
            lam_defects_note(&faults, place(self, slot, 0, 0));
        }
    return faults;
}

static bool is_missing(const judge *self, size_t slot)
{
    return self->stack->files[slot] < 0;
}

static bool has_other_size(const judge *self, size_t slot)
{
    const lam_image_type *type = &self->survey->types[slot];
    const uint32_t *size = self->stack->header.grid.size;
    return !is_missing(self, slot) && (type->width != size[LAM_X] || type->height != size[LAM_Y]);
}

static bool has_other_type(const judge *self, size_t slot)
{
    return !is_missing(self, slot) &&
           !lam_printer_takes_picture(self->printer, self->survey->types[slot]);
}

/* A manifest's range of pictures is short of the part's layers until its first and last share have
 * come. */
static int check_range(const judge *self, lam_error *err)
{
    const lam_header *header = &self->stack->header;
    const lam_span layers = header->layers;
    const uint32_t total = header->grid.size[LAM_Z];
    lam_defects faults = {(uint64_t)(total - (layers.end - layers.first)) * self->stack->series,
                          place(self, self->slots, 0, 0)};
    if (layers.first > 0)
        faults.at.z = header->grid.origin.z + header->grid.pitch.z / 2;
    return lam_findings_add(self->findings, "missing_layer", faults, err,
                            "a share is missing: the manifest has only layers %u:%u of %u",
                            layers.first, layers.end, total);
}

static int check_unlisted(const judge *self, lam_error *err)
{
    const lam_stack *stack = self->stack;
    if (stack->unlisted == 0)
        return 0;
    return lam_findings_add(self->findings, "unlisted_layer",
                            (lam_defects){stack->unlisted, place(self, 0, 0, 0)}, err,
                            "%zu picture%s that the job does not list, first %s; they may be of "
                            "an earlier job, or of shards that were written apart",
                            stack->unlisted, lam_plural(stack->unlisted),
                            lam_archive_name(&stack->shelf, stack->first_unlisted));
}

static int check_numbers(const judge *self, lam_error *err)
{
    const lam_stack *stack = self->stack;
    size_t slot = self->slots;
    lam_defects faults = count_faults(self, is_missing, &slot);
    if (stack->promised > stack->count)
        lam_defects_add(&faults,
                        (lam_defects){(uint64_t)(stack->promised - stack->count) * stack->series,
                                      place(self, self->slots, 0, 0)});
    if (lam_findings_add(self->findings, "missing_layer", faults, err,
                         "%" PRIu64 " picture%s missing, first number %zu of '%s'", faults.count,
                         lam_plural(faults.count), stack->first + slot / stack->series,
                         stack->prefix[slot % stack->series]) < 0)
        return -1;
    const bool few =
        lam_header_is_whole(&stack->header) && stack->count < self->printer->stack.min_layers;
    return lam_findings_add(
        self->findings, "too_few_layers", (lam_defects){few, place(self, 0, 0, 0)}, err,
        "%u layer%s, and %s needs at least %g; add empty ones on top", stack->count,
        lam_plural(stack->count), self->printer->name, self->printer->stack.min_layers);
}

static int check_pictures(const judge *self, lam_error *err)
{
    const lam_image_type *types = self->survey->types;
    const uint32_t *size = self->stack->header.grid.size;
    const lam_printer *printer = self->printer;
    size_t slot = 0;
    lam_defects faults = count_faults(self, has_other_size, &slot);
    if (faults.count &&
        lam_findings_add(self->findings, "layer_size", faults, err,
                         "%" PRIu64 " picture%s not %u x %u pixels, first %s with %u x %u",
                         faults.count, lam_plural(faults.count), size[LAM_X], size[LAM_Y],
                         file_name(self, slot), types[slot].width, types[slot].height) < 0)
        return -1;
    faults = count_faults(self, has_other_type, &slot);
    if (faults.count &&
        lam_findings_add(self->findings, "pixel_type", faults, err,
                         "%" PRIu64 " picture%s not %s, which %s needs; first %s, which is %s",
                         faults.count, lam_plural(faults.count),
                         lam_image_type_text(lam_printer_picture_type(printer, types[slot])).text,
                         printer->name, file_name(self, slot),
                         lam_image_type_text(types[slot]).text) < 0)
        return -1;
    const double step = lam_default(printer->stack.width_multiple, 1);
    return lam_findings_add(self->findings, "layer_width",
                            (lam_defects){fmod(size[LAM_X], step) != 0, place(self, 0, 0, 0)}, err,
                            "the width is %u pixels, and %s needs a multiple of %g", size[LAM_X],
                            printer->name, step);
}

static bool is_background(const judge *self, uint32_t pixel)
{
    return self->stack->has_legend ? lam_stack_look_up(self->stack, pixel) == 0
                                   : pixel == lam_survey_background(self->survey);
}

/* How many colours have more pixels than this one, or as many and were seen before it. */
static uint32_t rank_of(const judge *self, const lam_swatch *swatch)
{
    const lam_swatches *all = &self->survey->swatches;
    uint32_t rank = 0;
    for (const lam_swatch *other = all->at; other < all->at + all->count; other++)
        rank +=
            (other->count > swatch->count || (other->count == swatch->count && other < swatch)) &&
            !is_background(self, other->pixel);
    return rank;
}

static int add_stray(const judge *self, const char *kind, uint64_t count, const char *cause,
                     const lam_swatch *stray, lam_error *err)
{
    const unsigned bits = self->survey->types[stray->slot].bits;
    return lam_findings_add(
        self->findings, kind,
        (lam_defects){count, place(self, stray->slot, stray->column, stray->row)}, err,
        "%s; the first stray pixel is %s in %s, column %u, row %u", cause,
        lam_stack_pixel_text(self->stack, stray->pixel, bits).text, file_name(self, stray->slot),
        stray->column, stray->row);
}

/* With no legend, each colour is read as a material, unless the pictures are grey. */
static double most_readable_colors(const judge *self)
{
    const lam_stack *stack = self->stack;
    if (stack->has_legend || stack->split || lam_survey_grey_bits(self->survey, stack) > 1)
        return INFINITY;
    return LAM_MAX_MATERIALS;
}

/* Stray colours are those that the legend lacks, or else the rarest. */
static int check_colors(const judge *self, lam_error *err)
{
    const lam_stack *stack = self->stack;
    const lam_swatches *all = &self->survey->swatches;
    const double bays = lam_default(self->printer->stack.max_materials, INFINITY);
    const double most = fmin(bays, most_readable_colors(self));
    const lam_swatch *unlisted = NULL, *rare = NULL;
    uint32_t colors = 0;
    uint64_t unlisted_pixels = 0;
    for (const lam_swatch *swatch = all->at; swatch < all->at + all->count; swatch++) {
        if (is_background(self, swatch->pixel))
            continue;
        colors++;
        if (stack->has_legend && lam_stack_look_up(stack, swatch->pixel) < 0) {
            unlisted = unlisted ? unlisted : swatch;
            unlisted_pixels += swatch->count;
        }
        if (!rare && rank_of(self, swatch) >= most)
            rare = swatch;
    }
    char cause[LAM_NAME_SIZE + 80];
    const lam_vec start = place(self, 0, 0, 0);
    if (stack->split &&
        lam_findings_add(self->findings, "too_many_colors",
                         (lam_defects){stack->series > most ? stack->series : 0, start}, err,
                         "%u stacks of materials, and %s takes %g", stack->series,
                         self->printer->name, most) < 0)
        return -1;
    if (rare && !stack->split) {
        snprintf(cause, sizeof cause, "%u%s colours, and %s takes %g", colors,
                 all->count == LAM_MAX_SWATCHES ? " or more" : "",
                 most < bays ? "lamvox" : self->printer->name, most);
        return add_stray(self, "too_many_colors", colors, cause, unlisted ? unlisted : rare, err);
    }
    if (unlisted)
        return add_stray(self, "stray_color", unlisted_pixels,
                         "there are colours that the legend lacks", unlisted, err);
    return lam_findings_add(
        self->findings, "empty",
        (lam_defects){colors == 0 && lam_header_is_whole(&stack->header), start}, err,
        "no pixel is filled");
}

/* The size that most pictures have, if most do agree: Boyer and Moore's majority vote. */
static void vote_on_size(const judge *self, uint32_t *size)
{
    size_t lead = 0;
    for (size_t slot = 0; slot < self->slots; slot++) {
        if (is_missing(self, slot))
            continue;
        if (lead == 0) {
            size[LAM_X] = self->survey->types[slot].width;
            size[LAM_Y] = self->survey->types[slot].height;
        }
        lead = has_other_size(self, slot) ? lead - 1 : lead + 1;
    }
}

int lam_stack_check(lam_stack *stack, lam_findings *findings, lam_error *err)
{
    lam_stack_survey *survey = lam_stack_survey_new(stack, err);
    if (!survey)
        return -1;
    const judge self = {stack, survey, &stack->header.printer, (size_t)stack->count * stack->series,
                        findings};
    uint32_t *size = stack->header.grid.size;
    if (!size[LAM_X] || !size[LAM_Y])
        vote_on_size(&self, size);
    const bool failed = check_range(&self, err) < 0 || check_numbers(&self, err) < 0 ||
                        check_unlisted(&self, err) < 0 || check_pictures(&self, err) < 0 ||
                        check_colors(&self, err) < 0;
    free(survey);
    if (failed)
        return -1;
    if (findings->count == 0 && lam_grid_check(&stack->header.grid, err) < 0)
        return lam_fail_in(err, "%s", stack->shelf.name);
    return 0;
}
