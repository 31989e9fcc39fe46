/* lamvox skin: slices to lofted B-spline solids. */
#include "loft/loft.h"

#include "base/words.h"
#include "cli/io/marks.h"
#include "cli/io/save.h"
#include "cli/load/slices.h"
#include "cli/load/solid.h"
#include "cli/load/voxels.h"
#include "cli/scope.h"
#include "geom/spline.h"
#include "model/build_volume.h"
#include "model/origin.h"
#include "slice/from_mesh.h"
#include "slice/from_voxels.h"
#include "tools/tools.h"

enum { DEFAULT_LAYERS = 200, MAX_PASSES = 1000, NAME_SIZE = 200 };

static const double VOXEL_TOLERANCE = 0.35; /* Of the pitch: enough to pass over its stairs. */

typedef struct {
    cli_list degree;
    double layer;
    lam_loft_options skin;
} arguments;

#define AT(member) offsetof(arguments, member)

static const cli_option options[] = {
    {.name = "degree",
     .value = "U,V",
     .parse = cli_numbers,
     .offset = AT(degree),
     .help = "of the splines, around and upward [3,3]",
     .min = 1,
     .max = LAM_MAX_DEGREE,
     .counts = CLI_COUNT(1) | CLI_COUNT(2)},
    {.name = "passes",
     .value = "N",
     .parse = cli_whole,
     .offset = AT(skin.passes),
     .help = "of smoothing, for noisy outlines [0]",
     .max = MAX_PASSES},
    {.name = "min-overlap",
     .value = "FRACTION",
     .parse = cli_number,
     .offset = AT(skin.min_overlap),
     .help = "of the smaller contour, to join a branch [0.1]",
     .max = 1},
    {.name = "tolerance",
     .value = "MM",
     .parse = cli_number,
     .offset = AT(skin.tolerance),
     .help = "of a spline from its contour [by its size, or pitch]",
     .min = 0.001,
     .max = 1e4},
    {.name = "layer",
     .value = "H",
     .parse = cli_number,
     .offset = AT(layer),
     .help = "for a mesh or voxels, which are sliced first",
     .positive = true},
    {0},
};

typedef struct {
    arguments args;
    lam_vec origin; /* From which the bands, the plan and the skin are measured. */
    lam_bands bands;
    lam_plan plan;
    lam_loft *skin;
    lam_brep brep;
} job;

static void release_job(void *thing)
{
    job *self = thing;
    lam_brep_free(&self->brep);
    lam_loft_free(self->skin);
    lam_plan_free(&self->plan);
    free(self->bands.at);
    free(self);
}

/* Even layers that fill the box, as near to `fallback` or --layer as that allows. */
static int choose_bands(job *self, lam_box box, double fallback, lam_error *err)
{
    const double height = box.max.z - box.min.z;
    if (!(height > 0))
        return lam_fail(err, LAM_EDATA, "the part has no height");
    const double count = fmax(1, round(height / lam_default(self->args.layer, fallback)));
    return lam_bands_uniform(&self->bands, box.min.z, box.max.z, height / count, LAM_NOMINAL, err);
}

static lam_slices *slice_mesh(job *self, cli_run *run, const cli_input *input, lam_error *err)
{
    cli_solid solid;
    if (cli_read_solid(run, input, &solid, err) < 0)
        return NULL;
    if (lam_mesh_face_outward(solid.mesh, false, err) < 0)
        return NULL;
    const double height = lam_box_size(solid.stats.box).z;
    if (choose_bands(self, solid.stats.box, height / DEFAULT_LAYERS, err) < 0)
        return NULL;
    const double layer = lam_default(self->args.layer, 0);
    lam_warn_if_tiny(solid.stats.box, solid.mesh->has_unit, lam_xyz(layer, layer, layer), "layer",
                     err);
    self->origin = solid.mesh->origin;
    const lam_slicing_request request = {
        .bands = &self->bands, .containment = LAM_NOMINAL, .fill = run->shared.fill};
    return cli_own_slices(run, lam_slices_from_mesh(solid.mesh, &request, err), err);
}

static lam_slices *slice_voxels(job *self, cli_run *run, const cli_input *input, lam_error *err)
{
    lam_scope *scope = cli_new_scope(run, err);
    lam_voxels *voxels = scope ? cli_unmarked(run, cli_read_voxels(run, input, err), err) : NULL;
    if (!voxels)
        return NULL;
    self->origin = lam_grid_take_origin(&voxels->header.grid);
    const lam_vec pitch = voxels->header.grid.pitch;
    lam_loft_options *skin = &self->args.skin;
    skin->tolerance = lam_default(skin->tolerance, VOXEL_TOLERANCE * fmax(pitch.x, pitch.y));
    if (choose_bands(self, lam_grid_box(&voxels->header.grid), pitch.z, err) < 0)
        return NULL;
    return cli_own_slices(
        run, lam_slices_from_voxels(scope, voxels, &self->bands, LAM_NOMINAL, 0, err), err);
}

static lam_slices *open_slices(job *self, cli_run *run, const cli_input *input, lam_error *err)
{
    if (input->format->kind == LAM_KIND_MESH)
        return slice_mesh(self, run, input, err);
    if (input->format->kind == LAM_KIND_VOXELS)
        return slice_voxels(self, run, input, err);
    if (lam_is_set(self->args.layer)) {
        lam_input_fail(input->in, err, "these are slices already, so --layer does not apply");
        return NULL;
    }
    return cli_valid_slices(run, cli_read_slices(run, input, err), err);
}

/* The layers of a plan may share an origin that lies off the Z axis. */
static void take_plan_origin(job *self)
{
    lam_slice *slices = self->plan.slices.at;
    if (self->plan.slices.count == 0)
        return;
    const lam_vec origin = lam_xyz(slices[0].top.origin.x, slices[0].top.origin.y, 0);
    for (size_t i = 0; i < self->plan.slices.count; i++)
        slices[i].top.origin = lam_sub(slices[i].top.origin, origin);
    self->origin = lam_add(self->origin, origin);
}

static void report(lam_json *json, lam_loft_figures figures)
{
    lam_json_count(json, "layers", figures.layers);
    lam_json_count(json, "contours", figures.contours);
    lam_json_count(json, "branches", figures.branches);
    lam_json_count(json, "solids", figures.solids);
    lam_json_count(json, "cavities", figures.cavities);
    lam_json_number(json, "tolerance", figures.tolerance);
    lam_json_number(json, "volume", figures.volume);
}

/* The product is named after the input, less its folder and its extension. */
static int write_brep(job *self, cli_run *run, lam_error *err)
{
    const char *path = run->operands.count ? run->operands.at[0] : "-";
    char name[NAME_SIZE];
    lam_copy_name(name, sizeof name, strcmp(path, "-") == 0 ? "" : basename(path));
    char *dot = strrchr(name, '.');
    if (dot)
        *dot = '\0';
    lam_output *out = cli_output(run, run->format->binary, err);
    if (!out || lam_loft_brep(self->skin, &self->brep, err) < 0)
        return -1;
    lam_brep_shift(&self->brep, self->origin);
    return run->format->write_brep(out, &self->brep, name[0] ? name : "part", err);
}

static int skin(cli_run *run, const void *given, lam_error *err)
{
    job *self = cli_own(run, lam_alloc(1, sizeof *self, err), release_job, err);
    if (!self)
        return -1;
    self->args = *(const arguments *)given;
    const double *degree = self->args.degree.at;
    if (degree[0] != floor(degree[0]) || degree[1] != floor(degree[1]))
        return lam_fail(err, LAM_EUSAGE, "--degree takes whole numbers");
    self->args.skin.degree_around = (int)degree[0];
    self->args.skin.degree_up = (int)degree[1];
    cli_input input;
    if (cli_open(run, 0, &input, err) < 0)
        return -1;
    lam_slices *slices = open_slices(self, run, &input, err);
    if (!slices || lam_plan_load(&self->plan, slices, err) < 0)
        return -1;
    take_plan_origin(self);
    self->skin = lam_loft_build(&self->plan, &self->args.skin, err);
    if (!self->skin)
        return lam_fail_in(err, "%s", lam_input_name(input.in));
    report(&run->report, lam_loft_measure(self->skin));
    if (run->format && run->format->write_brep)
        return write_brep(self, run, err);
    lam_mesh *mesh = cli_new_mesh(run, err);
    if (!mesh || lam_loft_mesh(self->skin, mesh, err) < 0)
        return -1;
    mesh->origin = self->origin;
    return cli_write_mesh(run, mesh, err);
}

const cli_tool tool_skin = {
    .name = "skin",
    .summary = "loft slices into B-spline solids, as a mesh or STEP",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox slice --layer 2 fork.stl | lamvox skin -o fork.step",
    .shared = CLI_UNITS | CLI_SERIES | CLI_FILL | CLI_OUTPUT | CLI_TO_SOLIDS | CLI_REPORT,
    .options = options,
    .args_size = sizeof(arguments),
    .defaults = &(const arguments){.degree = {.count = 2, .at = {3, 3}},
                                   .layer = LAM_UNSET,
                                   .skin = {.min_overlap = 0.1, .tolerance = LAM_UNSET}},
    .run = skin,
};
