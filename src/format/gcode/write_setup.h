/* The settings and the state of a G-code writer. */
#pragma once

#include "base/output.h"
#include "model/moves.h"

typedef enum {
    LAM_WRITE_GM = 1,
    LAM_WRITE_LINUXCNC,
    LAM_WRITE_MARLIN,
    LAM_WRITE_APT,
} lam_write_dialect;
#define LAM_WRITE_DIALECTS "gm|linuxcnc|marlin|apt"

typedef struct {
    lam_write_dialect dialect;
    /* With all of `machine` set, and of `deposition`, or for Marlin `filament` and `motion`. */
    const lam_printer *printer;
    bool tcp;                /* Positions are those of the tip on the part, not of the slides. */
    bool paced;              /* Travel keeps to its feed, where it would else be a rapid. */
    const char *start, *end; /* The user's own lines, each ending in a newline. */
} lam_gcode_setup;

/* The members are the writer's own. */
typedef struct {
    lam_output *out;
    lam_gcode_setup setup;
    bool laying, inverse_time;
    double feed, width; /* In force, or 0. */
    double e_remainder; /* Filament that rounding has left for the next move. */
} lam_gcode_writer;
