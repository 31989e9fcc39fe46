/* The cards of a deck of bulk data, and of the files that it includes. */
#pragma once

#include <inttypes.h>

#include "base/input.h"
#include "base/memory.h"
#include "format/fem/bulk_fields.h"

enum { LAM_MAX_INCLUDE_DEPTH = 32, LAM_MAX_INCLUDES = 10000 };

typedef struct {
    /* A number for the cards of this name, or -1 to have them skipped with their continuations. */
    int (*choose)(const char *name);
    /* An error gets the card's place put before it. */
    int (*take)(void *context, int choice, const lam_card *card, lam_error *err);
    void *context;
    LAM_ARRAY(char *) files; /* The names that places point to. */
} lam_card_reader;

/* Free the reader afterwards, whatever the result. */
LAM_CHECKED int lam_cards_read(lam_card_reader *reader, lam_input *in, lam_error *err);
void lam_card_reader_free(lam_card_reader *reader);

/* Puts a place before an error already described, and gives -1. */
static inline int lam_fail_at_card(lam_error *err, lam_card_place place)
{
    return lam_fail_in(err, "%s: line %" PRIu64, place.file, place.line);
}
