/* lamvox features: find planes and cylinders, and write a tolerances document to edit. */
#include "mesh/features/features.h"

#include "base/number.h"
#include "cli/io/save.h"
#include "cli/load/solid.h"
#include "format/profile/tolerances.h"
#include "tools/tools.h"

#define AT(member) offsetof(lam_feature_options, member)

static const cli_option options[] = {
    {.name = "flatness",
     .value = "MM",
     .parse = cli_number,
     .offset = AT(flatness),
     .help = "tolerance to give every plane [none]",
     .max = LAM_MAX_AMOUNT},
    {.name = "cylindricity",
     .value = "MM",
     .parse = cli_number,
     .offset = AT(cylindricity),
     .help = "tolerance to give every cylinder [none]",
     .max = LAM_MAX_AMOUNT},
    {.name = "min-area",
     .value = "MM2",
     .parse = cli_number,
     .offset = AT(min_area),
     .help = "leave out smaller features [1]",
     .max = HUGE_VAL},
    {0},
};

static void report_feature(lam_json *json, const lam_found_feature *found)
{
    const lam_feature *feature = &found->feature;
    const bool cylinder = feature->kind == LAM_CYLINDER;
    lam_json_object(json, NULL);
    lam_json_string(json, "name", feature->name);
    lam_json_vec(json, cylinder ? "axis" : "normal", feature->direction);
    lam_json_number(json, "tolerance", feature->tolerance);
    lam_json_number(json, "weight", feature->weight);
    if (cylinder) {
        lam_json_number(json, "chord", feature->chord);
        lam_json_string(json, "kind", lam_cylinder_kind(found));
        lam_json_number(json, "radius", found->radius);
        lam_json_number(json, "length", found->length);
        lam_json_number(json, "arc", found->arc);
    }
    lam_json_number(json, "area", found->area);
    lam_json_vec(json, "centre", found->centre);
    lam_json_close(json);
}

static void report_kind(lam_json *json, const char *key, lam_feature_kind kind,
                        const lam_found_features *found)
{
    lam_json_array(json, key);
    for (size_t i = 0; i < found->count; i++)
        if (found->at[i].feature.kind == kind)
            report_feature(json, &found->at[i]);
    lam_json_close(json);
}

static int write_results(cli_run *run, const lam_found_features *found, lam_error *err)
{
    report_kind(&run->report, "cylinders", LAM_CYLINDER, found);
    report_kind(&run->report, "planes", LAM_PLANE, found);
    lam_output *out = cli_output(run, false, err);
    if (!out)
        return -1;
    if (run->shared.json)
        return CLI_OK;
    lam_buffer text = {0};
    lam_tolerances_write(&text, found);
    lam_output_write(out, text.data, text.size);
    const int result = lam_buffer_status(&text, err);
    lam_buffer_free(&text);
    return result;
}

static int features(cli_run *run, const void *args, lam_error *err)
{
    const lam_feature_options *wanted = args;
    cli_input input;
    cli_solid solid;
    if (cli_open_solid(run, &input, &solid, err) < 0)
        return -1;
    lam_found_features found = {0};
    int result = lam_mesh_find_features(solid.mesh, wanted, &found, err);
    for (size_t i = 0; i < found.count; i++)
        found.at[i].centre = lam_mesh_place(solid.mesh, found.at[i].centre);
    if (result == 0 && found.count == 0)
        lam_warn(err, "%s: found no plane or cylinder of at least %s mm2", solid.name,
                 lam_format_double(wanted->min_area).text);
    if (result == 0)
        result = write_results(run, &found, err);
    free(found.at);
    return result;
}

const cli_tool tool_features = {
    .name = "features",
    .summary = "find planes and cylinders, and list them as tolerances to edit",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox features part.stl --cylindricity 0.08 -o tolerances.xml",
    .shared = CLI_UNITS | CLI_OUTPUT | CLI_JSON | CLI_REPORT,
    .options = options,
    .args_size = sizeof(lam_feature_options),
    .defaults = &(
        const lam_feature_options){.flatness = LAM_UNSET, .cylindricity = LAM_UNSET, .min_area = 1},
    .run = features,
};
