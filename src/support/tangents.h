/* The slope along a section of a voxel surface, which is a row of whole heights.
 *
 * The section is covered with maximal digital straight segments (Isabelle Debled-Rennesson and
 * Jean-Pierre Reveilles, "A Linear Algorithm for Segmentation of Digital Curves"). They show where
 * it has creases, and how far around each place it may be averaged. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/memory.h"

typedef struct {
    float slope; /* Rise over run, both in mm. */
    float doubt; /* How far off that may be: infinite for a lone place between creases. */
    bool curved; /* Its face is not one straight line. */
    bool crease; /* One lies between this place and the next. */
    bool shared; /* It lies in a crease, and fits the faces on both sides. */
} lam_tangent;

/* Lengths in mm. */
typedef struct {
    double run, rise; /* From one place to the next, and from one height to the next. */
    double widest;    /* The most that a curve is averaged over, to either side. */
} lam_section_scale;

/* All zero is an empty one. Its memory serves for one section after another. */
typedef struct {
    LAM_ARRAY(uint32_t) heights;
    LAM_ARRAY(lam_tangent) tangents;
    LAM_ARRAY(struct lam_section_place) places;
} lam_section;

/* Gives each of the heights, of which there is at least one, its tangent. */
LAM_CHECKED int lam_section_measure(lam_section *section, lam_section_scale scale, lam_error *err);

void lam_section_free(lam_section *section);
