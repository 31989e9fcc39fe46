/* Reads G-code: the three-column GM code, LinuxCNC's and Marlin's. formats/programs.md is the
 * reference.
 *
 * Two bounded looks ahead find the dialect and, for Marlin, the end of priming. Then one pass
 * splits each line into words and executes it, sending the moves to a sink. Time is linear in the
 * text. */
#include "format/gcode/read.h"

#include <ctype.h>
#include <stdio.h>

#include "base/lines.h"
#include "format/core/format.h"
#include "format/gcode/read_comments.h"
#include "format/gcode/read_priming.h"

enum {
    MAX_WARNINGS = 5,
    MAX_UNKNOWN_LINES = 3,
    MIN_LOOK_AHEAD = 256 << 10,
    MAX_LOOK_AHEAD = 16 << 20
};

static bool starts_with_code(const char *at)
{
    double number, columns[2];
    lam_gcode_columns(&at, columns);
    for (; *at && strchr("NnFfSsTt", *at); at = lam_skip_blanks(at)) {
        at++;
        if (!lam_gcode_number(&at, false, &number))
            return false;
    }
    if (!*at || !strchr("GgMm", *at))
        return false;
    /* OBJ names a group as "g 1". */
    at++;
    if (isdigit((unsigned char)*at))
        return true;
    return lam_gcode_number(&at, false, &number) && isalpha((unsigned char)at[strspn(at, " ")]);
}

/* A G or M code comes before much else, or there are only comments of G-code's kinds. */
static bool detect(const lam_head *head)
{
    unsigned unknown = 0;
    bool comments = false;
    for (const char *at = head->text; *(at = lam_skip_blanks(at)); at += strcspn(at, "\r\n")) {
        char line[64] = "";
        size_t length = 0;
        for (const char *from = at; length < sizeof line - 1 && !strchr("\r\n", *from);) {
            const uint32_t character = lam_utf8_next(&from);
            line[length++] = (char)(character < 0x80 ? character : ' ');
        }
        const char *start = lam_skip_blanks(line);
        double columns[2];
        lam_gcode_columns(&start, columns);
        if (starts_with_code(start))
            return true;
        const size_t name = lam_gcode_macro(start);
        const bool macro_or_parameter = memchr(start, '_', name) || strncmp(start, "#<", 2) == 0;
        if (*start && strchr(";(%", *start))
            comments = true;
        else if (!macro_or_parameter && ++unknown > MAX_UNKNOWN_LINES)
            return false;
    }
    return comments && unknown == 0;
}

void lam_gcode_warn_ignored(lam_gcode_reader *reader, const char *what, const lam_error *err)
{
    if (++reader->warnings <= MAX_WARNINGS)
        lam_warn(err, "%s: line %" PRIu64 ": %s is the machine's own, and is taken to move nothing",
                 reader->name, reader->program->lines, what);
}

static int read_comments(lam_program *program, const char *text, lam_error *err)
{
    for (const char *at = text; at && (at = strpbrk(at, "(;")); at = strchr(at, ')')) {
        if (lam_gcode_read_comment(program, at + 1, err) < 0)
            return -1;
        if (*at == ';')
            break;
    }
    return 0;
}

static int take_columns(lam_gcode_reader *reader, const char **text, lam_error *err)
{
    double columns[2];
    if (lam_gcode_columns(text, columns))
        reader->program->beam_on = columns[0] > 0;
    else if (!strchr("(;%", **text))
        return lam_fail(err, LAM_EDATA, "GM code needs the power and the powder before each block");
    return 0;
}

static bool has_e_word(const char *text, size_t length)
{
    for (size_t i = 0; i + 1 < length; i++)
        if (strchr("Ee", text[i]) && strchr("0123456789.-+{[", text[i + 1]))
            return true;
    return false;
}

/* Whether a printer's line that cannot be split into words leaves the part as it is. Start and end
 * codes hold prompts, commands for the host, and placeholders that the slicer has not filled in. */
static bool is_harmless(const char *text, const lam_gcode_block *start)
{
    if (start->code_count == 0)
        return !strchr("GMNXYZEFABC(#", toupper((unsigned char)*text));
    const lam_gcode_code code = start->codes[0];
    if (code.letter == 'G' && (code.tenths <= 30 || code.tenths == 920)) {
        const size_t length = strcspn(text, ";");
        const bool placeholder = strcspn(text, "{[") < length;
        return placeholder && !has_e_word(text, length);
    }
    return true;
}

static int read_block(lam_gcode_reader *reader, const char *text, lam_error *err)
{
    const bool marlin = lam_gcode_is_marlin(reader);
    lam_gcode_block block;
    if (lam_gcode_words(text, marlin, &block, &reader->fault) < 0) {
        if (!marlin || !is_harmless(text, &block))
            return lam_fail(err, LAM_EDATA, "%s", reader->fault.message);
        reader->fault = (lam_error){0};
        char shown[48], quoted[sizeof shown + 2];
        lam_copy_name(shown, LAM_MIN(sizeof shown, strcspn(text, ";") + 1), text);
        snprintf(quoted, sizeof quoted, "'%s'", lam_trim(shown));
        lam_gcode_warn_ignored(reader, quoted, err);
        return 0;
    }
    if (block.commas && !reader->decimal_commas)
        lam_warn(err,
                 "%s: line %" PRIu64
                 ": commas are read as decimal marks, but a machine needs points",
                 reader->name, reader->program->lines);
    reader->decimal_commas |= block.commas;
    return lam_gcode_run(reader, &block, err);
}

static int read_line(lam_gcode_reader *reader, const char *text, lam_error *err)
{
    lam_program *program = reader->program;
    text = lam_skip_blanks(text);
    if (program->dialect == LAM_PROGRAM_GM && take_columns(reader, &text, err) < 0)
        return -1;
    /* A '%' before any move opens the program, and the next one ends it. */
    if (*text == '%') {
        if (reader->opened && !lam_gcode_is_marlin(reader))
            program->ended = reader->stopped = true;
        reader->opened = !reader->moved;
        return 0;
    }
    if (read_comments(program, text, err) < 0)
        return -1;
    const size_t name = lam_gcode_is_marlin(reader) ? lam_gcode_macro(text) : 0;
    if (name)
        return lam_gcode_run_macro(reader, text, name, err);
    text += *text == '/'; /* Block delete, whose switch we take to be off. */
    return read_block(reader, text, err);
}

/* Warns of code after the end. A controller never runs it, but it may be a second program. */
static int read_past_end(lam_lines *lines, lam_error *err)
{
    bool warned = false;
    char *line;
    int got;
    while ((got = lam_lines_next(lines, &line, err)) > 0) {
        if (!warned && starts_with_code(lam_skip_blanks(line))) {
            lam_warn(err, "%s: line %" PRIu64 ": what follows the program's end is not read",
                     lam_input_name(lines->in), lines->number);
            warned = true;
        }
    }
    return got;
}

static int read_lines(lam_gcode_reader *reader, lam_lines *lines, lam_error *err)
{
    while (!reader->stopped) {
        char *line;
        const int got = lam_lines_next(lines, &line, err);
        if (got <= 0)
            return got;
        reader->program->lines = lines->number;
        if (read_line(reader, line, err) < 0)
            return lam_fail_in(err, "%s: line %" PRIu64, reader->name, lines->number);
    }
    return read_past_end(lines, err);
}

static int interpret(lam_lines *lines, const lam_gcode_flavour *flavour, lam_program *program,
                     lam_program_sink sink, lam_error *err)
{
    lam_gcode_reader reader = {.program = program,
                               .in = lines->in,
                               .name = lam_input_name(lines->in),
                               .sink = sink,
                               .speed_factor = 1,
                               .unit = 1,
                               .motion = LAM_G_NONE,
                               .normal = LAM_Z,
                               .dwells_in_seconds = flavour->dwells_in_seconds,
                               .extruder = {.on_a = flavour->extrudes_on_a, .scale = 1, .flow = 1},
                               .switches = flavour->switches};
    if (read_lines(&reader, lines, err) < 0)
        return -1;
    if (reader.warnings > MAX_WARNINGS)
        lam_warn(err, "%s: %u more lines like those", reader.name, reader.warnings - MAX_WARNINGS);
    return 0;
}

/* Runs the start of a printer's program, for the finder alone. Its errors are left to the real
 * pass. Returns 1 if more text could change what is found. */
static int preview_priming(lam_bytes text, const lam_gcode_flavour *flavour, uint64_t *end,
                           bool *guessed, lam_error *err)
{
    lam_lines lines = {.in = lam_input_from_bytes(text, "", err)};
    if (!lines.in)
        return -1;
    lam_program program = lam_program_start(flavour->dialect);
    lam_priming_finder finder = {.program = &program};
    const lam_program_sink sink = {.take = lam_priming_take, .context = &finder};
    lam_error stop = {0};
    interpret(&lines, flavour, &program, sink, &stop);
    const bool undecided =
        lam_input_offset(lines.in) == text.size && !lam_priming_is_known(&finder);
    *end = lam_priming_end(&finder, guessed);
    lam_priming_free(&finder);
    lam_lines_free(&lines);
    lam_input_close(lines.in);
    if (stop.code == LAM_ENOMEM)
        return lam_fail(err, stop.code, "%s", stop.message);
    return undecided;
}

static int find_priming(lam_input *in, const lam_gcode_flavour *flavour, uint64_t *end,
                        lam_error *err)
{
    bool guessed = false;
    for (size_t wanted = MIN_LOOK_AHEAD; wanted <= MAX_LOOK_AHEAD; wanted *= 4) {
        lam_bytes text;
        if (lam_input_peek(in, wanted, &text, err) < 0)
            return -1;
        text.size = LAM_MIN(text.size, wanted);
        const bool whole = text.size < wanted;
        while (!whole && text.size > 0 && !strchr("\r\n", text.data[text.size - 1]))
            text.size--;
        const int undecided = preview_priming(text, flavour, end, &guessed, err);
        if (undecided < 0)
            return -1;
        if (!undecided || whole)
            break;
    }
    if (guessed && *end > 0)
        lam_warn(err,
                 "%s: line %" PRIu64 ": what is laid up to here lies apart from the layers, and is "
                 "taken to be priming",
                 lam_input_name(in), *end - 1);
    return 0;
}

static int read_text(lam_lines *lines, lam_program *program, lam_program_sink sink, lam_error *err)
{
    lam_gcode_flavour flavour;
    if (lam_gcode_detect_flavour(lines->in, &flavour, err) < 0)
        return -1;
    *program = lam_program_start(flavour.dialect);
    if (flavour.dialect == LAM_PROGRAM_MARLIN &&
        find_priming(lines->in, &flavour, &program->priming_end, err) < 0)
        return -1;
    return interpret(lines, &flavour, program, sink, err);
}

static int read_program(lam_input *in, const lam_read_options *options, lam_program *program,
                        lam_program_sink sink, lam_error *err)
{
    (void)options;
    lam_lines lines;
    int result = lam_lines_open(&lines, in, err);
    if (result == 0)
        result = read_text(&lines, program, sink, err);
    lam_lines_free(&lines);
    return result;
}

const lam_format lam_format_gcode = {
    .name = "gcode",
    .kind = LAM_KIND_PROGRAM,
    .detect = detect,
    .read_program = read_program,
};
