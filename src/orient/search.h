/* The search for the best build direction. */
#pragma once

#include "orient/objective.h"

typedef enum { LAM_SEARCH_AUTO, LAM_SEARCH_HULL, LAM_SEARCH_GRID } lam_search_kind;
#define LAM_SEARCHES "auto|hull|grid"

/* Poses that are closer than this many degrees are not distinct. */
enum { LAM_DISTINCT = 15 };

typedef struct {
    lam_search_kind kind;
    double step;     /* Of the grid, in degrees. */
    uint32_t wanted; /* Distinct poses, at least 1. */
} lam_search;

typedef LAM_ARRAY(lam_pose) lam_poses;

/* Scales the objective's criteria if there are several. Do this before any score is used. */
LAM_CHECKED int lam_search_prepare(lam_objective *objective, lam_error *err);

/* Appends the best poses that meet the tolerances, fully evaluated, from the best down; there
 * may be none. If the first overflows the tray, so do all. Among poses that are as good as the
 * best, the present one comes first, and else that with the largest flat face down. If the part
 * can stand on a base, every kind of search gives only such poses. */
LAM_CHECKED int lam_search_run(const lam_objective *objective, const lam_search *search,
                               lam_poses *poses, lam_error *err);
