#include "cli/io/save.h"

#include "cli/io/grey.h"
#include "cli/io/marks.h"
#include "cli/io/overwrite.h"
#include "cli/parse.h"
#include "format/registry/registry.h"
#include "mesh/measure.h"
#include "mesh/prune.h"
#include "model/origin.h"
#include "voxelize/inside_out.h"

static const char *output_path(const cli_run *run)
{
    return run->shared.output ? run->shared.output : "-";
}

lam_output *cli_output(cli_run *run, bool binary, lam_error *err)
{
    if (!run->output) {
        run->output = lam_output_open(output_path(run), err);
        if (run->output && cli_check_overwrites(run, err) < 0)
            return NULL;
    }
    if (run->output && binary && lam_output_is_terminal(run->output)) {
        lam_fail(err, LAM_EUSAGE, "binary data is not written to a terminal; use -o, or a pipe");
        return NULL;
    }
    return run->output;
}

bool cli_text_is_aside(const cli_run *run)
{
    const char *report = run->shared.report;
    return (run->output && strcmp(output_path(run), "-") == 0) ||
           (report && strcmp(report, "-") == 0);
}

lam_output *cli_text_output(cli_run *run, lam_error *err)
{
    if (!run->tool->data_is_optional)
        return cli_output(run, false, err);
    if (!run->text)
        run->text = lam_output_open(cli_text_is_aside(run) ? "/dev/stderr" : "-", err);
    return run->text && cli_check_overwrites(run, err) == 0 ? run->text : NULL;
}

lam_output *cli_side_output(cli_run *run, const char *path, lam_error *err)
{
    const char *report = run->shared.report;
    if (lam_same_file(path, output_path(run)) || (report && lam_same_file(path, report)) ||
        strcmp(path, "-") == 0)
        lam_fail(err, LAM_EUSAGE, "two outputs cannot both go to '%s'", path);
    else
        run->side = lam_output_open(path, err);
    return run->side && cli_check_overwrites(run, err) == 0 ? run->side : NULL;
}

void cli_withhold_output(cli_run *run)
{
    lam_output_free(run->output);
    run->output = NULL;
}

const lam_format *cli_output_format(const cli_run *run, lam_kind kind)
{
    return run->format ? run->format : lam_format_default(kind);
}

const lam_format *cli_mesh_format(const cli_run *run, const lam_materials *materials,
                                  const lam_error *err)
{
    const bool plain = materials->count <= 1 && materials->at[0].role == LAM_ROLE_MODEL;
    const lam_format *fallback = lam_format_default_for_mesh((lam_mesh_needs){.bodies = !plain});
    const lam_format *format = run->format ? run->format : fallback;
    if (format->holds_materials)
        return format;
    if (materials->count > 1)
        lam_warn(err, "%s holds no materials, so the %u of this mesh become one; 3mf keeps them",
                 format->name, materials->count);
    else if (materials->count == 1 && !lam_material_is_default(&materials->at[0]))
        lam_warn(err,
                 "%s holds no names, colours or roles, so those of this mesh's material are "
                 "dropped; 3mf keeps them",
                 format->name);
    return format;
}

/* Space that is wound inside out is empty in 3MF, and solid in the other formats. */
static int warn_of_fill_rule(const lam_format *format, const lam_mesh *mesh, lam_error *err)
{
    const bool outward_only = format->outward_only;
    int differs = 0;
    for (size_t i = 0; i < mesh->bodies.count && differs == 0; i++) {
        const lam_body *body = &mesh->bodies.at[i];
        if (body->outward_only == outward_only)
            continue;
        /* A body that is wholly inside out is filled under either rule. */
        if (!body->outward_only || lam_body_volume(mesh, body) >= 0)
            differs = lam_body_winds_inside_out(mesh, body, err);
    }
    if (differs > 0 && outward_only)
        lam_warn(err,
                 "some space is wound inside out, and %s takes it for empty; 'lamvox repair' "
                 "turns a shell that was meant to be solid",
                 format->name);
    else if (differs > 0)
        lam_warn(err,
                 "some empty space is wound inside out, and %s takes it for solid; 3mf "
                 "keeps it empty",
                 format->name);
    return differs < 0 ? -1 : 0;
}

int cli_write_mesh_as(cli_run *run, const lam_format *format, lam_mesh *mesh, lam_error *err)
{
    lam_output *out = cli_output(run, format->binary, err);
    if (!out)
        return -1;
    const size_t collapsed = format->holds_collapsed ? 0 : lam_mesh_drop_collapsed(mesh);
    if (collapsed > 0)
        lam_warn(err, "dropped %zu triangle%s with two equal corners, which %s cannot hold",
                 collapsed, lam_plural(collapsed), format->name);
    return format->write_mesh(out, mesh, err);
}

int cli_write_mesh(cli_run *run, lam_mesh *mesh, lam_error *err)
{
    const bool negative = lam_mesh_has_negative_body(mesh);
    if (negative && run->format && !run->format->holds_negative_bodies)
        return lam_fail(err, LAM_EDATA,
                        "the mesh has negative parts, which %s cannot hold; write it as 3mf",
                        run->format->name);
    const lam_format *format;
    if (negative && !run->format)
        format = lam_format_default_for_mesh((lam_mesh_needs){.bodies = true});
    else
        format = cli_mesh_format(run, &mesh->materials, err);
    if (!run->format && format->float_coordinates && lam_mesh_float_error(mesh) > 0)
        format = lam_format_default_for_mesh((lam_mesh_needs){.doubles = true});
    if (warn_of_fill_rule(format, mesh, err) < 0)
        return -1;
    return cli_write_mesh_as(run, format, mesh, err);
}

int cli_write_voxels(cli_run *run, lam_voxels *voxels, lam_error *err)
{
    const lam_format *format = cli_output_format(run, LAM_KIND_VOXELS);
    lam_output *out = cli_output(run, format->binary, err);
    if (!out || lam_buffer_status(&run->history, err) < 0)
        return -1;
    if (format->solid_only && lam_header_has_level(&voxels->header)) {
        lam_warn(err, "%s holds no grey values, so only the solid is written; .lvox keeps them",
                 format->name);
        voxels = cli_solid_of_grey(run, voxels, err);
        if (!voxels)
            return -1;
    }
    if (format->prints_all)
        voxels = cli_unmarked(run, voxels, err);
    if (!voxels)
        return -1;
    voxels->header.fingerprint = run->fingerprint;
    if (!run->shared.no_history)
        lam_buffer_printf(&voxels->header.history, "%s\n", lam_buffer_text(&run->history));
    return format->write_voxels(out, voxels, err);
}

static bool names_other_data(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && lam_choice_find("gcode|gm|nc|ngc|png|svg|json|zip", dot + 1) >= 0;
}

/* The formats that a tool writes are the choices of its --to. */
static int choose_format(cli_run *run, lam_error *err)
{
    const char *to = run->shared.to;
    const cli_option *option = cli_option_named(run->tool, "to", 2);
    int choice;
    if (to && cli_choice(option, to, &choice, err) < 0)
        return lam_fail_in(err, "--to '%s'", to);
    run->format = to ? lam_format_named(to) : lam_format_of_path(output_path(run));
    if (run->format && lam_choice_find(option->value, run->format->name) < 0)
        return lam_fail(err, LAM_EUSAGE, "%s: %s does not write %s, only %s", output_path(run),
                        run->tool->name, run->format->name, option->value);
    if (!run->format && run->shared.output && run->tool->shared & CLI_TO_ANY &&
        strchr(basename(run->shared.output), '.'))
        return lam_fail(err, LAM_EUSAGE, "%s: the extension names no format; add --to",
                        run->shared.output);
    if (!to && !run->format && names_other_data(output_path(run)))
        lam_warn(err, "%s: %s writes only %s, whatever the name says", output_path(run),
                 run->tool->name, option->value);
    if (run->tool->data_is_optional && !run->shared.output)
        return 0;
    return cli_output(run, !run->format || run->format->binary, err) ? 0 : -1;
}

int cli_prepare_outputs(cli_run *run, lam_error *err)
{
    const char *report = run->shared.report;
    if (lam_ends_with(output_path(run), ".gz"))
        return lam_fail(err, LAM_EUSAGE, "%s: output is never compressed; pipe it through gzip",
                        output_path(run));
    const bool output_used = run->shared.output || run->shared.json || !run->tool->data_is_optional;
    if (report && output_used && lam_same_file(report, output_path(run)))
        return lam_fail(err, LAM_EUSAGE, "the report and the output cannot both go to '%s'",
                        report);
    if (report && !(run->report_file = lam_output_open(report, err)))
        return -1;
    if (cli_check_overwrites(run, err) < 0)
        return -1;
    return run->tool->shared & CLI_HAS_TO ? choose_format(run, err) : 0;
}

/* The report is written out before the output is committed, and named after it: if either cannot
 * be written, neither appears. */
int cli_commit_outputs(cli_run *run, lam_error *err)
{
    lam_json_close(&run->report);
    const lam_buffer *json = &run->report.text;
    if (lam_buffer_status(json, err) < 0 || cli_check_overwrites(run, err) < 0)
        return -1;
    if (run->shared.json) {
        lam_output *text = cli_text_output(run, err);
        if (!text)
            return -1;
        lam_output_write(text, json->data, json->size);
    }
    if (run->report_file) {
        lam_output_write(run->report_file, json->data, json->size);
        if (lam_output_flush(run->report_file, err) < 0)
            return -1;
    }
    if (run->side && lam_output_flush(run->side, err) < 0)
        return -1;
    if (run->text && lam_output_commit(run->text, err) < 0)
        return -1;
    if (run->output && lam_output_commit(run->output, err) < 0)
        return -1;
    if (run->side && lam_output_commit(run->side, err) < 0)
        return -1;
    return run->report_file ? lam_output_commit(run->report_file, err) : 0;
}
