/* A machine's program, as a stream of moves in mm, degrees and seconds. formats/programs.md tells
 * how each dialect comes to this. */
#pragma once

#include "model/printer.h"

typedef enum {
    LAM_PROGRAM_GM,
    LAM_PROGRAM_LINUXCNC,
    LAM_PROGRAM_MARLIN,
    LAM_PROGRAM_APT
} lam_program_dialect;
#define LAM_PROGRAM_DIALECTS "gm|linuxcnc|marlin|apt"

/* What a line is laid for. */
typedef enum {
    LAM_FOR_SOLID,
    LAM_FOR_PERIMETER,
    LAM_FOR_INFILL,
    LAM_FOR_SUPPORT,
    LAM_PURPOSE_COUNT
} lam_purpose;

/* What the comments have said so far. */
typedef struct {
    uint64_t layers;         /* How many have been announced. */
    double thickness, width; /* 0 if not said. */
    lam_purpose purpose;
    bool custom; /* The lines are the printer's start or end code, and not the slicer's. */
} lam_program_marks;

/* What the program has set so far, in mm/s and mm/s2. Each is 0 where it has not. */
typedef struct {
    double laying_acceleration, travel_acceleration, retract_acceleration, corner_speed;
    lam_vec top_speed, top_acceleration; /* Of each axis. */
} lam_program_limits;

/* All that holds for more than one move. It grows as the program is read. */
typedef struct {
    lam_program_dialect dialect;
    bool ours;             /* The comments say that lamvox wrote it. */
    lam_printer stated;    /* What they say of the machine and its table. */
    bool part_coordinates; /* X, Y and Z are on the part, however the table stands. */
    double filament_area;  /* mm3 for each unit of E; 0 if not said. */
    double density;        /* g/cm3; 0 if not said. */
    lam_program_marks marks;
    lam_program_limits limits;
    uint64_t lines;
    uint64_t priming_end; /* What is laid before this line only primes the nozzle. */
    bool ended;           /* It has come to a proper end. */
    bool beam_on;         /* After the latest line. */
} lam_program;

typedef struct {
    lam_vec at;     /* X, Y and Z. */
    lam_vec angles; /* A, B and C. */
} lam_program_place;

typedef enum {
    LAM_DO_FEED,
    LAM_DO_RAPID,
    LAM_DO_WAIT,    /* The machine comes to rest, and stays so for `seconds`. */
    LAM_DO_RETRACT, /* The firmware draws the filament back, or returns it. */
} lam_program_action;

typedef struct {
    lam_program_action kind;
    uint64_t line;
    lam_program_place from, to;
    lam_vec tool; /* From the tip up, if the program gives it so; else zero. */
    /* The pace is one of these, or neither if the program gives none. */
    double speed, seconds;
    double extruded; /* The change of E; below 0 in a retraction. */
    bool beam;       /* The laser, or what stands for it, is on. */
} lam_program_move;

/* Takes a program's moves in order. */
typedef struct {
    int (*take)(void *context, const lam_program_move *move, lam_error *err);
    void *context;
} lam_program_sink;

/* No coordinate, feed or time may be larger, so that sums of them stay finite. */
#define LAM_PROGRAM_REACH 1e9

static inline lam_program lam_program_start(lam_program_dialect dialect)
{
    lam_program program = {.dialect = dialect};
    lam_printer_clear(&program.stated);
    return program;
}
