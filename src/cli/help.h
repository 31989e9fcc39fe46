/* What --help and --version print. */
#pragma once

#include "cli/run.h"

/* A line of the list of verbs: a heading, or else a tool. */
typedef struct {
    const char *heading;
    const cli_tool *tool;
} cli_overview_row;

LAM_CHECKED int cli_print_help(const cli_tool *tool, lam_error *err);
LAM_CHECKED int cli_print_overview(const cli_overview_row *rows, size_t count, lam_error *err);
LAM_CHECKED int cli_print_version(lam_error *err);

/* Writes a buffer to standard output, and frees it. */
LAM_CHECKED int cli_print(lam_buffer *text, lam_error *err);
