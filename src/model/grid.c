#include "model/grid.h"

static int fail_size(lam_vec size, double limit, const char *what, lam_error *err)
{
    return lam_fail(err, LAM_ELIMIT,
                    "a grid of %.10g x %.10g x %.10g voxels is past the limit of %.10g %s", size.x,
                    size.y, size.z, limit, what);
}

static int check_size(lam_vec size, lam_error *err)
{
    if (!(lam_max_component(size) <= LAM_MAX_AXIS))
        return fail_size(size, LAM_MAX_AXIS, "along an axis", err);
    if (!(size.x * size.y <= LAM_MAX_LAYER_VOXELS))
        return fail_size(size, LAM_MAX_LAYER_VOXELS, "in a layer", err);
    if (!(size.x * size.y * size.z <= LAM_MAX_VOXELS))
        return fail_size(size, LAM_MAX_VOXELS, "in all", err);
    return 0;
}

int lam_grid_fit(lam_grid *grid, lam_box box, lam_vec pitch, lam_error *err)
{
    /* A quotient that is a tie but for its own rounding counts as the tie. */
    const double just_under_one = 1 - 0x1p-44;
    lam_vec size;
    for (int axis = 0; axis < 3; axis++)
        size.at[axis] =
            fmax(1, ceil(lam_box_size(box).at[axis] / pitch.at[axis] * just_under_one - 0.5));
    if (check_size(size, err) < 0)
        return -1;
    *grid = (lam_grid){.size = {(uint32_t)size.x, (uint32_t)size.y, (uint32_t)size.z},
                       .pitch = pitch,
                       .origin = box.min};
    return lam_grid_check(grid, err);
}

int lam_grid_check(const lam_grid *grid, lam_error *err)
{
    for (int axis = 0; axis < 3; axis++) {
        if (grid->size[axis] == 0)
            return lam_fail(err, LAM_EDATA, "a grid needs at least one voxel along each axis");
        if (!(grid->pitch.at[axis] >= 1e-12 && grid->pitch.at[axis] <= 1e12))
            return lam_fail(err, LAM_ELIMIT, "a pitch of %g mm is not between 1e-12 and 1e12",
                            grid->pitch.at[axis]);
        if (!(fabs(grid->origin.at[axis]) <= 1e15))
            return lam_fail(err, LAM_ELIMIT, "the grid's origin is more than 1e15 mm away");
    }
    return check_size(lam_xyz(grid->size[0], grid->size[1], grid->size[2]), err);
}

int lam_grid_need_cubes(const lam_grid *grid, const char *format, lam_error *err)
{
    const lam_vec pitch = grid->pitch;
    const double finest = -lam_max_component(lam_scale(pitch, -1));
    if (lam_max_component(pitch) <= finest * (1 + 1e-9))
        return 0;
    return lam_fail(err, LAM_EDATA,
                    "%s holds only cubes, and these voxels are %g x %g x %g mm; write nrrd, or use "
                    "'lamvox resample --voxel %g'",
                    format, pitch.x, pitch.y, pitch.z, finest);
}

lam_box lam_grid_box(const lam_grid *grid)
{
    lam_box box = {grid->origin, grid->origin};
    for (int axis = 0; axis < 3; axis++)
        box.max.at[axis] += grid->size[axis] * grid->pitch.at[axis];
    return box;
}

int lam_grid_float_margin(const lam_grid *grid, lam_axis last, double *margin, lam_error *err)
{
    const lam_box box = lam_grid_box(grid);
    *margin = 0x1p-10;
    for (lam_axis axis = LAM_X; axis <= last; axis++) {
        const double reach = fmax(fabs(box.min.at[axis]), fabs(box.max.at[axis]));
        *margin = fmax(*margin, 0x1p-22 * reach / grid->pitch.at[axis]);
        if (*margin > 0.25)
            return lam_fail(err, LAM_ELIMIT,
                            "points are held as floats, which cannot show voxels of %g mm at "
                            "%g mm from the origin; move the part nearer to it",
                            grid->pitch.at[axis], reach);
    }
    return 0;
}

bool lam_grids_match(const lam_grid *a, const lam_grid *b)
{
    for (int axis = 0; axis < 3; axis++) {
        const bool same_pitch = fabs(a->pitch.at[axis] / b->pitch.at[axis] - 1) < 1e-9;
        if (!same_pitch || a->size[axis] != b->size[axis] ||
            a->origin.at[axis] != b->origin.at[axis])
            return false;
    }
    return true;
}
