/* Most angles are bad, and for the same reason as their neighbours. So the judge looks first at the
 * rows through the places that were worst before, and seldom needs more than a few. */
#include <float.h>

#include "base/pool.h"
#include "toolpath/angle_search.h"

/* Scores are equal if they differ by this share, or by the noise up to the second share. */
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

int lam_angle_judge_start(lam_angle_judge *judge, const lam_angle_problem *problem, lam_error *err)
{
    *judge = (lam_angle_judge){problem, .best.score = HUGE_VAL, .least = HUGE_VAL,
                               .workers = problem->all_threads ? lam_threads() : 1};
    for (size_t i = 0; i < problem->count; i++)
        judge->noise = fmax(judge->noise, noise_of(problem->layers[i].outline));
    judge->work = lam_alloc(judge->workers, sizeof *judge->work, err);
    judge->errors = lam_alloc(problem->count, sizeof *judge->errors, err);
    return judge->work && judge->errors ? 0 : -1;
}

void lam_angle_judge_free(lam_angle_judge *judge)
{
    for (unsigned i = 0; judge->work && i < judge->workers; i++)
        lam_stair_work_free(&judge->work[i]);
    free(judge->work);
    free(judge->errors);
}

/* The highest score that equals the least. */
static double par(const lam_angle_judge *judge)
{
    return judge->least + fmin(judge->least * EQUAL + judge->noise, judge->least * MAX_EQUAL);
}

static int hatch_layer(const lam_angle_judge *judge, size_t index, double degrees, lam_hatch *hatch,
                       lam_error *err)
{
    const lam_angle_layer *layer = &judge->problem->layers[index];
    return lam_hatch_set(hatch, layer->outline, judge->problem->beads, degrees + layer->turn, err);
}

/* Raises a verdict to a row's maximum, if that is higher and above `floor`. */
static int hear_row(lam_angle_judge *judge, size_t layer, const lam_hatch *hatch, uint32_t row,
                    const lam_stair_focus *focus, double floor, lam_angle_verdict *verdict,
                    lam_error *err)
{
    lam_stair_row found;
    if (lam_stair_measure_row(judge->work, hatch, row, focus, floor, &found, err) < 0)
        return -1;
    verdict->lines += found.error.lines * judge->problem->layers[layer].count;
    if (found.error.max > floor) {
        verdict->score = found.error.max;
        verdict->witness = (lam_angle_witness){layer, row, hatch->rows, found.side, found.worst};
    }
    return 0;
}

/* Puts a witness first among the suspects, in place of number `index`. */
static void suspect(lam_angle_judge *judge, size_t index, lam_angle_witness witness)
{
    for (; index > 0; index--)
        judge->suspects[index] = judge->suspects[index - 1];
    judge->suspects[0] = witness;
}

/* Measures the first `count` suspects, or with `rows` their whole rows, until one passes `bound`.
 */
static int hear_suspects(lam_angle_judge *judge, size_t count, bool rows, double bound,
                         lam_angle_verdict *verdict, lam_error *err)
{
    const lam_angle_witness *suspects = judge->suspects;
    uint32_t heard[LAM_ANGLE_SUSPECTS];
    lam_hatch hatch;
    for (size_t i = 0; i < LAM_MIN(count, judge->suspect_count) && verdict->score <= bound; i++) {
        const size_t layer = suspects[i].layer;
        const lam_point place = suspects[i].place;
        if ((i == 0 || layer != suspects[i - 1].layer) &&
            hatch_layer(judge, layer, verdict->degrees, &hatch, err) < 0)
            return -1;
        const uint32_t row = heard[i] = lam_hatch_row_at(&hatch, place);
        bool again = false;
        for (size_t k = 0; rows && k < i; k++)
            again |= heard[k] == row && suspects[k].layer == layer;
        const int side = lam_point_dot(place, hatch.across) > lam_hatch_level(&hatch, row) ? 1 : -1;
        const lam_stair_focus focus =
            rows ? LAM_WHOLE_ROW : (lam_stair_focus){place, hatch.beads.width, side};
        if (!again && hear_row(judge, layer, &hatch, row, &focus, bound, verdict, err) < 0)
            return -1;
        if (verdict->score > bound)
            suspect(judge, i, verdict->witness);
    }
    return 0;
}

static int score_max(lam_angle_judge *judge, double bound, lam_angle_verdict *verdict,
                     lam_error *err)
{
    if (bound < HUGE_VAL &&
        (hear_suspects(judge, 1, false, bound, verdict, err) < 0 ||
         hear_suspects(judge, LAM_ANGLE_SUSPECTS, true, bound, verdict, err) < 0))
        return -1;
    if (verdict->score > bound)
        return 0;
    verdict->lines = 0;
    for (size_t layer = 0; layer < judge->problem->count && verdict->score <= bound; layer++) {
        lam_hatch hatch;
        if (hatch_layer(judge, layer, verdict->degrees, &hatch, err) < 0)
            return -1;
        for (uint32_t row = 0; row < hatch.rows && verdict->score <= bound; row++)
            if (hear_row(judge, layer, &hatch, row, &LAM_WHOLE_ROW, verdict->score, verdict, err) <
                0)
                return -1;
    }
    if (verdict->score > 0) {
        judge->suspect_count += judge->suspect_count < LAM_ANGLE_SUSPECTS;
        suspect(judge, judge->suspect_count - 1, verdict->witness);
    }
    return 0;
}

typedef struct {
    lam_angle_judge *judge;
    double degrees;
} totalling;

static int total_layers(void *context, lam_chunk piece, lam_error *err)
{
    const totalling *self = context;
    const lam_angle_problem *problem = self->judge->problem;
    for (size_t i = piece.first; i < piece.end; i++)
        if (lam_stair_measure(&self->judge->work[piece.worker], problem->layers[i].outline,
                              problem->beads, self->degrees + problem->layers[i].turn,
                              &self->judge->errors[i], err) < 0)
            return -1;
    return 0;
}

/* A total is spread over all the rows, so giving up early would save next to nothing. */
static int score_total(lam_angle_judge *judge, lam_angle_verdict *verdict, lam_error *err)
{
    enum { GRAIN = 4 };
    const size_t count = judge->problem->count;
    totalling self = {judge, verdict->degrees};
    if ((judge->workers > 1 && count > GRAIN
             ? lam_pool_for(count, GRAIN, total_layers, &self, err)
             : total_layers(&self, (lam_chunk){.end = count}, err)) < 0)
        return -1;
    for (size_t i = 0; i < count; i++) {
        verdict->score += judge->errors[i].total * judge->problem->layers[i].count;
        verdict->lines += judge->errors[i].lines * judge->problem->layers[i].count;
    }
    return 0;
}

int lam_angle_try(lam_angle_judge *judge, double degrees, double bound, lam_angle_verdict *verdict,
                  lam_error *err)
{
    *verdict = (lam_angle_verdict){.degrees = lam_hatch_angle(degrees)};
    if ((judge->problem->rules.goal == LAM_MIN_MAX
             ? score_max(judge, fmax(bound, par(judge)), verdict, err)
             : score_total(judge, verdict, err)) < 0)
        return -1;
    judge->least = fmin(judge->least, verdict->score);
    if (verdict->score <= par(judge) &&
        (judge->best.score > par(judge) || verdict->lines < judge->best.lines))
        judge->best = *verdict;
    verdict->degrees = degrees;
    return 0;
}

bool lam_angle_same_witness(const lam_angle_judge *judge, const lam_angle_witness *a,
                            const lam_angle_witness *b)
{
    return a->layer == b->layer && a->rows == b->rows && a->row == b->row && a->side == b->side &&
           lam_point_distance(a->place, b->place) < SAME_PLACE * judge->problem->beads.width;
}

int lam_angle_recall(lam_angle_judge *judge, const lam_angle_witness *witness, double degrees,
                     double bound, lam_error *err)
{
    lam_angle_verdict verdict = {0};
    lam_hatch hatch;
    if (hatch_layer(judge, witness->layer, degrees, &hatch, err) < 0)
        return -1;
    if (hatch.rows != witness->rows || hatch.rows == 0)
        return 0;
    const lam_stair_focus focus = {witness->place, hatch.beads.width, witness->side};
    if (hear_row(judge, witness->layer, &hatch, witness->row, &focus, bound, &verdict, err) < 0)
        return -1;
    return verdict.score > bound && lam_angle_same_witness(judge, witness, &verdict.witness);
}
