/* lamvox printers: list the built-in profiles, or print one to edit. */
#include "cli/io/save.h"
#include "format/profile/profile.h"
#include "tools/tools.h"

static void report_printer(lam_json *json, const lam_printer *printer)
{
    lam_json_object(json, NULL);
    lam_json_string(json, "name", printer->name);
    lam_json_string(json, "title", printer->title);
    lam_json_vec(json, "pitch", lam_printer_pitch(printer));
    lam_json_vec(json, "tray", printer->tray);
    lam_json_close(json);
}

/* Lists the profile that is named, or all that are built in. */
static int list(cli_run *run, const char *name, lam_output *out, lam_error *err)
{
    lam_json_array(&run->report, "printers");
    for (size_t i = 0; name ? i == 0 : lam_profile_builtin(i) != NULL; i++) {
        lam_printer printer;
        if (lam_profile_load(name ? name : lam_profile_builtin(i)->name, &printer, err) < 0)
            return -1;
        report_printer(&run->report, &printer);
        if (!run->shared.json)
            lam_output_printf(out, "%-10s %s\n", printer.name, printer.title);
    }
    lam_json_close(&run->report);
    return CLI_OK;
}

/* A built-in profile comes with its comments. A file comes as we understand it. */
static int print(const char *name, lam_output *out, lam_error *err)
{
    const lam_builtin_profile *builtin = lam_profile_find(name);
    if (builtin) {
        lam_output_write(out, builtin->text.data, builtin->text.size);
        return CLI_OK;
    }
    lam_printer printer;
    if (lam_profile_load(name, &printer, err) < 0)
        return -1;
    lam_buffer text = {0};
    lam_profile_write(&text, &printer, "");
    lam_output_write(out, text.data, text.size);
    const int result = lam_buffer_status(&text, err);
    lam_buffer_free(&text);
    return result;
}

static int printers(cli_run *run, const void *args, lam_error *err)
{
    (void)args;
    lam_output *out = cli_output(run, false, err);
    if (!out)
        return -1;
    const char *name = run->operands.count ? run->operands.at[0] : NULL;
    return name && !run->shared.json ? print(name, out, err) : list(run, name, out, err);
}

const cli_tool tool_printers = {
    .name = "printers",
    .summary = "list the printer profiles, or print one to edit",
    .operands = "[NAME|FILE]",
    .max_operands = 1,
    .example = "lamvox printers jet -o my-printer.xml",
    .shared = CLI_OUTPUT | CLI_JSON,
    .run = printers,
};
