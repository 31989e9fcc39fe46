/* G-code for LinuxCNC. Digital output 0 is the laser, and analogue outputs 0 and 1 are its power
 * and the flow of powder. */
#include "format/gcode/write_dialect.h"

enum { DECIMALS = 4 };

static const char MODES[] = "G21 G90 G17 G94\n";

static void begin(lam_gcode_writer *writer)
{
    const lam_printer *printer = writer->setup.printer;
    lam_output_printf(writer->out, "%sG64 P0.01\nM65 P0\n", MODES);
    if (writer->setup.start[0])
        lam_output_printf(writer->out, "%s%sM65 P0\n", writer->setup.start, MODES);
    lam_gcode_put(writer, "M68 E0 Q", printer->deposition.power, DECIMALS);
    lam_gcode_put(writer, "M68 E1 Q", printer->deposition.powder, DECIMALS);
    if (printer->deposition.powder_delay > 0)
        lam_gcode_put(writer, "G4 P", printer->deposition.powder_delay, DECIMALS);
}

/* With a table, every feed move after the first is in inverse time. */
static void add_feed(lam_gcode_line *line, lam_gcode_writer *writer, const lam_move *move)
{
    if (lam_gcode_has_table(writer) && move->kind != LAM_MOVE_ENTER) {
        if (!writer->inverse_time)
            lam_output_puts(writer->out, "G93\n");
        writer->inverse_time = true;
        lam_gcode_line_number(line, " F", 60 / move->seconds, 6);
    } else if (move->feed != writer->feed) {
        writer->feed = move->feed;
        lam_gcode_line_number(line, " F", move->feed, DECIMALS);
    }
}

static void put_line(lam_gcode_writer *writer, const lam_move *move, bool only_z)
{
    const bool rapid = !lam_move_lays(move) && !writer->setup.paced;
    const lam_vec to = lam_gcode_position(writer, move);
    lam_gcode_line line;
    line.size = 0;
    lam_gcode_line_text(&line, rapid ? "G0" : "G1");
    if (!only_z) {
        lam_gcode_line_number(&line, " X", to.x, DECIMALS);
        lam_gcode_line_number(&line, " Y", to.y, DECIMALS);
    }
    lam_gcode_line_number(&line, " Z", to.z, DECIMALS);
    if (!only_z && lam_gcode_has_table(writer)) {
        const char tilt[] = {' ', lam_tilt_letter(writer->setup.printer->machine.kinematics), '\0'};
        lam_gcode_line_number(&line, tilt, move->to.rotaries.tilt, DECIMALS);
        lam_gcode_line_number(&line, " C", move->to.rotaries.turn, DECIMALS);
    }
    if (!rapid)
        add_feed(&line, writer, move);
    lam_gcode_line_put(&line, writer->out);
}

/* M62 acts as the next move starts, so a dot, which has none, needs M64. The laser goes off at
 * once, for the nozzle stops at the end of a path anyway. */
static void put_move(lam_gcode_writer *writer, const lam_move *move)
{
    if (move->kind == LAM_MOVE_DOT) {
        lam_output_puts(writer->out, "M64 P0\n");
        lam_gcode_put(writer, "G4 P", move->seconds, DECIMALS);
        return;
    }
    if (lam_move_lays(move) != writer->laying)
        lam_output_puts(writer->out, writer->laying ? "M65 P0\n" : "M62 P0\n");
    if (move->kind == LAM_MOVE_ENTER)
        put_line(writer, move, true);
    put_line(writer, move, false);
}

static void finish(lam_gcode_writer *writer)
{
    if (writer->inverse_time)
        lam_output_puts(writer->out, "G94\n");
    lam_output_printf(writer->out, "M68 E0 Q0\nM68 E1 Q0\n%sM65 P0\nM2\n", writer->setup.end);
}

const lam_gcode_dialect_writer lam_linuxcnc_writer = {
    .extensions = "ngc|nc|tap",
    .open = "(",
    .close = ")",
    .begin = begin,
    .move = put_move,
    .finish = finish,
};
