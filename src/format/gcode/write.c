#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "format/gcode/write_dialect.h"
#include "format/syntax/digits.h"

enum { NAME_ROOM = 64 }; /* Bytes of a name in a comment, which keeps Marlin's lines short. */
static const double LARGEST = 1e12;

static const lam_dialect_writer *const dialects[] = {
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

void lam_block_text(lam_block *block, const char *text)
{
    while (*text)
        block->text[block->size++] = *text++;
}

void lam_block_fixed(lam_block *block, const char *label, double value, int decimals)
{
    static const uint64_t units[] = {1, 10, 100, 1000, 10000, 100000, 1000000};
    const uint64_t unit = units[decimals];
    const uint64_t count = (uint64_t)llround(fmin(fabs(value), LARGEST) * (double)unit);
    lam_block_text(block, label);
    if (value < 0 && count > 0)
        lam_block_text(block, "-");
    char *end = lam_put_count(block->text + block->size, count / unit);
    if (decimals > 0) {
        char *point = end;
        end = lam_put_count(point, unit + count % unit); /* The leading 1 keeps the zeros. */
        *point = '.';
    }
    block->size = (size_t)(end - block->text);
}

void lam_block_number(lam_block *block, const char *label, double value, int decimals)
{
    lam_block_fixed(block, label, value, decimals);
    while (decimals > 0 && block->text[block->size - 1] == '0')
        block->size--;
    if (block->text[block->size - 1] == '.')
        block->size--;
}

void lam_block_put(lam_block *block, lam_output *out)
{
    lam_block_text(block, "\n");
    lam_output_write(out, block->text, block->size);
    block->size = 0;
}

void lam_gcode_put(const lam_gcode_writer *writer, const char *label, double value, int decimals)
{
    lam_block block = {0};
    lam_block_number(&block, label, value, decimals);
    lam_block_put(&block, writer->out);
}

static void comment(const lam_gcode_writer *writer, const lam_block *block)
{
    const lam_dialect_writer *dialect = dialects[writer->setup.dialect];
    if (dialect->open)
        lam_output_printf(writer->out, "%s%.*s%s\n", dialect->open, (int)block->size, block->text,
                          dialect->close);
}

static void add_vector(lam_block *block, const char *label, lam_vec value)
{
    for (int axis = 0; axis < 3; axis++)
        lam_block_number(block, axis == 0 ? label : ",", value.at[axis], 4);
}

static void describe_kind(const lam_gcode_writer *writer)
{
    const lam_printer *printer = writer->setup.printer;
    lam_block block = {0};
    lam_block_text(&block, "lamvox kinematics=");
    lam_block_text(
        &block, lam_choice_name(LAM_KINEMATICS, (int)printer->machine.kinematics - LAM_XYZ).text);
    lam_block_text(&block, writer->setup.tcp ? " coordinates=part" : " coordinates=machine");
    if (lam_gcode_has_table(writer)) {
        add_vector(&block, " pivot=", lam_table_pivot(printer));
        add_vector(&block, " offset=", lam_table_offset(printer));
        lam_block_number(&block, " signs=", lam_rotary_sign(printer->table.tilt_sense), 0);
        lam_block_number(&block, ",", lam_rotary_sign(printer->table.turn_sense), 0);
    }
    if (writer->setup.dialect == LAM_WRITE_MARLIN)
        lam_block_number(&block, " filament=", printer->filament.diameter, 4);
    comment(writer, &block);
}

/* In a name, whatever could end a comment, continue its line or pass for a checksum is replaced. */
static void describe_printer(const lam_gcode_writer *writer)
{
    char name[NAME_ROOM];
    lam_copy_name(name, sizeof name, writer->setup.printer->name);
    for (char *c = name; (c = strpbrk(c, "();$*%\\=")); c++)
        *c = '_';
    lam_block block = {0};
    lam_block_text(&block, "for the printer ");
    lam_block_text(&block, name);
    if (name[0])
        comment(writer, &block);
}

static int take_layer(void *context, const lam_move_layer *layer, lam_error *err)
{
    lam_gcode_writer *writer = context;
    lam_block block = {0};
    lam_block_number(&block, "layer ", layer->id, 0);
    lam_block_number(&block, " thickness=", layer->thickness, 5);
    lam_block_number(&block, " width=", layer->width, 5);
    comment(writer, &block);
    writer->width = layer->width;
    return lam_output_status(writer->out, err);
}

static void take_move(void *context, const lam_move *move)
{
    lam_gcode_writer *writer = context;
    if (lam_move_lays(move) && move->width != writer->width) {
        lam_block block = {0};
        lam_block_number(&block, "bead width=", writer->width = move->width, 5);
        comment(writer, &block);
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
    return (lam_move_sink){take_layer, take_move, writer};
}

void lam_gcode_finish(lam_gcode_writer *writer)
{
    dialects[writer->setup.dialect]->finish(writer);
}
