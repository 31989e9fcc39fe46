#include "cli/io/grid_options.h"

/* `pitch`, overridden on the axes that options give. */
static lam_vec pitch_with_options(const cli_shared *options, lam_vec pitch)
{
    if (options->voxel.count)
        pitch = lam_xyz(options->voxel.at[0], options->voxel.at[1], options->voxel.at[2]);
    for (int axis = 0; options->dpi.count && axis < 2; axis++)
        pitch.at[axis] = LAM_MM_PER_INCH / options->dpi.at[axis];
    if (options->layer > 0)
        pitch.z = options->layer;
    return pitch;
}

lam_vec cli_stated_pitch(const cli_run *run)
{
    return pitch_with_options(&run->shared, lam_printer_pitch(&run->printer));
}

lam_box cli_stated_bounds(const cli_shared *options)
{
    const double *at = options->bounds.at;
    return (lam_box){lam_xyz(at[0], at[1], at[2]), lam_xyz(at[3], at[4], at[5])};
}

int cli_check_grid_options(const cli_run *run, lam_error *err)
{
    const cli_shared *options = &run->shared;
    const bool by_dpi = options->dpi.count || (options->layer > 0 && !run->tool->layer_is_own);
    if ((options->voxel.count > 0) + by_dpi + (options->resolution > 0) > 1)
        return lam_fail(
            err, LAM_EUSAGE,
            "give the grid in one way: --voxel, or --dpi with --layer, or --resolution");
    const lam_vec size = lam_box_size(cli_stated_bounds(options));
    if (options->bounds.count && !(size.x > 0 && size.y > 0 && size.z > 0))
        return lam_fail(err, LAM_EUSAGE, "--bounds needs X0 < X1, Y0 < Y1 and Z0 < Z1");
    const lam_vec pitch = cli_stated_pitch(run);
    if (by_dpi && !lam_is_set(pitch.x))
        return lam_fail(err, LAM_EUSAGE, "--layer needs --dpi too, or a printer that has one");
    if (!options->resolution && lam_is_set(pitch.x) && !lam_is_set(pitch.z))
        return lam_fail(err, LAM_EUSAGE, "%s needs --layer too",
                        by_dpi ? "--dpi" : "this printer's profile");
    return 0;
}

int cli_choose_grid(const cli_run *run, lam_box box, lam_grid *grid, lam_error *err)
{
    return cli_choose_grid_or(run, box, lam_xyz(LAM_UNSET, LAM_UNSET, LAM_UNSET), grid, err);
}

void cli_request_aligned_grid(cli_shared *options, const lam_grid *other, lam_box box)
{
    options->resolution = 0;
    options->layer = 0;
    options->dpi.count = 0;
    options->voxel.count = 3;
    options->bounds.count = 6;
    for (int axis = 0; axis < 3; axis++) {
        const double pitch = other->pitch.at[axis], origin = other->origin.at[axis];
        options->voxel.at[axis] = pitch;
        options->bounds.at[axis] = origin + pitch * ceil((box.min.at[axis] - origin) / pitch - 0.5);
        options->bounds.at[3 + axis] = fmax(box.max.at[axis], options->bounds.at[axis] + pitch);
    }
}

int cli_choose_grid_or(const cli_run *run, lam_box box, lam_vec fallback, lam_grid *grid,
                       lam_error *err)
{
    const cli_shared *options = &run->shared;
    if (options->bounds.count)
        box = cli_stated_bounds(options);
    lam_vec pitch = lam_is_set(cli_stated_pitch(run).x) ? cli_stated_pitch(run) : fallback;
    if (options->resolution || !lam_is_set(pitch.x)) {
        const double longest = lam_max_component(lam_box_size(box));
        if (longest <= 0)
            return lam_fail(err, LAM_EDATA, "the part is a single point");
        const double side =
            longest / (options->resolution ? options->resolution : LAM_DEFAULT_RESOLUTION);
        pitch = lam_xyz(side, side, side);
    }
    if (lam_grid_fit(grid, box, pitch, err) == 0)
        return 0;
    const lam_error cause = *err;
    return lam_fail(err, cause.code, "%s; check the pitch and --units", cause.message);
}

int cli_check_same_grid(const cli_run *run, const lam_grid *grid, lam_error *err)
{
    const cli_shared *options = &run->shared;
    const lam_vec pitch = pitch_with_options(options, grid->pitch);
    const uint32_t longest = LAM_MAX(grid->size[0], LAM_MAX(grid->size[1], grid->size[2]));
    const bool same_resolution = !options->resolution || options->resolution == longest;
    lam_grid asked = *grid;
    asked.pitch = pitch;
    if (options->bounds.count && lam_grid_fit(&asked, cli_stated_bounds(options), pitch, err) < 0)
        return -1;
    if (same_resolution && lam_grids_match(&asked, grid))
        return 0;
    return lam_fail(
        err, LAM_EDATA,
        "these are voxels already, on another grid than the options ask for; "
        "give the grid options to the stage that reads the mesh, or use 'lamvox resample'");
}
