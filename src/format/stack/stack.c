/* Finds the images of a stack by their names. */
#include "format/stack/stack.h"

#include <stdio.h>
#include <strings.h>

#include "model/units.h"

enum { MAX_DIGITS = 9 };

/* Where the extension of an image's name starts, or 0 if it is no layer's. */
static size_t stem_length(const char *name)
{
    static const char *const endings[] = {".png", ".bmp", ".tif", ".tiff"};
    if (lam_base_name(name)[0] == '.' || strncasecmp(name, "thumbnail/", 10) == 0)
        return 0;
    for (size_t i = 0; i < LAM_COUNT(endings); i++)
        if (lam_ends_with(name, endings[i]))
            return strlen(name) - strlen(endings[i]);
    return 0;
}

/* What stands before the number, if this is a numbered image. */
static bool prefix_of(const char *name, char prefix[LAM_PREFIX_SIZE])
{
    const size_t stem = stem_length(name);
    size_t length = stem;
    while (length > 0 && stem - length < MAX_DIGITS && strchr("0123456789", name[length - 1]))
        length--;
    snprintf(prefix, LAM_PREFIX_SIZE, "%.*s", (int)length, name);
    return length < stem && length < LAM_PREFIX_SIZE;
}

/* The number of an image with this prefix, or -1. */
static int64_t number_of(const char *name, const char *prefix)
{
    const size_t stem = stem_length(name), length = strlen(prefix);
    if (stem <= length || stem - length > MAX_DIGITS || strncasecmp(name, prefix, length) != 0 ||
        strspn(name + length, "0123456789") != stem - length)
        return -1;
    return strtoll(name + length, NULL, 10);
}

bool lam_stack_detect(lam_zip *zip)
{
    char prefix[LAM_PREFIX_SIZE];
    if (lam_zip_find(zip, "[Content_Types].xml") >= 0)
        return false; /* A package, whose images are previews. */
    for (size_t i = 0; i < lam_zip_count(zip); i++)
        if (prefix_of(lam_zip_name(zip, i), prefix))
            return true;
    return false;
}

/* Series about as long as the longest are materials. The rest are taken for previews. */
static int keep_long_series(lam_stack *stack, const lam_names *prefixes, const size_t *counts,
                            lam_error *err)
{
    size_t longest = 0;
    for (size_t i = 0; i < prefixes->texts.count; i++)
        longest = LAM_MAX(longest, counts[i]);
    for (size_t i = 0; i < prefixes->texts.count; i++) {
        const char *prefix = prefixes->texts.at[i];
        if (2 * counts[i] <= longest)
            lam_warn(err, "%s: left out as not of the stack: %zu image%s named '%s' and a number",
                     stack->archive.name, counts[i], lam_plural(counts[i]), prefix);
        else if (stack->series == LAM_MAX_MATERIALS)
            return lam_fail(err, LAM_EDATA, "the images have no prefix in common");
        else
            snprintf(stack->prefix[stack->series++], LAM_PREFIX_SIZE, "%s", prefix);
    }
    stack->split = stack->series > 1;
    if (longest > 0)
        return 0;
    if (stack->archive.tar)
        return lam_fail(err, LAM_EDATA,
                        "a tar with no numbered PNG, BMP or TIFF images; unpack it, and name the "
                        "folder or the part");
    return lam_fail(err, LAM_EDATA,
                    "the directory has no numbered PNG, BMP or TIFF images, such as "
                    "slice_0000.png");
}

static int guess_series(lam_stack *stack, lam_error *err)
{
    const size_t total = lam_archive_count(&stack->archive);
    size_t *counts = lam_alloc(total, sizeof *counts, err);
    if (!counts)
        return -1;
    lam_names prefixes = {0};
    int number = 0;
    for (size_t i = 0; i < total && number >= 0; i++) {
        char prefix[LAM_PREFIX_SIZE];
        if (prefix_of(lam_archive_name(&stack->archive, i), prefix) &&
            (number = lam_names_add(&prefixes, prefix, err)) >= 0)
            counts[number]++;
    }
    const int status = number < 0 ? -1 : keep_long_series(stack, &prefixes, counts, err);
    lam_names_free(&prefixes);
    free(counts);
    return status;
}

/* A Connex job names its folders as they were on the machine that wrote it. */
static int64_t number_in(const lam_stack *stack, size_t file, uint32_t series)
{
    const char *name = lam_archive_name(&stack->archive, file);
    return number_of(stack->connex ? lam_base_name(name) : name, stack->prefix[series]);
}

static int find_range(lam_stack *stack, lam_error *err)
{
    int64_t min = stack->connex ? 0 : INT64_MAX, max = -1;
    for (size_t i = 0; i < lam_archive_count(&stack->archive); i++)
        for (uint32_t series = 0; series < stack->series; series++) {
            const int64_t number = number_in(stack, i, series);
            min = number >= 0 ? LAM_MIN(min, number) : min;
            max = LAM_MAX(max, number);
        }
    if (max < 0)
        return lam_fail(err, LAM_EDATA, "no image is named '%s' and a number", stack->prefix[0]);
    if (max - min >= LAM_MAX_AXIS)
        return lam_fail(err, LAM_ELIMIT, "the images' numbers span more than %d layers",
                        LAM_MAX_AXIS);
    stack->first = (uint32_t)min;
    stack->count = (uint32_t)(max - min + 1);
    return 0;
}

static int index_files(lam_stack *stack, lam_error *err)
{
    const size_t slots = (size_t)stack->count * stack->series;
    if (!(stack->files = lam_alloc_raw(slots, sizeof *stack->files, err)))
        return -1;
    memset(stack->files, -1, slots * sizeof *stack->files);
    for (size_t i = 0; i < lam_archive_count(&stack->archive); i++)
        for (uint32_t series = 0; series < stack->series; series++) {
            const int64_t number = number_in(stack, i, series), layer = number - stack->first;
            if (layer < 0 || layer >= stack->count) {
                if (number >= 0 && stack->unlisted++ == 0)
                    stack->first_unlisted = i;
                continue;
            }
            int *slot = &stack->files[layer * stack->series + series];
            if (*slot >= 0)
                return lam_fail(err, LAM_EDATA, "%s and %s have the same number; remove one",
                                lam_archive_name(&stack->archive, (size_t)*slot),
                                lam_archive_name(&stack->archive, i));
            *slot = (int)i;
        }
    return 0;
}

int lam_stack_find(lam_stack *stack, lam_error *err)
{
    lam_printer_clear(&stack->header.printer);
    if (lam_stack_read_job(stack, err) < 0)
        return -1;
    if (stack->series == 0 && guess_series(stack, err) < 0)
        return lam_fail_in(err, "%s", stack->archive.name);
    if (stack->count == 0 && find_range(stack, err) < 0)
        return lam_fail_in(err, "%s", stack->archive.name);
    if (index_files(stack, err) < 0)
        return lam_fail_in(err, "%s", stack->archive.name);
    lam_header *header = &stack->header;
    if (header->grid.size[LAM_Z] == 0) {
        header->grid.size[LAM_Z] = stack->count;
        header->layers = (lam_span){0, stack->count};
    }
    return 0;
}

void lam_stack_free(lam_stack *stack)
{
    lam_archive_free(&stack->archive);
    lam_header_free(&stack->header);
    free(stack->files);
}

void lam_stack_close(lam_stack *stack)
{
    if (stack)
        lam_stack_free(stack);
    free(stack);
}

int lam_stack_look_up(const lam_stack *stack, uint32_t pixel)
{
    for (uint32_t number = 0; number <= stack->header.materials.count; number++)
        if (stack->legend[number] == pixel)
            return (int)number;
    const bool blank = pixel == 0 || (pixel == LAM_OPAQUE_BLACK && stack->legend[0] == 0);
    return blank && !stack->by_grey ? 0 : -1;
}

bool lam_stack_complete_pitch(lam_stack *stack, lam_vec pitch)
{
    const lam_vec connex = lam_xyz(LAM_MM_PER_INCH / 600, LAM_MM_PER_INCH / 300, LAM_UNSET);
    bool known = true;
    for (int axis = 0; axis < 3; axis++) {
        double *side = &stack->header.grid.pitch.at[axis];
        if (*side == 0)
            *side = lam_default(pitch.at[axis], stack->connex ? connex.at[axis] : LAM_UNSET);
        known = known && lam_is_set(*side);
        *side = lam_default(*side, 1);
    }
    return known;
}
