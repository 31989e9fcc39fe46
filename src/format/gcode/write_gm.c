/* GM code, after Kanakanala, "Multi axis slicing for rapid prototyping": on each line the laser's
 * power, the flow of powder, and a block. */
#include <string.h>

#include "format/gcode/write_dialect.h"

typedef enum { ALL_OFF, POWDER_ON, LASER_ON } state;

static void start_line(lam_gcode_line *line, const lam_gcode_writer *writer, state now)
{
    const lam_printer *printer = writer->setup.printer;
    line->size = 0;
    lam_gcode_line_fixed(line, "", now == LASER_ON ? printer->deposition.power : 0, 2);
    lam_gcode_line_fixed(line, " ", now == ALL_OFF ? 0 : printer->deposition.powder, 2);
    lam_gcode_line_text(line, " ");
}

static void put_code(const lam_gcode_writer *writer, state now, const char *code)
{
    lam_gcode_line line;
    start_line(&line, writer, now);
    lam_gcode_line_text(&line, code);
    lam_gcode_line_put(&line, writer->out);
}

static void dwell(const lam_gcode_writer *writer, state now, double seconds)
{
    lam_gcode_line line;
    start_line(&line, writer, now);
    lam_gcode_line_fixed(&line, "G4P", fmax(1, 1000 * seconds), 0);
    lam_gcode_line_put(&line, writer->out);
}

/* A line that does not bring its own columns gets them, with everything off. */
static void put_own_lines(const lam_gcode_writer *writer, const char *text)
{
    while (*(text = lam_skip_blanks(text))) {
        const size_t length = strcspn(text, "\n");
        if (!strchr("0123456789.", *text))
            lam_output_puts(writer->out, "0.00 0.00 ");
        lam_output_write(writer->out, text, length);
        lam_output_puts(writer->out, "\n");
        text += length;
    }
}

static void begin(lam_gcode_writer *writer)
{
    if (writer->setup.start[0]) {
        put_code(writer, ALL_OFF, "G21");
        put_code(writer, ALL_OFF, "G90");
        put_own_lines(writer, writer->setup.start);
    }
    put_code(writer, ALL_OFF, "G21");
    put_code(writer, POWDER_ON, "G90");
    put_code(writer, POWDER_ON, "M8");
    if (writer->setup.printer->deposition.powder_delay > 0)
        dwell(writer, POWDER_ON, writer->setup.printer->deposition.powder_delay);
}

static void set_inverse_time(lam_gcode_writer *writer, bool wanted)
{
    if (writer->inverse_time != wanted)
        put_code(writer, POWDER_ON, wanted ? "G93" : "G94");
    writer->inverse_time = wanted;
}

static void put_move(lam_gcode_writer *writer, const lam_move *move)
{
    if (move->kind == LAM_MOVE_DOT) {
        dwell(writer, LASER_ON, move->seconds);
        return;
    }
    set_inverse_time(writer, move->kind == LAM_MOVE_TURN);
    const lam_vec to = lam_gcode_position(writer, move);
    lam_gcode_line line;
    start_line(&line, writer, lam_move_lays(move) ? LASER_ON : POWDER_ON);
    lam_gcode_line_fixed(&line, "G1X", to.x, 2);
    lam_gcode_line_fixed(&line, "Y", to.y, 2);
    lam_gcode_line_fixed(&line, "Z", to.z, 2);
    if (lam_gcode_has_table(writer)) {
        const char tilt[] = {lam_tilt_letter(writer->setup.printer->machine.kinematics), '\0'};
        lam_gcode_line_fixed(&line, tilt, move->to.rotaries.tilt, 3);
        lam_gcode_line_fixed(&line, "C", move->to.rotaries.turn, 3);
    }
    lam_gcode_line_fixed(&line, "F", writer->inverse_time ? 60 / move->seconds : move->feed, 6);
    lam_gcode_line_put(&line, writer->out);
}

static void finish(lam_gcode_writer *writer)
{
    set_inverse_time(writer, false);
    put_own_lines(writer, writer->setup.end);
    put_code(writer, ALL_OFF, "M9");
}

const lam_gcode_dialect_writer lam_gm_writer = {
    .extensions = "gm",
    .begin = begin,
    .move = put_move,
    .finish = finish,
};
