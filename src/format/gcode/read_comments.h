/* What the comments of a program tell: ours, and those of the common slicers. */
#pragma once

#include "model/program.h"

/* Takes the text of one comment, which ends at the end of the string or at a ')'. */
LAM_CHECKED int lam_gcode_read_comment(lam_program *program, const char *text, lam_error *err);
