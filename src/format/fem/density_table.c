/* The first row of numbers decides the separator. The lines above it are then searched, from the
 * nearest up, for one that names the columns. */
#include "format/fem/density_table.h"

#include <ctype.h>

#include "base/memory.h"
#include "base/words.h"
#include "format/syntax/csv.h"

enum { KEPT_LINES = 16 };

typedef struct {
    lam_lines *lines;
    lam_buffer above[KEPT_LINES]; /* The latest lines before the data, in a ring. */
    uint64_t above_number[KEPT_LINES];
    size_t above_count;
    lam_buffer record, copy;
    char separator; /* A blank stands for any run of them. 0 until the data begin. */
    size_t element, density, columns;
} table;

/* How well a name suits a column. */
typedef enum { UNFIT, POSSIBLE, LIKELY, CERTAIN } fitness;

/* The letters and digits of a name, in lower case, up to any unit in brackets. */
static lam_word plain_name(const char *cell)
{
    lam_word name = {0};
    for (size_t length = 0; *cell && !strchr("([", *cell) && length < sizeof name.text - 1; cell++)
        if (isalnum((unsigned char)*cell))
            name.text[length++] = (char)tolower((unsigned char)*cell);
    return name;
}

static fitness fitness_for_density(const char *name)
{
    if (lam_choice_find("density|densities|elementdensity|elementdensities", name) >= 0)
        return CERTAIN;
    if (strstr(name, "dens") || strstr(name, "dichte") || lam_choice_find("rho|xphys", name) >= 0)
        return LIKELY;
    return lam_choice_find("value|contour", name) >= 0 ? POSSIBLE : UNFIT;
}

static fitness fitness_for_element(const char *name)
{
    if (lam_choice_find("eid|elid|elemid|elementid|elementno|elementnr|elementnumber", name) >= 0)
        return CERTAIN;
    if (lam_choice_find("element|elements|elem|elm", name) >= 0)
        return LIKELY;
    return lam_choice_find("id|entityid|label", name) >= 0 ? POSSIBLE : UNFIT;
}

/* Returns how many columns share the best fitness, and sets *column to one of them. */
static size_t find_column(const lam_cells *names, fitness (*rate)(const char *name), size_t *column)
{
    fitness best = POSSIBLE;
    size_t count = 0;
    for (size_t i = 0; i < names->count; i++) {
        const fitness fit = rate(plain_name(names->cell[i]).text);
        if (fit < best)
            continue;
        count = fit > best ? 1 : count + 1;
        best = fit;
        *column = i;
    }
    return count;
}

/* Between blanks, "Element ID" comes as two names. Drops the first word of such pairs. */
static void join_names(lam_cells *names, size_t columns)
{
    for (size_t i = 0; i + 1 < names->count && names->count > columns; i++) {
        const lam_word next = plain_name(names->cell[i + 1]);
        if (fitness_for_element(plain_name(names->cell[i]).text) != LIKELY ||
            lam_choice_find("id|density", next.text) < 0)
            continue;
        names->count--;
        memmove(&names->cell[i], &names->cell[i + 1], (names->count - i) * sizeof *names->cell);
    }
}

/* Returns 1 if the line names the columns, and sets them. */
static int try_header(table *self, const char *line, size_t columns, lam_error *err)
{
    lam_cells names;
    const size_t mark = lam_comment_mark(line);
    char separator = self->separator;
    if (mark && separator == ' ' && strchr(line, ','))
        separator = ',';
    if (lam_cells_split(&names, line + mark, separator, &self->copy, err) < 0)
        return -1;
    if (self->separator == ' ')
        join_names(&names, columns);
    size_t element = 0, density = 0;
    const size_t elements = find_column(&names, fitness_for_element, &element);
    const size_t densities = find_column(&names, fitness_for_density, &density);
    const bool is_prose = (mark || self->separator == ' ') && names.count != columns;
    /* Of two columns, one name is enough to tell both. */
    const bool named = names.count > 2 ? elements && densities : elements || densities;
    if (names.count < 2 || is_prose || !named)
        return 0;
    if (elements > 1 || densities > 1)
        return lam_input_fail(self->lines->in, err,
                              "several columns could be the %s; keep one, or give just one that "
                              "name",
                              densities > 1 ? "density" : "element");
    self->element = elements ? element : 1 - density;
    self->density = densities ? density : 1 - element;
    self->columns = names.count;
    if (lam_choice_find("node|nodeid|nid|grid|gridid",
                        plain_name(names.cell[self->element]).text) >= 0)
        return lam_input_fail(self->lines->in, err,
                              "these densities are of nodes; export those of the elements");
    return 1;
}

/* Returns 1 if the line of data has a header. Without one, the element comes first. */
static int find_header(table *self, const char *line, size_t *columns, lam_error *err)
{
    lam_cells cells;
    if (lam_cells_split(&cells, line, self->separator, &self->copy, err) < 0)
        return -1;
    *columns = cells.count;
    uint64_t stray = 0;
    for (size_t back = 1; back <= LAM_MIN(self->above_count, KEPT_LINES); back++) {
        const size_t place = (self->above_count - back) % KEPT_LINES;
        const char *above = lam_buffer_text(&self->above[place]);
        const int found = try_header(self, above, *columns, err);
        if (found > 0 && stray)
            return lam_input_fail(self->lines->in, err,
                                  "line %" PRIu64 ": the element or the density is not a number",
                                  stray);
        if (found != 0)
            return found;
        if (lam_cells_split(&cells, above, self->separator, &self->copy, err) < 0)
            return -1;
        if (!lam_comment_mark(above) && lam_cells_numbers(&cells) > 0)
            stray = self->above_number[place];
    }
    self->element = 0;
    self->density = 1;
    self->columns = 2;
    return 0;
}

static int find_columns(table *self, const char *line, lam_error *err)
{
    size_t columns;
    int found = find_header(self, line, &columns, err);
    /* Tabs that match no header may only line the columns up. */
    if (found >= 0 && self->separator == '\t' && (!found || columns > self->columns)) {
        self->separator = ' ';
        found = find_header(self, line, &columns, err);
    }
    if (found != 0 || columns <= 2)
        return found;
    return lam_lines_fail(self->lines, err,
                          "there are %zu columns, and no header that calls two of them 'element' "
                          "and 'density'",
                          columns);
}

/* A row that is half numbers counts as data, so that an error in the first is not taken for a title
 * and lost. */
static bool is_data(const lam_cells *cells, char separator)
{
    double value;
    const size_t numbers = lam_cells_numbers(cells);
    if (numbers == 0)
        return false;
    if (lam_cell_number(cells->cell[0], &value))
        return separator != ' ' || cells->count <= 2 * numbers;
    if (separator == ' ')
        return 2 * numbers > cells->count;
    return numbers >= 2 || !*cells->cell[0] || strpbrk(cells->cell[0], "0123456789");
}

/* Sees a line before the data have begun. Sets the separator if they begin with it. */
static int read_preamble_line(table *self, const char *line, lam_error *err)
{
    char separator;
    lam_cells cells;
    if (lam_cells_guess(&cells, line, &separator, &self->copy, err) < 0)
        return -1;
    if (cells.count == 0)
        return 0;
    if (!lam_comment_mark(line) && is_data(&cells, separator)) {
        self->separator = separator;
        return find_columns(self, line, err);
    }
    self->above_number[self->above_count % KEPT_LINES] = self->lines->number;
    lam_buffer *kept = &self->above[self->above_count++ % KEPT_LINES];
    kept->size = 0;
    lam_buffer_puts(kept, line);
    return lam_buffer_status(kept, err);
}

static int read_cell(const table *self, const lam_cells *cells, size_t column, const char *what,
                     double *value, lam_error *err)
{
    if (column >= cells->count || !*cells->cell[column])
        return lam_lines_fail(self->lines, err, "the %s is missing", what);
    if (!lam_cell_number(cells->cell[column], value))
        return lam_lines_fail(self->lines, err, "the %s '%.40s' is not a number", what,
                              cells->cell[column]);
    return 0;
}

/* "1.000" is element 1 to some, and 1000 to others. */
static bool has_thousands_mark(const char *cell)
{
    const size_t lead = strspn(cell, "0123456789");
    const char *mark = cell + lead;
    return lead >= 1 && lead <= 3 && *cell != '0' && *mark && strchr(".,' ", *mark) &&
           strspn(mark + 1, "0123456789") == 3 && (!mark[4] || mark[4] == *mark);
}

static int read_row(table *self, const char *line, lam_density_sink *sink, void *context,
                    lam_error *err)
{
    lam_cells cells;
    if (lam_cells_split(&cells, line, self->separator, &self->copy, err) < 0)
        return -1;
    if (cells.count == 0)
        return 0;
    if (cells.count > self->columns)
        return lam_lines_fail(
            self->lines, err, "%zu columns in a table of %zu%s", cells.count, self->columns,
            self->separator == ',' ? "; decimal commas need quotes, or another separator" : "");
    if (self->element < cells.count && has_thousands_mark(cells.cell[self->element]))
        return lam_lines_fail(
            self->lines, err,
            "the element '%.40s' may have a mark for thousands; write plain digits",
            cells.cell[self->element]);
    double element, density;
    if (read_cell(self, &cells, self->element, "element", &element, err) < 0)
        return -1;
    if (read_cell(self, &cells, self->density, "density", &density, err) < 0)
        return -1;
    return sink(context, element, density, err);
}

int lam_density_table_read(lam_lines *lines, lam_density_sink *sink, void *context, lam_error *err)
{
    table self = {.lines = lines};
    char *line;
    int result;
    while ((result = lam_record_next(lines, &self.record, &line, err)) > 0) {
        if (!self.separator)
            result = read_preamble_line(&self, line, err);
        if (result >= 0 && self.separator && !lam_comment_mark(line))
            result = read_row(&self, line, sink, context, err);
        if (result < 0)
            break;
    }
    for (size_t i = 0; i < KEPT_LINES; i++)
        lam_buffer_free(&self.above[i]);
    lam_buffer_free(&self.record);
    lam_buffer_free(&self.copy);
    return result;
}
