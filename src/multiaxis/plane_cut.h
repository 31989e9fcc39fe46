/* Cutting one connected piece off stock. A plane goes on for ever, but the knife takes only what
 * hangs together with a seed, and so leaves other branches alone. */
#pragma once

#include "multiaxis/clip.h"

typedef struct {
    enum { LAM_SEED_ALL, LAM_SEED_FRONT, LAM_SEED_VERTEX } kind;
    uint32_t number;
} lam_seed;

/* It starts as zeros. */
typedef struct {
    lam_clipping piece; /* Of the last try: what lies under the plane, and hangs on the seed. */

    lam_clipping rest;
    lam_plane plane;
    LAM_ARRAY(double) heights;
    LAM_ARRAY(bool) taken;
    lam_numbers sets;
    LAM_ARRAY(uint8_t) marks;
} lam_knife;

/* Finds the piece, and leaves the stock as it is. */
LAM_CHECKED int lam_knife_try(lam_knife *knife, const lam_stock *stock, const lam_plane *plane,
                              lam_seed seed, lam_error *err);

/* Takes the last piece off, and closes the stock with facets of this kind and front. Any other
 * front's cap that the piece had a part of loses that front. */
LAM_CHECKED int lam_knife_take(lam_knife *knife, lam_stock *stock, lam_facet_kind kind,
                               uint32_t front, lam_error *err);

void lam_knife_free(lam_knife *knife);
