/* Scores a raster angle by its maximum or its total staircase error. A full evaluation measures
 * every row. But most angles are bad, and for the same reason as their neighbours: so for the
 * maximum, the rows through the cached worst cases come first, and one of those nearly always
 * exceeds the bound. */
#include <assert.h>
#include <float.h>

#include "toolpath/angle_cost.h"

#include "base/pool.h"

/* Scores are equal if they differ by this fraction, or by the noise up to the second fraction. */
static const double EQUAL = 1e-5, MAX_EQUAL = 0.005;

/* In bead widths: how far a line's end may move and still be taken for the same. */
static const double SAME_PLACE = 2;

static double noise_of(const lam_hatch_outline *outline)
{
    if (outline->hull.count == 0)
        return 0;
    const lam_rectangle box =
        lam_polyline_bounds((lam_polyline){outline->hull.at, outline->hull.count});
    const double reach = fmax(fmax(box.max.x, box.max.y), -fmin(box.min.x, box.min.y));
    return 2 * (double)FLT_EPSILON * reach * lam_point_distance(box.min, box.max);
}

int lam_angle_cost_start(lam_angle_cost *cost, const lam_angle_problem *problem, lam_error *err)
{
    *cost = (lam_angle_cost){.problem = problem,
                             .best.score = HUGE_VAL,
                             .min_score = HUGE_VAL,
                             .workers = problem->all_threads ? lam_threads() : 1};
    for (size_t i = 0; i < problem->count; i++)
        cost->noise = fmax(cost->noise, noise_of(problem->layers[i].outline));
    cost->work = lam_alloc(cost->workers, sizeof *cost->work, err);
    cost->errors = lam_alloc(problem->count, sizeof *cost->errors, err);
    return cost->work && cost->errors ? 0 : -1;
}

void lam_angle_cost_free(lam_angle_cost *cost)
{
    for (unsigned i = 0; cost->work && i < cost->workers; i++)
        lam_stair_work_free(&cost->work[i]);
    free(cost->work);
    free(cost->errors);
}

/* The highest score that ties with the minimum. */
static double tie_limit(const lam_angle_cost *cost)
{
    return cost->min_score +
           fmin(cost->min_score * EQUAL + cost->noise, cost->min_score * MAX_EQUAL);
}

static int hatch_layer(const lam_angle_cost *cost, size_t index, double degrees, lam_hatch *hatch,
                       lam_error *err)
{
    const lam_angle_layer *layer = &cost->problem->layers[index];
    return lam_hatch_set(hatch, layer->outline, cost->problem->beads, degrees + layer->turn, err);
}

/* Raises a score to a row's maximum, if that is higher and above `floor`. */
static int measure_row(lam_angle_cost *cost, size_t layer, const lam_hatch *hatch, uint32_t row,
                       const lam_stair_focus *focus, double floor, lam_angle_sample *sample,
                       lam_error *err)
{
    lam_stair_row found;
    if (lam_stair_measure_row(cost->work, hatch, row, focus, floor, &found, err) < 0)
        return -1;
    sample->lines += found.error.lines * cost->problem->layers[layer].count;
    if (found.error.max > floor) {
        sample->score = found.error.max;
        sample->worst = (lam_angle_worst_case){.layer = layer,
                                               .row = row,
                                               .rows = hatch->rows,
                                               .side = found.side,
                                               .place = found.worst};
    }
    return 0;
}

/* Puts a worst case first in the cache, in place of number `index`. */
static void move_to_front(lam_angle_cost *cost, size_t index, lam_angle_worst_case worst)
{
    assert(index < cost->cache_count);
    for (; index > 0; index--)
        cost->cache[index] = cost->cache[index - 1];
    cost->cache[0] = worst;
}

/* Measures the first `count` cached places, or with `rows` their whole rows, until one passes
 * `bound`.
 */
static int measure_cached(lam_angle_cost *cost, size_t count, bool rows, double bound,
                          lam_angle_sample *sample, lam_error *err)
{
    const lam_angle_worst_case *cache = cost->cache;
    uint32_t measured[LAM_ANGLE_CACHE_SIZE];
    lam_hatch hatch;
    for (size_t i = 0; i < LAM_MIN(count, cost->cache_count) && sample->score <= bound; i++) {
        const size_t layer = cache[i].layer;
        const lam_point place = cache[i].place;
        if ((i == 0 || layer != cache[i - 1].layer) &&
            hatch_layer(cost, layer, sample->degrees, &hatch, err) < 0)
            return -1;
        const uint32_t row = measured[i] = lam_hatch_row_at(&hatch, place);
        bool again = false;
        for (size_t k = 0; rows && k < i; k++)
            again |= measured[k] == row && cache[k].layer == layer;
        const int side =
            lam_point_dot(place, hatch.across) > lam_hatch_row_offset(&hatch, row) ? 1 : -1;
        const lam_stair_focus focus =
            rows ? LAM_WHOLE_ROW
                 : (lam_stair_focus){.place = place, .reach = hatch.beads.width, .side = side};
        if (!again && measure_row(cost, layer, &hatch, row, &focus, bound, sample, err) < 0)
            return -1;
        if (sample->score > bound)
            move_to_front(cost, i, sample->worst);
    }
    return 0;
}

static int score_max(lam_angle_cost *cost, double bound, lam_angle_sample *sample, lam_error *err)
{
    if (bound < HUGE_VAL) {
        if (measure_cached(cost, 1, false, bound, sample, err) < 0)
            return -1;
        if (measure_cached(cost, LAM_ANGLE_CACHE_SIZE, true, bound, sample, err) < 0)
            return -1;
    }
    if (sample->score > bound)
        return 0;
    sample->lines = 0;
    for (size_t layer = 0; layer < cost->problem->count && sample->score <= bound; layer++) {
        lam_hatch hatch;
        if (hatch_layer(cost, layer, sample->degrees, &hatch, err) < 0)
            return -1;
        for (uint32_t row = 0; row < hatch.rows && sample->score <= bound; row++)
            if (measure_row(cost, layer, &hatch, row, &LAM_WHOLE_ROW, sample->score, sample, err) <
                0)
                return -1;
    }
    if (sample->score > 0) {
        cost->cache_count += cost->cache_count < LAM_ANGLE_CACHE_SIZE;
        move_to_front(cost, cost->cache_count - 1, sample->worst);
    }
    return 0;
}

typedef struct {
    lam_angle_cost *cost;
    double degrees;
} totalling;

static int total_layers(void *context, lam_chunk chunk, lam_error *err)
{
    const totalling *self = context;
    const lam_angle_problem *problem = self->cost->problem;
    for (size_t i = chunk.first; i < chunk.end; i++)
        if (lam_stair_measure(&self->cost->work[chunk.worker], problem->layers[i].outline,
                              problem->beads, self->degrees + problem->layers[i].turn,
                              &self->cost->errors[i], err) < 0)
            return -1;
    return 0;
}

/* A total is spread over all the rows, so giving up early would save next to nothing. */
static int score_total(lam_angle_cost *cost, lam_angle_sample *sample, lam_error *err)
{
    enum { GRAIN = 4 };
    const size_t count = cost->problem->count;
    totalling self = {.cost = cost, .degrees = sample->degrees};
    int status;
    if (cost->workers > 1 && count > GRAIN)
        status = lam_pool_for(count, GRAIN, total_layers, &self, err);
    else
        status = total_layers(&self, (lam_chunk){.end = count}, err);
    if (status < 0)
        return -1;
    for (size_t i = 0; i < count; i++) {
        sample->score += cost->errors[i].total * cost->problem->layers[i].count;
        sample->lines += cost->errors[i].lines * cost->problem->layers[i].count;
    }
    return 0;
}

int lam_angle_evaluate(lam_angle_cost *cost, double degrees, double bound, lam_angle_sample *sample,
                       lam_error *err)
{
    *sample = (lam_angle_sample){.degrees = lam_hatch_angle(degrees)};
    int status = 0;
    switch (cost->problem->rules.goal) {
    case LAM_MIN_MAX:
        status = score_max(cost, fmax(bound, tie_limit(cost)), sample, err);
        break;
    case LAM_MIN_TOTAL:
        status = score_total(cost, sample, err);
        break;
    }
    if (status < 0)
        return -1;
    cost->min_score = fmin(cost->min_score, sample->score);
    if (sample->score <= tie_limit(cost) &&
        (cost->best.score > tie_limit(cost) || sample->lines < cost->best.lines))
        cost->best = *sample;
    sample->degrees = degrees;
    return 0;
}

bool lam_angle_same_worst_case(const lam_angle_cost *cost, const lam_angle_worst_case *a,
                               const lam_angle_worst_case *b)
{
    return a->layer == b->layer && a->rows == b->rows && a->row == b->row && a->side == b->side &&
           lam_point_distance(a->place, b->place) < SAME_PLACE * cost->problem->beads.width;
}

int lam_angle_worst_case_persists(lam_angle_cost *cost, const lam_angle_worst_case *worst,
                                  double degrees, double bound, lam_error *err)
{
    lam_angle_sample sample = {0};
    lam_hatch hatch;
    if (hatch_layer(cost, worst->layer, degrees, &hatch, err) < 0)
        return -1;
    if (hatch.rows != worst->rows || hatch.rows == 0)
        return 0;
    const lam_stair_focus focus = {
        .place = worst->place, .reach = hatch.beads.width, .side = worst->side};
    if (measure_row(cost, worst->layer, &hatch, worst->row, &focus, bound, &sample, err) < 0)
        return -1;
    return sample.score > bound && lam_angle_same_worst_case(cost, worst, &sample.worst);
}
