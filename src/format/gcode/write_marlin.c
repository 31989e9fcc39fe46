/* G-code for Marlin, with relative extrusion. */
#include "format/gcode/write_dialect.h"

enum { DECIMALS = 3, E_DECIMALS = 5 };
static const double E_STEPS = 1e5; /* In a mm. */

static const char MODES[] = "G21\nG90\nM83\n";

static void add_feed(lam_gcode_line *line, lam_gcode_writer *writer, double feed)
{
    if (feed != writer->feed)
        lam_gcode_line_number(line, " F", feed, 2);
    writer->feed = feed;
}

static void push_filament(lam_gcode_writer *writer, double length, double feed)
{
    lam_gcode_line line;
    line.size = 0;
    lam_gcode_line_number(&line, "G1 E", length, E_DECIMALS);
    add_feed(&line, writer, feed);
    lam_gcode_line_put(&line, writer->out);
}

/* `direction` is -1 to draw the filament back, and 1 to return it. */
static void retract(lam_gcode_writer *writer, int direction)
{
    const lam_printer *printer = writer->setup.printer;
    if (printer->extrusion.retract > 0)
        push_filament(writer, direction * printer->extrusion.retract,
                      60 * printer->motion.retract_speed);
}

static void heat(const lam_gcode_writer *writer, const char *bed, const char *nozzle)
{
    const lam_printer *printer = writer->setup.printer;
    if (printer->filament.bed_temperature > 0)
        lam_gcode_put(writer, bed, printer->filament.bed_temperature, 0);
    if (printer->filament.nozzle_temperature > 0)
        lam_gcode_put(writer, nozzle, printer->filament.nozzle_temperature, 0);
}

static void begin(lam_gcode_writer *writer)
{
    lam_output_puts(writer->out, MODES);
    heat(writer, "M140 S", "M104 S");
    heat(writer, "M190 S", "M109 S");
    lam_output_puts(writer->out, "G28\n");
    if (writer->setup.start[0])
        lam_output_printf(writer->out, "%s%s", writer->setup.start, MODES);
    lam_output_puts(writer->out, "G92 E0\n");
    retract(writer, -1);
}

/* What rounding takes from one move is given to the next, so that short moves lose nothing. */
static double filament_for(lam_gcode_writer *writer, double volume)
{
    const double diameter = writer->setup.printer->filament.diameter;
    const double wanted = writer->e_remainder + volume / (M_PI / 4 * diameter * diameter);
    const double given = fmax(0, round(wanted * E_STEPS) / E_STEPS);
    writer->e_remainder = wanted - given;
    return given;
}

static void put_move(lam_gcode_writer *writer, const lam_move *move)
{
    const bool lays = lam_move_lays(move);
    if (lays != writer->laying)
        retract(writer, lays ? 1 : -1);
    if (move->kind == LAM_MOVE_DOT) {
        const double length = filament_for(writer, move->volume);
        push_filament(writer, length, fmax(1, 60 * length / move->seconds));
        return;
    }
    const lam_vec to = lam_gcode_position(writer, move);
    lam_gcode_line line;
    line.size = 0;
    if (move->kind == LAM_MOVE_ENTER) {
        lam_gcode_line_number(&line, "G0 Z", to.z, DECIMALS);
        add_feed(&line, writer, fmin(move->feed, 60 * writer->setup.printer->motion.z_speed));
        lam_gcode_line_put(&line, writer->out);
    }
    lam_gcode_line_number(&line, lays ? "G1 X" : "G0 X", to.x, DECIMALS);
    lam_gcode_line_number(&line, " Y", to.y, DECIMALS);
    lam_gcode_line_number(&line, " Z", to.z, DECIMALS);
    if (lays)
        lam_gcode_line_number(&line, " E", filament_for(writer, move->volume), E_DECIMALS);
    add_feed(&line, writer, move->feed);
    lam_gcode_line_put(&line, writer->out);
}

static void finish(lam_gcode_writer *writer)
{
    lam_output_printf(writer->out, "%sM104 S0\nM140 S0\nM107\nM84\n", writer->setup.end);
}

const lam_gcode_dialect_writer lam_marlin_writer = {
    .extensions = "gcode|gco|g",
    .open = "; ",
    .close = "",
    .begin = begin,
    .move = put_move,
    .finish = finish,
};
