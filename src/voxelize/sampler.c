#include "voxelize/sampler.h"

#include <ctype.h>
#include <string.h>

#include "base/buffer.h"
#include "base/memory.h"
#include "voxel/formula.h"

/* The coordinates, and then the names that stand for tabled parts of the expression. */
static const char NAMES[] = "xyzABCDFGHIJKLMNOPQRSTUVW";
enum { MAX_TERMS = sizeof NAMES - 1 };

typedef struct {
    int axis;
    double *table; /* By place along the axis. */
} term;

struct lam_sampler {
    lam_grid grid;
    size_t capacity; /* Of each column, and of `values`. */
    unsigned count;
    term terms[MAX_TERMS];
    double *columns[MAX_TERMS], *values;
    lam_formula *formula;
    bool rows_ready; /* The columns that follow x hold whole rows. */
};

static size_t word_length(const char *text)
{
    size_t length = 0;
    while (isalnum((unsigned char)text[length]) || text[length] == '_')
        length++;
    return length;
}

/* The length of the call or the bracket that starts a text, or 0. */
static size_t group_length(const char *text)
{
    size_t length = word_length(text);
    if (text[length] != '(')
        return 0;
    for (size_t depth = 0; text[length]; length++)
        if (text[length] == '(')
            depth++;
        else if (text[length] == ')' && --depth == 0)
            return length + 1;
    return 0;
}

/* The one coordinate in a text, or -1 if it has none or several. */
static int sole_axis(const char *text, size_t length)
{
    int axis = -1;
    for (size_t i = 0; i < length; i += LAM_MAX(word_length(text + i), 1)) {
        if (word_length(text + i) != 1 || text[i] < 'x' || text[i] > 'z')
            continue;
        if (axis >= 0 && axis != text[i] - 'x')
            return -1;
        axis = text[i] - 'x';
    }
    return axis;
}

/* Returns the new term's table, which is yet to be filled. */
static double *add_term(lam_sampler *self, int axis, lam_error *err)
{
    const unsigned index = self->count++;
    self->columns[index] = lam_alloc(self->capacity, sizeof(double), err);
    self->terms[index] = (term){axis, lam_alloc(self->grid.size[axis], sizeof(double), err)};
    return self->columns[index] ? self->terms[index].table : NULL;
}

static int add_coordinates(lam_sampler *self, lam_error *err)
{
    const lam_grid *grid = &self->grid;
    for (int axis = 0; axis < 3; axis++) {
        double *table = add_term(self, axis, err);
        if (!table)
            return -1;
        for (uint32_t i = 0; i < grid->size[axis]; i++)
            table[i] = grid->origin.at[axis] + (i + 0.5) * grid->pitch.at[axis];
    }
    return 0;
}

static int add_group(lam_sampler *self, const char *text, size_t length, int axis, lam_error *err)
{
    double *table = add_term(self, axis, err);
    char *group = table ? lam_alloc(length + 1, 1, err) : NULL;
    if (!group)
        return -1;
    memcpy(group, text, length);
    lam_formula *formula = lam_formula_new(
        LAM_FORMULA_SOLID, group, (const char[]){NAMES[axis], '\0'}, &self->terms[axis].table, err);
    const int status = formula ? lam_formula_run(formula, table, self->grid.size[axis], err) : -1;
    lam_formula_free(formula);
    free(group);
    return status;
}

/* Tables the outermost groups that follow one coordinate, and writes what is left to work out. */
static int table_groups(lam_sampler *self, const char *text, lam_buffer *rest, lam_error *err)
{
    while (*text) {
        size_t length = self->count < MAX_TERMS ? group_length(text) : 0;
        const int axis = sole_axis(text, length);
        if (axis >= 0) {
            lam_buffer_append(rest, &NAMES[self->count], 1);
            if (add_group(self, text, length, axis, err) < 0)
                return -1;
        } else {
            length = word_length(text);
            length += length == 0 || text[length] == '('; /* A call keeps its own bracket. */
            lam_buffer_append(rest, text, length);
        }
        text += length;
    }
    return lam_buffer_status(rest, err);
}

static int compile(lam_sampler *self, const char *expression, lam_error *err)
{
    /* Faults are told of the text as it was typed. */
    lam_formula *whole = lam_formula_new(LAM_FORMULA_SOLID, expression, "xyz", self->columns, err);
    if (!whole)
        return -1;
    lam_formula_free(whole);
    lam_buffer rest = {0};
    if (table_groups(self, expression, &rest, err) == 0) {
        char names[sizeof NAMES] = "";
        memcpy(names, NAMES, self->count);
        self->formula =
            lam_formula_new(LAM_FORMULA_SOLID, lam_buffer_text(&rest), names, self->columns, err);
    }
    lam_buffer_free(&rest);
    return self->formula ? 0 : -1;
}

lam_sampler *lam_sampler_new(const char *expression, const lam_grid *grid, lam_error *err)
{
    lam_sampler *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    self->grid = *grid;
    self->capacity = LAM_MAX(grid->size[LAM_X], (size_t)LAM_SAMPLER_BATCH);
    self->values = lam_alloc(self->capacity, sizeof *self->values, err);
    if (self->values && add_coordinates(self, err) == 0 && compile(self, expression, err) == 0)
        return self;
    lam_sampler_free(self);
    return NULL;
}

int lam_sampler_at(lam_sampler *sampler, const lam_voxel_index *sites, size_t count, double *values,
                   lam_error *err)
{
    sampler->rows_ready = false;
    for (size_t first = 0; first < count; first += sampler->capacity) {
        const size_t batch = LAM_MIN(count - first, sampler->capacity);
        for (unsigned t = 0; t < sampler->count; t++)
            for (size_t i = 0; i < batch; i++)
                sampler->columns[t][i] =
                    sampler->terms[t].table[sites[first + i].at[sampler->terms[t].axis]];
        if (lam_formula_run(sampler->formula, values + first, batch, err) < 0)
            return -1;
    }
    return 0;
}

static void fill_row(double *row, size_t width, double value)
{
    for (size_t x = 0; x < width; x++)
        row[x] = value;
}

int lam_sampler_rows(lam_sampler *sampler, uint32_t y, uint32_t z, const double **values,
                     lam_error *err)
{
    const size_t width = sampler->grid.size[LAM_X], most = sampler->capacity / width;
    const size_t rows = LAM_MIN(most, sampler->grid.size[LAM_Y] - y);
    for (unsigned t = 0; t < sampler->count; t++) {
        const term *each = &sampler->terms[t];
        if (!(lam_formula_uses(sampler->formula) >> t & 1))
            continue;
        if (each->axis != LAM_X)
            for (size_t row = 0; row < rows; row++)
                fill_row(sampler->columns[t] + row * width, width,
                         each->table[each->axis == LAM_Y ? y + row : z]);
        else if (!sampler->rows_ready)
            for (size_t row = 0; row < most; row++)
                memcpy(sampler->columns[t] + row * width, each->table, width * sizeof(double));
    }
    sampler->rows_ready = true;
    *values = sampler->values;
    return lam_formula_run(sampler->formula, sampler->values, rows * width, err) < 0 ? -1
                                                                                     : (int)rows;
}

void lam_sampler_free(lam_sampler *sampler)
{
    if (!sampler)
        return;
    lam_formula_free(sampler->formula);
    for (unsigned t = 0; t < sampler->count; t++) {
        free(sampler->terms[t].table);
        free(sampler->columns[t]);
    }
    free(sampler->values);
    free(sampler);
}
