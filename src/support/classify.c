/* The evidence is taken in order of its worth:
 *
 * 1. The slopes along X and Y, where they are sure enough.
 * 2. A plane through the facets around, where a face is too narrow for that.
 * 3. The neighbours, for specks and for the facets in creases. */
#include "support/classify.h"

#include "support/cone_test.h"

static const double PRECISE = 2.5; /* Degrees of doubt with which a slope is taken as it is. */
static const double TIE = 1; /* A flat face within so many degrees of the angle counts as at it. */
static const double FLAT = 0.33; /* Layers, RMS. Rounding alone leaves a plane 0.29 off. */

enum {
    SPECK = 8,        /* Fewer facets than this do not make a face. */
    POCKET = 256,     /* The most facets in a pocket. */
    SAMPLES = 32,     /* Of a shallow region, for the second opinion. */
    CREASE_WIDTH = 8, /* In facets. */
};

typedef struct {
    const lam_undersides *net;
    const lam_facet *facets;
    uint32_t count;
    uint8_t *verdict;
    uint32_t *queue, *marks;
    lam_vec pitch;
    double limit, flat_limit; /* Slopes. */
} court;

static lam_verdict verdict_on(const court *self, double slope, bool curved)
{
    return slope < (curved ? self->limit : self->flat_limit) ? LAM_SHALLOW : LAM_STEEP;
}

static double norm(double x, double y)
{
    return sqrt(x * x + y * y);
}

/* Whether a facet is a step of one voxel out from a wall, as on a face that is nearly upright. */
static bool is_step_in_wall(const court *self, const lam_facet *facet, int axis)
{
    if (isfinite(facet->doubt[axis]) || facet->shared)
        return false;
    const lam_undersides *net = self->net;
    const uint32_t stride = axis == LAM_X ? 1 : net->width;
    const uint32_t size = axis == LAM_X ? net->width : net->rows.end - net->rows.first;
    const uint32_t at = facet->column / stride % size;
    return (at > 0 && lam_facet_at(net, facet->column - stride, facet->z - 1) != LAM_NO_FACET) ||
           (at + 1 < size &&
            lam_facet_at(net, facet->column + stride, facet->z - 1) != LAM_NO_FACET);
}

static lam_verdict judge_by_sections(const court *self, const lam_facet *facet)
{
    if (facet->z == 0 || is_step_in_wall(self, facet, LAM_X) || is_step_in_wall(self, facet, LAM_Y))
        return LAM_STEEP;
    const double x = fabsf(facet->slope[LAM_X]), y = fabsf(facet->slope[LAM_Y]);
    const double x_doubt = facet->doubt[LAM_X], y_doubt = facet->doubt[LAM_Y];
    const double least = norm(LAM_MAX(x - x_doubt, 0), LAM_MAX(y - y_doubt, 0));
    const double most = norm(x + x_doubt, y + y_doubt);
    if (least >= self->limit || most < self->flat_limit ||
        atan(most) - atan(least) <= lam_radians(2 * PRECISE))
        return verdict_on(self, norm(x, y), facet->curved);
    return LAM_UNDECIDED;
}

/* Puts into the queue the nearest facets of the same face, and returns how many. */
static uint32_t gather_face(const court *self, uint32_t first, uint32_t most)
{
    uint32_t count = 0;
    self->queue[count++] = first;
    self->marks[first] = first + 1;
    for (uint32_t done = 0; done < count && count < most; done++) {
        for (int side = 0; side < LAM_SIDES; side++) {
            const uint32_t next = lam_facet_on_face(&self->facets[self->queue[done]], side);
            if (next != LAM_NO_FACET && self->marks[next] != first + 1 &&
                !self->facets[next].shared) {
                self->marks[next] = first + 1;
                self->queue[count++] = next;
            }
        }
    }
    return count;
}

static lam_vec place_of(const court *self, uint32_t facet)
{
    const uint32_t column = self->facets[facet].column, row = column / self->net->width;
    return lam_xyz(column - row * self->net->width, row, self->facets[facet].z);
}

/* Fits a plane to the queue, by least squares, and tells whether the facets lie on it.
 * A single row is level across. */
static bool fit_plane(const court *self, uint32_t count, double *slope)
{
    const lam_vec origin = place_of(self, self->queue[0]);
    lam_vec sum = {0}, by_x = {0}, by_y = {0};
    double squares = 0;
    for (uint32_t i = 0; i < count; i++) {
        const lam_vec p = lam_sub(place_of(self, self->queue[i]), origin);
        sum = lam_add(sum, p);
        by_x = lam_add(by_x, lam_scale(p, p.x));
        by_y = lam_add(by_y, lam_scale(p, p.y));
        squares += p.z * p.z;
    }
    by_x = lam_sub(by_x, lam_scale(sum, sum.x / count));
    by_y = lam_sub(by_y, lam_scale(sum, sum.y / count));
    by_x.x += 1e-3;
    by_y.y += 1e-3;
    const lam_vec normal = lam_cross(by_x, by_y);
    const double x = -normal.x / normal.z, y = -normal.y / normal.z;
    *slope = norm(x / self->pitch.x, y / self->pitch.y) * self->pitch.z;
    return squares - sum.z * sum.z / count - x * by_x.z - y * by_y.z <= FLAT * FLAT * count;
}

/* How many facets give a plane's angle to a degree or two: fewer, the steeper it is. */
static uint32_t plane_size(const court *self)
{
    const double across = 20 * self->pitch.z / (1 + self->limit * self->limit);
    return (uint32_t)fmin(fmax(across * across / (self->pitch.x * self->pitch.y), 32), 2048);
}

static void judge_by_plane(const court *self, uint32_t first)
{
    const lam_facet *facet = &self->facets[first];
    const uint32_t most = plane_size(self), count = gather_face(self, first, most);
    double slope;
    if (count >= SPECK && fit_plane(self, count, &slope)) {
        /* The plane serves for the facets near its middle, too. */
        for (uint32_t k = 0; k < LAM_MIN(count, most / 16); k++)
            if (self->verdict[self->queue[k]] == LAM_UNDECIDED)
                self->verdict[self->queue[k]] = (uint8_t)verdict_on(self, slope, false);
    } else if (facet->curved && isfinite(facet->doubt[LAM_X] + facet->doubt[LAM_Y])) {
        slope = norm(facet->slope[LAM_X], facet->slope[LAM_Y]);
        self->verdict[first] = (uint8_t)verdict_on(self, slope, true);
    }
}

static void judge_by_planes(const court *self)
{
    memset(self->marks, 0, self->count * sizeof *self->marks);
    for (uint32_t i = 0; i < self->count; i++)
        if (self->verdict[i] == LAM_UNDECIDED && !self->facets[i].shared)
            judge_by_plane(self, i);
}

/* Puts into the queue the region of steep facets, or of shallow ones on one face, that has
 * `first`. Returns its size. */
static uint32_t gather_region(const court *self, uint32_t first)
{
    const bool steep = self->verdict[first] == LAM_STEEP;
    uint32_t count = 0;
    self->queue[count++] = first;
    self->marks[first] = true;
    for (uint32_t done = 0; done < count; done++) {
        const lam_facet *facet = &self->facets[self->queue[done]];
        for (int side = 0; side < LAM_SIDES; side++) {
            const uint32_t next = steep ? facet->next[side] : lam_facet_on_face(facet, side);
            if (next != LAM_NO_FACET && !self->marks[next] &&
                self->verdict[next] == self->verdict[first]) {
                self->marks[next] = true;
                self->queue[count++] = next;
            }
        }
    }
    return count;
}

/* Whether the region in the queue, somewhere, leans out further than the angle allows. */
static bool leans_out(const court *self, uint32_t count)
{
    const uint32_t samples = LAM_MIN(count, SAMPLES);
    for (uint32_t k = samples; k > 0; k--) {
        const uint32_t facet = self->queue[(uint64_t)k * count / samples - 1];
        if (!lam_facet_descends(self->net, &self->facets[facet], self->pitch, self->limit))
            return true;
    }
    return false;
}

/* Whether the region in the queue is only the scatter of a curved face at the very angle. */
static bool is_tie(const court *self, uint32_t count)
{
    const double clear_limit = 2 * self->flat_limit - self->limit;
    uint32_t clear = 0;
    for (uint32_t k = 0; k < count; k++) {
        const lam_facet *facet = &self->facets[self->queue[k]];
        clear += !facet->curved || norm(facet->slope[LAM_X], facet->slope[LAM_Y]) < clear_limit;
    }
    return clear < count / 3;
}

/* Whether the region in the queue is small, not much past the angle, and enclosed by other
 * undersides. Around the tip of a shallow cone, both sections overstate the slope. */
static bool is_pocket(const court *self, uint32_t count)
{
    if (count > POCKET)
        return false;
    double slopes = 0;
    for (uint32_t k = 0; k < count; k++) {
        const lam_facet *facet = &self->facets[self->queue[k]];
        for (int side = 0; side < LAM_SIDES; side++)
            if (facet->next[side] == LAM_NO_FACET && facet->z > 1)
                return false;
        slopes += norm(facet->slope[LAM_X], facet->slope[LAM_Y]);
    }
    return slopes < 2 * self->limit * count;
}

/* Specks and pockets lose their verdict, and shallow regions get a second opinion: averaging blunts
 * the tip of a steep cone, for one. */
static void settle_regions(const court *self)
{
    memset(self->marks, 0, self->count * sizeof *self->marks);
    for (uint32_t i = 0; i < self->count; i++) {
        if (self->marks[i] || self->verdict[i] == LAM_UNDECIDED || self->facets[i].z == 0)
            continue;
        const uint32_t count = gather_region(self, i);
        lam_verdict verdict = count < SPECK ? LAM_UNDECIDED : self->verdict[i];
        if (verdict == LAM_STEEP && is_pocket(self, count))
            verdict = LAM_UNDECIDED;
        if (verdict == LAM_SHALLOW && (is_tie(self, count) || !leans_out(self, count)))
            verdict = LAM_STEEP;
        for (uint32_t k = 0; k < count; k++)
            self->verdict[self->queue[k]] = (uint8_t)verdict;
    }
}

/* The verdict of most of the neighbours that a shallow face could go on to. */
static lam_verdict verdict_around(const court *self, const lam_facet *facet)
{
    int shallow = 0, steep = 0;
    for (int side = 0; side < LAM_SIDES; side++) {
        const uint32_t next = facet->next[side];
        if (next == LAM_NO_FACET)
            continue;
        const double layers = fabs((double)self->facets[next].z - facet->z);
        if ((layers - 1) * self->pitch.z < self->limit * self->pitch.at[side / 2]) {
            shallow += self->verdict[next] == LAM_SHALLOW;
            steep += self->verdict[next] == LAM_STEEP;
        }
    }
    if (steep > shallow)
        return LAM_STEEP;
    return shallow ? LAM_SHALLOW : LAM_UNDECIDED;
}

static void judge_by_neighbours(const court *self)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < self->count; i++)
        if (self->verdict[i] == LAM_UNDECIDED)
            self->queue[count++] = i;
    for (int round = 0; round < CREASE_WIDTH; round++) {
        for (uint32_t k = 0; k < count; k++)
            self->marks[k] = verdict_around(self, &self->facets[self->queue[k]]);
        uint32_t left = 0;
        for (uint32_t k = 0; k < count; k++) {
            self->verdict[self->queue[k]] = (uint8_t)self->marks[k];
            if (self->marks[k] == LAM_UNDECIDED)
                self->queue[left++] = self->queue[k];
        }
        count = left;
    }
    for (uint32_t k = 0; k < count; k++)
        self->verdict[self->queue[k]] = LAM_STEEP;
}

int lam_verdicts_reach(lam_verdicts *verdicts, const lam_undersides *net, lam_vec pitch,
                       double angle, lam_error *err)
{
    const size_t count = net->facets.count;
    if (LAM_RESERVE(&verdicts->of, count, err) < 0 ||
        LAM_RESERVE(&verdicts->queue, count, err) < 0 ||
        LAM_RESERVE(&verdicts->marks, count, err) < 0)
        return -1;
    const court self = {.net = net,
                        .facets = net->facets.at,
                        .count = (uint32_t)count,
                        .verdict = verdicts->of.at,
                        .queue = verdicts->queue.at,
                        .marks = verdicts->marks.at,
                        .pitch = pitch,
                        .limit = tan(lam_radians(angle)),
                        .flat_limit = tan(lam_radians(angle - fmin(TIE, angle / 4)))};
    for (size_t i = 0; i < count; i++)
        self.verdict[i] = (uint8_t)judge_by_sections(&self, &self.facets[i]);
    judge_by_planes(&self);
    settle_regions(&self);
    judge_by_neighbours(&self);
    return 0;
}

void lam_verdicts_free(lam_verdicts *verdicts)
{
    free(verdicts->of.at);
    free(verdicts->queue.at);
    free(verdicts->marks.at);
    *verdicts = (lam_verdicts){0};
}
