/* The steps of every run: parse the options, open the outputs, call the tool, and commit. */
#pragma once

#include "cli/run.h"

/* Runs a tool on the words after its verb, and returns the exit status. */
int cli_main(const cli_tool *tool, int count, char **words);
