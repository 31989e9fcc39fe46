/* Finds where a surface passes through itself. */
#pragma once

#include "model/findings.h"
#include "model/indexed_mesh.h"

/* Adds to `defects` the pairs of faces that pass through each other or overlap in one plane,
 * facing either way, with a point where one pair meets. Faces that meet along an edge of either
 * count if the surfaces that they are part of cross there.
 *
 * These do not count: faces without area, duplicates, faces that only touch, and crossings so
 * shallow that rounding to floats may have made them. The mesh is finite and exactly welded. */
LAM_CHECKED int lam_find_intersections(const lam_indexed *mesh, lam_defects *defects,
                                       lam_error *err);

typedef LAM_ARRAY(lam_vec) lam_intersection_points;

/* Replaces `points` with one for each such pair. */
LAM_CHECKED int lam_list_intersections(const lam_indexed *mesh, lam_intersection_points *points,
                                       lam_error *err);
