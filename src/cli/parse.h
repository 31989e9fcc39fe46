/* The command line. Options may stand anywhere before "--". A long name is never abbreviated, so
 * that a new option cannot break a script. */
#pragma once

#include "cli/run.h"

/* Fills the tool's `args`, and the run's shared options, operands and history. */
LAM_CHECKED int cli_parse(cli_run *run, void *args, int count, char **words, lam_error *err);

/* The tool's option with this long name, or this letter; NULL if it has none. */
const cli_option *cli_option_named(const cli_tool *tool, const char *name, size_t length);
const cli_option *cli_option_lettered(const cli_tool *tool, char letter);
