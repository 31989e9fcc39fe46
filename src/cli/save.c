#include "cli/save.h"

#include "cli/parse.h"

static const char *output_path(const cli_run *run)
{
    return run->shared.output ? run->shared.output : "-";
}

lam_output *cli_output(cli_run *run, bool binary, lam_error *err)
{
    if (!run->output)
        run->output = lam_output_open(output_path(run), err);
    if (run->output && binary && lam_output_is_terminal(run->output)) {
        lam_fail(err, LAM_EUSAGE, "binary data is not written to a terminal; use -o, or a pipe");
        return NULL;
    }
    return run->output;
}

/* From --to, else from the extension, else `usual`. */
static const lam_format *choose_format(const cli_run *run, const lam_format *usual, lam_error *err)
{
    const char *to = run->shared.to;
    const cli_option *option = cli_option_named(run->tool, "to", 2);
    int choice;
    if (to && cli_choice(option, to, &choice, err) < 0) {
        lam_error_prefix(err, "--to '%s'", to);
        return NULL;
    }
    const lam_format *format = to ? lam_format_named(to) : lam_format_of_path(output_path(run));
    if (!format || format->kind == usual->kind)
        return format ? format : usual;
    lam_fail(err, LAM_EUSAGE, "%s cannot be written as %s, which is a format for %s",
             lam_choice_name("a mesh|voxels", (int)usual->kind).text, format->name,
             lam_choice_name("meshes|voxels", (int)format->kind).text);
    return NULL;
}

int cli_write_voxels(cli_run *run, lam_voxels *voxels, lam_error *err)
{
    const lam_format *format = choose_format(run, &lam_format_lvox, err);
    lam_output *out = format ? cli_output(run, format->binary, err) : NULL;
    if (!out || lam_buffer_status(&run->history, err) < 0)
        return -1;
    if (!run->shared.no_history)
        lam_buffer_printf(&voxels->header.history, "%s\n", lam_buffer_text(&run->history));
    return format->write_voxels(out, voxels, err);
}

int cli_prepare_outputs(cli_run *run, lam_error *err)
{
    const char *report = run->shared.report;
    if (report && strcmp(report, output_path(run)) == 0)
        return lam_fail(err, LAM_EUSAGE, "the report and the output cannot both go to '%s'",
                        report);
    if (report && !(run->report_file = lam_output_open(report, err)))
        return -1;
    if ((run->tool->shared & CLI_WRITES_VOXELS) != CLI_WRITES_VOXELS)
        return 0;
    const lam_format *format = choose_format(run, &lam_format_lvox, err);
    return format && cli_output(run, format->binary, err) ? 0 : -1;
}

/* The report is written out before the output is committed, and named after it: if either cannot
 * be written, neither appears. */
int cli_commit_outputs(cli_run *run, lam_error *err)
{
    lam_json_close(&run->report);
    const lam_buffer *json = &run->report.text;
    if (lam_buffer_status(json, err) < 0)
        return -1;
    if (run->shared.json) {
        if (!cli_output(run, false, err))
            return -1;
        lam_output_write(run->output, json->data, json->size);
    }
    if (run->report_file) {
        lam_output_write(run->report_file, json->data, json->size);
        if (lam_output_flush(run->report_file, err) < 0)
            return -1;
    }
    if (run->output && lam_output_commit(run->output, err) < 0)
        return -1;
    return run->report_file ? lam_output_commit(run->report_file, err) : 0;
}
