#include "tools/driver.h"

#include "base/pool.h"
#include "cli/console.h"
#include "cli/help.h"
#include "cli/io/grid_options.h"
#include "cli/io/save.h"
#include "cli/parse.h"
#include "cli/signals.h"
#include "format/profile/profile.h"

/* What can be refused without reading any data is refused before the work starts. */
static int prepare(cli_run *run, lam_error *err)
{
    const cli_shared *shared = &run->shared;
    lam_threads_set(shared->threads);
    lam_printer_clear(&run->printer);
    if (shared->printer && lam_profile_load(shared->printer, &run->printer, err) < 0)
        return -1;
    if (shared->printer)
        lam_buffer_printf(&run->history, " --printer %s", run->printer.name);
    if (run->tool->shared & CLI_GRID && cli_check_grid_options(run, err) < 0)
        return -1;
    lam_json_object(&run->report, NULL);
    return cli_prepare_outputs(run, err);
}

static int run_tool(cli_run *run, int count, char **words, lam_error *err)
{
    const cli_tool *tool = run->tool;
    void *args = cli_own(run, lam_alloc(1, tool->args_size, err), free, err);
    if (!args)
        return -1;
    if (tool->defaults)
        memcpy(args, tool->defaults, tool->args_size);
    if (cli_parse(run, args, count, words, err) < 0)
        return -1;
    if (run->shared.help)
        return cli_print_help(tool, err);
    if (run->shared.version)
        return cli_print_version(err);

    err->listener = cli_console_open(run->shared.quiet);
    cli_watch_signals();
    if (prepare(run, err) < 0)
        return -1;
    const int status = tool->run(run, args, err);
    if (status < 0 || cli_commit_outputs(run, err) < 0)
        return -1;
    return status;
}

int cli_main(const cli_tool *tool, int count, char **words)
{
    cli_console_name(tool->name);
    cli_run run = {.tool = tool};
    lam_error err = {0};
    lam_files_read_start();
    const int status = run_tool(&run, count, words, &err);
    lam_files_read_end();

    cli_release(&run, 0);
    lam_output_free(run.output);
    lam_output_free(run.text);
    lam_output_free(run.side);
    lam_output_free(run.report_file);
    lam_buffer_free(&run.history);
    lam_buffer_free(&run.report.text);
    free(run.owned.at);
    free(run.operands.at);
    return cli_console_close(status, &err);
}
