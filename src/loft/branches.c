/* Contours of neighbouring tiers are one branch where each overlaps the other and no third. Holes
 * make branches as outer contours do. */
#include "base/pool.h"
#include "geom/polygons.h"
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

static int add_disc(lam_rings *rings, const lam_skin_contour *contour, lam_error *err)
{
    if (lam_rings_add(rings, contour->ring, err) < 0)
        return -1;
    if (contour->area < 0)
        lam_rings_reverse(rings, 0);
    return 0;
}

/* The area that both enclose, or -1. */
static double overlap_of(const lam_skin_contour *a, const lam_skin_contour *b, lam_error *err)
{
    if (are_equal(a->ring, b->ring))
        return fabs(a->area);
    lam_rings shared = {0}, other = {0};
    const double area = add_disc(&shared, a, err) < 0 || add_disc(&other, b, err) < 0 ||
                                lam_rings_combine(&shared, &other, LAM_INTERSECT, err) < 0
                            ? -1
                            : fabs(lam_rings_area(&shared));
    lam_rings_free(&shared);
    lam_rings_free(&other);
    return area;
}

/* A contour with several partners is noted as its own. */
static void note_partner(size_t *link, size_t own, size_t partner)
{
    *link = *link == LAM_NO_CONTOUR ? partner : own;
}

static int link_tier(void *context, lam_chunk piece, lam_error *err)
{
    const lam_skin *skin = context;
    if (!lam_tier_rests(skin, piece.first))
        return 0;
    const lam_tier *upper = &skin->tiers.at[piece.first], *lower = upper - 1;
    lam_skin_contour *all = skin->contours.at;
    for (size_t i = lower->first; i < lower->end; i++)
        for (size_t k = upper->first; k < upper->end; k++) {
            lam_skin_contour *a = &all[i], *b = &all[k];
            if (a->depth != b->depth || !lam_rectangles_within(a->bounds, b->bounds, 0))
                continue;
            const double overlap = overlap_of(a, b, err);
            const double smaller = fmin(fabs(a->area), fabs(b->area));
            if (overlap < 0)
                return -1;
            if (overlap == 0 || overlap < (skin->options.min_overlap - 1e-6) * smaller)
                continue;
            note_partner(&a->links[LAM_UP], i, k);
            note_partner(&b->links[LAM_DOWN], k, i);
            a->change = fmax(0, fabs(a->area + b->area) - 2 * overlap);
        }
    for (size_t i = lower->first; i < upper->end; i++) {
        const lam_skin_side side = i < upper->first ? LAM_UP : LAM_DOWN;
        const size_t partner = all[i].links[side];
        if (partner == i || (partner != LAM_NO_CONTOUR && all[partner].links[!side] != i))
            all[i].links[side] = LAM_NO_CONTOUR;
    }
    return 0;
}

static double rise_of(const lam_skin *skin, const lam_skin_contour *lower)
{
    const lam_tier *tier = &skin->tiers.at[lower->tier];
    return lam_tier_middle(tier + 1) - lam_tier_middle(tier);
}

/* 1 if the link over a contour mostly adds area, -1 if it mostly takes it away, else 0. */
static int trend_of(const lam_skin *skin, const lam_skin_contour *lower)
{
    const double growth = skin->contours.at[lower->links[LAM_UP]].area - lower->area;
    return (growth > lower->change / 2) - (growth < -lower->change / 2);
}

static bool is_step(const lam_skin *skin, const lam_skin_contour *lower)
{
    const lam_skin_contour *upper = &skin->contours.at[lower->links[LAM_UP]];
    const lam_skin_contour *beside[2] = {
        lower->links[LAM_DOWN] == LAM_NO_CONTOUR ? NULL
                                                 : &skin->contours.at[lower->links[LAM_DOWN]],
        upper->links[LAM_UP] == LAM_NO_CONTOUR ? NULL : upper,
    };
    const double rise = rise_of(skin, lower);
    for (int i = 0; i < 2; i++)
        if (beside[i] && trend_of(skin, beside[i]) * trend_of(skin, lower) >= 0 &&
            STEP_RATIO * beside[i]->change / rise_of(skin, beside[i]) >= lower->change / rise)
            return false;
    return (beside[0] || beside[1]) &&
           !lam_rings_agree(lower->ring, upper->ring,
                            fmax(STEP_LAYERS * rise, STEP_TOLERANCES * skin->options.tolerance));
}

void lam_skin_cut(lam_skin *skin, size_t contour)
{
    lam_skin_contour *lower = &skin->contours.at[contour];
    lam_skin_contour *upper = &skin->contours.at[lower->links[LAM_UP]];
    lower->links[LAM_UP] = upper->links[LAM_DOWN] = LAM_NO_CONTOUR;
    lower->strikes[LAM_UP] = upper->strikes[LAM_DOWN] = 0;
    lower->stale = upper->stale = true;
}

int lam_skin_link(lam_skin *skin, lam_error *err)
{
    bool *steps = lam_pool_for(skin->tiers.count, 1, link_tier, skin, err) < 0
                      ? NULL
                      : lam_alloc(skin->contours.count, sizeof *steps, err);
    if (!steps)
        return -1;
    for (size_t i = 0; i < skin->contours.count; i++)
        steps[i] = skin->contours.at[i].links[LAM_UP] != LAM_NO_CONTOUR &&
                   is_step(skin, &skin->contours.at[i]);
    for (size_t i = 0; i < skin->contours.count; i++)
        if (steps[i])
            lam_skin_cut(skin, i);
    free(steps);
    return 0;
}
