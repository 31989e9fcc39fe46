/* lamvox terrain: an elevation model or a grey image to voxels. */
#include "voxelize/terrain.h"

#include <inttypes.h>

#include "cli/io/grid_options.h"
#include "cli/io/open.h"
#include "cli/io/save.h"
#include "format/terrain/heights.h"
#include "tools/tools.h"
#include "voxelize/fill_nodata.h"

#define AT(member) offsetof(lam_terrain_options, member)

static const cli_option options[] = {
    {.name = "span",
     .value = "MM",
     .parse = cli_number,
     .offset = AT(span),
     .help = "the width from west to east [the longer side is 100]",
     .min = 1e-6,
     .max = 1e9},
    {.name = "exaggerate",
     .value = "K",
     .parse = cli_number,
     .offset = AT(exaggerate),
     .help = "multiply the heights [1]",
     .min = 1e-6,
     .max = 1e9},
    {.name = "relief",
     .value = "MM",
     .parse = cli_number,
     .offset = AT(relief),
     .help = "instead, the height from the lowest point to the highest",
     .min = 1e-6,
     .max = 1e9},
    {.name = "base",
     .value = "MM",
     .parse = cli_number,
     .offset = AT(base),
     .help = "the thickness under the lowest point [2]",
     .max = 1e9},
    {0},
};

static const lam_terrain_options defaults = {
    .span = LAM_UNSET, .relief = LAM_UNSET, .exaggerate = LAM_UNSET, .base = 2};

static void release_map(void *map)
{
    lam_height_map_free(map);
    free(map);
}

static void report_map(lam_json *json, const lam_height_map *map, const lam_height_figures *figures)
{
    lam_json_count(json, "columns", map->columns);
    lam_json_count(json, "rows", map->rows);
    lam_json_string(json, "unit", map->in_metres ? "m" : "grey");
    lam_json_numbers(json, "spacing", (const double[]){map->dx, map->dy}, 2);
    lam_json_count(json, "valid", figures->valid);
    lam_json_number(json, "min", figures->least);
    lam_json_number(json, "max", figures->most);
    lam_json_number(json, "sum", figures->sum);
}

/* The input's map, trimmed and with its holes filled. `figures` are from before that. */
static lam_height_map *read_map(cli_run *run, lam_height_figures *figures, lam_error *err)
{
    lam_input *in = cli_open_bytes(run, 0, err);
    lam_height_map *map =
        in ? cli_own(run, lam_alloc(1, sizeof *map, err), release_map, err) : NULL;
    if (!map || lam_heights_read(in, map, err) < 0)
        return NULL;
    *figures = lam_height_map_measure(map);
    if (figures->valid == 0) {
        lam_input_fail(in, err, "there are no heights: every %s",
                       map->in_metres ? "post is void"
                                      : "pixel is transparent or marked as no data");
        return NULL;
    }
    if (figures->least == -9999 || figures->least == -99999)
        lam_warn(err,
                 "%s: %g is taken as a height, since the file does not say that it marks no data",
                 lam_input_name(in), figures->least);
    report_map(&run->report, map, figures);
    lam_height_map_trim(map, figures);
    const int64_t filled = lam_height_map_fill_nodata(map, err);
    if (filled < 0)
        return NULL;
    if (filled > 0)
        lam_warn(err, "%s: filled %" PRId64 " missing height%s from the surroundings",
                 lam_input_name(in), filled, filled == 1 ? "" : "s");
    lam_json_count(&run->report, "filled", (uint64_t)filled);
    return map;
}

static int terrain(cli_run *run, const void *args, lam_error *err)
{
    const lam_terrain_options *wishes = args;
    if (lam_is_set(wishes->relief) && lam_is_set(wishes->exaggerate))
        return lam_fail(err, LAM_EUSAGE, "give --relief or --exaggerate, not both");
    lam_height_figures figures;
    const lam_height_map *map = read_map(run, &figures, err);
    if (!map)
        return -1;
    const lam_terrain model = lam_terrain_scaled(map, &figures, wishes);
    lam_json_number(&run->report, "scale", model.scale);
    lam_json_number(&run->report, "height_scale", model.height_scale);
    lam_json_vec(&run->report, "size", model.size);
    lam_grid grid;
    if (cli_choose_grid(run, (lam_box){.max = model.size}, &grid, err) < 0)
        return -1;
    lam_voxels *voxels = cli_own_voxels(run, lam_terrain_voxels(&model, &grid, err), err);
    if (!voxels)
        return -1;
    voxels->header.printer = run->printer;
    return cli_write_voxels(run, voxels, err);
}

const cli_tool tool_terrain = {
    .name = "terrain",
    .summary = "turn an elevation model or a grey image into a relief of voxels",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox terrain --span 120 --exaggerate 1.5 --printer jet hills.dem -o hills.lvox",
    .shared = CLI_PRINTER | CLI_GRID | CLI_REPORT | CLI_WRITES_VOXELS,
    .options = options,
    .args_size = sizeof defaults,
    .defaults = &defaults,
    .run = terrain,
};
