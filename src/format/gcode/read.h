/* The interpreter of G-code, shared by the files that make it up. Errors that they report get
 * their line from the caller. */
#pragma once

#include "base/input.h"
#include "format/gcode/read_words.h"

/* What can switch a laser in LinuxCNC. */
enum { LAM_GCODE_BY_SPINDLE = 1, LAM_GCODE_BY_DIGITAL = 2, LAM_GCODE_BY_ANALOGUE = 4 };

typedef struct {
    unsigned used, on;
    double digital, analogue;   /* The numbers of the outputs that count. */
    unsigned queued, queued_on; /* What changes as the next move starts. */
    bool no_power;              /* The latest S was 0. */
} lam_gcode_switches;

typedef enum { LAM_G_NONE = -1, LAM_G0, LAM_G1, LAM_G2, LAM_G3 } lam_gcode_motion;

typedef struct {
    bool on_a;               /* A and B feed filament, and are no rotary axes. */
    double positions[2];     /* Of E or A, and of B. */
    double scale, flow;      /* Factors, from M200 and M221. */
    bool stated, m83;        /* There has been an M82 or M83; the latest was M83. */
    bool latest_relative;    /* The latest of G90, G91, M82 and M83 was G91 or M83. */
    bool resolved, relative; /* `relative` has been worked out since then. */
    bool warned;
} lam_gcode_extruder;

/* What a look ahead finds. */
typedef struct {
    lam_program_dialect dialect;
    lam_gcode_switches switches;
    bool extrudes_on_a, dwells_in_seconds;
} lam_gcode_flavour;

typedef struct {
    lam_program *program;
    lam_input *in;    /* Positioned after the current line. */
    const char *name; /* Of the input. */
    lam_program_sink sink;
    lam_program_place place;
    lam_program_place shift; /* The G92 offset: position minus coordinate. */
    unsigned known;          /* A bit for each of XYZABC that has been given. */
    double speed_factor;     /* A factor, from M220. */
    double unit, feed;       /* mm for each unit of length; units a minute. */
    double feed_unit;        /* `unit`, when the feed was given. */
    lam_gcode_motion motion;
    lam_axis normal; /* Of the plane of arcs. */
    int work_system;
    bool relative, absolute_centres, inverse_time, exact_stop, retracted;
    bool moved, laid, opened, stopped; /* After a move, a bead, a first '%', the end. */
    bool dwells_in_seconds, decimal_commas;
    unsigned warnings;
    lam_error fault; /* Of the latest line that could not be split into words. */
    lam_gcode_extruder extruder;
    lam_gcode_switches switches;
} lam_gcode_reader;

static inline bool lam_gcode_is_marlin(const lam_gcode_reader *reader)
{
    return reader->program->dialect == LAM_PROGRAM_MARLIN;
}

/* read_dialect.c: looks ahead in decoded text for the dialect and its conventions. */
LAM_CHECKED int lam_gcode_detect_flavour(lam_input *in, lam_gcode_flavour *flavour, lam_error *err);

/* read_extruder.c */
bool lam_gcode_extrudes(const lam_gcode_reader *reader, const lam_gcode_block *block);
void lam_gcode_set_e_mode(lam_gcode_extruder *extruder, bool relative); /* G90, G91, M82, M83. */
void lam_gcode_set_e_position(lam_gcode_reader *reader, const lam_gcode_block *block); /* G92. */
LAM_CHECKED int lam_gcode_extrude(lam_gcode_reader *reader, const lam_gcode_block *block,
                                  double *extruded, lam_error *err);

/* read_codes.c: executes a line. */
LAM_CHECKED int lam_gcode_run(lam_gcode_reader *reader, const lam_gcode_block *block,
                              lam_error *err);

/* read_outputs.c: executes an M code, or a named command of `length` letters. */
LAM_CHECKED int lam_gcode_run_m(lam_gcode_reader *reader, const lam_gcode_block *block, int tenths,
                                lam_error *err);
LAM_CHECKED int lam_gcode_run_macro(lam_gcode_reader *reader, const char *text, size_t length,
                                    lam_error *err);
/* Sets the program's `beam_on` from the switches. */
void lam_gcode_update_beam(lam_gcode_reader *reader);

/* read_motion.c */
LAM_CHECKED int lam_gcode_move(lam_gcode_reader *reader, const lam_gcode_block *block,
                               lam_gcode_motion motion, lam_error *err);
/* Sends an action that leaves the tool where it is, such as a dwell or a retraction. */
LAM_CHECKED int lam_gcode_send_stationary(lam_gcode_reader *reader, lam_program_action kind,
                                          double seconds, lam_error *err);
void lam_gcode_set_position(lam_gcode_reader *reader, const lam_gcode_block *block); /* G92. */
/* The axes that a block names, as bits like those of `known`. */
unsigned lam_gcode_axes(const lam_gcode_reader *reader, const lam_gcode_block *block);
LAM_CHECKED int lam_gcode_home(lam_gcode_reader *reader, unsigned axes, lam_error *err);

/* read.c: warns of something that is ignored, the first few times. */
void lam_gcode_warn_ignored(lam_gcode_reader *reader, const char *what, const lam_error *err);
