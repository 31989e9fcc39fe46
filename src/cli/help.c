#include "cli/help.h"

#include "config.h"

enum { HELP_COLUMN = 30, VALUE_WIDTH = 80 };

static int write_to_stdout(const lam_buffer *text, lam_error *err)
{
    lam_output *out = lam_output_open("-", err);
    if (!out)
        return -1;
    lam_output_write(out, text->data, text->size);
    const int status = lam_output_commit(out, err);
    lam_output_free(out);
    return status;
}

int cli_print(lam_buffer *text, lam_error *err)
{
    const int status = lam_buffer_status(text, err) < 0 ? -1 : write_to_stdout(text, err);
    lam_buffer_free(text);
    return status;
}

/* A long list of choices goes on in the next line. */
static void put_value(lam_buffer *text, const char *value)
{
    const char *bar = strlen(value) > VALUE_WIDTH ? strchr(value + strlen(value) / 2, '|') : NULL;
    if (bar)
        lam_buffer_printf(text, " %.*s\n%10s", (int)(bar + 1 - value), value, "");
    lam_buffer_printf(text, " %s", bar ? bar + 1 : value);
}

static void put_option(lam_buffer *text, const cli_option *option)
{
    const size_t start = text->size;
    if (option->letter)
        lam_buffer_printf(text, "  -%c, --%s", option->letter, option->name);
    else
        lam_buffer_printf(text, "      --%s", option->name);
    if (option->value)
        put_value(text, option->value);
    const int width = (int)(text->size - start);
    const bool fits = width + 2 <= HELP_COLUMN;
    lam_buffer_printf(text, "%s%*s%s\n", fits ? "" : "\n", HELP_COLUMN - (fits ? width : 0), "",
                      option->help);
}

int cli_print_help(const cli_tool *tool, lam_error *err)
{
    lam_buffer text = {0};
    lam_buffer_printf(&text, "Usage: lamvox %s [OPTION]... %s\n%c%s.\n\nOptions:\n", tool->name,
                      tool->operands, tool->summary[0] - 'a' + 'A', tool->summary + 1);
    for (size_t i = 0; cli_tool_option(tool, i); i++)
        put_option(&text, cli_tool_option(tool, i));
    lam_buffer_printf(&text, "\nExample:\n  %s\n\nThe manual page is lamvox-%s(1).\n",
                      tool->example, tool->name);
    return cli_print(&text, err);
}

int cli_print_overview(const cli_overview_row *rows, size_t count, lam_error *err)
{
    lam_buffer text = {0};
    lam_buffer_puts(&text, "Usage: lamvox VERB [OPTION]... [FILE]\n"
                           "Filters that carry a part from a mesh to what a printer needs.\n");
    for (const cli_overview_row *row = rows; row < rows + count; row++) {
        if (row->heading)
            lam_buffer_printf(&text, "\n%s:\n", row->heading);
        else
            lam_buffer_printf(&text, "  %-11s %s\n", row->tool->name, row->tool->summary);
    }
    lam_buffer_puts(
        &text,
        "\nExample:\n"
        "  lamvox voxelize --printer jet part.stl | lamvox support | lamvox bitmap -o layers\n"
        "\nWith no FILE, or with -, a verb reads standard input. Lengths are in mm.\n"
        "'lamvox VERB --help' shows a verb's options. The manual page is lamvox(1).\n");
    return cli_print(&text, err);
}

int cli_print_version(lam_error *err)
{
    lam_buffer text = {0};
    lam_buffer_puts(&text, "lamvox " PACKAGE_VERSION "\n");
    return cli_print(&text, err);
}
