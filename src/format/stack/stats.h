/* A pass over all the pictures of a stack, for their types and their colours. */
#pragma once

#include "format/stack/stack.h"

enum { LAM_MAX_SWATCHES = 4096 };

/* A pixel's value, and where it first shows. */
typedef struct {
    uint32_t pixel, column, row;
    size_t slot; /* In the stack's files. */
    uint64_t count;
} lam_swatch;

/* The first values to be seen, in that order. All zero is an empty table. */
typedef struct {
    uint32_t count;
    lam_swatch at[LAM_MAX_SWATCHES];
    uint16_t places[2 * LAM_MAX_SWATCHES]; /* By hash, counted from 1. */
} lam_swatches;

typedef struct {
    lam_swatches swatches;
    bool transparent;       /* Some pixel is. */
    lam_image_type types[]; /* By slot; zeros where a picture is missing. */
} lam_stack_survey;

/* The caller frees it. */
lam_stack_survey *lam_stack_survey_new(const lam_stack *stack, lam_error *err);

/* With no legend, the background is transparent, or black if nothing is transparent. */
static inline uint32_t lam_survey_background(const lam_stack_survey *survey)
{
    return survey->transparent ? 0 : LAM_OPAQUE_BLACK;
}

/* The depth of a single series that is grey or mono throughout, or else 0. */
unsigned lam_survey_grey_bits(const lam_stack_survey *survey, const lam_stack *stack);

/* "#rrggbbaa", or a level of so many bits. */
lam_word lam_stack_pixel_text(const lam_stack *stack, uint32_t pixel, unsigned bits);
