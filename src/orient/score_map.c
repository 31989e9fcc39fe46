/* Evaluates the objective coarsely on a grid of longitudes and latitudes: one evaluation for
 * each pair of opposite cells. */
#include "orient/score_map.h"

#include "base/pool.h"

typedef struct {
    lam_direction_map *map;
    const lam_objective *objective;
} job;

/* A column of the western half also gives the opposite one. */
static int score_column(void *context, lam_chunk chunk, lam_error *err)
{
    const job *self = context;
    for (size_t row = 0; row < LAM_MAP_ROWS; row++) {
        lam_pose poses[2];
        if (lam_objective_evaluate(self->objective, chunk.worker, LAM_ACCURACY_COARSE,
                                   lam_map_direction((double)chunk.first, (double)row), poses, 2,
                                   err) < 0)
            return -1;
        for (size_t down = 0; down < 2; down++) {
            const size_t y = down ? LAM_MAP_ROWS - 1 - row : row,
                         x = chunk.first + down * LAM_MAP_COLUMNS / 2;
            self->map->value[y][x] =
                self->map->larger_is_better ? -poses[down].score : poses[down].score;
            self->map->overflow[y][x] = poses[down].overflow;
        }
    }
    return 0;
}

int lam_score_map_fill(lam_direction_map *map, const lam_objective *objective, lam_error *err)
{
    map->larger_is_better = lam_goal_only(objective->goal) == LAM_BASE_AREA;
    return lam_pool_for(LAM_MAP_COLUMNS / 2, 1, score_column,
                        &(job){.map = map, .objective = objective}, err);
}
