/* A short way through some lines: to the nearest one each time, and then improved by reversing
 * stretches of it (Croes, "A Method for Solving Traveling-Salesman Problems"). */
#pragma once

#include "geom/rings.h"

/* An open line is entered at either end and left at the other. A loop, which repeats its first
 * point, is entered and left at any one. */
typedef struct {
    lam_polyline line;
    size_t id;    /* The caller's. */
    size_t entry; /* Which point; the tour sets it. */
} lam_tsp_stop;

static inline bool lam_line_is_loop(lam_polyline line)
{
    return lam_point_equal(line.at[0], line.at[line.count - 1]);
}

/* Reorders the stops for a tour that starts at `place`, and moves that to its end. */
LAM_CHECKED int lam_tsp_solve(lam_tsp_stop *stops, size_t count, lam_point *place, lam_error *err);
