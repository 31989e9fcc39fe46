/* The mesh of every wall is cut at several heights in each layer. The sections must keep apart
 * and lie in each other just as the layer's contours do. Each height costs a sweep over the
 * layer's edges, and only layers with a new wall are checked. */
#include "base/pool.h"
#include "geom/ring_intersections.h"
#include "loft/outline.h"
#include "loft/parts.h"

/* Between two contours, a section's area may leave the range of theirs by this factor. */
static const double AREA_SLACK = 1.15;

typedef struct {
    const lam_loft *loft;
    lam_loft_contour *contours; /* Of the layer. */
    size_t first, count;
    lam_rings sections;
    lam_loft_side side;
} checker;

static bool is_bloated(const checker *self, const lam_loft_contour *contour, double area)
{
    if (self->side == LAM_MIDDLE || contour->links[self->side] == LAM_NO_CONTOUR)
        return false;
    const double own = fabs(contour->area);
    const double other = fabs(self->loft->contours.at[contour->links[self->side]].area);
    return fabs(area) * AREA_SLACK < fmin(own, other) || fabs(area) > AREA_SLACK * fmax(own, other);
}

static int has_intersections(const lam_rings *rings, lam_error *err)
{
    lam_ring_intersections intersections;
    if (lam_rings_find_intersections(rings, true, &intersections, err) < 0)
        return -1;
    return intersections.crossings + intersections.touches > 0;
}

static int flag_intersections(checker *self, const lam_ring_place *places, lam_error *err)
{
    lam_rings tried = {0};
    int intersecting = 0;
    for (size_t i = 0; i < self->count && intersecting >= 0; i++) {
        const lam_polyline ring = lam_ring(&self->sections, i);
        lam_rings_clear(&tried);
        intersecting = lam_rings_add(&tried, ring, err) < 0 ? -1 : has_intersections(&tried, err);
        self->contours[i].defects[self->side] |= intersecting > 0;
        for (size_t k = 0; k < i; k++)
            if (lam_rectangles_within(places[i].bounds, places[k].bounds, 0) &&
                lam_rings_approach(ring, lam_ring(&self->sections, k), 0))
                self->contours[i].defects[self->side] = self->contours[k].defects[self->side] =
                    true;
    }
    lam_rings_free(&tried);
    return intersecting < 0 ? -1 : 0;
}

static void flag_nesting(checker *self, const lam_ring_place *places)
{
    for (size_t i = 0; i < self->count; i++) {
        lam_loft_contour *contour = &self->contours[i];
        const size_t due =
            contour->parent == LAM_NO_CONTOUR ? SIZE_MAX : contour->parent - self->first;
        const size_t found = places[i].parent;
        if (found != due || places[i].area * contour->area <= 0 ||
            is_bloated(self, contour, places[i].area))
            contour->defects[self->side] = true;
        if (found != due && due != SIZE_MAX)
            self->contours[due].defects[self->side] = true;
        if (found != due && found != SIZE_MAX)
            self->contours[found].defects[self->side] = true;
    }
}

static int check_height(checker *self, double z, lam_error *err)
{
    lam_rings *sections = &self->sections;
    lam_rings_clear(sections);
    for (size_t i = 0; i < self->count; i++) {
        if (lam_wall_cut(self->contours[i].wall, z, &sections->points, err) < 0 ||
            lam_rings_close(sections, err) < 0)
            return -1;
        if (sections->ends.count == i) { /* It shrank to nothing. */
            self->contours[i].defects[self->side] = true;
            if (lam_rings_add(sections, self->contours[i].ring, err) < 0)
                return -1;
        }
    }
    const int intersecting = has_intersections(sections, err);
    if (intersecting < 0)
        return -1;
    lam_ring_place *places = lam_rings_nest(sections, err);
    if (!places)
        return -1;
    flag_nesting(self, places);
    const int result = intersecting ? flag_intersections(self, places, err) : 0;
    free(places);
    return result;
}

static int check_layer(void *context, lam_chunk chunk, lam_error *err)
{
    const lam_loft *loft = context;
    lam_loft_layer *layer = &loft->layers.at[chunk.first];
    checker self = {.loft = loft,
                    .contours = loft->contours.at + layer->first,
                    .first = layer->first,
                    .count = layer->end - layer->first};
    bool unchecked = false;
    for (size_t i = 0; i < self.count; i++) {
        unchecked = unchecked || self.contours[i].unchecked;
        self.contours[i].unchecked = false;
    }
    layer->unsearched = layer->unsearched || unchecked;
    const double half = (layer->top - layer->bottom) / 2;
    const int steps = half > 8 * loft->options.tolerance ? 4 : 2;
    int result = 0;
    for (int i = -steps; unchecked && i <= steps && result == 0; i++) {
        self.side = i < 0 ? LAM_DOWN : LAM_UP;
        if (i == 0)
            self.side = LAM_MIDDLE;
        result = check_height(&self, lam_loft_layer_middle(layer) + half * i / steps, err);
    }
    lam_rings_free(&self.sections);
    return result;
}

int lam_loft_check(lam_loft *loft, lam_error *err)
{
    return lam_pool_for(loft->layers.count, 1, check_layer, loft, err);
}
