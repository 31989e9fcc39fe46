/* The Common Layer Interface, or CLI. formats/slices.md is the reference. */
#pragma once

#include "format/core/format.h"

/* Our own files have a label that starts so. Their $$DIMENSION is exact, and the label of a binary
 * one ends in its geometry's size, since that has no end mark. */
#define LAM_CLI_LABEL "lamvox "

typedef enum {
    LAM_CLI_LONG_LAYER = 127,
    LAM_CLI_SHORT_LAYER,
    LAM_CLI_SHORT_POLYLINE,
    LAM_CLI_LONG_POLYLINE,
    LAM_CLI_SHORT_HATCHES,
    LAM_CLI_LONG_HATCHES,
} lam_cli_code;

typedef enum { LAM_CLI_CLOCKWISE, LAM_CLI_ANTICLOCKWISE, LAM_CLI_OPEN } lam_cli_direction;

/* Reads text command by command. All zero but for `in` is one at the start. */
typedef struct {
    lam_input *in;
    uint64_t line, lines_passed; /* `line` is that of the latest command. */
    lam_buffer text;
    const char *name;   /* Of the latest command, without its $$. */
    const char *values; /* What follows its slash, without comments. */
} lam_cli_commands;

/* Returns 1 with the next command, or 0 at the end of the input. Nothing past $$HEADEREND is
 * consumed with it. */
LAM_CHECKED int lam_cli_next_command(lam_cli_commands *self, lam_error *err);

LAM_CHECKED int lam_cli_write_binary(lam_output *out, lam_slices *slices, lam_error *err);
LAM_CHECKED int lam_cli_write_ascii(lam_output *out, lam_slices *slices, lam_error *err);
