/* Bookkeeping of fronts. A front's caps are found by scanning the facets that cuts have made,
 * which are few beside those of the part's surface. */
#include "multiaxis/fronts.h"

#include <assert.h>

int lam_fronts_add(lam_fronts *fronts, lam_front front, lam_error *err)
{
    assert(front.solid < fronts->solids.count);
    if (LAM_PUSH(&fronts->list, front, err) < 0)
        return -1;
    lam_fronts_measure(fronts, front.solid);
    return 0;
}

static void measure(lam_front *front, uint32_t number, const lam_remaining_solid *solid,
                    size_t first_cap)
{
    lam_box placed = front->box = lam_box_empty();
    front->caps = 0;
    for (size_t i = first_cap; i < solid->facets.count; i++) {
        const lam_remaining_facet *facet = &solid->facets.at[i];
        if (!lam_facet_is_cap_of(facet, number))
            continue;
        front->caps++;
        for (uint32_t k = facet->first; k < facet->end; k++) {
            front->box = lam_box_with(front->box, lam_facet_edge_start(solid, k));
            placed = lam_box_with(placed,
                                  lam_plane_place(&front->plane, lam_facet_edge_start(solid, k)));
        }
    }
    front->size = (lam_point){placed.max.x - placed.min.x, placed.max.y - placed.min.y};
    if (front->caps == 0)
        front->state = LAM_FRONT_DONE;
}

/* Facets keep their order, so the part's surface comes before all that cuts have made. */
static size_t end_of_surface(const lam_remaining_solid *solid)
{
    size_t end = solid->facets.count;
    while (end > 0 && solid->facets.at[end - 1].kind != LAM_FACET_SURFACE)
        end--;
    return end;
}

void lam_fronts_measure(lam_fronts *fronts, uint32_t solid)
{
    const lam_remaining_solid *before = &fronts->solids.at[solid];
    for (uint32_t i = 0; i < fronts->list.count; i++)
        if (fronts->list.at[i].solid == solid && fronts->list.at[i].state != LAM_FRONT_DONE)
            measure(&fronts->list.at[i], i, before, end_of_surface(before));
}

int lam_fronts_separate(lam_fronts *fronts, uint32_t front, lam_error *err)
{
    const lam_front whole = fronts->list.at[front];
    const lam_remaining_solid *solid = &fronts->solids.at[whole.solid];
    for (size_t i = end_of_surface(solid); i < solid->facets.count; i++) {
        if (!lam_facet_is_cap_of(&solid->facets.at[i], front))
            continue;
        solid->facets.at[i].front = (uint32_t)fronts->list.count;
        if (LAM_PUSH(&fronts->list, whole, err) < 0)
            return -1;
    }
    lam_fronts_measure(fronts, whole.solid);
    return 0;
}

static bool has_seam(const lam_fronts *fronts, uint32_t front)
{
    for (size_t i = 0; i < fronts->solids.count; i++) {
        const lam_remaining_solid *solid = &fronts->solids.at[i];
        for (size_t k = end_of_surface(solid); k < solid->facets.count; k++)
            if (solid->facets.at[k].kind == LAM_FACET_SEAM && solid->facets.at[k].front == front)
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

int lam_fronts_find_neighbours(lam_fronts *fronts, uint32_t front, lam_error *err)
{
    fronts->neighbours.count = 0;
    for (uint32_t i = 0; i < fronts->list.count; i++) {
        const lam_front *other = &fronts->list.at[i];
        if (i == front || other->family != fronts->list.at[front].family ||
            !lam_front_is_active(other))
            continue;
        const lam_vec middle = lam_plane_place(&other->plane, lam_box_centre(other->box));
        const lam_steer_neighbour neighbour = {
            .centre = lam_plane_point(&other->plane, (lam_point){middle.x, middle.y}),
            .normal = other->plane.normal,
            .radius = lam_length(lam_box_size(other->box)) / 2};
        if (LAM_PUSH(&fronts->neighbours, neighbour, err) < 0)
            return -1;
    }
    return 0;
}

static bool has_front(const lam_fronts *fronts, uint32_t solid)
{
    for (size_t i = 0; i < fronts->list.count; i++)
        if (fronts->list.at[i].solid == solid && fronts->list.at[i].state != LAM_FRONT_DONE)
            return true;
    return false;
}

static uint32_t family_of(const lam_fronts *fronts, uint32_t solid)
{
    for (size_t i = 0; i < fronts->list.count; i++)
        if (fronts->list.at[i].solid == solid)
            return fronts->list.at[i].family;
    return solid;
}

int lam_fronts_restart(lam_fronts *fronts, lam_error *err)
{
    for (uint32_t i = 0; i < fronts->solids.count; i++) {
        const lam_remaining_solid *solid = &fronts->solids.at[i];
        if (has_front(fronts, i))
            continue;
        lam_remaining_facet *largest = NULL;
        for (size_t k = end_of_surface(solid); k < solid->facets.count; k++) {
            lam_remaining_facet *facet = &solid->facets.at[k];
            if (facet->kind == LAM_FACET_LAID &&
                (!largest || lam_facet_area(solid, facet) > lam_facet_area(solid, largest)))
                largest = facet;
        }
        if (!largest)
            continue;
        const lam_vec normal = lam_scale(largest->normal, -1);
        largest->kind = LAM_FACET_CAP;
        largest->front = (uint32_t)fronts->list.count;
        const lam_front front = {.solid = i,
                                 .family = family_of(fronts, i),
                                 .plane = {lam_facet_edge_start(solid, largest->first), normal,
                                           lam_any_perpendicular(normal)}};
        return lam_fronts_add(fronts, front, err) < 0 ? -1 : 1;
    }
    return 0;
}

void lam_fronts_free(lam_fronts *fronts)
{
    for (size_t i = 0; i < fronts->solids.count; i++)
        lam_remaining_free(&fronts->solids.at[i]);
    free(fronts->solids.at);
    free(fronts->list.at);
    free(fronts->neighbours.at);
}
