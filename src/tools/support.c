/* lamvox support: add support under overhangs. */
#include "voxel/support.h"
#include "cli/open.h"
#include "cli/save.h"
#include "tools/tools.h"

static const double USUAL_DENSITY = 1.15; /* g/cm3, of a jetted resin. */

static void report(lam_json *json, const lam_header *header, const lam_support_figures *figures)
{
    const lam_grid *grid = &header->grid;
    const double volume = (double)figures->voxels * lam_voxel_volume(grid);
    const double density = lam_or(header->printer.support.density, USUAL_DENSITY);
    lam_json_number(json, "support_volume", volume);
    lam_json_number(json, "support_mass", volume * density / 1000);
    lam_json_number(json, "contact_area",
                    (double)figures->contacts * grid->pitch.x * grid->pitch.y);
}

static int support(cli_run *run, const void *args, lam_error *err)
{
    (void)args;
    lam_voxels *part = cli_open_voxels(run, err);
    if (!part)
        return -1;
    lam_support_figures figures = {0};
    lam_voxels *supported =
        cli_own_voxels(run, lam_support(part, run->shared.report ? &figures : NULL, err), err);
    if (!supported || cli_write_voxels(run, supported, err) < 0)
        return -1;
    report(&run->report, &supported->header, &figures);
    return CLI_FINE;
}

const cli_tool tool_support = {
    .name = "support",
    .summary = "add support under overhangs",
    .operands = "[FILE]",
    .most_operands = 1,
    .example = "lamvox support --printer jet part.stl --report support.json -o part.lvox",
    .shared = CLI_READS_VOXELS | CLI_WRITES_VOXELS | CLI_REPORT,
    .run = support,
};
