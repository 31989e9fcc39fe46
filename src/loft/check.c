/* The mesh of every wall is cut at several heights in each layer. The sections must keep apart
 * and lie in each other just as the layer's contours do. Each height costs a sweep over the
 * edges of the walls that are new or had a defect, and of those near them. */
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
    LAM_ARRAY(size_t) chosen; /* Those that are checked, counted from `first`. */
    lam_rings sections;       /* One for each of them. */
    lam_loft_side side;
} checker;

static lam_loft_contour *chosen_contour(const checker *self, size_t section)
{
    return &self->contours[self->chosen.at[section]];
}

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

static int flag_self_intersections(checker *self, lam_error *err)
{
    lam_rings tried = {0};
    int intersecting = 0;
    for (size_t i = 0; i < self->chosen.count && intersecting >= 0; i++) {
        const lam_polyline ring = lam_ring(&self->sections, i);
        lam_rings_clear(&tried);
        intersecting = lam_rings_add(&tried, ring, err) < 0 ? -1 : has_intersections(&tried, err);
        chosen_contour(self, i)->defects[self->side] |= intersecting > 0;
    }
    lam_rings_free(&tried);
    return intersecting < 0 ? -1 : 0;
}

static int flag_intersections(checker *self, const lam_ring_place *places, lam_error *err)
{
    lam_rectangle_index index = {0};
    lam_rectangle_ids near = {0};
    int result = flag_self_intersections(self, err);
    for (size_t i = 0; i < self->chosen.count && result == 0; i++)
        result = LAM_PUSH(&index.rectangles, places[i].bounds, err);
    if (result == 0)
        result = lam_rectangle_index_build(&index, err);
    for (size_t i = 0; i < self->chosen.count && result == 0; i++) {
        bool *own = &chosen_contour(self, i)->defects[self->side];
        result = lam_rectangle_index_find(&index, places[i].bounds, 0, &near, err);
        for (size_t k = 0; k < near.count && near.at[k] < i; k++) {
            bool *other = &chosen_contour(self, near.at[k])->defects[self->side];
            if (!(*own && *other) && lam_rings_approach(lam_ring(&self->sections, i),
                                                        lam_ring(&self->sections, near.at[k]), 0))
                *own = *other = true;
        }
    }
    lam_rectangle_index_free(&index);
    free(near.at);
    return result;
}

static void flag_nesting(checker *self, const lam_ring_place *places)
{
    for (size_t i = 0; i < self->chosen.count; i++) {
        lam_loft_contour *contour = chosen_contour(self, i);
        const size_t due =
            contour->parent == LAM_NO_CONTOUR ? SIZE_MAX : contour->parent - self->first;
        const size_t found =
            places[i].parent == SIZE_MAX ? SIZE_MAX : self->chosen.at[places[i].parent];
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
    for (size_t i = 0; i < self->chosen.count; i++) {
        if (lam_wall_cut(chosen_contour(self, i)->wall, z, &sections->points, err) < 0 ||
            lam_rings_close(sections, err) < 0)
            return -1;
        if (sections->ends.count == i) { /* It shrank to nothing. */
            chosen_contour(self, i)->defects[self->side] = true;
            if (lam_rings_add(sections, chosen_contour(self, i)->ring, err) < 0)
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

static double height_at(const lam_loft_layer *layer, int step, int steps)
{
    return lam_loft_layer_middle(layer) + (layer->top - layer->bottom) / 2 * step / steps;
}

/* Sets the reach of each unchecked contour, and indexes them. */
static int index_unchecked(checker *self, const lam_loft_layer *layer, int steps,
                           lam_rectangle_index *index, lam_error *err)
{
    lam_points *points = &self->sections.points;
    for (size_t i = 0; i < self->count; i++) {
        lam_loft_contour *contour = &self->contours[i];
        if (!contour->unchecked)
            continue;
        contour->unsearched = true;
        points->count = 0;
        for (int step = -steps; step <= steps; step++)
            if (lam_wall_cut(contour->wall, height_at(layer, step, steps), points, err) < 0)
                return -1;
        contour->reach = lam_rectangle_union(contour->bounds, lam_rings_bounds(&self->sections));
        if (LAM_PUSH(&index->rectangles, contour->reach, err) < 0)
            return -1;
    }
    return lam_rectangle_index_build(index, err);
}

/* Only a contour within reach of an unchecked one can have a defect. Those around it are needed to
 * judge its nesting. */
static int choose_contours(checker *self, const lam_rectangle_index *unchecked, lam_error *err)
{
    lam_loft_contour *all = self->loft->contours.at;
    lam_rectangle_ids near = {0};
    int result = 0;
    for (size_t i = self->first; i < self->first + self->count && result == 0; i++) {
        near.count = 0;
        if (!all[i].unchecked)
            result = lam_rectangle_index_find(unchecked, all[i].reach, 0, &near, err);
        if (!all[i].unchecked && near.count == 0)
            continue;
        all[i].unchecked = true;
        for (size_t k = all[i].parent; k != LAM_NO_CONTOUR; k = all[k].parent)
            all[k].unchecked = true;
    }
    free(near.at);
    for (size_t i = 0; i < self->count && result == 0; i++) {
        if (self->contours[i].unchecked)
            result = LAM_PUSH(&self->chosen, i, err);
        self->contours[i].unchecked = false;
    }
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
    const int steps = (layer->top - layer->bottom) / 2 > 8 * loft->options.tolerance ? 4 : 2;
    lam_rectangle_index unchecked = {0};
    int result = index_unchecked(&self, layer, steps, &unchecked, err);
    if (result == 0 && unchecked.rectangles.count > 0) {
        layer->unsearched = layer->unjoined = true;
        result = choose_contours(&self, &unchecked, err);
    }
    for (int i = -steps; self.chosen.count > 0 && i <= steps && result == 0; i++) {
        self.side = i < 0 ? LAM_DOWN : LAM_UP;
        if (i == 0)
            self.side = LAM_MIDDLE;
        result = check_height(&self, height_at(layer, i, steps), err);
    }
    lam_rectangle_index_free(&unchecked);
    lam_rings_free(&self.sections);
    free(self.chosen.at);
    return result;
}

int lam_loft_check(lam_loft *loft, lam_error *err)
{
    return lam_pool_for(loft->layers.count, 1, check_layer, loft, err);
}
