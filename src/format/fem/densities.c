#include "format/fem/densities.h"

#include "base/encoding.h"
#include "base/id_map.h"
#include "base/number.h"
#include "base/words.h"
#include "format/fem/density_table.h"

#define NOT_SOLID UINT32_MAX
/* How far past 0 or 1 an optimiser's rounding may take a density. */
#define TOLERANCE 1e-6

enum { SAMPLE_SIZE = 4096, MAX_HEAD_WORDS = 32 };

typedef struct {
    lam_elements *model;
    lam_lines lines;
    lam_id_map by_id;
    uint64_t *given_on; /* For each solid, the line of its density, or 0. */
    size_t given;
} assignment;

static int index_ids(assignment *self, lam_error *err)
{
    const lam_elements *model = self->model;
    for (uint32_t i = 0; i < model->solids.count; i++)
        if (lam_id_map_add(&self->by_id, model->solids.at[i].id, &(uint32_t){i}, err) < 0)
            return -1;
    for (size_t i = 0; i < model->shells.count + model->bars.count; i++) {
        const uint32_t id =
            i < model->shells.count ? model->shells.at[i] : model->bars.at[i - model->shells.count];
        if (lam_id_map_add(&self->by_id, id, &(uint32_t){NOT_SOLID}, err) < 0)
            return -1;
    }
    return 0;
}

static bool is_count(double value)
{
    return value >= 0 && value <= UINT32_MAX && value == floor(value);
}

static int assign(void *context, double element, double density, lam_error *err)
{
    assignment *self = context;
    if (!is_count(element))
        return lam_lines_fail(&self->lines, err,
                              "%s is not the id of an element; that comes first, unless a header "
                              "names the columns",
                              lam_format_double(element).text);
    const uint32_t id = (uint32_t)element;
    uint32_t index;
    if (!lam_id_map_find(&self->by_id, id, &index))
        return lam_lines_fail(&self->lines, err,
                              "the deck has no element %u; do these densities belong to it?", id);
    if (density < -TOLERANCE || density > 1 + TOLERANCE)
        return lam_lines_fail(&self->lines, err,
                              "element %u has the density %s, which is not between 0 and 1", id,
                              lam_format_double(density).text);
    if (index == NOT_SOLID)
        return 0;
    if (self->given_on[index])
        return lam_lines_fail(&self->lines, err,
                              "element %u has a density already, on line %" PRIu64, id,
                              self->given_on[index]);
    self->given_on[index] = self->lines.number;
    self->given++;
    self->model->solids.at[index].density = fmin(fmax(density, 0), 1);
    return 0;
}

/* Counts the words of the next line that is not blank. Gives 0 if any is not a plain number. */
static size_t count_numbers(char **text)
{
    char *line;
    do
        line = strsep(text, "\r\n");
    while (line && !*lam_skip_blanks(line));
    double values[MAX_HEAD_WORDS];
    return line && !strchr(line, ',') ? lam_parse_numbers(line, values, MAX_HEAD_WORDS) : 0;
}

/* A restart file has a version, a line of counts, and then shorter lines. No table is so ragged. */
static bool is_restart_file(lam_bytes head)
{
    char sample[SAMPLE_SIZE], *text = sample;
    lam_decode_sample(head, sample, sizeof sample);
    const size_t version = count_numbers(&text), counts = count_numbers(&text);
    const size_t first = count_numbers(&text), second = count_numbers(&text);
    return version <= 1 && counts >= 2 &&
           ((first == 2 && second == 1) || (counts >= 6 && first > 0 && first <= 3));
}

static int next_filled_line(lam_lines *lines, char **line, lam_error *err)
{
    int got;
    while ((got = lam_lines_next(lines, line, err)) > 0 && !*lam_skip_blanks(*line))
        continue;
    return got != 0 ? got
                    : lam_lines_fail(lines, err, "the file ends before the last of its elements");
}

/* *rest is what is left of the latest line. */
static int next_number(lam_lines *lines, char **rest, double *value, lam_error *err)
{
    if ((!*rest || !*lam_skip_blanks(*rest)) && next_filled_line(lines, rest, err) < 0)
        return -1;
    *rest += lam_skip_blanks(*rest) - *rest;
    const char *word = strsep(rest, " \t");
    if (lam_parse_number(word, value))
        return 0;
    return lam_lines_fail(lines, err, "'%.40s' stands where a number should", word);
}

static int read_restart_file(assignment *self, lam_error *err)
{
    lam_lines *lines = &self->lines;
    char *version, *rest = NULL;
    double count;
    if (next_filled_line(lines, &version, err) < 0 || next_number(lines, &rest, &count, err) < 0)
        return -1;
    if (!is_count(count))
        return lam_lines_fail(lines, err, "%g is not a number of elements", count);
    rest = NULL;
    for (uint32_t left = (uint32_t)count; left > 0; left--) {
        double element, materials, density;
        if (next_number(lines, &rest, &element, err) < 0)
            return -1;
        if (next_number(lines, &rest, &materials, err) < 0)
            return -1;
        if (materials != 1)
            return lam_lines_fail(lines, err,
                                  "element %s has %g materials, and only one is read; export a "
                                  "table of element and density",
                                  lam_format_double(element).text, materials);
        if (next_number(lines, &rest, &density, err) < 0 || assign(self, element, density, err) < 0)
            return -1;
    }
    return 0;
}

static int read_either(assignment *self, lam_input *in, lam_error *err)
{
    lam_bytes head;
    if (lam_input_peek(in, SAMPLE_SIZE, &head, err) < 0)
        return -1;
    if (lam_bytes_start_with(head, "PK\3\4"))
        return lam_input_fail(in, err, "a workbook or a zip; save the table as CSV");
    head.size = LAM_MIN(head.size, SAMPLE_SIZE);
    const bool restart = is_restart_file(head);
    if (index_ids(self, err) < 0)
        return -1;
    if (lam_lines_open(&self->lines, in, err) < 0)
        return -1;
    const int status = restart ? read_restart_file(self, err)
                               : lam_density_table_read(&self->lines, assign, self, err);
    if (status < 0)
        return -1;
    return self->given ? 0 : lam_input_fail(in, err, "there is no density for any solid element");
}

int lam_densities_read(lam_input *in, lam_elements *model, size_t *given, lam_error *err)
{
    assignment self = {.model = model};
    self.given_on = lam_alloc(model->solids.count, sizeof *self.given_on, err);
    const int result = self.given_on ? read_either(&self, in, err) : -1;
    *given = self.given;
    lam_lines_free(&self.lines);
    free(self.by_id.slots);
    free(self.given_on);
    return result;
}
