#include "cli/io/open.h"

#include <sys/stat.h>
#include <unistd.h>

#include "cli/console.h"
#include "cli/io/grid_options.h"
#include "cli/load/parts.h"
#include "format/dicom/dicom.h"
#include "mesh/voids.h"

static void release_input(void *in)
{
    lam_input_close(in);
}

static void release_mesh(void *mesh)
{
    lam_mesh_free(mesh);
    free(mesh);
}

static void release_voxels(void *voxels)
{
    lam_voxels_free(voxels);
}

static void release_stack(void *stack)
{
    lam_stack_free(stack);
    free(stack);
}

lam_voxels *cli_own_voxels(cli_run *run, lam_voxels *voxels, lam_error *err)
{
    return cli_own(run, voxels, release_voxels, err);
}

lam_mesh *cli_new_mesh(cli_run *run, lam_error *err)
{
    return cli_own(run, lam_alloc(1, sizeof(lam_mesh), err), release_mesh, err);
}

lam_input *cli_open_file(cli_run *run, const char *path, lam_error *err)
{
    return cli_own(run, lam_input_open(path, err), release_input, err);
}

int cli_open_path(cli_run *run, const char *path, cli_input *input, lam_error *err)
{
    struct stat facts;
    input->folder = strcmp(path, "-") != 0 && stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
    if (input->folder) {
        input->in =
            cli_own(run, lam_input_from_bytes((lam_bytes){0}, path, err), release_input, err);
        const int scan = input->in ? lam_dicom_is_in_folder(path, err) : -1;
        input->format = scan > 0 ? &lam_format_dicom : &lam_format_stack;
        return scan < 0 ? -1 : 0;
    }
    input->in = cli_open_file(run, path, err);
    input->format = input->in ? lam_format_detect(input->in, err) : NULL;
    return input->format ? 0 : -1;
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

lam_mesh *cli_read_mesh(cli_run *run, const cli_input *input, lam_error *err)
{
    if (input->format->kind != LAM_KIND_MESH) {
        lam_input_fail(input->in, err, "%s needs a mesh, and this holds %s%s%s", run->tool->name,
                       input->format->kind >= LAM_KIND_PLAN ? "a " : "",
                       lam_choice_name(LAM_KINDS, (int)input->format->kind).text,
                       input->format->kind == LAM_KIND_VOXELS   ? "; 'lamvox surface' makes one"
                       : input->format->kind == LAM_KIND_SLICES ? "; 'lamvox skin' makes one"
                                                                : "");
        return NULL;
    }
    lam_mesh *mesh = cli_new_mesh(run, err);
    if (!mesh || input->format->read_mesh(input->in, mesh, err) < 0 ||
        lam_mesh_join_voids(mesh, err) < 0)
        return NULL;
    if (mesh->rounding > 0)
        lam_warn(err,
                 "%s: its triangles lie too far apart for floats, so small ones lose their shape: "
                 "corners move by up to %s; give each part a file of its own",
                 lam_input_name(input->in), lam_format_rounded(mesh->rounding, 2).text);
    const double factor = run->shared.units ? lam_mm_per(run->shared.units) : 1;
    if (run->shared.units && mesh->has_unit) {
        lam_warn(err, "%s: the file states its own unit, so --units is ignored",
                 lam_input_name(input->in));
    } else if (factor != 1) {
        const lam_affine scaling = lam_affine_scaling(lam_xyz(factor, factor, factor));
        lam_mesh_map(mesh, &scaling);
    }
    mesh->has_unit = mesh->has_unit || run->shared.units;
    return mesh;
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

lam_stack *cli_find_stack(cli_run *run, const cli_input *input, lam_error *err)
{
    const char *name = lam_input_name(input->in);
    lam_stack *stack = cli_own(run, lam_alloc(1, sizeof *stack, err), release_stack, err);
    if (!stack ||
        (input->folder ? lam_archive_of_folder(&stack->shelf, name, err)
                       : lam_archive_of_archive(&stack->shelf, input->in, err)) < 0 ||
        lam_stack_find(stack, err) < 0)
        return NULL;
    if (!lam_stack_settle_pitch(stack, cli_stated_pitch(run)))
        lam_warn(err, "%s: the stack states no pitch, so 1 mm is taken; give %s", name,
                 run->tool->shared & CLI_GRID ? "--voxel, --dpi with --layer, or --printer"
                                              : "--printer, or pipe it through 'convert --voxel'");
    if (lam_has_printer(&run->printer))
        stack->header.printer = run->printer;
    return stack;
}

/* A listing belongs to the refusal that follows it, so --quiet does not hide it. */
static lam_voxels *open_dicom(const cli_run *run, const cli_input *input, lam_error *err)
{
    lam_dicom_request request = {.folder = input->folder, .series = run->shared.series};
    lam_voxels *voxels = lam_dicom_open(input->in, &request, err);
    char *rest = request.listing.size ? lam_buffer_text(&request.listing) : NULL;
    for (const char *line; (line = strsep(&rest, "\n")) && *line;)
        cli_say("", line);
    lam_buffer_free(&request.listing);
    return voxels;
}

static lam_voxels *open_source(cli_run *run, const cli_input *input, lam_error *err)
{
    if (input->format == &lam_format_dicom)
        return open_dicom(run, input, err);
    if (input->format != &lam_format_stack)
        return input->format->open_voxels(input->in, err);
    lam_stack *stack = cli_find_stack(run, input, err);
    return stack ? lam_stack_voxels(stack, err) : NULL;
}

lam_voxels *cli_read_any_grid(cli_run *run, const cli_input *input, lam_error *err)
{
    lam_voxels *voxels = cli_own_voxels(run, open_source(run, input, err), err);
    if (!voxels)
        return NULL;
    lam_grid *grid = &voxels->header.grid;
    if (input->format->unitless && run->shared.units) {
        grid->pitch = lam_scale(grid->pitch, lam_mm_per(run->shared.units));
        grid->origin = lam_scale(grid->origin, lam_mm_per(run->shared.units));
    } else if (input->format == &lam_format_dicom && run->shared.units) {
        lam_warn(err, "%s: a scan states its own unit, so --units is ignored",
                 lam_input_name(input->in));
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
