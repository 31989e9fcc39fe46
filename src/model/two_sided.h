/* Whether a watertight mesh may have a two-sided shell, which encloses nothing. It is judged from
 * what model/mesh_stats.c gathers in its one pass. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#include "base/memory.h"

/* Sums over a range of triangles. */
typedef struct {
    /* Of the prisms between each and a horizontal plane: their signed and unsigned volumes. */
    double net_volume, gross_volume;
    uint64_t least_vertex; /* The least hash of a corner, or UINT64_MAX if all are collapsed. */
} lam_range_sums;

static inline bool lam_volume_cancels(const lam_range_sums *sums)
{
    return fabs(sums->net_volume) <= 1e-4 * sums->gross_volume;
}

/* Consecutive triangles that are watertight by themselves, and as few as will do. As a rule, that
 * is one shell. Each range starts where the one before ends. */
typedef struct {
    size_t end;
    lam_range_sums sums;
} lam_closed_range;

/* The hash of a directed edge, and a triangle that has it. */
typedef struct {
    uint64_t hash;
    size_t triangle;
} lam_edge_sample;

typedef struct {
    LAM_ARRAY(lam_closed_range) ranges;
    LAM_ARRAY(lam_edge_sample) edges; /* In the order of their triangles. */
} lam_shell_survey;

/* 1 if repair should look at the mesh, 0 if not, or -1. The ranges must cover all the edges. */
LAM_CHECKED int lam_may_be_two_sided(const lam_shell_survey *survey, lam_error *err);
