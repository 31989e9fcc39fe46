/* Walls are made, checked, and made again with more care where they were at fault. The last resort
 * is an upright wall on the contour itself, which cannot be: so the rounds come to an end. */
#include "loft/loft.h"

#include "base/pool.h"
#include "base/union_find.h"
#include "loft/fit.h"
#include "loft/outline.h"
#include "loft/parts.h"

static int fit_contour(const lam_skin *skin, lam_skin_contour *contour, lam_error *err)
{
    const lam_skin_options *options = &skin->options;
    lam_polyline ring = contour->ring;

    contour->tolerance =
        fmax(ldexp(contour->allowance, -2 * (int)LAM_MIN(contour->care, LAM_CARE_FINER)),
             8 * skin->grain);
    const double unit = fmax(contour->tolerance / 8, 2 * skin->grain);
    if (contour->care == LAM_CARE_EXACT)
        return lam_spline_trace(&contour->curve, ring, options->degree_around, unit, err);
    lam_points smooth = {0};
    int result = 0;
    if (options->passes > 0 && contour->care < LAM_CARE_FINER) {
        result = lam_ring_smooth(ring, options->passes, &smooth, err);
        ring = lam_points_line(&smooth);
    }
    if (result == 0)
        result = lam_spline_fit(&contour->curve, ring, options->degree_around, contour->tolerance,
                                unit, err);
    free(smooth.at);
    return result;
}

static int fit_contours(void *context, lam_chunk piece, lam_error *err)
{
    const lam_skin *skin = context;
    for (size_t i = piece.first; i < piece.end; i++)
        if (skin->contours.at[i].curve.degree == 0 &&
            fit_contour(skin, &skin->contours.at[i], err) < 0)
            return -1;
    return 0;
}

static int loft_branch(void *context, lam_chunk piece, lam_error *err)
{
    const lam_skin *skin = context;
    lam_skin_contour *all = skin->contours.at, *first = &all[piece.first];
    if (first->links[LAM_DOWN] != LAM_NO_CONTOUR)
        return 0;
    bool stale = false;
    for (size_t i = piece.first; i != LAM_NO_CONTOUR; i = all[i].links[LAM_UP])
        stale = stale || all[i].stale;
    if (!stale)
        return 0;
    lam_skin_wall_free(first->kept);
    first->kept = lam_skin_loft(skin, piece.first, err);
    for (size_t i = piece.first; i != LAM_NO_CONTOUR; i = all[i].links[LAM_UP]) {
        all[i].wall = first->kept;
        all[i].stale = false;
        all[i].fresh = true;
    }
    return first->kept ? 0 : -1;
}

static void take_care(lam_skin_contour *contour, lam_care care)
{
    if (care <= contour->care || care > LAM_CARE_EXACT)
        return;
    contour->care = care;
    contour->stale = true;
    lam_spline_free(&contour->curve);
}

/* The first strike against a link refines its curves, the next makes it ruled, and one more cuts
 * it. */
static void strike_link(lam_skin *skin, size_t index)
{
    lam_skin_contour *lower = &skin->contours.at[index];
    lam_skin_contour *upper = &skin->contours.at[lower->links[LAM_UP]];
    if (lower->strikes[LAM_UP] == LAM_LINK_STRIKES) {
        lam_skin_cut(skin, index);
        return;
    }
    upper->strikes[LAM_DOWN] = ++lower->strikes[LAM_UP];
    lower->stale = true;
    take_care(lower, LAM_CARE_FINE);
    take_care(upper, LAM_CARE_FINE);
}

/* While a curve is at fault and can be refined, its sides are not judged. */
static bool has_fault(const lam_skin_contour *contour, lam_skin_side side)
{
    const bool *faults = contour->faults;
    return faults[LAM_MIDDLE] ? contour->care == LAM_CARE_EXACT : faults[side];
}

/* Returns whether any end on one side of a tier has given way. */
static bool strike_ends(lam_skin *skin, const lam_tier *tier, lam_skin_side side)
{
    bool any = false;
    for (size_t i = tier->first; i < tier->end; i++) {
        lam_skin_contour *contour = &skin->contours.at[i];
        if (contour->links[side] != LAM_NO_CONTOUR || !has_fault(contour, side))
            continue;
        if (contour->strikes[side] < LAM_END_STRIKES) {
            contour->strikes[side]++;
            contour->stale = any = true;
        } else if (!contour->stale) {
            take_care(contour, contour->care + 1);
        }
    }
    return any;
}

/* No link is cut while an end beside it can give way. */
static void remedy(lam_skin *skin, size_t index)
{
    lam_skin_contour *all = skin->contours.at;
    const lam_tier *tier = &skin->tiers.at[index];
    const bool last = index + 1 == skin->tiers.count;
    if (index == 0)
        strike_ends(skin, tier, LAM_DOWN);
    const bool under = strike_ends(skin, tier, LAM_UP);
    const bool over = !last && strike_ends(skin, tier + 1, LAM_DOWN);
    for (size_t i = tier->first; i < tier->end; i++) {
        const size_t next = all[i].links[LAM_UP];
        const bool mild = all[i].strikes[LAM_UP] < LAM_LINK_STRIKES;
        if (next != LAM_NO_CONTOUR && (((mild || !under) && has_fault(&all[i], LAM_UP)) ||
                                       ((mild || !over) && has_fault(&all[next], LAM_DOWN))))
            strike_link(skin, i);
    }
}

/* Returns whether any wall must be made anew. Contours with faults will be checked again. */
static bool remedy_all(lam_skin *skin)
{
    for (size_t i = 0; i < skin->tiers.count; i++)
        remedy(skin, i);
    bool stale = false;
    for (size_t i = 0; i < skin->contours.count; i++) {
        lam_skin_contour *contour = &skin->contours.at[i];
        bool *faults = contour->faults;
        if (faults[LAM_MIDDLE])
            take_care(contour, contour->care + 1);
        contour->fresh = faults[LAM_DOWN] || faults[LAM_UP] || faults[LAM_MIDDLE];
        faults[LAM_DOWN] = faults[LAM_UP] = faults[LAM_MIDDLE] = false;
        stale = stale || contour->stale;
    }
    return stale;
}

static int refuse_tangles(const lam_skin *skin, lam_error *err)
{
    for (size_t i = 0; i < skin->contours.count; i++)
        if (skin->contours.at[i].fresh)
            return lam_fail(
                err, LAM_EDATA,
                "the contours at z = %g are too close to tell apart; slice with a small "
                "--offset",
                lam_tier_middle(&skin->tiers.at[skin->contours.at[i].tier]));
    return 0;
}

static int raise_walls(lam_skin *skin, lam_error *err)
{
    for (;;) {
        if (lam_pool_for(skin->contours.count, 4, fit_contours, skin, err) < 0 ||
            lam_pool_for(skin->contours.count, 1, loft_branch, skin, err) < 0 ||
            lam_skin_check(skin, err) < 0)
            return -1;
        if (remedy_all(skin))
            continue;
        if (refuse_tangles(skin, err) < 0 || lam_skin_join(skin, err) < 0 ||
            lam_skin_find_crossings(skin, err) < 0)
            return -1;
        if (!remedy_all(skin))
            return 0;
    }
}

static int enrol(lam_skin *skin, lam_skin_wall *wall, lam_error *err)
{
    wall->number = (uint32_t)skin->walls.count;
    if (wall->lifted)
        wall->stations.at[0].z = lam_nearest_float(wall->stations.at[0].z + skin->neck_height);
    return LAM_PUSH(&skin->walls, ((lam_skin_wall_place){.wall = wall}), err);
}

static int list_walls(lam_skin *skin, lam_error *err)
{
    for (size_t i = 0; i < skin->contours.count; i++)
        if (skin->contours.at[i].kept && enrol(skin, skin->contours.at[i].kept, err) < 0)
            return -1;
    skin->figures.branches = skin->walls.count;
    for (size_t i = 0; i < 2 * skin->tiers.count; i++)
        for (size_t k = 0; k < skin->joints[i].necks.count; k++)
            if (enrol(skin, skin->joints[i].necks.at[k], err) < 0)
                return -1;
    return 0;
}

/* Walls that share a ledge are one shell, and a hole is in the solid of the contour around it. */
static int find_solids(lam_skin *skin, lam_error *err)
{
    uint32_t *sets = lam_union_find_new(skin->walls.count, err);
    if (!sets)
        return -1;
    for (const lam_joint *joint = skin->joints; joint < skin->joints + 2 * skin->tiers.count;
         joint++)
        for (size_t i = 0; i < joint->ledges.count; i++)
            for (size_t k = joint->ledges.at[i].first + 1; k < joint->ledges.at[i].end; k++)
                lam_union_find_union(sets, joint->rims.at[k - 1].wall->number,
                                     joint->rims.at[k].wall->number);
    lam_skin_wall_place *places = skin->walls.at;
    for (uint32_t i = 0; i < skin->walls.count; i++) {
        places[i].shell = lam_union_find_root(sets, i);
        places[places[i].shell].volume += lam_skin_wall_volume(places[i].wall);
    }
    const lam_skin_contour *all = skin->contours.at;
    for (size_t i = 0; i < skin->contours.count; i++)
        if (all[i].area < 0 && all[i].parent != LAM_NO_CONTOUR)
            lam_union_find_union(sets, all[i].wall->number, all[all[i].parent].wall->number);
    for (uint32_t i = 0; i < skin->walls.count; i++) {
        places[i].solid = lam_union_find_root(sets, i);
        skin->figures.solids += places[i].solid == i;
        skin->figures.cavities += places[i].volume < 0;
        skin->figures.volume += places[i].volume;
    }
    free(sets);
    return 0;
}

lam_skin *lam_skin_build(lam_plan *plan, const lam_skin_options *options, lam_error *err)
{
    lam_skin *skin = lam_alloc(1, sizeof *skin, err);
    if (!skin)
        return NULL;
    skin->options = *options;
    if (lam_skin_stack(skin, plan, err) < 0 || lam_skin_link(skin, err) < 0 ||
        raise_walls(skin, err) < 0 || list_walls(skin, err) < 0 || find_solids(skin, err) < 0) {
        lam_skin_free(skin);
        return NULL;
    }
    return skin;
}

lam_skin_figures lam_skin_measure(const lam_skin *skin)
{
    lam_skin_figures figures = skin->figures;
    figures.layers = skin->tiers.count;
    figures.contours = skin->contours.count;
    figures.tolerance = skin->options.tolerance;
    return figures;
}

void lam_skin_free(lam_skin *skin)
{
    if (!skin)
        return;
    for (size_t i = 0; i < skin->contours.count; i++) {
        lam_spline_free(&skin->contours.at[i].curve);
        lam_skin_wall_free(skin->contours.at[i].kept);
    }
    for (size_t i = 0; skin->joints && i < 2 * skin->tiers.count; i++)
        lam_joint_free(&skin->joints[i]);
    free(skin->joints);
    free(skin->contours.at);
    free(skin->tiers.at);
    free(skin->walls.at);
    free(skin);
}
