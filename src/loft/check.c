/* The mesh of every wall is cut at several heights in each tier. The sections must keep apart and
 * lie in each other just as the tier's contours do. */
#include "base/pool.h"
#include "geom/ring_intersections.h"
#include "loft/outline.h"
#include "loft/parts.h"

/* Between two contours, a section's area may leave the range of theirs by this factor. */
static const double AREA_SLACK = 1.15;

typedef struct {
    const lam_skin *skin;
    lam_skin_contour *contours; /* Of the tier. */
    size_t first, count;
    lam_rings sections;
    lam_skin_side side;
} checker;

static bool is_bloated(const checker *self, const lam_skin_contour *contour, double area)
{
    if (self->side == LAM_MIDDLE || contour->links[self->side] == LAM_NO_CONTOUR)
        return false;
    const double own = fabs(contour->area);
    const double other = fabs(self->skin->contours.at[contour->links[self->side]].area);
    return fabs(area) * AREA_SLACK < fmin(own, other) || fabs(area) > AREA_SLACK * fmax(own, other);
}

static int is_tangled(const lam_rings *rings, lam_error *err)
{
    lam_ring_intersections tangles;
    return lam_rings_find_intersections(rings, true, &tangles, err) < 0
               ? -1
               : tangles.crossings + tangles.touches > 0;
}

static int blame_tangles(checker *self, const lam_ring_place *places, lam_error *err)
{
    lam_rings tried = {0};
    int tangled = 0;
    for (size_t i = 0; i < self->count && tangled >= 0; i++) {
        const lam_polyline ring = lam_ring(&self->sections, i);
        lam_rings_clear(&tried);
        tangled = lam_rings_add(&tried, ring, err) < 0 ? -1 : is_tangled(&tried, err);
        self->contours[i].faults[self->side] |= tangled > 0;
        for (size_t k = 0; k < i; k++)
            if (lam_rectangles_within(places[i].bounds, places[k].bounds, 0) &&
                lam_rings_approach(ring, lam_ring(&self->sections, k), 0))
                self->contours[i].faults[self->side] = self->contours[k].faults[self->side] = true;
    }
    lam_rings_free(&tried);
    return tangled < 0 ? -1 : 0;
}

static void blame_places(checker *self, const lam_ring_place *places)
{
    for (size_t i = 0; i < self->count; i++) {
        lam_skin_contour *contour = &self->contours[i];
        const size_t due =
            contour->parent == LAM_NO_CONTOUR ? SIZE_MAX : contour->parent - self->first;
        const size_t found = places[i].parent;
        if (found != due || places[i].area * contour->area <= 0 ||
            is_bloated(self, contour, places[i].area))
            contour->faults[self->side] = true;
        if (found != due && due != SIZE_MAX)
            self->contours[due].faults[self->side] = true;
        if (found != due && found != SIZE_MAX)
            self->contours[found].faults[self->side] = true;
    }
}

static int check_height(checker *self, double z, lam_error *err)
{
    lam_rings *sections = &self->sections;
    lam_rings_clear(sections);
    for (size_t i = 0; i < self->count; i++) {
        if (lam_skin_wall_section(self->contours[i].wall, z, &sections->points, err) < 0 ||
            lam_rings_close(sections, err) < 0)
            return -1;
        if (sections->ends.count == i) { /* It shrank to nothing. */
            self->contours[i].faults[self->side] = true;
            if (lam_rings_add(sections, self->contours[i].ring, err) < 0)
                return -1;
        }
    }
    const int tangled = is_tangled(sections, err);
    lam_ring_place *places = tangled < 0 ? NULL : lam_rings_nest(sections, err);
    if (!places)
        return -1;
    blame_places(self, places);
    const int result = tangled ? blame_tangles(self, places, err) : 0;
    free(places);
    return result;
}

static int check_tier(void *context, lam_chunk piece, lam_error *err)
{
    const lam_skin *skin = context;
    lam_tier *tier = &skin->tiers.at[piece.first];
    checker self = {skin, skin->contours.at + tier->first, tier->first,
                    .count = tier->end - tier->first};
    bool fresh = false;
    for (size_t i = 0; i < self.count; i++) {
        fresh = fresh || self.contours[i].fresh;
        self.contours[i].fresh = false;
    }
    tier->unsearched = tier->unsearched || fresh;
    const double half = (tier->top - tier->bottom) / 2;
    const int steps = half > 8 * skin->options.tolerance ? 4 : 2;
    int result = 0;
    for (int i = -steps; fresh && i <= steps && result == 0; i++) {
        self.side = i < 0 ? LAM_DOWN : i > 0 ? LAM_UP : LAM_MIDDLE;
        result = check_height(&self, lam_tier_middle(tier) + half * i / steps, err);
    }
    lam_rings_free(&self.sections);
    return result;
}

int lam_skin_check(lam_skin *skin, lam_error *err)
{
    return lam_pool_for(skin->tiers.count, 1, check_tier, skin, err);
}
