/* APT cutter locations. formats/programs.md is the reference. */
#include <ctype.h>

#include "base/lines.h"
#include "format/core/format.h"
#include "format/gcode/read_comments.h"
#include "model/units.h"

enum { MAX_NUMBERS = 6, MAX_STATEMENT = 4096 };

#define STATEMENTS "goto|from|godlta|rapid|fedrat|units|delay|tlaxis|spindl|end|fini"
typedef enum {
    GOTO,
    FROM,
    GODLTA,
    RAPID,
    FEDRAT,
    UNITS,
    DELAY,
    TLAXIS,
    SPINDL,
    END,
    FINI
} major_word;

/* These move nothing. */
#define HARMLESS                                                                                   \
    "partno|pprint|remark|multax|cutter|loadtl|load|paint|tool|tldata|coolnt|machin|clprnt|"       \
    "intol|outtol|toler|auxfun|stop|opstop|end-of-path"

typedef struct {
    lam_program *program;
    lam_program_sink sink;
    lam_vec at, tool;
    double unit, speed;
    bool has_position, rapid, switched;
} apt_reader;

/* What follows the slash. */
typedef struct {
    size_t count;
    double numbers[MAX_NUMBERS];
    bool points, padded; /* A number has a decimal point; one starts as "05" does. */
    lam_word word;       /* The first that is no number. */
} arguments;

static lam_word first_word(const char **text)
{
    lam_word word = {""};
    size_t length = 0;
    const char *at = lam_skip_blanks(*text);
    for (; isalpha((unsigned char)*at) || (length && *at == '-'); at++)
        if (length < sizeof word.text - 1)
            word.text[length++] = *at;
    *text = lam_skip_blanks(at);
    return word;
}

static bool detect(const lam_head *head)
{
    for (const char *at = head->text; *(at = lam_skip_blanks(at)); at += strcspn(at, "\r\n")) {
        if (strncmp(at, "$$", 2) == 0)
            continue;
        const lam_word word = first_word(&at);
        const int statement = lam_choice_find(STATEMENTS, word.text);
        if ((statement >= 0 && *at == '/') || lam_choice_find("partno|multax", word.text) >= 0)
            return true;
        if (statement < 0 && lam_choice_find(HARMLESS, word.text) < 0)
            return false;
    }
    return strncmp(lam_skip_blanks(head->text), "$$ ", 3) == 0;
}

/* Commas separate the numbers, so a decimal one makes two of one. */
static const char *comma_hint(const arguments *given)
{
    return given->count > 1 && !given->points ? "; write decimals with a point, and not a comma"
                                              : "";
}

/* Whether six whole numbers are likelier three with decimal commas than a position and a direction.
 */
static bool has_decimal_commas(const arguments *given)
{
    if (given->count != 6 || given->points)
        return false;
    const double *tool = given->numbers + 3;
    return given->padded || fmax(fabs(tool[0]), fmax(fabs(tool[1]), fabs(tool[2]))) > 1;
}

static int read_arguments(const char *text, arguments *out, lam_error *err)
{
    *out = (arguments){0};
    for (char before = '/'; *(text = lam_skip_blanks(text)); before = ',') {
        if (*text != before)
            return lam_fail(err, LAM_EDATA, "a '%c' is missing", before);
        text++;
        double number;
        const lam_word word = first_word(&text);
        const char *start = text;
        if (word.text[0]) {
            if (!out->word.text[0])
                out->word = word;
        } else if (lam_scan_number(&text, &number)) {
            if (out->count == MAX_NUMBERS || !(fabs(number) <= LAM_PROGRAM_REACH))
                return lam_fail(err, LAM_EDATA, "there are too many numbers, or one is too large%s",
                                comma_hint(out));
            out->points |= memchr(start, '.', (size_t)(text - start)) != NULL;
            out->padded |= start[0] == '0' && isdigit((unsigned char)start[1]);
            out->numbers[out->count++] = number;
        } else if (*text || before == ',') {
            return lam_fail(err, LAM_EDATA, "a number is missing");
        }
    }
    return 0;
}

static int set_tool(apt_reader *reader, const double *numbers, lam_error *err)
{
    reader->tool = lam_unit_vec(lam_xyz(numbers[0], numbers[1], numbers[2]));
    if (!(lam_length(reader->tool) > 0.5))
        return lam_fail(err, LAM_EDATA, "the tool has no direction");
    return 0;
}

static int send_move(apt_reader *reader, lam_program_move move, lam_vec to, lam_error *err)
{
    move.line = reader->program->lines;
    move.from.at = reader->has_position ? reader->at : to;
    move.to.at = reader->at = to;
    move.tool = reader->tool;
    /* With no SPINDL to say otherwise, all moves at a feed lay material. */
    move.beam = reader->switched ? reader->program->beam_on : move.kind == LAM_DO_FEED;
    return reader->sink.take(reader->sink.context, &move, err);
}

static int move_to(apt_reader *reader, major_word statement, const arguments *given, lam_error *err)
{
    if ((given->count != 3 && given->count != 6) || given->word.text[0] ||
        has_decimal_commas(given))
        return lam_fail(err, LAM_EDATA, "a place needs 3 numbers, or 6 with the tool's direction%s",
                        comma_hint(given));
    if (given->count == 6 && set_tool(reader, given->numbers + 3, err) < 0)
        return -1;
    lam_vec to =
        lam_scale(lam_xyz(given->numbers[0], given->numbers[1], given->numbers[2]), reader->unit);
    if (statement == GODLTA)
        to = lam_add(reader->at, to);
    const bool rapid = reader->rapid || statement == FROM;
    const lam_program_move move = {.kind = rapid ? LAM_DO_RAPID : LAM_DO_FEED,
                                   .speed = rapid ? 0 : reader->speed};
    reader->has_position &= statement != FROM;
    const int result = send_move(reader, move, to, err);
    reader->has_position = true;
    reader->rapid = reader->program->ended = false;
    return result;
}

static int set_feed(apt_reader *reader, const arguments *given, lam_error *err)
{
    const double units[] = {1, LAM_MM_PER_INCH, reader->unit};
    const int unit = given->word.text[0] ? lam_choice_find("mmpm|ipm|permin", given->word.text) : 2;
    if (unit < 0 || given->count != 1 || given->numbers[0] < 0)
        return lam_fail(err, LAM_EDATA, "FEDRAT needs one feed, in MMPM or IPM%s",
                        comma_hint(given));
    reader->speed =
        given->numbers[0] < 1 / LAM_PROGRAM_REACH ? 0 : given->numbers[0] * units[unit] / 60;
    return 0;
}

static int execute(apt_reader *reader, major_word statement, const arguments *given, lam_error *err)
{
    switch (statement) {
    case RAPID:
        reader->rapid = true;
        return 0;
    case FEDRAT:
        return set_feed(reader, given, err);
    case UNITS:
        if (lam_choice_find("mm|inch|inches", given->word.text) < 0)
            return lam_fail(err, LAM_EDATA, "UNITS needs MM or INCHES");
        reader->unit = lam_choice_find("mm", given->word.text) == 0 ? 1 : LAM_MM_PER_INCH;
        return 0;
    case DELAY:
        if (given->count != 1 || given->numbers[0] < 0 || given->word.text[0])
            return lam_fail(err, LAM_EDATA, "DELAY needs a time in seconds%s", comma_hint(given));
        return send_move(reader,
                         (lam_program_move){.kind = LAM_DO_WAIT, .seconds = given->numbers[0]},
                         reader->at, err);
    case TLAXIS:
        if (given->count != 3)
            return lam_fail(err, LAM_EDATA, "TLAXIS needs 3 numbers%s", comma_hint(given));
        return set_tool(reader, given->numbers, err);
    case SPINDL:
        reader->switched = true;
        reader->program->beam_on = lam_choice_find("off", given->word.text) < 0 &&
                                   (given->count == 0 || given->numbers[0] > 0);
        return 0;
    case END:
    case FINI:
        reader->program->ended = true;
        return 0;
    case GOTO:
    case FROM:
    case GODLTA:
        break;
    }
    return move_to(reader, statement, given, err);
}

static int read_statement(apt_reader *reader, const char *text, lam_error *err)
{
    if (!*lam_skip_blanks(text))
        return 0;
    const lam_word word = first_word(&text);
    const int statement = lam_choice_find(STATEMENTS, word.text);
    arguments given;
    if (statement >= 0) {
        if (read_arguments(text, &given, err) < 0)
            return -1;
        return execute(reader, (major_word)statement, &given, err);
    }
    if (!word.text[0])
        return lam_fail(err, LAM_EDATA, "a statement should start with its name");
    if (lam_choice_find(HARMLESS, word.text) < 0)
        return lam_fail(err, LAM_EDATA, "lamvox cannot follow %s; export straight moves only",
                        word.text);
    return 0;
}

/* A line that ends in '$' continues in the next. */
static int read_line(apt_reader *reader, char *line, lam_buffer *statement, lam_error *err)
{
    char *comment = strstr(line, "$$");
    if (comment) {
        *comment = '\0';
        if (lam_gcode_read_comment(reader->program, comment + 2, err) < 0)
            return -1;
    }
    line = lam_trim(line);
    const bool continued = lam_ends_with(line, "$");
    lam_buffer_append(statement, line, strlen(line) - continued);
    if (statement->size > MAX_STATEMENT)
        return lam_fail(err, LAM_EDATA, "a statement of over %d characters", MAX_STATEMENT);
    if (continued || !*line)
        return 0;
    const char *text = lam_buffer_text(statement);
    statement->size = 0;
    if (lam_buffer_status(statement, err) < 0)
        return -1;
    return read_statement(reader, text, err);
}

static int read_program(lam_input *in, const lam_read_options *options, lam_program *program,
                        lam_program_sink sink, lam_error *err)
{
    (void)options;
    *program = lam_program_start(LAM_PROGRAM_APT);
    apt_reader reader = {.program = program, .sink = sink, .tool = lam_xyz(0, 0, 1), .unit = 1};
    lam_buffer statement = {0};
    lam_lines lines;
    char *line;
    int result = lam_lines_open(&lines, in, err);
    while (result >= 0 && (result = lam_lines_next(&lines, &line, err)) > 0) {
        program->lines = lines.number;
        if (read_line(&reader, line, &statement, err) < 0)
            result = lam_fail_in(err, "%s: line %" PRIu64, lam_input_name(in), lines.number);
    }
    lam_buffer_free(&statement);
    lam_lines_free(&lines);
    return result;
}

const lam_format lam_format_apt = {
    .name = "apt",
    .kind = LAM_KIND_PROGRAM,
    .detect = detect,
    .read_program = read_program,
};
