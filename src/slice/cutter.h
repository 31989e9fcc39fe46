/* Cutting triangles by a plane, and joining the segments into rings.
 *
 * A corner on the plane counts as below it, so a section is that just above the plane. The faces on
 * an edge work out the same floats for it, so the segments of a watertight mesh always join up. */
#pragma once

#include "model/mesh.h"
#include "model/slice.h"

/* An end is two floats, X in the low half. */
typedef struct {
    uint64_t from, to;
} lam_cutter_segment;

/* Scratch space for one thread. It starts as zeros. */
typedef struct {
    LAM_ARRAY(lam_cutter_segment) segments;
    LAM_ARRAY(uint32_t) slots;
} lam_cutter;

/* Adds the segment of a triangle at the height z, if it has one. */
LAM_CHECKED int lam_cutter_section(lam_cutter *cutter, const lam_vec corner[3], double z,
                                   lam_error *err);

/* Adds the outline, seen from above and reversed, of a triangle's part between two heights. To a
 * section at `bottom`, that adds the shadow of an underside and takes away that of a top face. */
LAM_CHECKED int lam_cutter_shadow(lam_cutter *cutter, const lam_vec corner[3], double bottom,
                                  double top, lam_error *err);

/* Drops the pairs of segments that undo each other. */
LAM_CHECKED int lam_cutter_cancel(lam_cutter *cutter, lam_error *err);

/* Appends the segments as rings, and leaves the cutter empty. The rings may cross. */
LAM_CHECKED int lam_cutter_join(lam_cutter *cutter, lam_rings *rings, lam_error *err);

void lam_cutter_free(lam_cutter *cutter);
