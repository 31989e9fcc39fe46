#include "format/gcode/write.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "format/gcode/write_dialect.h"

enum { MAX_NAME = 64 }; /* Bytes of a name in a comment, which keeps Marlin's lines short. */

static const lam_gcode_dialect_writer *const dialects[] = {
    [LAM_WRITE_GM] = &lam_gm_writer,
    [LAM_WRITE_LINUXCNC] = &lam_linuxcnc_writer,
    [LAM_WRITE_MARLIN] = &lam_marlin_writer,
    [LAM_WRITE_APT] = &lam_apt_writer,
};

lam_write_dialect lam_write_dialect_of_path(const char *path)
{
    const char *dot = path ? strrchr(path, '.') : NULL;
    for (size_t i = LAM_WRITE_GM; dot && i < LAM_COUNT(dialects); i++)
        if (lam_choice_find(dialects[i]->extensions, dot + 1) >= 0)
            return (lam_write_dialect)i;
    return LAM_WRITE_GM;
}

static void comment(const lam_gcode_writer *writer, const lam_gcode_line *line)
{
    const lam_gcode_dialect_writer *dialect = dialects[writer->setup.dialect];
    if (dialect->open)
        lam_output_printf(writer->out, "%s%.*s%s\n", dialect->open, (int)line->size, line->text,
                          dialect->close);
}

static void add_vector(lam_gcode_line *line, const char *label, lam_vec value)
{
    for (int axis = 0; axis < 3; axis++)
        lam_gcode_line_number(line, axis == 0 ? label : ",", value.at[axis], 4);
}

static void describe_kind(const lam_gcode_writer *writer)
{
    const lam_printer *printer = writer->setup.printer;
    lam_gcode_line line = {0};
    lam_gcode_line_text(&line, "lamvox kinematics=");
    lam_gcode_line_text(
        &line, lam_choice_name(LAM_KINEMATICS, (int)printer->machine.kinematics - LAM_XYZ).text);
    lam_gcode_line_text(&line, writer->setup.tcp ? " coordinates=part" : " coordinates=machine");
    if (lam_gcode_has_table(writer)) {
        add_vector(&line, " pivot=", lam_table_pivot(printer));
        add_vector(&line, " offset=", lam_table_offset(printer));
        lam_gcode_line_number(&line, " signs=", lam_rotary_sign(printer->table.tilt_sense), 0);
        lam_gcode_line_number(&line, ",", lam_rotary_sign(printer->table.turn_sense), 0);
    }
    if (writer->setup.dialect == LAM_WRITE_MARLIN)
        lam_gcode_line_number(&line, " filament=", printer->filament.diameter, 4);
    comment(writer, &line);
}

/* In a name, whatever could end a comment, continue its line or pass for a checksum is replaced. */
static void describe_printer(const lam_gcode_writer *writer)
{
    char name[MAX_NAME];
    lam_copy_name(name, sizeof name, writer->setup.printer->name);
    for (char *c = name; (c = strpbrk(c, "();$*%\\=")); c++)
        *c = '_';
    lam_gcode_line line = {0};
    lam_gcode_line_text(&line, "for the printer ");
    lam_gcode_line_text(&line, name);
    if (name[0])
        comment(writer, &line);
}

static int take_layer(void *context, const lam_move_layer *layer, lam_error *err)
{
    lam_gcode_writer *writer = context;
    lam_gcode_line line = {0};
    lam_gcode_line_number(&line, "layer ", layer->id, 0);
    lam_gcode_line_number(&line, " thickness=", layer->thickness, 5);
    lam_gcode_line_number(&line, " width=", layer->width, 5);
    comment(writer, &line);
    writer->width = layer->width;
    return lam_output_status(writer->out, err);
}

static void take_move(void *context, const lam_move *move)
{
    lam_gcode_writer *writer = context;
    if (lam_move_lays(move) && move->width != writer->width) {
        lam_gcode_line line = {0};
        writer->width = move->width;
        lam_gcode_line_number(&line, "bead width=", move->width, 5);
        comment(writer, &line);
    }
    dialects[writer->setup.dialect]->move(writer, move);
    writer->laying = lam_move_lays(move);
}

lam_move_sink lam_gcode_begin(lam_gcode_writer *writer, lam_output *out,
                              const lam_gcode_setup *setup)
{
    *writer = (lam_gcode_writer){.out = out, .setup = *setup};
    writer->setup.tcp = setup->tcp || setup->dialect == LAM_WRITE_APT;
    describe_kind(writer);
    describe_printer(writer);
    dialects[setup->dialect]->begin(writer);
    return (lam_move_sink){.layer = take_layer, .move = take_move, .context = writer};
}

void lam_gcode_finish(lam_gcode_writer *writer)
{
    dialects[writer->setup.dialect]->finish(writer);
}
