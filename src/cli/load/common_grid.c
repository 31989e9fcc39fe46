#include "cli/load/common_grid.h"

#include "cli/io/grid_options.h"
#include "voxel/morph/dilate.h"

/* A free grid has between so many voxels along the longest side, and at most so many in the
 * tolerance. */
enum { COARSEST = 64, FINEST = 4096, MAX_IN_TOLERANCE = 16, MIN_IN_BEAD = 4 };

static bool asks_for_pitch(const cli_shared *options)
{
    return options->resolution || options->voxel.count || options->dpi.count || options->layer > 0;
}

/* The shape with which the grid is aligned: the finer voxels, or else even layers. */
static int reference_of(const cli_shape shapes[2])
{
    const lam_vec a = shapes[0].pitch, b = shapes[1].pitch;
    if (shapes[0].voxels && shapes[1].voxels)
        return b.x * b.y * b.z < a.x * a.y * a.z;
    if (shapes[0].voxels || shapes[1].voxels)
        return shapes[1].voxels != NULL;
    return lam_is_set(b.z) && !(a.z <= b.z);
}

static double free_pitch(const cli_shape shapes[2], double tolerance)
{
    const double longest = fmax(lam_max_component(lam_box_size(shapes[0].box)),
                                lam_max_component(lam_box_size(shapes[1].box)));
    double pitch = longest / LAM_DEFAULT_RESOLUTION;
    if (tolerance > 0)
        pitch = fmax(fmin(pitch, tolerance / 2), tolerance / MAX_IN_TOLERANCE);
    for (int i = 0; i < 2; i++)
        if (shapes[i].bead > 0)
            pitch = fmin(pitch, shapes[i].bead / MIN_IN_BEAD);
    return fmin(fmax(pitch, longest / FINEST), longest / COARSEST);
}

/* Widens a grid by whole voxels, until it has empty voxels on every side of a box. */
static int surround(lam_grid *grid, lam_box box, double margin, lam_error *err)
{
    for (int axis = 0; axis < 3; axis++) {
        const double pitch = grid->pitch.at[axis], origin = grid->origin.at[axis];
        const double steps = floor((box.min.at[axis] - margin - origin) / pitch) - 1;
        box.min.at[axis] = origin + steps * pitch;
        box.max.at[axis] += margin + 2 * pitch;
    }
    return lam_grid_fit(grid, box, grid->pitch, err);
}

/* A ball does no more work for reaching beyond the grid. */
static int check_radius(const char *what, lam_vec lengths, const lam_grid *grid, lam_error *err)
{
    double voxels = 0;
    for (int axis = 0; axis < 3; axis++)
        voxels = fmax(voxels, fmin(lengths.at[axis] / grid->pitch.at[axis], grid->size[axis]));
    return lam_check_ball(what, voxels, err);
}

int cli_choose_common_grid(const cli_run *run, const cli_shape shapes[2], double tolerance,
                           bool align, cli_common_grid *common, lam_error *err)
{
    common->shift = align ? lam_sub(shapes[1].box.min, shapes[0].box.min) : lam_xyz(0, 0, 0);
    const lam_box boxes[2] = {
        shapes[0].box,
        {lam_sub(shapes[1].box.min, common->shift), lam_sub(shapes[1].box.max, common->shift)}};
    const lam_box both = lam_box_union(boxes[0], boxes[1]);
    const int which = reference_of(shapes);
    const cli_shape *reference = &shapes[which];
    lam_grid *grid = &common->grid;

    /* Where a tolerance is given, the steps of slices count as a difference too. */
    const double side = free_pitch(shapes, tolerance);
    const bool aligned = reference->voxels || !lam_is_set(tolerance);
    for (int axis = 0; axis < 3; axis++)
        grid->pitch.at[axis] = aligned ? lam_default(reference->pitch.at[axis], side) : side;
    if (asks_for_pitch(&run->shared) && cli_choose_grid(run, both, grid, err) < 0)
        return -1;
    grid->origin = boxes[which].min;
    if (surround(grid, both, fmax(shapes[0].bead, shapes[1].bead), err) < 0)
        return lam_fail_in(err, "the two together");
    if (run->shared.bounds.count) {
        cli_run framed = *run;
        cli_request_aligned_grid(&framed.shared, grid, cli_stated_bounds(&run->shared));
        if (cli_choose_grid(&framed, both, grid, err) < 0)
            return -1;
    }
    for (int axis = 0; axis < 3; axis++) {
        const double grain = fmax(shapes[0].grain.at[axis], shapes[1].grain.at[axis]);
        common->tolerance.at[axis] = lam_default(tolerance, fmax(grain, grid->pitch.at[axis]));
    }
    const double bead = fmax(shapes[0].bead, shapes[1].bead);
    if (lam_is_set(tolerance) && check_radius("the tolerance", common->tolerance, grid, err) < 0)
        return -1;
    return check_radius("a bead's width", lam_xyz(bead, bead, 0), grid, err);
}
