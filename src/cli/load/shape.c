#include "cli/load/shape.h"

#include "cli/io/grey.h"
#include "cli/io/marks.h"
#include "cli/load/parts.h"
#include "cli/load/programs.h"
#include "cli/load/slices.h"
#include "cli/load/voxels.h"
#include "voxelize/beads.h"

/* How far, as a fraction of their thickness, even layers may lie from their places. */
static const double EVEN = 0.02;

/* The layers that are there, as a grid of their own. */
static lam_grid present_grid(const lam_header *header)
{
    lam_grid grid = header->grid;
    grid.origin.z += header->layers.first * grid.pitch.z;
    grid.size[LAM_Z] = header->layers.end - header->layers.first;
    return grid;
}

static int read_voxels(cli_run *run, cli_input *input, cli_shape *shape, lam_error *err)
{
    input->allow_gaps = true;
    shape->voxels = cli_read_any_grid(run, input, err);
    shape->voxels = cli_unmarked(run, cli_solid_of_grey(run, shape->voxels, err), err);
    if (!shape->voxels)
        return -1;
    const lam_header *header = &shape->voxels->header;
    if (lam_header_need_materials(header, "a comparison", err) < 0)
        return lam_fail_in(err, "%s", shape->name);
    shape->box = lam_grid_box(&header->grid);
    shape->pitch = shape->grain = header->grid.pitch;
    shape->absent =
        input->notes->missing_layers + header->grid.size[LAM_Z] - present_grid(header).size[LAM_Z];
    return 0;
}

/* Even, horizontal layers have a pitch. Others step across a slope by as much as they are thick. */
static void measure_layers(cli_shape *shape, lam_error *err)
{
    const lam_slice_store *store = shape->store;
    const lam_slice_store_entry *entries = store->entries.at;
    const double bottom = entries[0].bottom, count = (double)store->entries.count;
    const double step = (entries[store->entries.count - 1].top - bottom) / count;
    bool even = true;
    double thickest = 0;
    lam_slice_buffer leaf = {0};
    for (size_t i = 0; i < store->entries.count; i++) {
        const lam_slice_store_entry *each = &entries[i];
        const lam_slice *slice = each->flat ? NULL : lam_slice_store_read(store, i, &leaf, err);
        for (size_t k = 0; slice && k < slice->contours.points.count; k++)
            thickest = fmax(thickest, lam_slice_depth(slice, slice->contours.points.at[k]));
        thickest = fmax(thickest, each->flat ? each->top - each->bottom : 0);
        even = even && each->flat && fabs(each->bottom - bottom - step * (double)i) < EVEN * step &&
               fabs(each->top - each->bottom - step) < EVEN * step;
    }
    lam_slice_buffer_free(&leaf);
    const double across = fmax(shape->bead, even ? 0 : thickest);
    shape->grain = lam_xyz(across, across, thickest);
    shape->pitch.z = even ? step : LAM_UNSET;
    shape->box.min.z = even ? bottom : shape->box.min.z;
}

/* The outlines of what a program deposits. */
static lam_slices *read_beads(cli_run *run, const cli_input *input, double width, cli_shape *shape,
                              lam_error *err)
{
    shape->bead = width;
    lam_printer given;
    lam_printer_clear(&given);
    given.extrusion.width = width;
    lam_slices *paths = cli_program_slices(run, input, &given, err);
    return cli_own_slices(run, lam_slices_of_beads(paths, &shape->bead, err), err);
}

static int read_slices(cli_run *run, const cli_input *input, double width, cli_shape *shape,
                       lam_error *err)
{
    const bool program = cli_holds_program(input);
    lam_slices *slices = program ? read_beads(run, input, width, shape, err)
                                 : cli_valid_slices(run, cli_read_slices(run, input, err), err);
    shape->store = cli_store_slices(run, slices, err);
    if (!shape->store)
        return -1;
    shape->box = shape->store->box;
    if (lam_box_is_empty(shape->box))
        return lam_input_fail(input->in, err, "no layer has an outline of the part");
    for (size_t i = 0; program && i < shape->store->entries.count; i++)
        if (!shape->store->entries.at[i].flat)
            return lam_input_fail(input->in, err,
                                  "this program turns the part, and only three axes can be "
                                  "compared; compare its plan");
    if (program && (shape->bead = lam_slice_store_bead_width(shape->store, err)) < 0)
        return -1;
    measure_layers(shape, err);
    return err->code == LAM_OK ? 0 : -1;
}

int cli_read_shape(cli_run *run, size_t operand, double width, cli_shape *shape, lam_error *err)
{
    cli_input input;
    if (cli_open(run, operand, &input, err) < 0)
        return -1;
    *shape = (cli_shape){.name = lam_input_name(input.in),
                         .pitch = lam_xyz(LAM_UNSET, LAM_UNSET, LAM_UNSET)};
    if (input.format->kind == LAM_KIND_VOXELS)
        return read_voxels(run, &input, shape, err);
    if (input.format->kind != LAM_KIND_MESH)
        return read_slices(run, &input, width, shape, err);
    if (cli_read_solid(run, &input, &shape->solid, err) < 0)
        return -1;
    shape->box = cli_solid_box(&shape->solid);
    return 0;
}

int cli_sample_shape(cli_run *run, lam_scope *scope, const cli_shape *shape, const lam_grid *grid,
                     lam_comparand *sampled)
{
    if (shape->store)
        return lam_comparand_of_store(sampled, scope, shape->store, shape->bead, grid);
    if (shape->voxels) {
        const lam_grid present = present_grid(&shape->voxels->header);
        return lam_comparand_of_voxels(sampled, scope, shape->voxels, &present, grid);
    }
    return lam_comparand_of_mesh(sampled, scope, shape->solid.mesh, shape->solid.stats.reach,
                                 run->shared.fill, grid);
}
