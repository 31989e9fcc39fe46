/* What the outputs of a run may replace. */
#pragma once

#include "cli/run.h"

/* Refuses an open output that would replace a file which the run has read or will, or that another
 * output writes to. Only data may replace an operand, or the file on standard input. Files that
 * others include are known only once they are read, so this is asked again before the commit. */
LAM_CHECKED int cli_check_overwrites(const cli_run *run, lam_error *err);
