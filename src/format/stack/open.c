#include "format/stack/open.h"

#include "format/core/format.h"

static int find_images(lam_stack *stack, lam_input *in, bool folder, lam_error *err)
{
    const int status = folder ? lam_archive_of_folder(&stack->archive, lam_input_name(in), err)
                              : lam_archive_of_input(&stack->archive, in, err);
    return status < 0 ? -1 : lam_stack_find(stack, err);
}

lam_stack *lam_stack_open(lam_input *in, const lam_read_options *options, lam_error *err)
{
    lam_stack *stack = lam_alloc(1, sizeof *stack, err);
    if (!stack || find_images(stack, in, options->folder, err) < 0) {
        lam_stack_close(stack);
        return NULL;
    }
    lam_vec pitch;
    for (int axis = 0; axis < 3; axis++)
        pitch.at[axis] = options->pitch.at[axis] > 0 ? options->pitch.at[axis] : LAM_UNSET;
    if (!lam_stack_complete_pitch(stack, pitch))
        lam_warn(err, "%s: the stack states no pitch, so 1 mm is taken; give %s",
                 lam_input_name(in), options->pitch_advice ? options->pitch_advice : "one");
    if (options->printer)
        stack->header.printer = *options->printer;
    stack->with_gaps = options->allow_gaps;
    return stack;
}

/* A layer is missing if any of its series lacks an image. */
static uint32_t count_missing_layers(const lam_stack *stack)
{
    uint32_t count = 0;
    for (size_t layer = 0; layer < stack->count; layer++) {
        bool missing = false;
        for (size_t series = 0; series < stack->series; series++)
            missing |= stack->files[layer * stack->series + series] < 0;
        count += missing;
    }
    return count;
}

static lam_voxels *open_voxels(lam_input *in, const lam_read_options *options, lam_error *err)
{
    lam_stack *stack = lam_stack_open(in, options, err);
    if (!stack)
        return NULL;
    options->notes->missing_layers = count_missing_layers(stack);
    return lam_stack_into_voxels(stack, err);
}

/* Materials that claim the same pixel show only when their images are put together. */
static int check_overlaps(lam_stack *stack, lam_error *err)
{
    lam_voxels *voxels = lam_stack_voxels(stack, err);
    uint64_t *counts = voxels ? lam_voxels_tally(voxels, err) : NULL;
    const int status = counts ? 0 : -1;
    free(counts);
    lam_voxels_free(voxels);
    return status;
}

static int check_job(lam_input *in, const lam_read_options *options, lam_findings *findings,
                     lam_grid *grid, lam_printer *printer, lam_error *err)
{
    lam_stack *stack = lam_stack_open(in, options, err);
    if (!stack)
        return -1;
    int status = lam_stack_check(stack, findings, err);
    if (status == 0 && stack->split && findings->count == 0)
        status = check_overlaps(stack, err);
    *grid = stack->header.grid;
    *printer = stack->header.printer;
    lam_stack_close(stack);
    return status;
}

const lam_format lam_format_stack = {
    .name = "stack",
    .kind = LAM_KIND_VOXELS,
    .binary = true,
    .detect_zip = lam_stack_detect,
    .open_voxels = open_voxels,
    .check_job = check_job,
};
