/* What the writers of the dialects share. */
#pragma once

#include "format/gcode/write.h"

/* While `move` runs, the writer's `laying` is still that of the move before. */
typedef struct {
    const char *extensions;
    const char *open, *close; /* Of a comment; NULL if it has none. */
    void (*begin)(lam_gcode_writer *writer);
    void (*move)(lam_gcode_writer *writer, const lam_move *move);
    void (*finish)(lam_gcode_writer *writer);
} lam_dialect_writer;

extern const lam_dialect_writer lam_gm_writer, lam_linuxcnc_writer, lam_marlin_writer,
    lam_apt_writer;

/* A line in the making. It has room for ten numbers with short labels. */
typedef struct {
    char text[320];
    size_t size;
} lam_block;

void lam_block_text(lam_block *block, const char *text);

/* A label and a number with just so many decimals, up to 6. Never an exponent, nor minus zero. */
void lam_block_fixed(lam_block *block, const char *label, double value, int decimals);

/* The same, without zeros at the end. */
void lam_block_number(lam_block *block, const char *label, double value, int decimals);

/* Writes the line, and starts the next. */
void lam_block_put(lam_block *block, lam_output *out);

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
