/* Opening an input and detecting its format; reading a mesh. All that is returned belongs to the
 * run. */
#pragma once

#include "cli/own.h"
#include "format/core/format.h"

typedef struct {
    lam_input *in;
    const lam_format *format;
    bool folder;               /* Then `in` has its name, and no bytes. */
    bool checking, allow_gaps; /* A tool may set these before it reads; see lam_read_options. */
    lam_read_notes *notes;     /* What the reader learns. */
} cli_input;

/* Opens a file, or standard input for "-", as plain bytes. */
lam_input *cli_open_file(cli_run *run, const char *path, lam_error *err);

/* Opens a file, a folder, or standard input for "-", and detects its format. */
LAM_CHECKED int cli_open_path(cli_run *run, const char *path, cli_input *input, lam_error *err);

/* Opens operand number `index`, or standard input if there are none, and detects its format. */
LAM_CHECKED int cli_open(cli_run *run, size_t index, cli_input *input, lam_error *err);

/* The same for a file that is not in the table of formats. */
lam_input *cli_open_bytes(cli_run *run, size_t index, lam_error *err);

/* The mesh in an input, in millimetres and otherwise as it stands. */
lam_mesh *cli_read_mesh(cli_run *run, const cli_input *input, lam_error *err);

/* Opens the first operand as `input`, and reads its mesh. */
lam_mesh *cli_open_mesh(cli_run *run, cli_input *input, lam_error *err);

/* For an input that states its unit, when --units is given. */
void cli_warn_units_ignored(const cli_input *input, const lam_error *err);

/* Refuses a mesh with a corner that is not a number. */
LAM_CHECKED int cli_need_finite(const cli_input *input, const lam_mesh *mesh, lam_error *err);

/* What the command line tells the reader of an input. */
lam_read_options cli_read_options(const cli_run *run, const cli_input *input);
