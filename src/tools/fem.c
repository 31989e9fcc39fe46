/* lamvox fem: finite elements and their densities to grey voxels. */
#include <unistd.h>

#include "base/words.h"
#include "cli/io/grid_options.h"
#include "cli/io/open.h"
#include "cli/io/save.h"
#include "format/fem/bulk.h"
#include "format/fem/densities.h"
#include "tools/tools.h"
#include "voxelize/elements.h"

static const cli_option options[] = {
    {.name = "densities",
     .value = "FILE",
     .parse = cli_path,
     .help = "a table of element and density, or an OptiStruct .sh file [all 1]"},
    {0},
};

static void release_model(void *model)
{
    lam_elements_free(model);
    free(model);
}

static lam_input *open_text(cli_run *run, const char *path, lam_error *err)
{
    const char *report = run->shared.report;
    if (strcmp(path, "-") == 0 && isatty(STDIN_FILENO))
        lam_fail(err, LAM_EUSAGE, "there is no input: name a file, or pipe one in");
    else if (report && strcmp(report, "-") != 0 && lam_same_file(report, path))
        lam_fail(err, LAM_EUSAGE, "%s: the report would replace the input", path);
    else
        return cli_open_file(run, path, err);
    return NULL;
}

static void warn_of_losses(const lam_elements *model, const lam_grid *grid, const char *name,
                           lam_error *err)
{
    const size_t shells = model->shells.count, bars = model->bars.count;
    if (shells > 0)
        lam_warn(err, "%s: left out %zu shell element%s; only solids have a volume", name, shells,
                 lam_plural(shells));
    if (bars > 0)
        lam_warn(err, "%s: left out %zu line element%s; only solids have a volume", name, bars,
                 lam_plural(bars));
    if (2 * model->bulge > fmin(grid->pitch.x, fmin(grid->pitch.y, grid->pitch.z)))
        lam_warn(err, "%s: curved edges are taken as straight, which moves them by up to %.3g mm",
                 name, model->bulge);
}

static void report(lam_json *json, const lam_elements *model, lam_box box, size_t given)
{
    size_t counts[LAM_ELEMENT_KIND_COUNT] = {0};
    double volumes[LAM_ELEMENT_KIND_COUNT] = {0}, total = 0, weighted = 0;
    for (size_t i = 0; i < model->solids.count; i++) {
        const lam_element *solid = &model->solids.at[i];
        const double volume = lam_element_volume(model, solid);
        counts[solid->kind]++;
        volumes[solid->kind] += volume;
        total += volume;
        weighted += volume * solid->density;
    }
    lam_json_count(json, "nodes", model->stated_nodes);
    lam_json_count(json, "elements", model->solids.count);
    lam_json_count(json, "densities", given);
    lam_json_count(json, "shells", model->shells.count);
    lam_json_count(json, "bars", model->bars.count);
    lam_json_vec(json, "min", box.min);
    lam_json_vec(json, "max", box.max);
    lam_json_number(json, "volume", total);
    lam_json_number(json, "weighted_volume", weighted);
    lam_json_number(json, "bulge", model->bulge);
    lam_json_object(json, "kinds");
    for (int kind = 0; kind < LAM_ELEMENT_KIND_COUNT; kind++) {
        lam_json_object(json, lam_choice_name(LAM_ELEMENT_KINDS, kind).text);
        lam_json_count(json, "elements", counts[kind]);
        lam_json_number(json, "volume", volumes[kind]);
        lam_json_close(json);
    }
    lam_json_close(json);
}

static int fem(cli_run *run, const void *args, lam_error *err)
{
    const char *densities = *(const char *const *)args;
    const char *path = run->operands.count ? run->operands.at[0] : "-";
    if (densities && strcmp(densities, "-") == 0 && strcmp(path, "-") == 0)
        return lam_fail(err, LAM_EUSAGE, "the deck and its densities cannot both be piped in");
    lam_elements *model = cli_own(run, lam_alloc(1, sizeof *model, err), release_model, err);
    lam_input *deck = model ? open_text(run, path, err) : NULL;
    if (!deck)
        return -1;
    lam_input *table = densities ? open_text(run, densities, err) : NULL;
    if (densities && !table)
        return -1;
    if (lam_bulk_read(deck, model, err) < 0)
        return -1;
    size_t given = 0;
    if (table && lam_densities_read(table, model, &given, err) < 0)
        return -1;

    if (run->shared.units)
        lam_elements_scale(model, lam_mm_per(run->shared.units));
    const lam_box box = lam_elements_box(model);
    lam_grid grid;
    if (cli_choose_grid(run, box, &grid, err) < 0)
        return lam_fail_in(err, "%s", lam_input_name(deck));
    warn_of_losses(model, &grid, lam_input_name(deck), err);
    if (table && given < model->solids.count)
        lam_warn(err, "%s: %zu of the %zu elements are not in it, and have a density of 1",
                 lam_input_name(table), model->solids.count - given, model->solids.count);
    if (run->shared.report)
        report(&run->report, model, box, given);
    lam_voxels *voxels = cli_own_voxels(run, lam_voxelize_elements(model, &grid, err), err);
    if (!voxels)
        return -1;
    voxels->header.printer = run->printer;
    return cli_write_voxels(run, voxels, err);
}

const cli_tool tool_fem = {
    .name = "fem",
    .summary = "turn finite elements and their densities into grey voxels",
    .operands = "[DECK]",
    .max_operands = 1,
    .example = "lamvox fem --voxel 0.2 --densities part.sh part.fem -o part.lvox",
    .shared = CLI_UNITS | CLI_PRINTER | CLI_GRID | CLI_REPORT | CLI_WRITES_VOXELS,
    .options = options,
    .args_size = sizeof(const char *),
    .run = fem,
};
