/* Writes moves as a program in one of four dialects. formats/gcode.md is the reference. */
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

/* The one that a path's extension names, or else GM code. */
lam_write_dialect lam_write_dialect_of_path(const char *path);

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
    double owed;        /* Filament that rounding has held back. */
} lam_gcode_writer;

/* Writes the head of a program, and gives the sink for its moves. */
lam_move_sink lam_gcode_begin(lam_gcode_writer *writer, lam_output *out,
                              const lam_gcode_setup *setup);

void lam_gcode_finish(lam_gcode_writer *writer);
