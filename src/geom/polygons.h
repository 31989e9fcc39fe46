/* Booleans and offsets of rings. Each replaces its first rings with a valid set,
 * with any new corners rounded to floats. Any number of threads may work at once. */
#pragma once

#include "geom/fill.h"
#include "geom/rings.h"

/* Takes any rings. */
LAM_CHECKED int lam_rings_resolve(lam_rings *rings, lam_fill fill, lam_error *err);

/* These take valid rings, and load GEOS. */
typedef enum { LAM_UNION, LAM_SUBTRACT, LAM_INTERSECT } lam_boolean;
LAM_CHECKED int lam_rings_combine(lam_rings *rings, const lam_rings *other, lam_boolean how,
                                  lam_error *err);

/* Grows by a disc, or shrinks if `distance` is below 0. Arcs are within 0.5% of their radius. */
LAM_CHECKED int lam_rings_offset(lam_rings *rings, double distance, lam_error *err);
