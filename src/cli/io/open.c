#include "cli/io/open.h"

#include <sys/stat.h>
#include <unistd.h>

#include "cli/io/grid_options.h"
#include "format/registry/registry.h"
#include "mesh/voids.h"
#include "model/origin.h"

static void release_input(void *in)
{
    lam_input_close(in);
}

static void release_notes(void *thing)
{
    lam_read_notes *notes = thing;
    lam_buffer_free(&notes->listing);
    free(notes);
}

lam_input *cli_open_file(cli_run *run, const char *path, lam_error *err)
{
    return cli_own(run, lam_input_open(path, err), release_input, err);
}

int cli_open_path(cli_run *run, const char *path, cli_input *input, lam_error *err)
{
    struct stat facts;
    *input = (cli_input){
        .folder = strcmp(path, "-") != 0 && stat(path, &facts) == 0 && S_ISDIR(facts.st_mode),
        .notes = cli_own(run, lam_alloc(1, sizeof *input->notes, err), release_notes, err),
    };
    if (!input->notes)
        return -1;
    lam_input *in =
        input->folder ? lam_input_from_bytes((lam_bytes){0}, path, err) : lam_input_open(path, err);
    input->in = cli_own(run, in, release_input, err);
    if (!input->in)
        return -1;
    input->format =
        input->folder ? lam_format_detect_folder(path, err) : lam_format_detect(in, err);
    return input->format ? 0 : -1;
}

lam_read_options cli_read_options(const cli_run *run, const cli_input *input)
{
    return (lam_read_options){
        .notes = input->notes,
        .folder = input->folder,
        .checking = input->checking,
        .allow_gaps = input->allow_gaps,
        .series = run->shared.series,
        .unit = run->shared.units ? lam_mm_per(run->shared.units) : 0,
        .pitch = cli_stated_pitch(run),
        .pitch_advice = run->tool->shared & CLI_GRID
                            ? "--voxel, --dpi with --layer, or --printer"
                            : "--printer, or pipe it through 'convert --voxel'",
        .printer = lam_has_printer(&run->printer) ? &run->printer : NULL,
    };
}

static const char *operand_path(const cli_run *run, size_t index, lam_error *err)
{
    if (index < run->operands.count)
        return run->operands.at[index];
    if (!isatty(STDIN_FILENO))
        return "-";
    lam_fail(err, LAM_EUSAGE, "there is no input: name a file, or pipe one in");
    return NULL;
}

int cli_open(cli_run *run, size_t index, cli_input *input, lam_error *err)
{
    const char *path = operand_path(run, index, err);
    return path ? cli_open_path(run, path, input, err) : -1;
}

lam_input *cli_open_bytes(cli_run *run, size_t index, lam_error *err)
{
    const char *path = operand_path(run, index, err);
    return path ? cli_open_file(run, path, err) : NULL;
}

static void apply_units(const cli_run *run, const cli_input *input, lam_mesh *mesh,
                        const lam_error *err)
{
    if (!run->shared.units)
        return;
    const double factor = lam_mm_per(run->shared.units);
    if (mesh->has_unit) {
        cli_warn_units_ignored(input, err);
    } else if (factor != 1) {
        const lam_affine scaling = lam_affine_scaling(lam_xyz(factor, factor, factor));
        lam_mesh_map(mesh, &scaling);
    }
    mesh->has_unit = true;
}

lam_mesh *cli_read_mesh(cli_run *run, const cli_input *input, lam_error *err)
{
    static const char *const instead[] = {
        [LAM_KIND_VOXELS] = "voxels; 'lamvox surface' makes one",
        [LAM_KIND_SLICES] = "slices; 'lamvox skin' makes one",
        [LAM_KIND_PLAN] = "a plan",
        [LAM_KIND_PROGRAM] = "a program",
    };
    if (input->format->kind != LAM_KIND_MESH) {
        lam_input_fail(input->in, err, "%s needs a mesh, and this holds %s", run->tool->name,
                       instead[input->format->kind]);
        return NULL;
    }
    lam_mesh *mesh = cli_new_mesh(run, err);
    const lam_read_options options = cli_read_options(run, input);
    if (!mesh || input->format->read_mesh(input->in, &options, mesh, err) < 0)
        return NULL;
    if (lam_mesh_join_voids(mesh, err) < 0)
        return NULL;
    if (mesh->rounding > 0)
        lam_warn(err,
                 "%s: its triangles lie too far apart for floats, so small ones lose their shape: "
                 "corners move by up to %s; give each part a file of its own",
                 lam_input_name(input->in), lam_format_rounded(mesh->rounding, 2).text);
    apply_units(run, input, mesh, err);
    return mesh;
}

lam_mesh *cli_open_mesh(cli_run *run, cli_input *input, lam_error *err)
{
    return cli_open(run, 0, input, err) < 0 ? NULL : cli_read_mesh(run, input, err);
}

void cli_warn_units_ignored(const cli_input *input, const lam_error *err)
{
    lam_warn(err, "%s: the file states its own unit, so --units is ignored",
             lam_input_name(input->in));
}

int cli_need_finite(const cli_input *input, const lam_mesh *mesh, lam_error *err)
{
    for (size_t i = 0; i < mesh->count; i++) {
        const lam_triangle triangle = lam_mesh_get(mesh, i);
        if (!lam_triangle_is_finite(&triangle))
            return lam_input_fail(input->in, err,
                                  "triangle %zu has a corner that is not finite; 'lamvox repair' "
                                  "drops such triangles",
                                  i + 1);
    }
    return 0;
}
