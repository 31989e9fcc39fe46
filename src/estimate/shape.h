/* The area and the outline of each layer of a mask, as far as they bear on the time to draw it. */
#pragma once

#include "voxel/volume.h"

/* In millimetres. A loop is the outline of a component or of a hole. Those of specks, too thin for
 * a line, do not count. */
typedef struct {
    double area;
    double outline;       /* With the voxels' steps straightened out. */
    double small_outline; /* The part of `outline` that is in small loops. */
    double diagonal;      /* Of the box round all loops. */
    uint32_t loops, corners;
} lam_layer_outline;

typedef struct {
    double cell;       /* The mask's pitch in X and Y. */
    double step;       /* The pitch of the voxels that it was made from. */
    double line;       /* The width that a line takes up. A speck is under half as wide. */
    double small_loop; /* A loop is small if a line just within it is shorter. */
} lam_outline_rules;

/* The steps of a straight edge stray from it by less than this many cells, if they are no larger
 * than a cell. */
#define LAM_OUTLINE_TOLERANCE 1.5

static inline bool lam_outline_steps_are_coarse(const lam_outline_rules *rules)
{
    return rules->step > LAM_OUTLINE_TOLERANCE * rules->cell;
}

/* Fills in a shape for each layer. The mask's sides are clear; a NULL mask is an error already
 * described. */
LAM_CHECKED int lam_outlines_measure(const lam_volume *mask, const lam_outline_rules *rules,
                                     lam_layer_outline *shapes, lam_error *err);
