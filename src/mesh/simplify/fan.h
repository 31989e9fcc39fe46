/* The faces round one vertex, and what it costs to replace them by a fan from a neighbour.
 *
 * Old and new are seen along a direction in which neither folds. That maps each onto the other,
 * point for point, and the gap is greatest under the vertex or where an old edge passes a new one.
 * See Cohen, Manocha and Olano, "Simplifying polygonal models using successive mappings". */
#pragma once

#include "geom/vec.h"

enum { LAM_MAX_FAN = 24 };

/* Face i joins the vertex, ring[i] and the next of the ring. */
typedef struct {
    int count;
    lam_vec ring[LAM_MAX_FAN];  /* From the vertex. */
    double errors[LAM_MAX_FAN]; /* How far each face may lie from the original surface. */
    double min_cosine; /* Once projected: the least cosine of slope that a new face may have. */
} lam_fan;

/* Turns the ring so that the direction is Z. False if no direction is found. */
bool lam_fan_project(lam_fan *fan);

/* For a fan projected. New face i joins ring[hub], and the two that are i + 1 and i + 2 after it.
 * Sets the errors of the count - 2 new faces, and returns the largest; or HUGE_VAL if one would
 * fold, be steeper than the old, or be past `limit`. */
double lam_fan_cost(const lam_fan *fan, int hub, double limit, double errors[LAM_MAX_FAN]);
