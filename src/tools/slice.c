/* lamvox slice: a mesh or voxels to horizontal contours. */
#include <stdatomic.h>

#include "cli/io/marks.h"
#include "cli/io/save.h"
#include "cli/load/slices.h"
#include "cli/load/solid.h"
#include "cli/load/voxels.h"
#include "cli/scope.h"
#include "geom/polygons.h"
#include "model/build_volume.h"
#include "model/origin.h"
#include "slice/from_mesh.h"
#include "slice/from_voxels.h"
#include "tools/tools.h"

static const double DEFAULT_LAYER = 0.1, DEFAULT_MIN_LAYER = 0.05, DEFAULT_MAX_LAYER = 0.3;

typedef struct {
    double layer, offset;
    lam_cusp_rule rule;
    const char *heights, *material;
    lam_containment containment;
} arguments;

#define AT(member) offsetof(arguments, member)

static const cli_option options[] = {
    {.name = "layer",
     .value = "H",
     .parse = cli_number,
     .offset = AT(layer),
     .help = "thickness of even layers [the printer's, else 0.1]",
     .positive = true},
    {.name = "cusp",
     .value = "C",
     .parse = cli_number,
     .offset = AT(rule.cusp),
     .help = "vary the layers, to keep steps within this",
     .positive = true},
    {.name = "min-layer",
     .value = "H",
     .parse = cli_number,
     .offset = AT(rule.min_layer),
     .help = "thinnest layer, with --cusp [0.05]",
     .positive = true},
    {.name = "max-layer",
     .value = "H",
     .parse = cli_number,
     .offset = AT(rule.max_layer),
     .help = "thickest layer, with --cusp [0.3]",
     .positive = true},
    {.name = "heights",
     .value = "FILE",
     .parse = cli_path,
     .offset = AT(heights),
     .help = "take the layers' heights from other slices"},
    {.name = "contain",
     .value = LAM_CONTAINMENTS,
     .parse = cli_choice,
     .offset = AT(containment),
     .help = "how a layer stands for the part [nominal]"},
    {.name = "offset",
     .value = "MM",
     .parse = cli_number,
     .offset = AT(offset),
     .help = "grow the outlines, or shrink them if below 0",
     .min = -1e4,
     .max = 1e4},
    {.name = "material",
     .value = "NAME",
     .parse = cli_text,
     .offset = AT(material),
     .help = "slice only this material"},
    {0},
};

typedef struct {
    arguments args;
    lam_vec origin; /* From which the bands and the contours are measured. */
    lam_bands bands;
    lam_kind pipe_kind; /* A plan, if the floats of slices would not keep the shape. */
    double cusp;
    atomic_bool any_contour;
} job;

static void release_job(void *thing)
{
    job *self = thing;

    free(self->bands.at);
    free(self);
}

static int resolve_options(arguments *args, const cli_run *run, lam_error *err)
{
    lam_cusp_rule *rule = &args->rule;
    if (lam_is_set(args->layer) + lam_is_set(rule->cusp) + (args->heights != NULL) > 1)
        return lam_fail(err, LAM_EUSAGE,
                        "give the layers in one way: --layer, --cusp or --heights");
    if (!lam_is_set(rule->cusp) && (lam_is_set(rule->min_layer) || lam_is_set(rule->max_layer)))
        return lam_fail(err, LAM_EUSAGE, "--min-layer and --max-layer go with --cusp");
    if (args->containment != LAM_NOMINAL && run->shared.fill == LAM_FILL_EVENODD)
        return lam_fail(err, LAM_EUSAGE, "--fill evenodd works only with --contain nominal");
    rule->min_layer = lam_default(rule->min_layer, fmin(DEFAULT_MIN_LAYER, rule->max_layer));
    rule->max_layer = lam_default(rule->max_layer, fmax(DEFAULT_MAX_LAYER, rule->min_layer));
    if (rule->min_layer > rule->max_layer)
        return lam_fail(err, LAM_EUSAGE, "--min-layer is above --max-layer");
    return 0;
}

static int note_band(void *context, lam_slice *slice, lam_error *err)
{
    job *self = context;
    lam_bands *bands = &self->bands;
    slice->top.origin.x = slice->top.origin.y = 0; /* They have no bearing on heights. */
    const double top = slice->top.origin.z - self->origin.z;
    const lam_band band = {lam_nearest_float(top - slice->thickness), lam_nearest_float(top)};
    const double below = bands->count ? bands->at[bands->count - 1].top : -HUGE_VAL;
    if (!lam_slice_is_horizontal(slice) || band.top <= fmax(below, band.bottom) ||
        band.bottom < below - 1e-3 * slice->thickness)
        return lam_fail(err, LAM_EDATA,
                        "--heights needs horizontal layers that rise, and layer %zu is not one",
                        bands->count);
    return LAM_PUSH(bands, ((lam_band){fmax(band.bottom, below), band.top}), err);
}

/* `mesh` is NULL for voxels. */
static int choose_bands(job *self, cli_run *run, const lam_mesh *mesh, lam_box box,
                        const lam_printer *printer, lam_error *err)
{
    const arguments *args = &self->args;
    lam_bands *bands = &self->bands;
    if (lam_is_set(args->rule.cusp) && !mesh)
        return lam_fail(err, LAM_EDATA,
                        "--cusp needs a mesh; slice that, and give its slices here as --heights");
    if (lam_is_set(args->rule.cusp))
        return lam_bands_adaptive(bands, mesh, box.min.z, box.max.z, &args->rule, err);
    if (!args->heights)
        return lam_bands_uniform(
            bands, box.min.z, box.max.z,
            lam_default(args->layer, lam_default(printer->grid.layer, DEFAULT_LAYER)),
            args->containment, err);
    cli_input input;
    if (cli_open_path(run, args->heights, &input, err) < 0)
        return -1;
    lam_slices *others = cli_read_slices(run, &input, err);
    if (!others || lam_slices_each(others, note_band, self, err) < 0)
        return -1;
    if (bands->count == 0)
        return lam_input_fail(input.in, err, "there are no layers to take heights from");
    const lam_band first = bands->at[0], last = bands->at[bands->count - 1];
    const double z = self->origin.z;
    if (box.min.z < 2 * first.bottom - first.top || box.max.z > 2 * last.top - last.bottom)
        lam_warn(err, "%s: its layers go from z = %g to %g, and the part from %g to %g",
                 args->heights, z + first.bottom, z + last.top, z + box.min.z, z + box.max.z);
    return 0;
}

/* Returns its number, or 0 for all. */
static int find_material(const char *name, const lam_materials *materials, lam_error *err)
{
    if (!name)
        return 0;
    lam_materials table = *materials;
    lam_materials_normalize(&table, &(lam_error){0});
    lam_guess guess = {.typed = name};
    for (uint32_t i = 0; i < table.count; i++) {
        if (strcmp(table.at[i].name, name) == 0)
            return (int)i + 1;
        lam_guess_offer(&guess, table.at[i].name);
    }
    return lam_fail(err, LAM_EDATA, "there is no material '%s'%s", name,
                    guess.hint[0] ? guess.hint : "; 'lamvox info' lists them");
}

static bool names_a_mark(const char *name, const lam_materials *materials)
{
    for (uint32_t i = 0; name && i < materials->count; i++)
        if (strcmp(materials->at[i].name, name) == 0)
            return materials->at[i].role == LAM_ROLE_MARK;
    return false;
}

static lam_slices *slice_mesh(job *self, cli_run *run, const cli_input *input, lam_error *err)
{
    const arguments *args = &self->args;
    cli_solid solid;
    if (cli_read_solid(run, input, &solid, err) < 0 ||
        lam_mesh_face_outward(solid.mesh, args->containment != LAM_NOMINAL, err) < 0)
        return NULL;
    self->origin = solid.mesh->origin;
    if (lam_mesh_has_origin(solid.mesh) && lam_box_needs_doubles(cli_solid_box(&solid)))
        self->pipe_kind = LAM_KIND_PLAN;
    const int material = find_material(args->material, &solid.mesh->materials, err);
    if (material < 0)
        return NULL;
    if (choose_bands(self, run, solid.mesh, solid.stats.box, &run->printer, err) < 0)
        return NULL;
    if (run->shared.report && lam_bands_cusp(&self->bands, solid.mesh, &self->cusp, err) < 0)
        return NULL;
    const double layer = self->bands.count ? self->bands.at[0].top - self->bands.at[0].bottom : 0;
    lam_warn_if_tiny(solid.stats.box, solid.mesh->has_unit, lam_xyz(layer, layer, layer), "layer",
                     err);
    const lam_slicing_request request = {.bands = &self->bands,
                                         .containment = args->containment,
                                         .fill = run->shared.fill,
                                         .material = (uint32_t)material};
    lam_slices *slices = cli_own_slices(run, lam_slices_from_mesh(solid.mesh, &request, err), err);
    if (slices)
        slices->header.printer = run->printer;
    return slices;
}

static lam_slices *slice_voxels(job *self, cli_run *run, const cli_input *input, lam_error *err)
{
    lam_scope *scope = cli_new_scope(run, err);
    lam_voxels *voxels = scope ? cli_read_voxels(run, input, err) : NULL;
    if (voxels && !names_a_mark(self->args.material, &voxels->header.materials))
        voxels = cli_unmarked(run, voxels, err);
    if (!self->args.material)
        voxels = cli_unmarked(run, voxels, err);
    const int material =
        voxels ? find_material(self->args.material, &voxels->header.materials, err) : -1;
    if (material < 0)
        return NULL;
    self->origin = lam_grid_take_origin(&voxels->header.grid);
    if (lam_length(self->origin) > 0)
        self->pipe_kind = LAM_KIND_PLAN;
    if (choose_bands(self, run, NULL, lam_grid_box(&voxels->header.grid), &voxels->header.printer,
                     err) < 0)
        return NULL;
    return cli_own_slices(run,
                          lam_slices_from_voxels(scope, voxels, &self->bands,
                                                 self->args.containment, (uint32_t)material, err),
                          err);
}

static int finish_slice(void *context, void *scratch, uint32_t index, lam_slice *slice,
                        lam_error *err)
{
    (void)scratch;
    (void)index;
    job *self = context;
    if (self->args.offset != 0 && lam_rings_offset(&slice->contours, self->args.offset, err) < 0)
        return -1;
    if (slice->contours.ends.count > 0 && !self->any_contour)
        self->any_contour = true;
    slice->top.origin = lam_add(slice->top.origin, self->origin);
    return 0;
}

static int slice(cli_run *run, const void *given, lam_error *err)
{
    job *self = cli_own(run, lam_alloc(1, sizeof *self, err), release_job, err);
    if (!self)
        return -1;
    *self =
        (job){.args = *(const arguments *)given, .pipe_kind = LAM_KIND_SLICES, .cusp = LAM_UNSET};
    cli_input input;
    if (resolve_options(&self->args, run, err) < 0 || cli_open(run, 0, &input, err) < 0)
        return -1;
    if (input.format->kind == LAM_KIND_PROGRAM)
        return lam_input_fail(input.in, err,
                              "this is a program; 'lamvox convert' gives its layers");
    if (input.format->kind > LAM_KIND_VOXELS)
        return lam_input_fail(
            input.in, err,
            "these are slices already; to slice them anew, go by way of 'lamvox voxelize'");
    lam_slices *slices = input.format->kind == LAM_KIND_MESH ? slice_mesh(self, run, &input, err)
                                                             : slice_voxels(self, run, &input, err);
    if (!slices)
        return -1;
    const lam_slice_filter filter = {.change = finish_slice, .context = self};
    slices = cli_own_slices(run, lam_slices_filter(slices, &filter, err), err);
    lam_json_count(&run->report, "layers", self->bands.count);
    lam_json_number(&run->report, "max_cusp", self->cusp);
    if (!slices || cli_write_slices(run, slices, self->pipe_kind, err) < 0)
        return -1;
    if (!self->any_contour)
        lam_warn(err, "every layer is empty; check --layer and --offset, which are in mm");
    return CLI_OK;
}

const cli_tool tool_slice = {
    .name = "slice",
    .summary = "cut a mesh or voxels into horizontal contours, evenly or by their slope",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox slice --cusp 0.02 --min-layer 0.05 --max-layer 0.3 part.stl -o part.slc",
    .shared = CLI_UNITS | CLI_SERIES | CLI_PRINTER | CLI_FILL | CLI_WRITES_SLICES | CLI_REPORT,
    .options = options,
    .args_size = sizeof(arguments),
    .defaults =
        &(const arguments){
            .layer = LAM_UNSET,
            .rule = {.cusp = LAM_UNSET, .min_layer = LAM_UNSET, .max_layer = LAM_UNSET}},
    .run = slice,
};
