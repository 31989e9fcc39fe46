/* G-code: the three-column GM code, LinuxCNC's and Marlin's. formats/programs.md is the
 * reference. */
#include "format/gcode_read.h"

#include <ctype.h>

#include "base/lines.h"
#include "format/format.h"
#include "format/gcode_read_marks.h"

enum { MOST_WARNINGS = 5, MOST_STRANGE_LINES = 3 };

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
    return isdigit((unsigned char)at[1]) || (at++, lam_gcode_number(&at, false, &number) &&
                                                       isalpha((unsigned char)at[strspn(at, " ")]));
}

/* A G or M code comes before much else, or there are only comments of G-code's kinds. */
static bool detect(const lam_head *head)
{
    unsigned strange = 0;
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
        if (*start && strchr(";(%", *start))
            comments = true;
        else if (!memchr(start, '_', name) && strncmp(start, "#<", 2) != 0 &&
                 ++strange > MOST_STRANGE_LINES)
            return false;
    }
    return comments && strange == 0;
}

void lam_gcode_pass_over(lam_gcode_reader *reader, const char *what, const lam_error *err)
{
    if (++reader->warnings <= MOST_WARNINGS)
        lam_warn(err, "%s: line %" PRIu64 ": %s is the machine's own, and is taken to move nothing",
                 reader->name, reader->program->lines, what);
}

static int read_comments(lam_program *program, const char *text, lam_error *err)
{
    for (const char *at = text; at && (at = strpbrk(at, "(;")); at = strchr(at, ')')) {
        if (lam_program_comment(program, at + 1, err) < 0)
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

static int read_line(lam_gcode_reader *reader, const char *text, lam_error *err)
{
    lam_program *program = reader->program;
    text = lam_skip_blanks(text);
    if (program->dialect == LAM_PROGRAM_GM && take_columns(reader, &text, err) < 0)
        return -1;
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
    lam_gcode_block block;
    text += *text == '/'; /* Block delete, whose switch we take to be off. */
    return lam_gcode_words(text, lam_gcode_is_marlin(reader), &block, err) < 0
               ? -1
               : lam_gcode_run(reader, &block, err);
}

/* A controller never gets there, but whoever joined two programs meant it to. */
static int read_past_end(lam_lines *lines, lam_error *err)
{
    bool told = false;
    char *line;
    int got;
    while ((got = lam_lines_next(lines, &line, err)) > 0) {
        if (!told && starts_with_code(lam_skip_blanks(line))) {
            lam_warn(err, "%s: line %" PRIu64 ": what follows the program's end is not read",
                     lam_input_name(lines->in), lines->number);
            told = true;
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

static int read_program(lam_input *in, lam_program *program, lam_program_sink sink, lam_error *err)
{
    lam_gcode_reader reader = {.program = program,
                               .name = lam_input_name(in),
                               .sink = sink,
                               .e_scale = 1,
                               .flow = 1,
                               .pace = 1,
                               .unit = 1,
                               .motion = LAM_G_NONE,
                               .normal = LAM_Z};
    lam_program_dialect dialect;
    lam_lines lines;
    int result = -1;
    if (lam_lines_open(&lines, in, err) == 0 &&
        lam_gcode_study(in, &dialect, &reader.switches, err) == 0) {
        *program = lam_program_start(dialect);
        result = read_lines(&reader, &lines, err);
    }
    if (result == 0 && reader.warnings > MOST_WARNINGS)
        lam_warn(err, "%s: %u more lines like those", reader.name, reader.warnings - MOST_WARNINGS);
    lam_lines_free(&lines);
    return result;
}

const lam_format lam_format_gcode = {
    .name = "gcode",
    .kind = LAM_KIND_PROGRAM,
    .detect = detect,
    .read_program = read_program,
};
