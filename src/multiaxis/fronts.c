#include "multiaxis/fronts.h"

#include "multiaxis/components.h"

int lam_fronts_add(lam_fronts *fronts, lam_front front, lam_error *err)
{
    if (LAM_PUSH(&fronts->list, front, err) < 0)
        return -1;
    lam_fronts_survey(fronts, front.stock);
    return 0;
}

static void measure(lam_front *front, uint32_t number, const lam_stock *stock, size_t first_cap)
{
    lam_box placed = front->box = lam_box_empty();
    front->caps = 0;
    for (size_t i = first_cap; i < stock->facets.count; i++) {
        const lam_facet *facet = &stock->facets.at[i];
        if (!lam_facet_is_cap_of(facet, number))
            continue;
        front->caps++;
        for (uint32_t k = facet->first; k < facet->end; k++) {
            front->box = lam_box_with(front->box, lam_side_start(stock, k));
            placed = lam_box_with(placed, lam_plane_place(&front->plane, lam_side_start(stock, k)));
        }
    }
    front->size = (lam_point){placed.max.x - placed.min.x, placed.max.y - placed.min.y};
    front->state = front->caps ? front->state : LAM_FRONT_DONE;
}

/* Facets keep their order, so the skin comes before all that cuts have made. */
static size_t end_of_skin(const lam_stock *stock)
{
    size_t end = stock->facets.count;
    while (end > 0 && stock->facets.at[end - 1].kind != LAM_SKIN)
        end--;
    return end;
}

void lam_fronts_survey(lam_fronts *fronts, uint32_t stock)
{
    const lam_stock *before = &fronts->stocks.at[stock];
    for (uint32_t i = 0; i < fronts->list.count; i++)
        if (fronts->list.at[i].stock == stock && fronts->list.at[i].state != LAM_FRONT_DONE)
            measure(&fronts->list.at[i], i, before, end_of_skin(before));
}

int lam_fronts_scatter(lam_fronts *fronts, uint32_t front, lam_error *err)
{
    const lam_front whole = fronts->list.at[front];
    const lam_stock *stock = &fronts->stocks.at[whole.stock];
    for (size_t i = end_of_skin(stock); i < stock->facets.count; i++) {
        if (!lam_facet_is_cap_of(&stock->facets.at[i], front))
            continue;
        stock->facets.at[i].front = (uint32_t)fronts->list.count;
        if (LAM_PUSH(&fronts->list, whole, err) < 0)
            return -1;
    }
    lam_fronts_survey(fronts, whole.stock);
    return lam_fronts_divide_stock(fronts, whole.stock, err);
}

static bool has_seam(const lam_fronts *fronts, uint32_t front)
{
    for (size_t i = 0; i < fronts->stocks.count; i++) {
        const lam_stock *stock = &fronts->stocks.at[i];
        for (size_t k = end_of_skin(stock); k < stock->facets.count; k++)
            if (stock->facets.at[k].kind == LAM_SEAM && stock->facets.at[k].front == front)
                return true;
    }
    return false;
}

void lam_fronts_wake(lam_fronts *fronts, bool seams)
{
    for (uint32_t i = 0; i < fronts->list.count; i++) {
        lam_front_state *state = &fronts->list.at[i].state;
        if ((*state == LAM_FRONT_BLOCKED && --fronts->list.at[i].patience == 0) ||
            (seams && *state == LAM_FRONT_WAITING && !has_seam(fronts, i)))
            *state = LAM_FRONT_LIVE;
    }
}

int64_t lam_fronts_lowest(const lam_fronts *fronts, lam_front_state state)
{
    int64_t lowest = -1;
    for (uint32_t i = 0; i < fronts->list.count; i++)
        if (fronts->list.at[i].state == state &&
            (lowest < 0 || lam_box_centre(fronts->list.at[i].box).z <
                               lam_box_centre(fronts->list.at[lowest].box).z))
            lowest = i;
    return lowest;
}

int lam_fronts_find_rivals(lam_fronts *fronts, uint32_t front, lam_error *err)
{
    fronts->rivals.count = 0;
    for (uint32_t i = 0; i < fronts->list.count; i++) {
        const lam_front *other = &fronts->list.at[i];
        if (i == front || other->family != fronts->list.at[front].family ||
            !lam_front_is_active(other))
            continue;
        const lam_vec middle = lam_plane_place(&other->plane, lam_box_centre(other->box));
        const lam_rival rival = {lam_plane_point(&other->plane, (lam_point){middle.x, middle.y}),
                                 other->plane.normal, lam_length(lam_box_size(other->box)) / 2};
        if (LAM_PUSH(&fronts->rivals, rival, err) < 0)
            return -1;
    }
    return 0;
}

static bool has_front(const lam_fronts *fronts, uint32_t stock)
{
    for (size_t i = 0; i < fronts->list.count; i++)
        if (fronts->list.at[i].stock == stock && fronts->list.at[i].state != LAM_FRONT_DONE)
            return true;
    return false;
}

static uint32_t family_of(const lam_fronts *fronts, uint32_t stock)
{
    for (size_t i = 0; i < fronts->list.count; i++)
        if (fronts->list.at[i].stock == stock)
            return fronts->list.at[i].family;
    return stock;
}

int lam_fronts_revive(lam_fronts *fronts, lam_error *err)
{
    for (uint32_t i = 0; i < fronts->stocks.count; i++) {
        const lam_stock *stock = &fronts->stocks.at[i];
        lam_facet *widest = NULL;
        for (size_t k = has_front(fronts, i) ? stock->facets.count : end_of_skin(stock);
             k < stock->facets.count; k++) {
            lam_facet *facet = &stock->facets.at[k];
            if (facet->kind == LAM_LAID &&
                (!widest || lam_facet_area(stock, facet) > lam_facet_area(stock, widest)))
                widest = facet;
        }
        if (!widest)
            continue;
        const lam_vec normal = lam_scale(widest->normal, -1);
        widest->kind = LAM_CAP;
        widest->front = (uint32_t)fronts->list.count;
        const lam_front front = {
            .stock = i,
            .family = family_of(fronts, i),
            .plane = {lam_side_start(stock, widest->first), normal, lam_any_perpendicular(normal)}};
        return lam_fronts_add(fronts, front, err) < 0 ? -1 : 1;
    }
    return 0;
}

void lam_fronts_free(lam_fronts *fronts)
{
    for (size_t i = 0; i < fronts->stocks.count; i++)
        lam_stock_free(&fronts->stocks.at[i]);
    free(fronts->stocks.at);
    free(fronts->list.at);
    free(fronts->rivals.at);
}
