/* A pass over all the images of a stack, for their types and their colours. */
#pragma once

#include "format/stack/stack.h"

enum { LAM_MAX_HISTOGRAM_BINS = 4096 };

/* A pixel value, how many pixels have it, and where it first shows. */
typedef struct {
    uint32_t pixel, column, row;
    size_t slot; /* In the stack's files. */
    uint64_t count;
} lam_pixel_count;

/* Thirteen bits, whose lowest too depend on every channel. */
static inline uint32_t lam_pixel_hash(uint32_t pixel)
{
    return (pixel ^ pixel >> 15) * UINT32_C(2654435761) >> 19;
}

/* The first values to be seen, in that order. All zero is an empty table. */
typedef struct {
    uint32_t count;
    lam_pixel_count at[LAM_MAX_HISTOGRAM_BINS];
    uint16_t buckets[2 * LAM_MAX_HISTOGRAM_BINS]; /* By hash, counted from 1. */
} lam_pixel_histogram;

typedef struct {
    lam_pixel_histogram histogram;
    bool transparent;       /* Some pixel is. */
    lam_image_type types[]; /* By slot; zeros where an image is missing. */
} lam_stack_stats;

/* The caller frees it. */
lam_stack_stats *lam_stack_stats_new(const lam_stack *stack, lam_error *err);

/* With no legend, the background is transparent, or black if nothing is transparent. */
static inline uint32_t lam_stack_stats_background(const lam_stack_stats *stats)
{
    return stats->transparent ? 0 : LAM_OPAQUE_BLACK;
}

/* The depth of a single series that is grey or mono throughout, or else 0. */
unsigned lam_stack_stats_grey_bits(const lam_stack_stats *stats, const lam_stack *stack);

/* "#rrggbbaa", or a grey value of so many bits. */
lam_word lam_stack_pixel_text(const lam_stack *stack, uint32_t pixel, unsigned bits);
