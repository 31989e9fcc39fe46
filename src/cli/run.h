/* A verb, and one run of it. */
#pragma once

#include "base/memory.h"
#include "base/output.h"
#include "cli/shared.h"
#include "format/core/format.h"
#include "format/syntax/json.h"
#include "model/printer.h"

/* What a tool returns is its exit status, but for -1, which is an error. */
enum { CLI_OK = 0, CLI_NO = 1, CLI_ERROR = 2 };

typedef struct cli_run cli_run;

typedef struct {
    const char *name;
    const char *summary;  /* One line, in lower case, without a full stop. */
    const char *operands; /* As in the usage line. */
    size_t max_operands;
    bool operand_is_formula; /* It may start with a minus, and belongs in the history. */
    const char *example;
    unsigned shared;           /* The groups of shared options that it takes. */
    bool data_is_optional;     /* It reports on standard output, and writes data only with -o. */
    const cli_option *options; /* Its own, ending with a row of zeros; or NULL. */
    bool layer_is_own;         /* --layer is the printer's layer, whatever the grid. */
    size_t args_size;
    const void *defaults; /* The arguments before any option; NULL for zeros. */
    int (*run)(cli_run *run, const void *args, lam_error *err);
} cli_tool;

typedef struct {
    void *thing;
    void (*release)(void *thing);
} cli_owned;

struct cli_run {
    const cli_tool *tool;
    cli_shared shared;
    LAM_ARRAY(const char *) operands;
    lam_buffer history;       /* The verb and the options that shape its data. */
    uint64_t options_hash;    /* Of the verb and its own options. */
    uint64_t fingerprint;     /* For the voxels that it writes, or 0; see cli/io/fingerprint.h. */
    lam_printer printer;      /* From --printer. */
    const lam_format *format; /* What --to or the extension asks for, or NULL. */
    /* An open object. It is written at the end: for --json as the output, and for --report. */
    lam_json report;
    lam_output *output, *text, *side, *report_file;
    LAM_ARRAY(cli_owned) owned;
};

/* Gives a tool's options in the order of its help, and NULL after the last. */
const cli_option *cli_tool_option(const cli_tool *tool, size_t index);

/* Has `thing` released when the run ends, the latest first, and returns it. So a tool is a straight
 * line with no cleaning up. Passes NULL through, and gives NULL on failure. */
void *cli_own(cli_run *run, void *thing, void (*release)(void *thing), lam_error *err);

/* Releases now what has been owned since `run->owned.count` was `kept`. */
void cli_release(cli_run *run, size_t kept);

/* Refuses any other number of operands, and standard input twice. */
LAM_CHECKED int cli_need_two_inputs(const cli_run *run, lam_error *err);
