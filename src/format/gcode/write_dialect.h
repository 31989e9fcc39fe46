/* What the writers of the dialects share. */
#pragma once

#include "format/gcode/write_setup.h"

/* While `move` runs, the writer's `laying` is still that of the move before. */
typedef struct {
    const char *extensions;
    const char *open, *close; /* Of a comment; NULL if it has none. */
    void (*begin)(lam_gcode_writer *writer);
    void (*move)(lam_gcode_writer *writer, const lam_move *move);
    void (*finish)(lam_gcode_writer *writer);
} lam_gcode_dialect_writer;

extern const lam_gcode_dialect_writer lam_gm_writer, lam_linuxcnc_writer, lam_marlin_writer,
    lam_apt_writer;

/* A line being built. It has room for ten numbers with short labels. */
typedef struct {
    char text[320];
    size_t size;
} lam_gcode_line;

void lam_gcode_line_text(lam_gcode_line *line, const char *text);

/* A label and a number with just so many decimals, up to 6. Never an exponent, nor minus zero. */
void lam_gcode_line_fixed(lam_gcode_line *line, const char *label, double value, int decimals);

/* The same, without zeros at the end. */
void lam_gcode_line_number(lam_gcode_line *line, const char *label, double value, int decimals);

/* Writes the line, and starts the next. */
void lam_gcode_line_put(lam_gcode_line *line, lam_output *out);

/* Writes a line of one label and number. */
void lam_gcode_put(const lam_gcode_writer *writer, const char *label, double value, int decimals);

static inline bool lam_gcode_has_table(const lam_gcode_writer *writer)
{
    return writer->setup.printer->machine.kinematics != LAM_XYZ;
}

/* The X, Y and Z that the program holds for a move. */
static inline lam_vec lam_gcode_position(const lam_gcode_writer *writer, const lam_move *move)
{
    return writer->setup.tcp ? move->to.tip : move->to.slides;
}
