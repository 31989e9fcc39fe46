/* The rows and cells of a table of numbers in text, such as CSV. */
#pragma once

#include "base/lines.h"

enum { LAM_MAX_CELLS = 256 }; /* Any further ones are dropped. */

typedef struct {
    const char *cell[LAM_MAX_CELLS]; /* Without quotes, and without blanks around. */
    size_t count;                    /* Up to the last that is not empty. */
} lam_cells;

/* As lam_lines_next(), but goes on over line ends in quotes, and drops a comment after a number. */
LAM_CHECKED int lam_record_next(lam_lines *lines, lam_buffer *joined, char **record,
                                lam_error *err);

/* If the record is a comment, where its text starts; else 0. */
size_t lam_comment_mark(const char *record);

/* A blank for `separator` stands for any run of them. The cells last until `store` changes. */
LAM_CHECKED int lam_cells_split(lam_cells *cells, const char *record, char separator,
                                lam_buffer *store, lam_error *err);

/* The same, at the separator that gives the most numbers. */
LAM_CHECKED int lam_cells_guess(lam_cells *cells, const char *record, char *separator,
                                lam_buffer *store, lam_error *err);

/* Reads a number with a decimal point or comma, or a percentage. */
bool lam_cell_number(const char *cell, double *value);

size_t lam_cells_numbers(const lam_cells *cells);
