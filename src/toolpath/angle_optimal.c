/* The search for the best raster angle. It tries the directions of long edges, where the best
 * may be a very narrow minimum; then every tenth of a degree; then it bisects the gaps between
 * those, until each is known to hold nothing better. That is some thousands of evaluations, most
 * of which end early. */
#include "toolpath/angle_search.h"

enum { EDGES = 48, STEPS = 1800, COARSE = 150, HALVINGS = 10 };

/* A gap is not searched for a score above this fraction of the minimum. */
static const double WORTHWHILE = 0.997;

/* In degrees: edges that differ by less have one direction. */
static const double PARALLEL = 1e-4;

/* The longest edges, longest first, one for each direction. */
typedef struct {
    struct {
        double degrees, length;
    } at[EDGES];
    size_t count;
} directions;

static void note_edge(directions *longest, double degrees, double length)
{
    size_t place = 0;
    while (place < longest->count &&
           fabs(remainder(longest->at[place].degrees - degrees, 180)) > PARALLEL)
        place++;
    if (place == longest->count && place < EDGES)
        longest->at[longest->count++].length = 0;
    place = LAM_MIN(place, EDGES - 1);
    if (length <= longest->at[place].length)
        return;
    for (; place > 0 && longest->at[place - 1].length < length; place--)
        longest->at[place] = longest->at[place - 1];
    longest->at[place].degrees = degrees;
    longest->at[place].length = length;
}

static void note_layer(directions *longest, const lam_angle_layer *layer, double shortest)
{
    const lam_hatch_outline *outline = layer->outline;
    for (size_t i = 0, first = 0; i < outline->ends.count; first = outline->ends.at[i++])
        for (size_t k = first; k + 1 < outline->ends.at[i]; k++) {
            const lam_point from = outline->points.at[k], to = outline->points.at[k + 1];
            const double length = lam_point_distance(from, to);
            if (length > (longest->count < EDGES ? shortest : longest->at[EDGES - 1].length))
                note_edge(longest, lam_angle_of(lam_point_sub(to, from)) - layer->turn, length);
        }
}

static int try_edges(lam_angle_cost *cost, double box_degrees, lam_error *err)
{
    const lam_angle_problem *problem = cost->problem;
    directions longest = {0};
    lam_angle_sample sample;
    for (size_t i = 0; i < problem->count; i++)
        note_layer(&longest, &problem->layers[i], problem->beads.width / 2);
    if (lam_angle_evaluate(cost, 0, 0, &sample, err) < 0)
        return -1;
    for (size_t i = 0; i < longest.count; i++)
        if (lam_angle_evaluate(cost, longest.at[i].degrees, 0, &sample, err) < 0)
            return -1;
    if (lam_angle_evaluate(cost, box_degrees, 0, &sample, err) < 0)
        return -1;
    return lam_angle_evaluate(cost, box_degrees + 90, 0, &sample, err);
}

/* A few angles from all around come first, as a low score makes the rest cheap. */
static int sweep(lam_angle_cost *cost, lam_angle_sample *samples, lam_error *err)
{
    for (int pass = 0; pass < 2; pass++)
        for (int i = 0; i <= STEPS; i++)
            if ((i % COARSE == 0) == (pass == 0) &&
                lam_angle_evaluate(cost, 180.0 * i / STEPS, 0, &samples[i], err) < 0)
                return -1;
    return 0;
}

/* Returns 1 if the gap between two angles can be left. A maximum stays high where one line's end is
 * bad at both; a total, where it is further from the minimum than it changes. */
static int can_skip_gap(lam_angle_cost *cost, const lam_angle_sample *a, const lam_angle_sample *b,
                        lam_error *err)
{
    const double bound = WORTHWHILE * cost->min_score;
    if (cost->problem->rules.goal == LAM_MIN_TOTAL)
        return fmin(a->score, b->score) - fabs(a->score - b->score) >= bound;
    if (bound <= 0 || lam_angle_same_worst_case(cost, &a->worst, &b->worst))
        return 1;
    const int skip = lam_angle_worst_case_persists(cost, &b->worst, a->degrees, bound, err);
    if (skip != 0)
        return skip;
    return lam_angle_worst_case_persists(cost, &a->worst, b->degrees, bound, err);
}

static int refine(lam_angle_cost *cost, const lam_angle_sample *a, const lam_angle_sample *b,
                  int halvings, lam_error *err)
{
    const int skip = halvings > 0 ? can_skip_gap(cost, a, b, err) : 1;
    if (skip < 0)
        return -1;
    if (skip)
        return 0;
    lam_angle_sample middle;
    if (lam_angle_evaluate(cost, (a->degrees + b->degrees) / 2, 0, &middle, err) < 0 ||
        refine(cost, a, &middle, halvings - 1, err) < 0)
        return -1;
    return refine(cost, &middle, b, halvings - 1, err);
}

int lam_angle_optimal(lam_angle_cost *cost, double box_degrees, lam_error *err)
{
    lam_angle_sample *samples = lam_alloc_raw(STEPS + 1, sizeof *samples, err);
    int result = samples ? try_edges(cost, box_degrees, err) : -1;
    if (result == 0)
        result = sweep(cost, samples, err);
    for (int i = 0; result == 0 && i < STEPS; i++)
        result = refine(cost, &samples[i], &samples[i + 1], HALVINGS, err);
    free(samples);
    return result;
}
