/* Follows a program's moves on the part: which of them lay material, in what layer and how much. */
#pragma once

#include "model/program.h"

/* A move, and what it does. */
typedef struct {
    const lam_program_move *move;
    lam_vec from, to, tool; /* In the part's coordinates. */
    lam_vec slides;         /* Where the machine's X, Y and Z end. */
    double tilt;            /* Of the table at the end, in degrees. */
    bool lays;
    bool primes; /* What it lays is in no layer, and is not the part. */
    /* The rest holds if it lays the part. */
    bool starts_layer;
    double thickness, width;
    lam_purpose purpose;
} lam_traced_move;

static inline bool lam_step_lacks_feed(const lam_traced_move *step)
{
    return step->move->kind == LAM_DO_FEED && step->move->speed == 0 && step->move->seconds == 0;
}

typedef struct {
    const lam_program *program;
    const lam_printer *printer; /* Has a layer, a width and a filament. */
    lam_printer table;          /* The table, by the program's word and else the printer's. */
    lam_box box, reach;         /* Of the beads' middle lines, top to bottom; of all moves. */
    uint64_t moves, layers;
    double deposit_length, travel_length;
    bool rotary; /* A rotary axis has left 0, or the tool the vertical. */

    double laid[LAM_PURPOSE_COUNT]; /* E for Marlin, whose unit may be told last; else mm3. */
    double priming;                 /* The part of that which primes the nozzle. */
    uint64_t priming_moves;
    double drawn;                     /* E that has been retracted. */
    uint64_t announced;               /* The marks' count when the layer began. */
    double height, latest, thickness; /* The layer's top, the latest bead's, and their thickness. */
    lam_vec up;
} lam_tracer;

lam_tracer lam_tracer_start(const lam_program *program, const lam_printer *printer);
lam_traced_move lam_tracer_follow(lam_tracer *tracer, const lam_program_move *move);

/* In mm3. */
double lam_tracer_volume(const lam_tracer *tracer, lam_purpose purpose);
double lam_tracer_priming_volume(const lam_tracer *tracer);
