/* lamvox surface: voxels to a closed mesh. */
#include "cli/io/marks.h"
#include "cli/io/open.h"
#include "cli/io/save.h"
#include "cli/load/voxels.h"
#include "cli/scope.h"
#include "format/registry/registry.h"
#include "isosurface/isosurface.h"
#include "mesh/measure.h"
#include "mesh/simplify/simplify.h"
#include "mesh/simplify/taubin.h"
#include "model/origin.h"
#include "tools/tools.h"

typedef struct {
    double level, simplify;
    uint32_t passes;
    bool with_marks;
} arguments;

#define AT(member) offsetof(arguments, member)

static const cli_option options[] = {
    {.name = "level",
     .value = "V",
     .parse = cli_number,
     .offset = AT(level),
     .help = "grey values from here up are solid [the input's level]"},
    {.name = "passes",
     .value = "N",
     .parse = cli_whole,
     .offset = AT(passes),
     .help = "of smoothing, which keeps volume [0]",
     .max = 1000},
    {.name = "simplify",
     .value = "MM",
     .parse = cli_number,
     .offset = AT(simplify),
     .help = "drop triangles, straying no farther than this",
     .max = 1e4},
    {.name = "with-marks",
     .parse = cli_flag,
     .offset = AT(with_marks),
     .help = "wrap the marks of analyze and diff too, to look at them"},
    {0},
};

static int resolve_level(lam_header *header, double level, lam_error *err)
{
    if (header->type != LAM_VOXEL_GREY) {
        if (lam_is_set(level))
            return lam_fail(err, LAM_EDATA, "--level is for grey voxels, and these are materials");
        return 0;
    }
    header->grey.level = lam_default(level, header->grey.level);
    if (lam_is_set(header->grey.level))
        return 0;
    return lam_fail(err, LAM_EDATA,
                    "these grey voxels state no level for their surface; give --level V, "
                    "or " LAM_CHOOSE_A_SOLID);
}

static int refuse_empty(const lam_header *header, lam_error *err)
{
    if (header->type == LAM_VOXEL_GREY)
        return lam_fail(err, LAM_EDATA,
                        "no value reaches the level of %g, so there is no surface; "
                        "'lamvox info' gives their range",
                        header->grey.level);
    return lam_fail(err, LAM_EDATA, "no voxel is filled, so there is no surface");
}

static void release_surface(void *surface)
{
    lam_isosurface_free(surface);
}

/* `voxels` may be NULL after a failure. */
static int find_surface(cli_run *run, lam_voxels *voxels, uint32_t material,
                        lam_mesh_stream *stream, lam_error *err)
{
    if (!voxels)
        return -1;
    const lam_isosurface *found =
        cli_own(run, lam_isosurface_find(voxels, material, err), release_surface, err);
    if (!found)
        return -1;
    *stream = lam_isosurface_stream(found);
    return 0;
}

static void warn_of_seams(const lam_mesh *mesh, double filled, const lam_error *err)
{
    double volume = 0;
    for (size_t i = 0; i < mesh->bodies.count; i++)
        volume += lam_body_volume(mesh, &mesh->bodies.at[i]);
    if (volume < 0.9 * filled)
        lam_warn(err,
                 "the bodies hold only %.0f%% of the voxels' volume: the materials are too "
                 "finely mixed for a mesh; use 'lamvox mix --dither none', or --to stl",
                 100 * volume / filled);
}

/* Materials that have no voxel are left out. */
static int extract_bodies(cli_run *run, lam_voxels *voxels, lam_mesh *mesh, lam_error *err)
{
    lam_scope *scope = cli_new_scope(run, err);
    const lam_volume *volume = scope ? lam_volume_load(scope, voxels) : NULL;
    const lam_header *header = &voxels->header;
    for (uint32_t number = 1; volume && number <= header->materials.count; number++) {
        const size_t kept = run->owned.count;
        lam_voxels *again = cli_own_voxels(run, lam_volume_stream(volume, header, err), err);
        lam_mesh_stream stream;
        if (find_surface(run, again, number, &stream, err) < 0)
            return -1;
        if (stream.count > 0)
            mesh->materials.at[mesh->materials.count++] = header->materials.at[number - 1];
        if (lam_mesh_stream_collect(mesh, &stream, (lam_body){.material = mesh->materials.count},
                                    err) < 0)
            return -1;
        cli_release(run, kept);
    }
    if (volume && mesh->materials.count > 1)
        warn_of_seams(mesh, (double)volume->filled * lam_voxel_volume(&header->grid), err);
    return volume ? 0 : -1;
}

static int refine_and_write(cli_run *run, const arguments *args, const lam_header *header,
                            lam_mesh *mesh, const lam_format *format, lam_error *err)
{
    if (mesh->count == 0)
        return refuse_empty(header, err);
    if (args->passes > 0 && lam_taubin_smooth(mesh, &header->grid, args->passes, err) < 0)
        return -1;
    if (lam_is_set(args->simplify) && lam_mesh_simplify(mesh, args->simplify, err) < 0)
        return -1;
    lam_json_count(&run->report, "triangles", mesh->count);
    return cli_write_mesh_as(run, format, mesh, err);
}

static int surface(cli_run *run, const void *given, lam_error *err)
{
    const arguments *args = given;
    lam_mesh *mesh = cli_new_mesh(run, err);
    if (!mesh)
        return -1;
    lam_voxels *voxels = cli_open_voxels(run, err);
    if (!args->with_marks)
        voxels = cli_unmarked(run, voxels, err);
    if (!voxels)
        return -1;
    if (lam_header_need_whole(&voxels->header, "surface", err) < 0)
        return -1;
    if (resolve_level(&voxels->header, args->level, err) < 0)
        return -1;
    const lam_header *header = &voxels->header;
    const lam_format *format = cli_mesh_format(run, &header->materials, err);
    /* Binary STL needs vertices that stay apart as floats, so there the grid stays where it is. */
    if (!run->format || !run->format->float_coordinates)
        mesh->origin = lam_grid_take_origin(&voxels->header.grid);
    if (format->float_coordinates && lam_mesh_has_origin(mesh))
        format = lam_format_default_for_mesh((lam_mesh_needs){.doubles = true});
    if (format->holds_materials && header->materials.count > 0) {
        if (extract_bodies(run, voxels, mesh, err) < 0)
            return -1;
        return refine_and_write(run, args, header, mesh, format, err);
    }

    lam_mesh_stream whole;
    if (find_surface(run, voxels, 0, &whole, err) < 0)
        return -1;
    if (format->stream_mesh && whole.count > 0 && !args->passes && !lam_is_set(args->simplify)) {
        lam_json_count(&run->report, "triangles", whole.count);
        return format->stream_mesh(run->output, &whole, err);
    }
    if (lam_mesh_stream_collect(mesh, &whole, (lam_body){0}, err) < 0)
        return -1;
    return refine_and_write(run, args, header, mesh, format, err);
}

const cli_tool tool_surface = {
    .name = "surface",
    .summary = "wrap voxels in a closed mesh",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox surface --level 300 --passes 5 --simplify 0.1 ct/ -o bone.stl",
    .shared = CLI_READS_VOXELS | CLI_WRITES_MESH | CLI_REPORT,
    .options = options,
    .args_size = sizeof(arguments),
    .defaults = &(const arguments){.level = LAM_UNSET, .simplify = LAM_UNSET},
    .run = surface,
};
