/* Contours of neighbouring layers are one branch where each overlaps the other and no third.
 * Holes make branches as outer contours do. A branch is also cut at a step. The cost is one
 * polygon intersection for each pair of contours whose boxes meet. */
#include <assert.h>

#include "base/pool.h"
#include "geom/overlay.h"
#include "loft/outline.h"
#include "loft/parts.h"

/* A step is a change this many times as quick as those beside it, and wider than this many layers
 * and this many tolerances. */
static const double STEP_RATIO = 4, STEP_LAYERS = 1.5, STEP_TOLERANCES = 4;

static bool are_equal(lam_polyline a, lam_polyline b)
{
    bool equal = a.count == b.count;
    for (size_t i = 0; equal && i < a.count; i++)
        equal = lam_point_equal(a.at[i], b.at[i]);
    return equal;
}

static int add_disc(lam_rings *rings, const lam_loft_contour *contour, lam_error *err)
{
    if (lam_rings_add(rings, contour->ring, err) < 0)
        return -1;
    if (contour->area < 0)
        lam_rings_reverse(rings, rings->ends.count - 1);
    return 0;
}

/* The area that both enclose, or -1. */
static double overlap_of(const lam_loft_contour *a, const lam_loft_contour *b, lam_error *err)
{
    if (are_equal(a->ring, b->ring))
        return fabs(a->area);
    lam_rings shared = {0};
    int result = add_disc(&shared, a, err);
    if (result == 0)
        result = add_disc(&shared, b, err);
    const lam_overlay_rule in_both = {.fill = LAM_FILL_POSITIVE, .outside = -1};
    if (result == 0)
        result = lam_rings_overlay(&shared, in_both, err);
    const double area = result == 0 ? fabs(lam_rings_area(&shared)) : -1;
    lam_rings_free(&shared);
    return area;
}

/* A contour with several partners is noted as its own. */
static void note_partner(size_t *link, size_t own, size_t partner)
{
    *link = *link == LAM_NO_CONTOUR ? partner : own;
}

static int link_if_overlapping(const lam_loft *loft, size_t lower, size_t upper, lam_error *err)
{
    lam_loft_contour *a = &loft->contours.at[lower], *b = &loft->contours.at[upper];
    if (a->depth != b->depth)
        return 0;
    const double overlap = overlap_of(a, b, err);
    const double smaller = fmin(fabs(a->area), fabs(b->area));
    if (overlap < 0)
        return -1;
    if (overlap == 0 || overlap < (loft->options.min_overlap - 1e-6) * smaller)
        return 0;
    note_partner(&a->links[LAM_UP], lower, upper);
    note_partner(&b->links[LAM_DOWN], upper, lower);
    a->change = fmax(0, fabs(a->area + b->area) - 2 * overlap);
    return 0;
}

static int link_layer(void *context, lam_chunk chunk, lam_error *err)
{
    const lam_loft *loft = context;
    if (!lam_loft_layer_rests(loft, chunk.first))
        return 0;
    const lam_loft_layer *upper = &loft->layers.at[chunk.first], *lower = upper - 1;
    lam_loft_contour *all = loft->contours.at;
    lam_rectangle_ids near = {0};
    int result = 0;
    for (size_t i = lower->first; i < lower->end && result == 0; i++) {
        result = lam_rectangle_index_find(&upper->index, all[i].bounds, 0, &near, err);
        for (size_t k = 0; k < near.count && result == 0; k++)
            result = link_if_overlapping(loft, i, upper->first + near.at[k], err);
    }
    free(near.at);
    if (result < 0)
        return -1;
    for (size_t i = lower->first; i < upper->end; i++) {
        const lam_loft_side side = i < upper->first ? LAM_UP : LAM_DOWN;
        const size_t partner = all[i].links[side];
        if (partner == i || (partner != LAM_NO_CONTOUR && all[partner].links[!side] != i))
            all[i].links[side] = LAM_NO_CONTOUR;
    }
    return 0;
}

static double rise_of(const lam_loft *loft, const lam_loft_contour *lower)
{
    const lam_loft_layer *layer = &loft->layers.at[lower->layer];
    return lam_loft_layer_middle(layer + 1) - lam_loft_layer_middle(layer);
}

/* 1 if the link over a contour mostly adds area, -1 if it mostly takes it away, else 0. */
static int trend_of(const lam_loft *loft, const lam_loft_contour *lower)
{
    const double growth = loft->contours.at[lower->links[LAM_UP]].area - lower->area;
    return (growth > lower->change / 2) - (growth < -lower->change / 2);
}

static bool is_step(const lam_loft *loft, const lam_loft_contour *lower)
{
    const lam_loft_contour *upper = &loft->contours.at[lower->links[LAM_UP]];
    const lam_loft_contour *beside[2] = {
        lower->links[LAM_DOWN] == LAM_NO_CONTOUR ? NULL
                                                 : &loft->contours.at[lower->links[LAM_DOWN]],
        upper->links[LAM_UP] == LAM_NO_CONTOUR ? NULL : upper,
    };
    const double rise = rise_of(loft, lower);
    for (int i = 0; i < 2; i++)
        if (beside[i] && trend_of(loft, beside[i]) * trend_of(loft, lower) >= 0 &&
            STEP_RATIO * beside[i]->change / rise_of(loft, beside[i]) >= lower->change / rise)
            return false;
    return (beside[0] || beside[1]) &&
           !lam_rings_agree(lower->ring, upper->ring,
                            fmax(STEP_LAYERS * rise, STEP_TOLERANCES * loft->options.tolerance));
}

void lam_loft_unlink(lam_loft *loft, size_t contour)
{
    lam_loft_contour *lower = &loft->contours.at[contour];
    lam_loft_contour *upper = &loft->contours.at[lower->links[LAM_UP]];
    assert(upper->links[LAM_DOWN] == contour);
    lower->links[LAM_UP] = upper->links[LAM_DOWN] = LAM_NO_CONTOUR;
    lower->retries[LAM_UP] = upper->retries[LAM_DOWN] = 0;
    lower->stale = upper->stale = true;
}

static lam_float_box box_of_contour(const void *contours, uint32_t id)
{
    const lam_rectangle bounds = ((const lam_loft_contour *)contours)[id].bounds;
    return lam_float_box_around_points((lam_point[]){bounds.min, bounds.max}, 2);
}

static int index_linked(void *context, lam_chunk chunk, lam_error *err)
{
    const lam_loft *loft = context;
    lam_loft_layer *layer = &loft->layers.at[chunk.first / 2];
    const lam_loft_side side = chunk.first % 2 ? LAM_UP : LAM_DOWN;
    const lam_loft_contour *contours = loft->contours.at + layer->first;
    for (uint32_t i = 0; i < layer->end - layer->first; i++)
        if (contours[i].links[side] != LAM_NO_CONTOUR &&
            lam_bvh_add(&layer->linked[side], i, box_of_contour(contours, i), err) < 0)
            return -1;
    return lam_bvh_build(&layer->linked[side], box_of_contour, contours, err);
}

int lam_loft_link(lam_loft *loft, lam_error *err)
{
    if (lam_pool_for(loft->layers.count, 1, link_layer, loft, err) < 0)
        return -1;
    bool *steps = lam_alloc(loft->contours.count, sizeof *steps, err);
    if (!steps)
        return -1;
    for (size_t i = 0; i < loft->contours.count; i++)
        steps[i] = loft->contours.at[i].links[LAM_UP] != LAM_NO_CONTOUR &&
                   is_step(loft, &loft->contours.at[i]);
    for (size_t i = 0; i < loft->contours.count; i++)
        if (steps[i])
            lam_loft_unlink(loft, i);
    free(steps);
    return lam_pool_for(2 * loft->layers.count, 1, index_linked, loft, err);
}
