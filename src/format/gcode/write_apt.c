/* APT cutter locations, in the part's coordinates. The spindle stands for the laser, and the
 * coolant for the powder. */
#include "format/gcode/write_dialect.h"

enum { DECIMALS = 4, AXIS_DECIMALS = 6 };

static void begin(lam_gcode_writer *writer)
{
    const lam_printer *printer = writer->setup.printer;
    lam_output_printf(writer->out, "PARTNO/LAMVOX\nUNITS/MM\n%s%sSPINDL/OFF\n",
                      lam_gcode_has_table(writer) ? "MULTAX/ON\n" : "", writer->setup.start);
    lam_gcode_put(writer, "$$ power=", printer->deposition.power, DECIMALS);
    lam_gcode_put(writer, "$$ powder=", printer->deposition.powder, DECIMALS);
    lam_output_puts(writer->out, "COOLNT/ON\n");
    if (printer->deposition.powder_delay > 0)
        lam_gcode_put(writer, "DELAY/", printer->deposition.powder_delay, DECIMALS);
}

static void put_move(lam_gcode_writer *writer, const lam_move *move)
{
    if (lam_move_lays(move) != writer->laying)
        lam_output_puts(writer->out, writer->laying ? "SPINDL/OFF\n" : "SPINDL/ON\n");
    if (move->kind == LAM_MOVE_DOT) {
        lam_gcode_put(writer, "DELAY/", move->seconds, DECIMALS);
        return;
    }
    if (!lam_move_lays(move) && !writer->setup.paced) {
        lam_output_puts(writer->out, "RAPID\n");
    } else if (move->feed != writer->feed) {
        writer->feed = move->feed;
        lam_gcode_put(writer, "FEDRAT/MMPM,", move->feed, DECIMALS);
    }
    lam_gcode_line line;
    line.size = 0;
    for (int axis = 0; axis < 3; axis++)
        lam_gcode_line_fixed(&line, axis == 0 ? "GOTO/" : ",", move->to.tip.at[axis], DECIMALS);
    for (int axis = 0; axis < 3 && lam_gcode_has_table(writer); axis++)
        lam_gcode_line_fixed(&line, ",", move->to.tool.at[axis], AXIS_DECIMALS);
    lam_gcode_line_put(&line, writer->out);
}

static void finish(lam_gcode_writer *writer)
{
    lam_output_printf(writer->out, "COOLNT/OFF\n%sSPINDL/OFF\nEND\nFINI\n", writer->setup.end);
}

const lam_gcode_dialect_writer lam_apt_writer = {
    .extensions = "apt|cl|cls",
    .open = "$$ ",
    .close = "",
    .begin = begin,
    .move = put_move,
    .finish = finish,
};
