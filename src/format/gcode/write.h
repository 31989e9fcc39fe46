/* Writes moves as a program in one of four dialects. formats/gcode.md is the reference. */
#pragma once

#include "format/gcode/write_setup.h"

/* The dialect that a path's extension names, or else GM code. */
lam_write_dialect lam_write_dialect_of_path(const char *path);

/* Writes the head of a program, and gives the sink for its moves. */
lam_move_sink lam_gcode_begin(lam_gcode_writer *writer, lam_output *out,
                              const lam_gcode_setup *setup);

void lam_gcode_finish(lam_gcode_writer *writer);
