/* lamvox analyze: find the features that will not print, or cannot be cleaned. */
#include <assert.h>
#include <stdio.h>

#include "analysis/analysis.h"
#include "cli/io/grey.h"
#include "cli/io/marks.h"
#include "cli/io/save.h"
#include "cli/load/solid.h"
#include "cli/load/voxels.h"
#include "tools/tools.h"

enum { MAX_LISTED = 25 };

typedef struct {
    lam_flaw_kind kind;
    const char *name;
} kind_name;

/* What cannot be put right after printing comes first. */
static const kind_name BY_SEVERITY[LAM_FLAW_KINDS] = {
    {LAM_VOID, "void"}, {LAM_ISLAND, "island"},         {LAM_THIN_WALL, "thin wall"},
    {LAM_TRAP, "trap"}, {LAM_NARROW_GAP, "narrow gap"}, {LAM_SMALL_HOLE, "small hole"},
};

typedef struct {
    cli_list min_wall, min_gap;
    double min_hole_area, min_drain;
    lam_width_method method;
} arguments;

#define AT(member) offsetof(arguments, member)

static const cli_option options[] = {
    {.name = "min-wall",
     .value = "MM|X,Y,Z",
     .parse = cli_numbers,
     .offset = AT(min_wall),
     .help = "thinnest wall [the printer's, else any]",
     .max = 1e4,
     .counts = CLI_COUNT(1) | CLI_COUNT(3)},
    {.name = "min-gap",
     .value = "MM|X,Y,Z",
     .parse = cli_numbers,
     .offset = AT(min_gap),
     .help = "narrowest gap [the printer's, else any]",
     .max = 1e4,
     .counts = CLI_COUNT(1) | CLI_COUNT(3)},
    {.name = "min-hole-area",
     .value = "MM2",
     .parse = cli_number,
     .offset = AT(min_hole_area),
     .help = "smallest section of a hole [the printer's, else any]",
     .max = 1e8},
    {.name = "min-drain",
     .value = "MM",
     .parse = cli_number,
     .offset = AT(min_drain),
     .help = "narrowest way out of a cavity [the printer's, else any]",
     .max = 1e4},
    {.name = "method",
     .value = LAM_WIDTH_METHODS,
     .parse = cli_choice,
     .offset = AT(method),
     .help = "how widths are judged [sphere]"},
    {0},
};

static int width_limit(const cli_list *given, double fallback, const arguments *args,
                       lam_vec *limit, lam_error *err)
{
    *limit = given->count ? lam_xyz(given->at[0], given->at[1], given->at[2])
                          : lam_scale(lam_xyz(1, 1, 1), lam_default(fallback, 0));
    if (args->method == LAM_BY_SPHERE && lam_max_component(*limit) > 0 &&
        limit->x * limit->y * limit->z == 0)
        return lam_fail(err, LAM_EUSAGE, "a limit of 0 on only some axes needs --method axis");
    return 0;
}

static int resolve_limits(lam_analysis_request *request, const arguments *args,
                          const lam_printer *printer, lam_error *err)
{
    request->method = args->method;
    request->min_hole_area =
        lam_default(args->min_hole_area, lam_default(printer->limits.min_hole_area, 0));
    request->min_drain = lam_default(args->min_drain, lam_default(printer->limits.min_drain, 0));
    if (width_limit(&args->min_wall, printer->limits.min_wall, args, &request->min_wall, err) < 0)
        return -1;
    return width_limit(&args->min_gap, printer->limits.min_gap, args, &request->min_gap, err);
}

static void advise_by_kind(char *text, size_t size, const lam_flaw *flaw,
                           const lam_analysis_request *limits)
{
    switch (flaw->kind) {
    case LAM_THIN_WALL:
        snprintf(text, size,
                 "a wall or pin under %g mm thick, which may not form or may break; "
                 "make it thicker",
                 lam_max_component(limits->min_wall));
        break;
    case LAM_NARROW_GAP:
        snprintf(text, size, "a gap under %g mm wide, which may fuse shut; make it wider",
                 lam_max_component(limits->min_gap));
        break;
    case LAM_SMALL_HOLE:
        snprintf(text, size,
                 "a hole under %g mm2 in section, where support may stay; make it over "
                 "%.3g mm across",
                 limits->min_hole_area, 2 * sqrt(limits->min_hole_area / M_PI));
        break;
    case LAM_TRAP:
        snprintf(text, size, "a cavity that drains only through openings under %g mm; widen one",
                 limits->min_drain);
        break;
    case LAM_VOID:
        snprintf(text, size,
                 "a sealed void, which keeps support, resin or powder; fill it or drain it");
        break;
    case LAM_ISLAND:
        snprintf(text, size,
                 "an island that starts in mid-air; support it, join it, or turn the part");
        break;
    case LAM_FLAW_KINDS:
        assert(false);
    }
}

static void advise(char *text, size_t size, const lam_flaw *flaw,
                   const lam_analysis_request *limits)
{
    const bool wall = flaw->kind == LAM_THIN_WALL;
    if (flaw->lost)
        snprintf(text, size, "%s so thin that the grid loses it; make it %s, or use a finer grid",
                 wall ? "a feature" : "a gap", wall ? "thicker" : "wider");
    else
        advise_by_kind(text, size, flaw, limits);
}

static void report(lam_json *json, const lam_analysis *analysis, const lam_analysis_request *limits)
{
    lam_json_bool(json, "ok", analysis->flaws.count == 0);
    lam_json_array(json, "findings");
    for (size_t i = 0; i < analysis->flaws.count; i++) {
        const lam_flaw *flaw = &analysis->flaws.at[i];
        char message[256];
        advise(message, sizeof message, flaw, limits);
        lam_json_object(json, NULL);
        lam_json_string(json, "kind", lam_choice_name(LAM_FLAWS, (int)flaw->kind).text);
        lam_json_number(json, "volume", flaw->volume);
        lam_json_vec(json, "min", flaw->box.min);
        lam_json_vec(json, "max", flaw->box.max);
        lam_json_bool(json, "lost", flaw->lost);
        lam_json_string(json, "message", message);
        lam_json_close(json);
    }
    lam_json_close(json);
}

/* Lists the largest findings of a kind, up to `limit`, and counts the rest. */
static void print_kind(lam_output *text, const lam_analysis *analysis,
                       const lam_analysis_request *limits, const kind_name *kind, size_t limit)
{
    size_t count = 0;
    for (size_t i = 0; i < analysis->flaws.count; i++) {
        const lam_flaw *flaw = &analysis->flaws.at[i];
        if (flaw->kind != kind->kind || count++ >= limit)
            continue;
        char message[256];
        advise(message, sizeof message, flaw, limits);
        const lam_vec at = lam_box_centre(flaw->box), size = lam_box_size(flaw->box);
        lam_output_printf(text, "at %.2f, %.2f, %.2f (%.2f x %.2f x %.2f mm, %s mm3):\n  %s\n",
                          at.x, at.y, at.z, size.x, size.y, size.z,
                          lam_format_rounded(flaw->volume, 3).text, message);
    }
    if (count > limit)
        lam_output_printf(text, "and %zu more %s%s, which --json lists\n", count - limit,
                          kind->name, lam_plural(count - limit));
}

/* How many of each kind can be listed within MAX_LISTED in all. */
static size_t max_per_kind(const size_t counts[LAM_FLAW_KINDS])
{
    for (size_t limit = MAX_LISTED;; limit--) {
        size_t listed = 0;
        for (int kind = 0; kind < LAM_FLAW_KINDS; kind++)
            listed += LAM_MIN(counts[kind], limit);
        if (listed <= MAX_LISTED)
            return limit;
    }
}

static void print_text(lam_output *text, const lam_analysis *analysis,
                       const lam_analysis_request *limits)
{
    size_t counts[LAM_FLAW_KINDS] = {0};
    for (size_t i = 0; i < analysis->flaws.count; i++)
        counts[analysis->flaws.at[i].kind]++;
    for (size_t i = 0; i < LAM_FLAW_KINDS; i++)
        print_kind(text, analysis, limits, &BY_SEVERITY[i], max_per_kind(counts));
    const char *before = "found: ";
    for (size_t i = 0; i < LAM_FLAW_KINDS; i++) {
        const size_t count = counts[BY_SEVERITY[i].kind];
        if (count == 0)
            continue;
        lam_output_printf(text, "%s%zu %s%s", before, count, BY_SEVERITY[i].name,
                          lam_plural(count));
        before = ", ";
    }
    if (analysis->flaws.count > 0)
        lam_output_puts(text, "\n");
    else
        lam_output_printf(text, "no findings; checked: voids, islands%s%s%s%s\n",
                          lam_max_component(limits->min_wall) > 0 ? ", walls" : "",
                          lam_max_component(limits->min_gap) > 0 ? ", gaps" : "",
                          limits->min_hole_area > 0 ? ", holes" : "",
                          limits->min_drain > 0 ? ", drains" : "");
}

static lam_voxels *open_part(cli_run *run, lam_analysis_request *request, lam_error *err)
{
    cli_input input;
    cli_solid solid;
    if (cli_open(run, 0, &input, err) < 0)
        return NULL;
    if (input.format->kind != LAM_KIND_MESH)
        return cli_solid_of_grey(run, cli_unmarked(run, cli_read_voxels(run, &input, err), err),
                                 err);
    if (cli_read_solid(run, &input, &solid, err) < 0)
        return NULL;
    request->mesh = solid.mesh;
    request->fill = run->shared.fill;
    return cli_voxelize(run, &solid, err);
}

static int analyze(cli_run *run, const void *args, lam_error *err)
{
    lam_analysis_request request = {0};
    lam_output *text = cli_text_output(run, err);
    lam_voxels *part = text ? open_part(run, &request, err) : NULL;
    if (!part || resolve_limits(&request, args, &part->header.printer, err) < 0)
        return -1;
    lam_scope scope = {.err = err};
    lam_analysis analysis = {0};
    int status = lam_analyze(&scope, part, &request, &analysis);
    if (status == 0 && run->shared.output) {
        lam_voxels *marked = lam_analysis_marked(&scope, &analysis, &part->header);
        status = marked ? cli_write_voxels(run, marked, err) : -1;
        lam_voxels_free(marked);
    }
    if (status == 0) {
        report(&run->report, &analysis, &request);
        if (!run->shared.json)
            print_text(text, &analysis, &request);
        status = analysis.flaws.count ? CLI_NO : CLI_OK;
    }
    free(analysis.flaws.at);
    lam_scope_free(&scope);
    return status;
}

const cli_tool tool_analyze = {
    .name = "analyze",
    .summary = "find thin walls, narrow gaps, small holes, voids, traps and islands",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox analyze --min-wall 1 --min-hole-area 50 part.stl -o marked.lvox",
    .shared = CLI_READS_VOXELS | CLI_WRITES_VOXELS | CLI_JSON | CLI_REPORT,
    .data_is_optional = true,
    .options = options,
    .args_size = sizeof(arguments),
    .defaults = &(const arguments){.min_hole_area = LAM_UNSET, .min_drain = LAM_UNSET},
    .run = analyze,
};
