/* The slope along a section of a voxel surface, which is a row of whole heights. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/memory.h"

typedef struct {
    float slope;       /* Rise over run, both in mm. */
    float uncertainty; /* How far off that may be: infinite for a lone sample between creases. */
    bool curved;       /* Its face is not one straight line. */
    bool crease;       /* One lies between this sample and the next. */
    bool shared;       /* It lies in a crease, and fits the faces on both sides. */
} lam_tangent;

/* Lengths in mm. */
typedef struct {
    double run, rise;      /* From one sample to the next, and from one height to the next. */
    double max_arm_length; /* The most that a curve is averaged over, to either side. */
} lam_tangent_scale;

/* All zero is an empty one. Its memory serves for one section after another. */
typedef struct {
    LAM_ARRAY(uint32_t) heights;
    LAM_ARRAY(lam_tangent) tangents;
    LAM_ARRAY(struct lam_tangent_sample) samples;
} lam_tangent_section;

/* Gives each of the heights, of which there is at least one, its tangent. */
LAM_CHECKED int lam_tangents_estimate(lam_tangent_section *section, lam_tangent_scale scale,
                                      lam_error *err);

void lam_tangent_section_free(lam_tangent_section *section);
