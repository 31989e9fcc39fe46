/* The fields of a card of bulk data, from lines in free, short or long form. */
#pragma once

#include <stdbool.h>

#include "base/error.h"

enum { LAM_CARD_FIELDS = 32, LAM_FIELD_SIZE = 48 };

typedef struct {
    const char *file;
    uint64_t line;
} lam_card_place;

typedef struct {
    char name[9]; /* In capitals. */
    lam_card_place place;
    unsigned count;
    unsigned written; /* The same, without the blank fields that fill up the latest line. */
    char fields[LAM_CARD_FIELDS][LAM_FIELD_SIZE]; /* Those after the name, without blanks around. */
} lam_card;

/* Adds the fields of the card's first line, or of a continuation. The line has no comment. */
LAM_CHECKED int lam_card_add_line(lam_card *card, const char *line, lam_error *err);

/* Empty if the field is blank, or past the last. */
static inline const char *lam_card_field(const lam_card *card, unsigned index)
{
    return index < card->count ? card->fields[index] : "";
}

/* Each gives 0 for a blank field. `what` names it in a message. */
LAM_CHECKED int lam_card_integer(const lam_card *card, unsigned index, const char *what,
                                 uint32_t *value, lam_error *err);
LAM_CHECKED int lam_card_real(const lam_card *card, unsigned index, const char *what, double *value,
                              lam_error *err);

/* Reads a real whose exponent may have a D for its E, or no letter at all, as in -7.11-15. */
bool lam_parse_bulk_real(const char *text, double *value);
