/* lamvox repair: repair a damaged mesh. */
#include "mesh/repair/repair.h"

#include <inttypes.h>

#include "cli/io/save.h"
#include "cli/load/solid.h"
#include "tools/tools.h"

#define AT(member) offsetof(lam_repair_options, member)

static const cli_option options[] = {
    {.name = "weld",
     .value = "MM",
     .parse = cli_number,
     .offset = AT(weld),
     .help = "widest crack to close [judged by the mesh]",
     .max = HUGE_VAL},
    {.name = "max-hole",
     .value = "MM",
     .parse = cli_number,
     .offset = AT(max_hole),
     .help = "widest hole to close [any]",
     .max = HUGE_VAL},
    {0},
};

static void report(lam_json *json, const lam_repairs *repairs)
{
    lam_json_object(json, "fixed");
    for (lam_fix fix = 0; fix < LAM_FIX_KINDS; fix++)
        lam_json_count(json, lam_fix_key(fix), repairs->fixed[fix]);
    lam_json_count(json, "added_facets", repairs->added_facets);
    lam_json_close(json);
    lam_json_count(json, "open_holes", repairs->open_holes);
}

static int repair(cli_run *run, const void *args, lam_error *err)
{
    cli_input input;
    lam_mesh *mesh = cli_open_mesh(run, &input, err);
    lam_repairs repairs;
    if (!mesh || cli_repair(&input, mesh, args, &repairs, err) < 0)
        return -1;
    if (repairs.open_holes > 0)
        lam_warn(err, "%s: left open %" PRIu64 " hole%s wider than --max-hole",
                 lam_input_name(input.in), repairs.open_holes, lam_plural(repairs.open_holes));
    report(&run->report, &repairs);
    return cli_write_mesh(run, mesh, err);
}

const cli_tool tool_repair = {
    .name = "repair",
    .summary = "close a damaged mesh, and make it face outward",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox repair scan.ply --report fixed.json -o closed.stl",
    .shared = CLI_UNITS | CLI_WRITES_MESH | CLI_REPORT,
    .options = options,
    .args_size = sizeof(lam_repair_options),
    .defaults = &(const lam_repair_options){.weld = LAM_UNSET, .max_hole = LAM_UNSET},
    .run = repair,
};
