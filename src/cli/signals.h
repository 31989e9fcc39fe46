/* Ending by a signal without leaving unfinished output behind. */
#pragma once

/* Call before any other thread starts. From then on an interrupt removes all unfinished output,
 * says so, and ends the process. A closed pipe or a file size limit becomes a write error. */
void cli_watch_signals(void);
