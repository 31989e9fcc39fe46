/* lamvox orient: turn a part to its best build direction. */
#include <stdio.h>

#include "cli/io/save.h"
#include "cli/load/solid.h"
#include "cli/report/poses.h"
#include "format/image/png_image.h"
#include "format/profile/profile.h"
#include "format/profile/tolerances.h"
#include "mesh/measure.h"
#include "model/origin.h"
#include "orient/placement.h"
#include "orient/score_map.h"
#include "orient/search.h"
#include "tools/tools.h"
#include "view/draw_map.h"

enum { MAX_ALTERNATIVES = 50 };

typedef struct {
    double weights[LAM_CRITERIA];
    const char *tolerances, *map;
    double layer, overhang, step;
    cli_list direction;
    lam_search_kind search;
    uint32_t top;
} arguments;

static int parse_weights(const cli_option *option, const char *text, void *field, lam_error *err)
{
    (void)option;
    double *weights = field;
    for (bool more = true; more; text += strcspn(text, ",") + 1) {
        char item[64];
        snprintf(item, sizeof item, "%.*s", (int)strcspn(text, ","), text);
        more = strchr(text, ',');
        char *number = item;
        const char *name = lam_trim(strsep(&number, "="));
        int criterion = 0;
        if (cli_choice(&(cli_option){.value = LAM_CRITERION_NAMES}, name, &criterion, err) < 0)
            return -1;
        weights[criterion] = 1;
        if (number && (!lam_parse_number(number, &weights[criterion]) || weights[criterion] < 0))
            return lam_fail(err, LAM_EUSAGE, "the weight of %s must be a number of at least 0",
                            name);
    }
    for (int i = 0; i < LAM_CRITERIA; i++)
        if (weights[i] > 0)
            return 0;
    return lam_fail(err, LAM_EUSAGE, "at least one weight must be above 0");
}

#define AT(member) offsetof(arguments, member)

static const cli_option options[] = {
    {.name = "minimize",
     .value = "NAME[=WEIGHT],...",
     .parse = parse_weights,
     .offset = AT(weights),
     .help = "of " LAM_CRITERION_NAMES " [support]"},
    {.name = "tolerances",
     .value = "FILE",
     .parse = cli_path,
     .offset = AT(tolerances),
     .help = "flatness and cylindricity to meet"},
    {.name = "layer",
     .value = "H",
     .parse = cli_number,
     .offset = AT(layer),
     .help = "thickness of a layer, in mm [the printer's, else 0.1]",
     .positive = true},
    {.name = "overhang",
     .value = "A",
     .parse = cli_number,
     .offset = AT(overhang),
     .help = "hold undersides that slope less [the printer's, else 90]",
     .max = 90},
    {.name = "direction",
     .value = "I,J,K",
     .parse = cli_numbers,
     .offset = AT(direction),
     .help = "turn this direction up, with no search",
     .counts = CLI_COUNT(3)},
    {.name = "search",
     .value = LAM_SEARCHES,
     .parse = cli_choice,
     .offset = AT(search),
     .help = "which directions to try [auto]"},
    {.name = "step",
     .value = "DEG",
     .parse = cli_number,
     .offset = AT(step),
     .help = "step of the grid search [10]",
     .min = 0.25,
     .max = 180},
    {.name = "top",
     .value = "N",
     .parse = cli_whole,
     .offset = AT(top),
     .help = "runners-up to report [3]",
     .max = MAX_ALTERNATIVES},
    {.name = "map",
     .value = "FILE",
     .parse = cli_path,
     .offset = AT(map),
     .help = "draw the objective over all directions, as PNG"},
    {0},
};

/* All that one run holds. */
typedef struct {
    lam_tolerances tolerances;
    lam_printer printer;
    lam_goal goal;
    lam_objective judge;
    lam_poses poses;
    lam_pose original;
} job;

static void release_job(void *thing)
{
    job *self = thing;
    lam_objective_free(&self->judge);
    free(self->tolerances.at);
    free(self->poses.at);
    free(self);
}

static int read_tolerances(const char *path, lam_tolerances *tolerances, lam_error *err)
{
    lam_input *in = lam_input_open(path, err);
    if (!in)
        return -1;
    const int status = lam_tolerances_read(in, tolerances, err);
    lam_input_close(in);
    return status;
}

static int set_goal(job *self, const cli_run *run, const arguments *args, lam_error *err)
{
    if (args->direction.count && lam_length(lam_xyz(args->direction.at[0], args->direction.at[1],
                                                    args->direction.at[2])) == 0)
        return lam_fail(err, LAM_EUSAGE, "--direction needs a length");
    if (lam_is_set(args->step) && args->search != LAM_SEARCH_GRID)
        return lam_fail(err, LAM_EUSAGE, "--step is for --search grid");
    if (args->tolerances && read_tolerances(args->tolerances, &self->tolerances, err) < 0)
        return -1;

    self->printer = run->printer;
    const bool extrudes = lam_time_follows_support(&self->printer);
    const char *speeds = extrudes ? "fdm" : "jet";
    lam_printer builtin;
    if (lam_profile_load(speeds, &builtin, err) < 0)
        return -1;
    size_t lacking =
        lam_printer_fill(&self->printer, &builtin, extrudes ? "extrusion." : "jetting.");
    if (extrudes)
        lacking += lam_printer_fill(&self->printer, &builtin, "motion.");

    lam_goal *goal = &self->goal;
    *goal = (lam_goal){
        .form = {.features = self->tolerances.at,
                 .count = self->tolerances.count,
                 .layer = lam_default(args->layer, lam_default(run->printer.grid.layer, 0.1))},
        .overhang = lam_default(args->overhang, lam_default(run->printer.support.overhang, 90)),
        .printer = &self->printer,
        .assumed_speeds = lacking ? speeds : NULL};
    double total = 0;
    for (int i = 0; i < LAM_CRITERIA; i++) {
        goal->weights[i] = args->weights[i];
        total += args->weights[i];
    }
    if (total == 0)
        goal->weights[LAM_SUPPORT_VOLUME] = 1;
    if (goal->weights[LAM_FORM] > 0 && goal->form.count == 0)
        return lam_fail(
            err, LAM_EUSAGE,
            "form needs features; give --tolerances, which 'lamvox features' can write");
    return 0;
}

static int find_poses(job *self, const cli_solid *solid, const arguments *args, lam_error *err)
{
    lam_objective *judge = &self->judge;
    if (lam_objective_init(judge, solid->mesh, solid->stats.box, &self->goal,
                           args->search == LAM_SEARCH_HULL, err) < 0 ||
        lam_search_prepare(judge, err) < 0 ||
        lam_objective_evaluate(judge, 0, LAM_ACCURACY_FULL, lam_xyz(0, 0, 1), &self->original, 1,
                               err) < 0)
        return lam_fail_in(err, "%s", solid->name);
    if (!args->direction.count)
        return lam_search_run(judge,
                              &(lam_search){.kind = args->search,
                                            .step = lam_default(args->step, 10),
                                            .wanted = args->top + 1},
                              &self->poses, err);
    const double *given = args->direction.at;
    lam_pose pose;
    if (lam_objective_evaluate(judge, 0, LAM_ACCURACY_FULL,
                               lam_unit_vec(lam_xyz(given[0], given[1], given[2])), &pose, 1,
                               err) < 0)
        return -1;
    return LAM_PUSH(&self->poses, pose, err);
}

static bool form_allows(const void *form, lam_vec up)
{
    return lam_form_allows(form, up);
}

static int write_map(const job *self, lam_output *out, lam_error *err)
{
    const lam_criterion only = lam_goal_only(&self->goal);
    const char *unit = only < LAM_CRITERIA ? cli_criterion_unit(only) : "";
    char title[128];
    snprintf(title, sizeof title, "%s%s%s, by the direction that is turned up",
             lam_choice_name(LAM_CRITERION_NAMES "|weighted criteria", (int)only).text,
             *unit ? " in " : "", unit);
    lam_vec choices[MAX_ALTERNATIVES + 1];
    for (size_t i = 0; i < self->poses.count; i++)
        choices[i] = self->poses.at[i].up;
    lam_direction_map *map = lam_alloc(1, sizeof *map, err);
    const lam_map_drawing drawing = {.map = map,
                                     .title = title,
                                     .allows = form_allows,
                                     .context = &self->goal.form,
                                     .choices = choices,
                                     .choice_count = self->poses.count};
    lam_image image = {0};
    int status = map ? lam_score_map_fill(map, &self->judge, err) : -1;
    if (status == 0)
        status = lam_draw_map(&image, &drawing, err);
    if (status == 0)
        status = lam_png_write_image(out, &image, err);
    lam_image_free(&image);
    free(map);
    return status;
}

static void report(lam_json *json, const job *self)
{
    cli_pose_json(json, self->poses.count ? self->poses.at : &self->original, &self->goal);
    lam_json_string(json, "assumed_printer", self->goal.assumed_speeds);
    lam_json_object(json, "original");
    cli_pose_json(json, &self->original, &self->goal);
    lam_json_close(json);
    lam_json_array(json, "alternatives");
    for (size_t i = 1; i < self->poses.count; i++) {
        lam_json_object(json, NULL);
        cli_pose_json(json, &self->poses.at[i], &self->goal);
        lam_json_close(json);
    }
    lam_json_close(json);
}

/* The part is turned just as 'transform --rotate ... --drop' would. */
static int write_part(cli_run *run, lam_mesh *mesh, const lam_pose *pose, lam_error *err)
{
    lam_affine map = lam_affine_rotation(lam_pose_rotation(pose));
    map.shift.z = -lam_mesh_mapped_box(mesh, &map).min.z;
    lam_mesh_map(mesh, &map);
    return cli_write_mesh(run, mesh, err);
}

/* In a pipe the table goes to standard error, and only if someone is there to read it. */
static bool shows_table(const cli_run *run, const lam_output *text)
{
    if (run->shared.json || run->shared.quiet)
        return false;
    return !cli_text_is_aside(run) || lam_output_is_terminal(text);
}

static int orient(cli_run *run, const void *given, lam_error *err)
{
    const arguments *args = given;
    const bool piped = !run->shared.output && !run->shared.json;
    if (piped && run->shared.report && strcmp(run->shared.report, "-") == 0)
        return lam_fail(err, LAM_EUSAGE,
                        "the report and the output cannot both go to '-'; use --json");
    job *self = cli_own(run, lam_alloc(1, sizeof *self, err), release_job, err);
    if (!self)
        return -1;
    if (set_goal(self, run, args, err) < 0)
        return -1;
    if (piped && !cli_output(run, true, err))
        return -1;
    lam_output *text = cli_text_output(run, err);
    if (!text)
        return -1;
    lam_output *map = args->map ? cli_side_output(run, args->map, err) : NULL;
    if (args->map && !map)
        return -1;
    cli_input input;
    cli_solid solid;
    if (cli_open_solid(run, &input, &solid, err) < 0)
        return -1;
    if (find_poses(self, &solid, args, err) < 0)
        return -1;
    if (map && write_map(self, map, err) < 0)
        return -1;
    report(&run->report, self);
    if (shows_table(run, text))
        cli_pose_table(text, &self->original, self->poses.at, self->poses.count, &self->goal);
    if (self->poses.count == 0 || !cli_pose_is_feasible(self->poses.at, &self->goal)) {
        cli_withhold_output(run);
        const lam_pose *best = self->poses.count ? self->poses.at : NULL;
        return cli_explain_no_pose(&run->report, best, &self->goal, err) < 0 ? -1 : CLI_NO;
    }
    if (!args->direction.count)
        cli_warn_of_footing(self->poses.at, err);
    return piped || run->shared.output ? write_part(run, solid.mesh, self->poses.at, err) : CLI_OK;
}

const cli_tool tool_orient = {
    .name = "orient",
    .summary = "turn a part to its best build direction, within form tolerances",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox orient --minimize support,form --tolerances part.xml part.stl -o turned.stl",
    .shared = CLI_UNITS | CLI_PRINTER | CLI_WRITES_MESH | CLI_JSON | CLI_REPORT,
    .data_is_optional = true,
    .options = options,
    .args_size = sizeof(arguments),
    .defaults =
        &(const arguments){.layer = LAM_UNSET, .overhang = LAM_UNSET, .step = LAM_UNSET, .top = 3},
    .run = orient,
};
