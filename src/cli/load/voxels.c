#include "cli/load/voxels.h"

#include "cli/console.h"
#include "cli/io/grid_options.h"
#include "cli/load/parts.h"

/* A listing belongs to the refusal that follows it, so --quiet does not hide it. */
static void print_listing(lam_buffer *listing)
{
    char *rest = listing->size ? lam_buffer_text(listing) : NULL;
    for (const char *line; (line = strsep(&rest, "\n")) && *line;)
        cli_say("", line);
}

lam_voxels *cli_read_any_grid(cli_run *run, const cli_input *input, lam_error *err)
{
    const lam_read_options options = cli_read_options(run, input);
    lam_voxels *voxels =
        cli_own_voxels(run, input->format->open_voxels(input->in, &options, err), err);
    print_listing(&input->notes->listing);
    if (!voxels)
        return NULL;
    lam_grid *grid = &voxels->header.grid;
    if (input->format->unitless && run->shared.units) {
        grid->pitch = lam_scale(grid->pitch, lam_mm_per(run->shared.units));
        grid->origin = lam_scale(grid->origin, lam_mm_per(run->shared.units));
    } else if (input->notes->has_unit && run->shared.units) {
        cli_warn_units_ignored(input, err);
    }
    if (lam_has_printer(&run->printer))
        voxels->header.printer = run->printer;
    return lam_grid_check(grid, err) < 0 ? NULL : voxels;
}

lam_voxels *cli_read_voxels(cli_run *run, const cli_input *input, lam_error *err)
{
    if (input->format->kind == LAM_KIND_PROGRAM) {
        lam_input_fail(input->in, err,
                       "this is a program; %s needs a mesh, voxels, slices or a plan",
                       run->tool->name);
        return NULL;
    }
    if (input->format->kind != LAM_KIND_VOXELS)
        return cli_voxelize_parts(run, input, 1, NULL, err);
    lam_voxels *voxels = cli_read_any_grid(run, input, err);
    if (voxels && cli_check_same_grid(run, &voxels->header.grid, err) < 0) {
        lam_error_prefix(err, "%s", lam_input_name(input->in));
        return NULL;
    }

    return voxels;
}

lam_voxels *cli_open_voxels(cli_run *run, lam_error *err)
{
    cli_input input;
    return cli_open(run, 0, &input, err) < 0 ? NULL : cli_read_voxels(run, &input, err);
}
