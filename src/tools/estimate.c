/* lamvox estimate: build time, and the mass and cost of each material. */
#include <strings.h>

#include "cli/io/grey.h"
#include "cli/io/marks.h"
#include "cli/io/open.h"
#include "cli/load/programs.h"
#include "cli/load/voxels.h"
#include "cli/report/estimate.h"
#include "format/profile/profile.h"
#include "tools/tools.h"

#define DEFAULT_PRINTER "fdm"

/* A figure for the materials that have these names. */
typedef struct {
    size_t count;
    struct {
        char name[LAM_NAME_SIZE];
        double value;
    } at[LAM_MAX_MATERIALS];
} by_name;

typedef struct {
    lam_printer printer; /* All zero until an option sets something. */
    by_name densities, prices;
} overrides;

typedef struct {
    overrides given;
} arguments;

/* The profile's own table checks the value, so that an option takes what a profile does. */
static int set_key(lam_printer *printer, const char *key, const char *text, lam_error *err)
{
    if (!lam_has_printer(printer)) {
        lam_printer_clear(printer);
        lam_copy_name(printer->name, sizeof printer->name, "options");
    }
    return lam_printer_set(printer, key, text, err) < 0 ? -1 : 0;
}

/* An option has the name of its attribute, or else its whole key with a hyphen for the point. */
static int set_setting(const cli_option *option, const char *text, void *field, lam_error *err)
{
    for (size_t i = 0; lam_printer_key(i); i++) {
        const char *key = lam_printer_key(i), *dot = strchr(key, '.');
        const char *hyphen = strchr(option->name, '-');
        const bool whole = dot && hyphen && strcmp(dot + 1, hyphen + 1) == 0 &&
                           strncmp(key, option->name, (size_t)(dot - key)) == 0;
        if (whole || (dot && strcmp(dot + 1, option->name) == 0))
            return set_key(&((overrides *)field)->printer, key, text, err);
    }
    return lam_fail(err, LAM_EUSAGE, "profiles have no such setting");
}

/* --density and --price, which take [NAME=]NUMBER. */
static int set_for_material(const cli_option *option, const char *text, void *field, lam_error *err)
{
    overrides *given = field;
    const bool density = strcmp(option->name, "density") == 0;
    const char *key = density ? "material.density" : "material.price", *sign = strrchr(text, '=');
    if (!sign)
        return set_key(&given->printer, key, text, err);

    by_name *list = density ? &given->densities : &given->prices;
    lam_printer checked = {0};
    if (set_key(&checked, key, sign + 1, err) < 0)
        return -1;
    if (list->count == LAM_MAX_MATERIALS || sign - text >= LAM_NAME_SIZE)
        return lam_fail(err, LAM_EUSAGE, "there are too many names, or this one is too long");
    memcpy(list->at[list->count].name, text, (size_t)(sign - text));
    list->at[list->count++].value = density ? checked.material.density : checked.material.price;
    return 0;
}

#define AT(member) offsetof(arguments, member)

/* An option that overrides the profile's setting of the same name. */
#define SETTING(NAME, VALUE, HELP)                                                                 \
    {                                                                                              \
        .name = (NAME), .value = (VALUE), .parse = set_setting, .offset = AT(given),               \
        .help = (HELP)                                                                             \
    }

static const cli_option options[] = {
    {.name = "density",
     .value = "[NAME=]G/CM3",
     .parse = set_for_material,
     .offset = AT(given),
     .help = "of the part, or of one material"},
    {.name = "price",
     .value = "[NAME=]PRICE",
     .parse = set_for_material,
     .offset = AT(given),
     .help = "per kg of the part, or of one material"},
    SETTING("support-density", "G/CM3", "density of support"),
    SETTING("support-price", "PRICE", "price per kg of support"),
    SETTING("width", "MM", "width of a line"),
    SETTING("top-width", "MM", "width of a line on a top face"),
    SETTING("first-width", "MM", "width of a line in the first layer"),
    SETTING("first-layer", "MM", "thickness of the first layer"),
    SETTING("perimeters", "N", "lines side by side in a wall"),
    SETTING("top-layers", "N", "solid layers under a top face"),
    SETTING("bottom-layers", "N", "solid layers over an underside"),
    SETTING("infill", "FRACTION", "fraction of the inside that is filled"),
    SETTING("solid-below", "MM2", "an inside of less area is filled solid"),
    SETTING("support-fill", "FRACTION", "fraction of the support that is filled"),
    SETTING("small-loop", "MM", "a perimeter shorter than this is small"),
    SETTING("retract", "MM", "filament drawn back for each travel"),
    SETTING("min-layer-time", "SECONDS", "a quicker layer is slowed, to cool"),
    SETTING("outer-speed", "MM/S", "speed on the outermost perimeter"),
    SETTING("perimeter-speed", "MM/S", "speed on the other perimeters"),
    SETTING("small-speed", "MM/S", "speed on small perimeters"),
    SETTING("infill-speed", "MM/S", "speed on sparse infill"),
    SETTING("solid-speed", "MM/S", "speed on solid fill"),
    SETTING("top-speed", "MM/S", "speed on top faces"),
    SETTING("bridge-speed", "MM/S", "speed on solid fill over air or sparse infill"),
    SETTING("support-speed", "MM/S", "speed on support"),
    SETTING("first-speed", "MM/S", "speed on all of the first layer"),
    SETTING("min-speed", "MM/S", "cooling slows a layer no further than this"),
    SETTING("travel-speed", "MM/S", "speed between lines"),
    SETTING("z-speed", "MM/S", "speed from layer to layer"),
    SETTING("retract-speed", "MM/S", "speed of the filament when drawn back"),
    SETTING("corner-speed", "MM/S", "speed at a sharp corner or the end of a line"),
    SETTING("acceleration", "MM/S2", "acceleration of every move"),
    SETTING("head-width", "MM", "the strip in Y that one pass covers"),
    SETTING("head-speed", "MM/S", "speed of the head along X"),
    SETTING("head-passes", "N", "passes over each strip of a layer"),
    SETTING("turn-time", "SECONDS", "time to brake and turn after a pass"),
    SETTING("layer-time", "SECONDS", "time between layers, as to spread powder"),
    SETTING("hourly", "PRICE", "price of an hour on the printer"),
    {0},
};

/* --layer is the printer's layer. It shapes the grid of a mesh, but voxels keep their own. */
static lam_voxels *open_part(cli_run *run, const cli_input *input, bool *printer_chosen,
                             lam_error *err)
{
    const bool mesh = input->format->kind == LAM_KIND_MESH;
    *printer_chosen = mesh && !lam_has_printer(&run->printer);
    if (*printer_chosen && lam_profile_load(DEFAULT_PRINTER, &run->printer, err) < 0)
        return NULL;
    const double layer = run->shared.layer;
    run->shared.layer = input->format->kind == LAM_KIND_VOXELS ? 0 : layer;
    lam_voxels *part =
        cli_solid_of_grey(run, cli_unmarked(run, cli_read_voxels(run, input, err), err), err);
    if (!part)
        return NULL;
    if (lam_header_need_materials(&part->header, "an estimate", err) < 0)
        return NULL;
    if (lam_header_need_whole(&part->header, "an estimate", err) < 0)
        return NULL;
    lam_printer *printer = &part->header.printer;
    if (!lam_has_printer(printer)) {
        *printer_chosen = true;
        if (lam_profile_load(DEFAULT_PRINTER, printer, err) < 0)
            return NULL;
    }
    if (layer > 0)
        printer->grid.layer = layer;
    return part;
}

/* An option for the other process would silently do nothing. */
static int check_options(const lam_printer *given, const lam_printer *printer, lam_error *err)
{
    lam_printer idle;
    lam_printer_clear(&idle);
    const bool extrusion = printer->process == LAM_EXTRUSION;
    lam_printer_fill(&idle, given, extrusion ? "jetting." : "extrusion.");
    if (!extrusion)
        lam_printer_fill(&idle, given, "motion.");
    char value[LAM_NAME_SIZE];
    for (size_t i = 0; lam_printer_key(i); i++)
        if (lam_printer_get(&idle, i, value))
            return lam_fail(err, LAM_EUSAGE, "--%s is for %s, which is not the process of %s",
                            strchr(lam_printer_key(i), '.') + 1,
                            extrusion ? "jetting" : "extrusion", printer->name);
    return 0;
}

/* Options come first, then the profile, then the built-in profile of the same process. */
static int resolve_printer(const lam_printer *given, const lam_printer *profile, lam_printer *out,
                           lam_error *err)
{
    static const char *const generic[LAM_DEPOSITION + 1] = {
        [LAM_JETTING] = "jet", [LAM_BINDER] = "binder", [LAM_EXTRUSION] = DEFAULT_PRINTER};
    static const char *const needed[] = {"grid.layer",    "material.",  "support.density",
                                         "support.price", "extrusion.", "motion.",
                                         "jetting."};
    if (!generic[profile->process])
        return lam_fail(err, LAM_EDATA,
                        "the profile of %s needs the process jetting, binder or extrusion",
                        profile->name);
    *out = *profile;
    if (lam_has_printer(given)) {
        if (check_options(given, profile, err) < 0)
            return -1;
        *out = *given;
        lam_printer_fill(out, profile, "");
        memcpy(out->name, profile->name, sizeof out->name);
        out->process = profile->process;
        out->figures = profile->figures;
        out->stack.support = profile->stack.support;
    }
    lam_printer builtin;
    if (lam_profile_load(generic[profile->process], &builtin, err) < 0)
        return -1;
    for (size_t i = 0; i < LAM_COUNT(needed); i++)
        if (lam_printer_fill(out, &builtin, needed[i]))
            out->figures = LAM_FIGURES_ASSUMED;
    return 0;
}

static int apply_names(const by_name *list, const lam_materials *materials, double *values,
                       lam_error *err)
{
    for (size_t i = 0; i < list->count; i++) {
        lam_guess guess = {.typed = list->at[i].name};
        uint32_t found = materials->count;
        for (uint32_t m = 0; m < materials->count; m++) {
            const char *name = materials->at[m].name;
            lam_guess_offer(&guess, name);
            if (strcmp(name, guess.typed) == 0 ||
                (found == materials->count && strcasecmp(name, guess.typed) == 0))
                found = m;
        }
        if (found == materials->count)
            return lam_fail(err, LAM_EUSAGE, "no material is named '%s'%s", guess.typed,
                            guess.hint[0] ? guess.hint : "; 'lamvox info' lists them");
        values[found] = list->at[i].value;
    }
    return 0;
}

static int resolve_materials(const overrides *given, cli_estimate_report *report, lam_error *err)
{
    const lam_printer *printer = &report->printer;
    const lam_materials *materials = report->materials;
    for (uint32_t m = 0; m < materials->count; m++) {
        const bool support = materials->at[m].role == LAM_ROLE_SUPPORT;
        report->densities[m] =
            lam_default(support ? printer->support.density : LAM_UNSET, printer->material.density);
        report->prices[m] =
            lam_default(support ? printer->support.price : LAM_UNSET, printer->material.price);
    }
    if (apply_names(&given->densities, materials, report->densities, err) < 0)
        return -1;
    return apply_names(&given->prices, materials, report->prices, err);
}

static void check_tray(const cli_estimate_report *report, lam_vec pitch, const lam_error *err)
{
    const lam_vec size = report->estimate.size, tray = report->printer.tray;
    for (int axis = 0; axis < 3; axis++)
        if (size.at[axis] > tray.at[axis] + pitch.at[axis])
            lam_warn(err, "the part measures %s mm in %c, and %s has room for only %s",
                     lam_format_rounded(size.at[axis], 5).text, 'X' + axis, report->printer.name,
                     lam_format_rounded(tray.at[axis], 5).text);
}

static int estimate_program(cli_run *run, const cli_input *input, const overrides *given,
                            lam_error *err)
{
    cli_estimate_report report = {0};
    if (cli_estimate_program(run, input, &given->printer, &report, err) < 0)
        return -1;
    if (resolve_materials(given, &report, err) < 0)
        return -1;
    return cli_print_estimate(run, &report, err);
}

static int estimate(cli_run *run, const void *args, lam_error *err)
{
    const overrides *given = &((const arguments *)args)->given;
    cli_estimate_report report = {0};
    cli_input input;
    if (cli_open(run, 0, &input, err) < 0)
        return -1;
    if (cli_holds_program(&input))
        return estimate_program(run, &input, given, err);
    lam_voxels *part = open_part(run, &input, &report.printer_chosen, err);
    if (!part)
        return -1;
    report.materials = &part->header.materials;
    if (resolve_printer(&given->printer, &part->header.printer, &report.printer, err) < 0 ||
        resolve_materials(given, &report, err) < 0)
        return -1;
    const int result = report.printer.process == LAM_EXTRUSION
                           ? lam_estimate_extrusion(part, &report.printer, &report.estimate, err)
                           : lam_estimate_jetting(part, &report.printer, &report.estimate, err);
    if (result < 0)
        return -1;
    check_tray(&report, part->header.grid.pitch, err);
    return cli_print_estimate(run, &report, err);
}

const cli_tool tool_estimate = {
    .name = "estimate",
    .summary = "estimate build time, mass and cost",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox estimate --printer fdm --layer 0.3 --infill 0.15 part.stl",
    .shared = CLI_READS_VOXELS | CLI_OUTPUT | CLI_JSON | CLI_REPORT,
    .layer_is_own = true,
    .options = options,
    .args_size = sizeof(arguments),
    .run = estimate,
};
