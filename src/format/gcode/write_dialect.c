#include "format/gcode/write_dialect.h"

#include <assert.h>

#include "base/memory.h"
#include "format/syntax/digits.h"

static const double MAX_VALUE = 1e12;

void lam_gcode_line_text(lam_gcode_line *line, const char *text)
{
    while (*text)
        line->text[line->size++] = *text++;
}

void lam_gcode_line_fixed(lam_gcode_line *line, const char *label, double value, int decimals)
{
    static const uint64_t units[] = {1, 10, 100, 1000, 10000, 100000, 1000000};
    assert(decimals >= 0 && (size_t)decimals < LAM_COUNT(units));
    const uint64_t unit = units[decimals];
    const uint64_t count = (uint64_t)llround(fmin(fabs(value), MAX_VALUE) * (double)unit);
    lam_gcode_line_text(line, label);
    if (value < 0 && count > 0)
        lam_gcode_line_text(line, "-");
    char *end = lam_put_count(line->text + line->size, count / unit);
    if (decimals > 0) {
        char *point = end;
        end = lam_put_count(point, unit + count % unit); /* The leading 1 keeps the zeros. */
        *point = '.';
    }
    line->size = (size_t)(end - line->text);
}

void lam_gcode_line_number(lam_gcode_line *line, const char *label, double value, int decimals)
{
    lam_gcode_line_fixed(line, label, value, decimals);
    while (decimals > 0 && line->text[line->size - 1] == '0')
        line->size--;
    if (line->text[line->size - 1] == '.')
        line->size--;
}

void lam_gcode_line_put(lam_gcode_line *line, lam_output *out)
{
    lam_gcode_line_text(line, "\n");
    assert(line->size <= sizeof line->text);
    lam_output_write(out, line->text, line->size);
    line->size = 0;
}

void lam_gcode_put(const lam_gcode_writer *writer, const char *label, double value, int decimals)
{
    lam_gcode_line line = {0};
    lam_gcode_line_number(&line, label, value, decimals);
    lam_gcode_line_put(&line, writer->out);
}
