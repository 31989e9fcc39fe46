/* Classifies each facet of an underside as steep or shallow. Voxels only approximate a slope, so
 * the evidence is taken in order of its reliability:
 *
 * 1. The slopes along X and Y, where their uncertainty allows.
 * 2. A least-squares plane through the nearby facets, where a face is too narrow for that.
 * 3. The cone test, which confirms each connected region of shallow facets.
 * 4. A majority vote of the neighbours, for specks and for the facets in creases.
 *
 * Time is linear in the facets, plus a fit of at most 2,048 facets for each undecided place. */
#include "support/classify.h"

#include <assert.h>

#include "support/cone_test.h"

static const double PRECISE = 2.5; /* Degrees of uncertainty up to which a slope is trusted. */
static const double TIE = 1; /* A flat face within so many degrees of the angle counts as at it. */
static const double FLAT = 0.33; /* Layers, RMS. Rounding alone leaves a plane 0.29 off. */

enum {
    SPECK = 8,        /* Fewer facets than this do not make a face. */
    POCKET = 256,     /* The most facets in a pocket. */
    SAMPLES = 32,     /* Of a shallow region, for the cone test. */
    CREASE_WIDTH = 8, /* In facets. */
};

typedef struct {
    const lam_underside_graph *graph;
    const lam_underside_facet *facets;
    uint32_t count;
    uint8_t *class_of;
    uint32_t *queue, *marks;
    lam_vec pitch;
    double limit, flat_limit; /* Slopes. */
} classifier;

static lam_slope_class class_of_slope(const classifier *self, double slope, bool curved)
{
    return slope < (curved ? self->limit : self->flat_limit) ? LAM_SLOPE_SHALLOW : LAM_SLOPE_STEEP;
}

static double norm(double x, double y)
{
    return sqrt(x * x + y * y);
}

/* Whether a facet is a step of one voxel out from a wall, as on a face that is nearly vertical. */
static bool is_step_in_wall(const classifier *self, const lam_underside_facet *facet, int axis)
{
    if (isfinite(facet->uncertainty[axis]) || facet->shared)
        return false;
    const lam_underside_graph *graph = self->graph;
    const uint32_t stride = axis == LAM_X ? 1 : graph->width;
    const uint32_t size = axis == LAM_X ? graph->width : graph->rows.end - graph->rows.first;
    const uint32_t at = facet->column / stride % size;
    if (at > 0 && lam_underside_at(graph, facet->column - stride, facet->z - 1) != LAM_NO_UNDERSIDE)
        return true;
    return at + 1 < size &&
           lam_underside_at(graph, facet->column + stride, facet->z - 1) != LAM_NO_UNDERSIDE;
}

static lam_slope_class classify_by_sections(const classifier *self,
                                            const lam_underside_facet *facet)
{
    if (facet->z == 0 || is_step_in_wall(self, facet, LAM_X) || is_step_in_wall(self, facet, LAM_Y))
        return LAM_SLOPE_STEEP;
    const double x = fabsf(facet->slope[LAM_X]), y = fabsf(facet->slope[LAM_Y]);
    const double x_error = facet->uncertainty[LAM_X], y_error = facet->uncertainty[LAM_Y];
    const double min = norm(LAM_MAX(x - x_error, 0), LAM_MAX(y - y_error, 0));
    const double max = norm(x + x_error, y + y_error);
    const bool on_one_side = min >= self->limit || max < self->flat_limit;
    if (on_one_side || atan(max) - atan(min) <= lam_radians(2 * PRECISE))
        return class_of_slope(self, norm(x, y), facet->curved);
    return LAM_SLOPE_UNDECIDED;
}

/* Puts into the queue the nearest facets of the same face, and returns how many. */
static uint32_t collect_face(const classifier *self, uint32_t first, uint32_t max_count)
{
    uint32_t count = 0;
    self->queue[count++] = first;
    self->marks[first] = first + 1;
    for (uint32_t done = 0; done < count && count < max_count; done++) {
        for (int side = 0; side < LAM_UNDERSIDE_SIDES; side++) {
            const uint32_t next = lam_underside_on_face(&self->facets[self->queue[done]], side);
            if (next != LAM_NO_UNDERSIDE && self->marks[next] != first + 1 &&
                !self->facets[next].shared) {
                self->marks[next] = first + 1;
                self->queue[count++] = next;
            }
        }
    }
    return count;
}

static lam_vec position_of(const classifier *self, uint32_t facet)
{
    const uint32_t column = self->facets[facet].column, row = column / self->graph->width;
    return lam_xyz(column - row * self->graph->width, row, self->facets[facet].z);
}

/* Fits a plane to the queue, by least squares, and tells whether the facets lie on it.
 * A single row counts as horizontal across. */
static bool fit_plane(const classifier *self, uint32_t count, double *slope)
{
    const lam_vec origin = position_of(self, self->queue[0]);
    lam_vec sum = {0}, by_x = {0}, by_y = {0};
    double squares = 0;
    for (uint32_t i = 0; i < count; i++) {
        const lam_vec p = lam_sub(position_of(self, self->queue[i]), origin);
        sum = lam_add(sum, p);
        by_x = lam_add(by_x, lam_scale(p, p.x));
        by_y = lam_add(by_y, lam_scale(p, p.y));
        squares += p.z * p.z;
    }
    by_x = lam_sub(by_x, lam_scale(sum, sum.x / count));
    by_y = lam_sub(by_y, lam_scale(sum, sum.y / count));
    /* Regularizes the normal equations, which are singular for a single row. */
    by_x.x += 1e-3;
    by_y.y += 1e-3;
    const lam_vec normal = lam_cross(by_x, by_y);
    const double x = -normal.x / normal.z, y = -normal.y / normal.z;
    *slope = norm(x / self->pitch.x, y / self->pitch.y) * self->pitch.z;
    return squares - sum.z * sum.z / count - x * by_x.z - y * by_y.z <= FLAT * FLAT * count;
}

/* How many facets give a plane's angle to a degree or two: fewer, the steeper it is. */
static uint32_t plane_size(const classifier *self)
{
    const double across = 20 * self->pitch.z / (1 + self->limit * self->limit);
    return (uint32_t)fmin(fmax(across * across / (self->pitch.x * self->pitch.y), 32), 2048);
}

static void classify_by_plane(const classifier *self, uint32_t first)
{
    const lam_underside_facet *facet = &self->facets[first];
    const uint32_t max_count = plane_size(self), count = collect_face(self, first, max_count);
    double slope;
    if (count >= SPECK && fit_plane(self, count, &slope)) {
        /* The plane serves for the facets near its middle, too. */
        for (uint32_t k = 0; k < LAM_MIN(count, max_count / 16); k++)
            if (self->class_of[self->queue[k]] == LAM_SLOPE_UNDECIDED)
                self->class_of[self->queue[k]] = (uint8_t)class_of_slope(self, slope, false);
    } else if (facet->curved && isfinite(facet->uncertainty[LAM_X] + facet->uncertainty[LAM_Y])) {
        slope = norm(facet->slope[LAM_X], facet->slope[LAM_Y]);
        self->class_of[first] = (uint8_t)class_of_slope(self, slope, true);
    }
}

static void classify_by_planes(const classifier *self)
{
    memset(self->marks, 0, self->count * sizeof *self->marks);
    for (uint32_t i = 0; i < self->count; i++)
        if (self->class_of[i] == LAM_SLOPE_UNDECIDED && !self->facets[i].shared)
            classify_by_plane(self, i);
}

/* Puts into the queue the region of steep facets, or of shallow ones on one face, that has
 * `first`. Returns its size. */
static uint32_t collect_region(const classifier *self, uint32_t first)
{
    const bool steep = self->class_of[first] == LAM_SLOPE_STEEP;
    uint32_t count = 0;
    self->queue[count++] = first;
    self->marks[first] = true;
    for (uint32_t done = 0; done < count; done++) {
        const lam_underside_facet *facet = &self->facets[self->queue[done]];
        for (int side = 0; side < LAM_UNDERSIDE_SIDES; side++) {
            const uint32_t next = steep ? facet->next[side] : lam_underside_on_face(facet, side);
            if (next != LAM_NO_UNDERSIDE && !self->marks[next] &&
                self->class_of[next] == self->class_of[first]) {
                self->marks[next] = true;
                self->queue[count++] = next;
            }
        }
    }
    return count;
}

/* Whether the region in the queue, somewhere, leans out further than the angle allows. */
static bool leans_out(const classifier *self, uint32_t count)
{
    const uint32_t samples = LAM_MIN(count, SAMPLES);
    for (uint32_t k = samples; k > 0; k--) {
        const uint32_t facet = self->queue[(uint64_t)k * count / samples - 1];
        if (!lam_cone_test(self->graph, &self->facets[facet], self->pitch, self->limit))
            return true;
    }
    return false;
}

/* Whether the region in the queue is only the scatter of a curved face at the very angle. */
static bool is_tie(const classifier *self, uint32_t count)
{
    const double clear_limit = 2 * self->flat_limit - self->limit;
    uint32_t clear = 0;
    for (uint32_t k = 0; k < count; k++) {
        const lam_underside_facet *facet = &self->facets[self->queue[k]];
        clear += !facet->curved || norm(facet->slope[LAM_X], facet->slope[LAM_Y]) < clear_limit;
    }
    return clear < count / 3;
}

/* Whether the region in the queue is small, not much past the angle, and enclosed by other
 * undersides. Around the tip of a shallow cone, both sections overstate the slope. */
static bool is_pocket(const classifier *self, uint32_t count)
{
    if (count > POCKET)
        return false;
    double slopes = 0;
    for (uint32_t k = 0; k < count; k++) {
        const lam_underside_facet *facet = &self->facets[self->queue[k]];
        for (int side = 0; side < LAM_UNDERSIDE_SIDES; side++)
            if (facet->next[side] == LAM_NO_UNDERSIDE && facet->z > 1)
                return false;
        slopes += norm(facet->slope[LAM_X], facet->slope[LAM_Y]);
    }
    return slopes < 2 * self->limit * count;
}

/* Specks and pockets become undecided, and shallow regions are checked by the cone test: averaging
 * blunts the tip of a steep cone, for one. */
static void review_regions(const classifier *self)
{
    memset(self->marks, 0, self->count * sizeof *self->marks);
    for (uint32_t i = 0; i < self->count; i++) {
        if (self->marks[i] || self->class_of[i] == LAM_SLOPE_UNDECIDED || self->facets[i].z == 0)
            continue;
        const uint32_t count = collect_region(self, i);
        lam_slope_class reviewed = count < SPECK ? LAM_SLOPE_UNDECIDED : self->class_of[i];
        if (reviewed == LAM_SLOPE_STEEP && is_pocket(self, count))
            reviewed = LAM_SLOPE_UNDECIDED;
        if (reviewed == LAM_SLOPE_SHALLOW && (is_tie(self, count) || !leans_out(self, count)))
            reviewed = LAM_SLOPE_STEEP;
        for (uint32_t k = 0; k < count; k++)
            self->class_of[self->queue[k]] = (uint8_t)reviewed;
    }
}

/* The class of most of the neighbours that a shallow face could go on to. */
static lam_slope_class majority_around(const classifier *self, const lam_underside_facet *facet)
{
    int shallow = 0, steep = 0;
    for (int side = 0; side < LAM_UNDERSIDE_SIDES; side++) {
        const uint32_t next = facet->next[side];
        if (next == LAM_NO_UNDERSIDE)
            continue;
        const double layers = fabs((double)self->facets[next].z - facet->z);
        if ((layers - 1) * self->pitch.z < self->limit * self->pitch.at[side / 2]) {
            shallow += self->class_of[next] == LAM_SLOPE_SHALLOW;
            steep += self->class_of[next] == LAM_SLOPE_STEEP;
        }
    }
    if (steep > shallow)
        return LAM_SLOPE_STEEP;
    return shallow ? LAM_SLOPE_SHALLOW : LAM_SLOPE_UNDECIDED;
}

static void classify_by_neighbours(const classifier *self)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < self->count; i++)
        if (self->class_of[i] == LAM_SLOPE_UNDECIDED)
            self->queue[count++] = i;
    for (int round = 0; round < CREASE_WIDTH; round++) {
        for (uint32_t k = 0; k < count; k++)
            self->marks[k] = majority_around(self, &self->facets[self->queue[k]]);
        uint32_t left = 0;
        for (uint32_t k = 0; k < count; k++) {
            self->class_of[self->queue[k]] = (uint8_t)self->marks[k];
            if (self->marks[k] == LAM_SLOPE_UNDECIDED)
                self->queue[left++] = self->queue[k];
        }
        count = left;
    }
    for (uint32_t k = 0; k < count; k++)
        self->class_of[self->queue[k]] = LAM_SLOPE_STEEP;
}

int lam_slopes_classify(lam_slope_classes *classes, const lam_underside_graph *graph, lam_vec pitch,
                        double angle, lam_error *err)
{
    const size_t count = graph->facets.count;
    assert(angle > 0 && angle < 90);
    if (LAM_RESERVE(&classes->of, count, err) < 0)
        return -1;
    if (LAM_RESERVE(&classes->queue, count, err) < 0)
        return -1;
    if (LAM_RESERVE(&classes->marks, count, err) < 0)
        return -1;
    const classifier self = {.graph = graph,
                             .facets = graph->facets.at,
                             .count = (uint32_t)count,
                             .class_of = classes->of.at,
                             .queue = classes->queue.at,
                             .marks = classes->marks.at,
                             .pitch = pitch,
                             .limit = tan(lam_radians(angle)),
                             .flat_limit = tan(lam_radians(angle - fmin(TIE, angle / 4)))};
    for (size_t i = 0; i < count; i++)
        self.class_of[i] = (uint8_t)classify_by_sections(&self, &self.facets[i]);
    classify_by_planes(&self);
    review_regions(&self);
    classify_by_neighbours(&self);
    return 0;
}

void lam_slope_classes_free(lam_slope_classes *classes)
{
    free(classes->of.at);
    free(classes->queue.at);
    free(classes->marks.at);
    *classes = (lam_slope_classes){0};
}
