/* The score in every direction, for an image. */
#pragma once

#include "model/direction_map.h"
#include "orient/objective.h"

/* Scores are coarse ones. With a single criterion they are that criterion's own values. */
LAM_CHECKED int lam_score_map_fill(lam_direction_map *map, const lam_objective *objective,
                                   lam_error *err);
