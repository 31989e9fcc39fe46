/* Everything that goes to standard error: warnings, progress and the final error. */
#pragma once

#include <stdbool.h>

#include "base/error.h"

/* Sets the verb that messages start with. */
void cli_console_name(const char *verb);

/* The listener that prints warnings and draws progress, or NULL if `quiet`. */
const lam_listener *cli_console_open(bool quiet);

/* Prints one line. Control characters in it, which come from other people's files, are masked. */
void cli_say(const char *label, const char *message);

/* Takes what a tool returned, reports a failure, and returns the exit status. */
int cli_console_close(int status, const lam_error *err);

/* Ends the process as the signal would have, so that the shell sees the cause. */
_Noreturn void cli_die_by(int signal_number);
