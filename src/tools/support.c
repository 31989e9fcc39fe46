/* lamvox support: add support under overhangs. */
#include "cli/io/grey.h"
#include "cli/io/marks.h"
#include "cli/io/open.h"
#include "cli/io/save.h"
#include "cli/load/voxels.h"
#include "support/rules.h"
#include "tools/tools.h"

#define AT(member) offsetof(lam_support_rules, member)

static const cli_option options[] = {
    {.name = "overhang",
     .value = "A",
     .parse = cli_number,
     .offset = AT(overhang),
     .help = "hold what slopes less than A degrees [the printer's, else 90]",
     .max = 90},
    {.name = "from-base",
     .parse = cli_flag,
     .offset = AT(from_base),
     .help = "only support that stands on the platform"},
    {.name = "coat",
     .value = "MM",
     .parse = cli_number,
     .offset = AT(coat),
     .help = "wrap the part in support of this thickness [0]",
     .max = 1000},
    {.name = "only",
     .parse = cli_flag,
     .offset = AT(only),
     .help = "write the support without the part"},
    {0},
};

static const double DEFAULT_DENSITY = 1.15; /* g/cm3, of a jetted resin. */

static void report(lam_json *json, const lam_header *header, const lam_support_figures *figures)
{
    const lam_grid *grid = &header->grid;
    const double volume = (double)figures->voxels * lam_voxel_volume(grid);
    const double density = lam_default(header->printer.support.density, DEFAULT_DENSITY);
    lam_json_number(json, "support_volume", volume);
    lam_json_bool(json, "assumed_density", !lam_is_set(header->printer.support.density));
    lam_json_number(json, "support_mass", volume * density / 1000);
    lam_json_number(json, "contact_area",
                    (double)figures->contacts * grid->pitch.x * grid->pitch.y);
    lam_json_number(json, "toppling_volume", (double)figures->props * lam_voxel_volume(grid));
}

static int support(cli_run *run, const void *args, lam_error *err)
{
    lam_voxels *part =
        cli_solid_of_grey(run, cli_unmarked(run, cli_open_voxels(run, err), err), err);
    if (!part)
        return -1;
    lam_support_rules rules = *(const lam_support_rules *)args;
    rules.overhang =
        lam_default(rules.overhang, lam_default(part->header.printer.support.overhang, 90));
    lam_support_figures figures = {0};
    lam_voxels *supported = cli_own_voxels(
        run, lam_support_by_rules(part, &rules, run->shared.report ? &figures : NULL, err), err);
    if (!supported || cli_write_voxels(run, supported, err) < 0)
        return -1;
    report(&run->report, &supported->header, &figures);
    return CLI_OK;
}

const cli_tool tool_support = {
    .name = "support",
    .summary = "add support under overhangs",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox support --printer jet part.stl --report support.json -o part.lvox",
    .shared = CLI_READS_VOXELS | CLI_WRITES_VOXELS | CLI_REPORT,
    .options = options,
    .args_size = sizeof(lam_support_rules),
    .defaults = &(const lam_support_rules){.overhang = LAM_UNSET},
    .run = support,
};
