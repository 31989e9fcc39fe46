/* What --help and --version print. A list of tools ends with NULL. */
#pragma once

#include "cli/run.h"

LAM_CHECKED int cli_print_help(const cli_tool *tool, lam_error *err);
LAM_CHECKED int cli_print_overview(const cli_tool *const *tools, lam_error *err);
LAM_CHECKED int cli_print_version(lam_error *err);

/* Writes a buffer to standard output, and frees it. */
LAM_CHECKED int cli_print(lam_buffer *text, lam_error *err);
