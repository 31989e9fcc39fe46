/* The main loop of lofting. Walls are built, checked, and built again closer to their contours
 * where they had a defect. The last resort is a vertical wall on the contour itself, which
 * cannot have one, so the rounds come to an end. A round rebuilds only the branches that
 * changed, on all threads. */
#include "loft/loft.h"

#include "base/pool.h"
#include "base/union_find.h"
#include "geom/polyline.h"
#include "loft/fit.h"
#include "loft/outline.h"
#include "loft/parts.h"

static int fit_contour(const lam_loft *loft, lam_loft_contour *contour, lam_error *err)
{
    const lam_loft_options *options = &loft->options;
    lam_polyline ring = contour->ring;

    contour->tolerance =
        fmax(ldexp(contour->allowance, -2 * (int)LAM_MIN(contour->refinement, LAM_REFINE_FINER)),
             8 * loft->resolution);
    const double unit = fmax(contour->tolerance / 8, 2 * loft->resolution);
    if (contour->refinement == LAM_REFINE_EXACT)
        return lam_spline_trace(&contour->curve, ring, options->degree_around, unit, err);
    lam_points smooth = {0};
    int result = 0;
    if (options->passes > 0 && contour->refinement < LAM_REFINE_FINER) {
        result = lam_ring_smooth(ring, options->passes, &smooth, err);
        ring = lam_polyline_of(&smooth);
    }
    if (result == 0)
        result = lam_spline_fit(&contour->curve, ring, options->degree_around, contour->tolerance,
                                unit, err);
    free(smooth.at);
    return result;
}

static int fit_contours(void *context, lam_chunk chunk, lam_error *err)
{
    const lam_loft *loft = context;
    for (size_t i = chunk.first; i < chunk.end; i++)
        if (loft->contours.at[i].curve.degree == 0 &&
            fit_contour(loft, &loft->contours.at[i], err) < 0)
            return -1;
    return 0;
}

static int loft_branch(void *context, lam_chunk chunk, lam_error *err)
{
    const lam_loft *loft = context;
    lam_loft_contour *all = loft->contours.at, *first = &all[chunk.first];
    if (first->links[LAM_DOWN] != LAM_NO_CONTOUR)
        return 0;
    bool stale = false;
    for (size_t i = chunk.first; i != LAM_NO_CONTOUR; i = all[i].links[LAM_UP])
        stale = stale || all[i].stale;
    if (!stale)
        return 0;
    lam_wall_free(first->kept);
    first->kept = lam_loft_branch(loft, chunk.first, err);
    for (size_t i = chunk.first; i != LAM_NO_CONTOUR; i = all[i].links[LAM_UP]) {
        all[i].wall = first->kept;
        all[i].stale = false;
        all[i].unchecked = true;
    }
    return first->kept ? 0 : -1;
}

static void refine_contour(lam_loft_contour *contour, lam_loft_refinement refinement)
{
    if (refinement <= contour->refinement || refinement > LAM_REFINE_EXACT)
        return;
    contour->refinement = refinement;
    contour->stale = true;
    lam_spline_free(&contour->curve);
}

/* The first retry of a link refines its curves, the next makes it ruled, and one more cuts
 * it. */
static void retry_link(lam_loft *loft, size_t index)
{
    lam_loft_contour *lower = &loft->contours.at[index];
    lam_loft_contour *upper = &loft->contours.at[lower->links[LAM_UP]];
    if (lower->retries[LAM_UP] == LAM_LINK_RETRIES) {
        lam_loft_unlink(loft, index);
        return;
    }
    upper->retries[LAM_DOWN] = ++lower->retries[LAM_UP];
    lower->stale = true;
    refine_contour(lower, LAM_REFINE_FINE);
    refine_contour(upper, LAM_REFINE_FINE);
}

/* While a curve has a defect and can be refined, its sides are not judged. */
static bool has_defect(const lam_loft_contour *contour, lam_loft_side side)
{
    const bool *defects = contour->defects;
    return defects[LAM_MIDDLE] ? contour->refinement == LAM_REFINE_EXACT : defects[side];
}

/* Returns whether any end on one side of a layer has given way. */
static bool retry_ends(lam_loft *loft, const lam_loft_layer *layer, lam_loft_side side)
{
    bool any = false;
    for (size_t i = layer->first; i < layer->end; i++) {
        lam_loft_contour *contour = &loft->contours.at[i];
        if (contour->links[side] != LAM_NO_CONTOUR || !has_defect(contour, side))
            continue;
        if (contour->retries[side] < LAM_END_RETRIES) {
            contour->retries[side]++;
            contour->stale = any = true;
        } else if (!contour->stale) {
            refine_contour(contour, contour->refinement + 1);
        }
    }
    return any;
}

/* No link is cut while an end beside it can give way. */
static void retry_layer(lam_loft *loft, size_t index)
{
    lam_loft_contour *all = loft->contours.at;
    const lam_loft_layer *layer = &loft->layers.at[index];
    const bool last = index + 1 == loft->layers.count;
    if (index == 0)
        retry_ends(loft, layer, LAM_DOWN);
    const bool under = retry_ends(loft, layer, LAM_UP);
    const bool over = !last && retry_ends(loft, layer + 1, LAM_DOWN);
    for (size_t i = layer->first; i < layer->end; i++) {
        const size_t next = all[i].links[LAM_UP];
        const bool mild = all[i].retries[LAM_UP] < LAM_LINK_RETRIES;
        if (next == LAM_NO_CONTOUR)
            continue;
        const bool from_below = (mild || !under) && has_defect(&all[i], LAM_UP);
        const bool from_above = (mild || !over) && has_defect(&all[next], LAM_DOWN);
        if (from_below || from_above)
            retry_link(loft, i);
    }
}

/* Returns whether any wall must be made anew. Contours with defects will be checked again. */
static bool retry_all(lam_loft *loft)
{
    for (size_t i = 0; i < loft->layers.count; i++)
        retry_layer(loft, i);
    bool stale = false;
    for (size_t i = 0; i < loft->contours.count; i++) {
        lam_loft_contour *contour = &loft->contours.at[i];
        bool *defects = contour->defects;
        if (defects[LAM_MIDDLE])
            refine_contour(contour, contour->refinement + 1);
        contour->unchecked = defects[LAM_DOWN] || defects[LAM_UP] || defects[LAM_MIDDLE];
        defects[LAM_DOWN] = defects[LAM_UP] = defects[LAM_MIDDLE] = false;
        stale = stale || contour->stale;
    }
    return stale;
}

static int refuse_intersections(const lam_loft *loft, lam_error *err)
{
    for (size_t i = 0; i < loft->contours.count; i++)
        if (loft->contours.at[i].unchecked)
            return lam_fail(
                err, LAM_EDATA,
                "the contours at z = %g are too close to tell apart; slice with a small "
                "--offset",
                lam_loft_layer_middle(&loft->layers.at[loft->contours.at[i].layer]));
    return 0;
}

static int build_walls(lam_loft *loft, lam_error *err)
{
    for (;;) {
        if (lam_pool_for(loft->contours.count, 4, fit_contours, loft, err) < 0)
            return -1;
        if (lam_pool_for(loft->contours.count, 1, loft_branch, loft, err) < 0)
            return -1;
        if (lam_loft_check(loft, err) < 0)
            return -1;
        if (retry_all(loft))
            continue;
        if (refuse_intersections(loft, err) < 0)
            return -1;
        if (lam_loft_join(loft, err) < 0)
            return -1;
        if (retry_all(loft))
            continue;
        /* Last, since the joints tell which walls are lifted. */
        if (lam_loft_find_crossings(loft, err) < 0)
            return -1;
        if (!retry_all(loft))
            return 0;
    }
}

static int add_wall(lam_loft *loft, lam_wall *wall, lam_error *err)
{
    wall->number = (uint32_t)loft->walls.count;
    if (wall->lifted)
        wall->sections.at[0].z = lam_nearest_float(wall->sections.at[0].z + loft->neck_height);
    return LAM_PUSH(&loft->walls, ((lam_wall_place){.wall = wall}), err);
}

static int list_walls(lam_loft *loft, lam_error *err)
{
    for (size_t i = 0; i < loft->contours.count; i++)
        if (loft->contours.at[i].kept && add_wall(loft, loft->contours.at[i].kept, err) < 0)
            return -1;
    loft->figures.branches = loft->walls.count;
    for (size_t i = 0; i < 2 * loft->layers.count; i++)
        for (size_t k = 0; k < loft->joints[i].necks.count; k++)
            if (add_wall(loft, loft->joints[i].necks.at[k], err) < 0)
                return -1;
    return 0;
}

/* Walls that share a cap are one shell, and a hole is in the solid of the contour around it. */
static int find_solids(lam_loft *loft, lam_error *err)
{
    uint32_t *sets = lam_union_find_new(loft->walls.count, err);
    if (!sets)
        return -1;
    for (const lam_loft_joint *joint = loft->joints; joint < loft->joints + 2 * loft->layers.count;
         joint++)
        for (size_t i = 0; i < joint->caps.count; i++)
            for (size_t k = joint->caps.at[i].first + 1; k < joint->caps.at[i].end; k++)
                lam_union_find_union(sets, joint->rims.at[k - 1].wall->number,
                                     joint->rims.at[k].wall->number);
    lam_wall_place *places = loft->walls.at;
    for (uint32_t i = 0; i < loft->walls.count; i++) {
        places[i].shell = lam_union_find_root(sets, i);
        places[places[i].shell].volume += lam_wall_volume(places[i].wall);
    }
    const lam_loft_contour *all = loft->contours.at;
    for (size_t i = 0; i < loft->contours.count; i++)
        if (all[i].area < 0 && all[i].parent != LAM_NO_CONTOUR)
            lam_union_find_union(sets, all[i].wall->number, all[all[i].parent].wall->number);
    for (uint32_t i = 0; i < loft->walls.count; i++) {
        places[i].solid = lam_union_find_root(sets, i);
        loft->figures.solids += places[i].solid == i;
        loft->figures.cavities += places[i].volume < 0;
        loft->figures.volume += places[i].volume;
    }
    free(sets);
    return 0;
}

static int build(lam_loft *loft, lam_plan *plan, lam_error *err)
{
    if (lam_loft_list_layers(loft, plan, err) < 0)
        return -1;
    if (lam_loft_link(loft, err) < 0)
        return -1;
    if (build_walls(loft, err) < 0)
        return -1;
    if (list_walls(loft, err) < 0)
        return -1;
    return find_solids(loft, err);
}

lam_loft *lam_loft_build(lam_plan *plan, const lam_loft_options *options, lam_error *err)
{
    lam_loft *loft = lam_alloc(1, sizeof *loft, err);
    if (!loft)
        return NULL;
    loft->options = *options;
    if (build(loft, plan, err) < 0) {
        lam_loft_free(loft);
        return NULL;
    }
    return loft;
}

lam_loft_figures lam_loft_measure(const lam_loft *loft)
{
    lam_loft_figures figures = loft->figures;
    figures.layers = loft->layers.count;
    figures.contours = loft->contours.count;
    figures.tolerance = loft->options.tolerance;
    return figures;
}

void lam_loft_free(lam_loft *loft)
{
    if (!loft)
        return;
    for (size_t i = 0; i < loft->contours.count; i++) {
        lam_spline_free(&loft->contours.at[i].curve);
        lam_wall_free(loft->contours.at[i].kept);
        lam_rings_free(&loft->contours.at[i].necks[LAM_DOWN].outline);
        lam_rings_free(&loft->contours.at[i].necks[LAM_UP].outline);
    }
    for (size_t i = 0; loft->joints && i < 2 * loft->layers.count; i++)
        lam_loft_joint_free(&loft->joints[i]);
    for (size_t i = 0; i < loft->layers.count; i++) {
        lam_rectangle_index_free(&loft->layers.at[i].index);
        lam_bvh_free(&loft->layers.at[i].linked[LAM_DOWN]);
        lam_bvh_free(&loft->layers.at[i].linked[LAM_UP]);
    }
    free(loft->joints);
    free(loft->contours.at);
    free(loft->layers.at);
    free(loft->walls.at);
    free(loft);
}
