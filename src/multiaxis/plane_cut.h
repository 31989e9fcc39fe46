/* Cutting one connected piece off a remaining solid. A plane is unbounded, but only what is
 * connected to a seed is taken, so other branches are left alone. */
#pragma once

#include "multiaxis/clip.h"

typedef struct {
    enum { LAM_CUT_SEED_ALL, LAM_CUT_SEED_FRONT, LAM_CUT_SEED_VERTEX } kind;
    uint32_t number; /* Of the front or the vertex. */
} lam_plane_cut_seed;

/* It starts as zeros. */
typedef struct {
    lam_clipping
        piece; /* Of the last try: what lies under the plane, and is connected to the seed. */

    lam_clipping rest;
    lam_plane plane;
    LAM_ARRAY(double) heights;
    LAM_ARRAY(bool) taken;
    lam_clip_indexes sets;
    LAM_ARRAY(uint8_t) marks;
} lam_plane_cut;

/* Finds the piece, and leaves the solid as it is. */
LAM_CHECKED int lam_plane_cut_find(lam_plane_cut *cut, const lam_remaining_solid *solid,
                                   const lam_plane *plane, lam_plane_cut_seed seed, lam_error *err);

/* Takes the last piece off, and closes the solid with facets of this kind and front. Any other
 * front's cap that the piece had a part of loses that front. */
LAM_CHECKED int lam_plane_cut_remove(lam_plane_cut *cut, lam_remaining_solid *solid,
                                     lam_facet_kind kind, uint32_t front, lam_error *err);

void lam_plane_cut_free(lam_plane_cut *cut);
