/* The program's side of shell completion; lamvox.bash is the shell's. */
#pragma once

#include "cli/run.h"

/* `tools` ends with NULL. `words` are those after the program's name, up to the one being typed.
 * Prints what that one could be, a line each. Nothing is printed where the shell should offer file
 * names. */
LAM_CHECKED int cli_complete(const cli_tool *const *tools, int count, char **words, lam_error *err);
