/* Each face is rasterised onto a lattice of vertical rays, and the crossings of each ray are put in
 * order and summed by the winding number. Time follows the faces and the crossings. Memory does
 * not: when the crossings are many, the rays are taken in strips of rows. */
#include "orient/rays.h"

#include <assert.h>

#include "base/simd.h"
#include "orient/stability.h"

/* The lattice of rays is turned by this angle, in radians, so that it lines up with no edge of a
 * usual part and errors along an edge cancel. */
static const double SKEW = 0.4115;
/* A gap under this fraction of the part's height is rounding. */
static const float MIN_GAP = 2e-5F;
/* The section of a prop, in mm2. */
static const double PROP_AREA = 2;

enum { MAX_CROSSINGS = 1 << 21, SHORT_RAY = 48, MANY_RAYS = 100 };

/* Across the rays in their own spacing, and up in mm. */
typedef struct {
    float x, y, z;
} ray_point;

/* All that a plain ray needs. */
typedef struct {
    float top, bottom;
    float inside; /* The sum of heights where it leaves, less those where it enters. */
    float crossings;
} plain_ray;

typedef struct {
    float z;
    uint32_t next; /* The ray's crossing before this one, from 1. */
    int16_t sign;  /* What it adds to the winding number, going up. */
    bool shallow;
} crossing;

/* What a negative body adds to the winding number. */
enum { CUT = 1 << 14 };

/* A vertex with no lower neighbour, which starts an island unless the rays around it find it
 * buried, or held already. */
typedef struct {
    ray_point at;
    bool down;  /* Of the pose that is upside down. */
    float drop; /* To whatever is under it; 0 if it needs no prop. */
} minimum;

enum { HAS_LOWER = 1, HAS_HIGHER = 2 };

struct lam_columns {
    LAM_ARRAY(ray_point) points;
    LAM_ARRAY(plain_ray) plain_rays;
    LAM_ARRAY(uint32_t) heads;
    LAM_ARRAY(crossing) crossings, sorted;
    LAM_ARRAY(uint8_t) neighbours; /* By vertex: HAS_LOWER and HAS_HIGHER. */
    LAM_ARRAY(minimum) minima;
    lam_stability stability[2];
    int poses;
    bool propped;
    int32_t stability_stride; /* Stability is evaluated by every ray, or by every second: 1 or 2. */
    int32_t width, height;
    int32_t first_row, end_row; /* The strip in hand. */
    float spacing, low, high;
    float shallow_from; /* The squared cosine of the overhang. */
};

lam_columns *lam_columns_new(lam_error *err)
{
    return lam_alloc(1, sizeof(lam_columns), err);
}

void lam_columns_free(lam_columns *columns)
{
    if (!columns)
        return;
    free(columns->points.at);
    free(columns->plain_rays.at);
    free(columns->heads.at);
    free(columns->crossings.at);
    free(columns->sorted.at);
    free(columns->neighbours.at);
    free(columns->minima.at);
    for (int down = 0; down < 2; down++)
        lam_stability_free(&columns->stability[down]);
    free(columns);
}

static inline float along(const lam_vertex *vertex, const lam_vertex *axis)
{
    return vertex->at[0] * axis->at[0] + vertex->at[1] * axis->at[1] + vertex->at[2] * axis->at[2];
}

/* Rays stand at whole coordinates, from 1. */
static inline void project(lam_columns *self, const lam_lod *part, lam_vec up, uint32_t rays)
{
    const lam_vec first = lam_any_perpendicular(up), second = lam_cross(up, first);
    const lam_vec across = lam_add(lam_scale(first, cos(SKEW)), lam_scale(second, sin(SKEW)));
    const lam_vertex u = lam_vertex_at(across), v = lam_vertex_at(lam_cross(up, across)),
                     w = lam_vertex_at(up);
    const size_t count = part->mesh.vertices.count;
    ray_point *restrict points = self->points.at;
    ray_point low = {INFINITY, INFINITY, INFINITY}, high = {-INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; i < count; i++) {
        const lam_vertex *vertex = &part->mesh.vertices.at[i];
        const ray_point p = points[i] =
            (ray_point){along(vertex, &u), along(vertex, &v), along(vertex, &w)};
        const float z = i < part->solid_vertices ? p.z : points[0].z;
        low = (ray_point){LAM_MIN(low.x, p.x), LAM_MIN(low.y, p.y), LAM_MIN(low.z, z)};
        high = (ray_point){LAM_MAX(high.x, p.x), LAM_MAX(high.y, p.y), LAM_MAX(high.z, z)};
    }
    const float wide = high.x - low.x, deep = high.y - low.y;
    self->spacing = fmaxf(fmaxf(sqrtf(wide * deep), (wide + deep) / 16) / (float)rays, 1e-20F);
    const float per_mm = 1 / self->spacing;
    for (size_t i = 0; i < count; i++) {
        points[i].x = (points[i].x - low.x) * per_mm + 0.5F;
        points[i].y = (points[i].y - low.y) * per_mm + 0.5F;
    }
    self->width = (int32_t)(wide * per_mm) + 3;
    self->height = (int32_t)(deep * per_mm) + 3;
    self->low = low.z;
    self->high = high.z;
}

static inline ray_point at_row(const ray_point *from, const ray_point *to, float y)
{
    const float t = (y - from->y) / (to->y - from->y);
    return (ray_point){from->x + t * (to->x - from->x), y, from->z + t * (to->z - from->z)};
}

static inline bool is_shallow(const lam_columns *self, const ray_point *a, const ray_point *b,
                              const ray_point *c)
{
    const ray_point u = {b->x - a->x, b->y - a->y, b->z - a->z},
                    v = {c->x - a->x, c->y - a->y, c->z - a->z};
    const float nx = u.y * v.z - u.z * v.y, ny = u.z * v.x - u.x * v.z;
    const float nz = (u.x * v.y - u.y * v.x) * self->spacing;
    return nz * nz >= self->shallow_from * (nx * nx + ny * ny + nz * nz);
}

/* Crosses the rays of one row that pass between two edges. */
static inline int cross_row(lam_columns *self, ray_point from, ray_point to, int32_t row,
                            crossing hit, bool plain, lam_error *err)
{
    const int32_t one = (int32_t)from.x, other = (int32_t)to.x;
    if (one == other)
        return 0;
    const int32_t first = LAM_MIN(one, other) + 1, end = LAM_MAX(one, other) + 1;
    const float slope = (to.z - from.z) / (to.x - from.x);
    hit.sign = (int16_t)(one < other ? hit.sign : -hit.sign);
    if (!plain &&
        LAM_RESERVE(&self->crossings, self->crossings.count + (size_t)(end - first), err) < 0)
        return -1;
    for (int32_t x = first; x < end; x++) {
        hit.z = from.z + slope * ((float)x - from.x);
        const int32_t ray = row * self->width + x;
        if (plain) {
            const plain_ray was = self->plain_rays.at[ray];
            self->plain_rays.at[ray] = (plain_ray){.top = LAM_MAX(was.top, hit.z),
                                                   .bottom = LAM_MIN(was.bottom, hit.z),
                                                   .inside = was.inside - (float)hit.sign * hit.z,
                                                   .crossings = was.crossings + 1};
        } else {
            hit.next = self->heads.at[ray];
            self->crossings.at[self->crossings.count++] = hit;
            self->heads.at[ray] = (uint32_t)self->crossings.count;
        }
    }
    return 0;
}

/* An edge is always followed from its lower end, so that the faces on it agree. */
static inline int cross_face(lam_columns *self, const ray_point *const corner[3], int16_t weight,
                             bool plain, lam_error *err)
{
    const int low = corner[1]->y < corner[0]->y ? 1 : 0;
    const int first = corner[2]->y < corner[low]->y ? 2 : low;
    const ray_point *a = corner[first], *next = corner[(first + 1) % 3],
                    *last = corner[(first + 2) % 3];
    const bool swapped = last->y < next->y;
    const ray_point *b = swapped ? last : next, *c = swapped ? next : last;
    const crossing hit = {.sign = (int16_t)(swapped ? weight : -weight),
                          .shallow = plain || is_shallow(self, a, b, c)};
    const int32_t end = LAM_MIN((int32_t)c->y + 1, self->end_row);
    for (int32_t row = LAM_MAX((int32_t)a->y + 1, self->first_row); row < end; row++) {
        const float y = (float)row;
        const ray_point on_short = y <= b->y ? at_row(a, b, y) : at_row(b, c, y);
        if (cross_row(self, at_row(a, c, y), on_short, row, hit, plain, err) < 0)
            return -1;
    }
    return 0;
}

/* Returns 1 if the strip has too many crossings, and can be made narrower. */
static inline int cross_faces(lam_columns *self, const lam_lod *part, bool plain, lam_error *err)
{
    enum { BLOCK = 256 };
    const ray_point *points = self->points.at;
    const lam_face *faces = part->mesh.faces.at;
    const bool divisible = !plain && self->end_row - self->first_row > 1;
    const size_t max_count = divisible ? MAX_CROSSINGS + 2 * part->mesh.faces.count : SIZE_MAX;
    size_t kept[BLOCK] = {0};
    for (size_t start = 0; start < part->mesh.faces.count; start += BLOCK) {
        /* Many faces fall between the rays. They are sifted out without a branch. */
        size_t count = 0;
        for (size_t i = start; i < LAM_MIN(start + BLOCK, part->mesh.faces.count); i++) {
            const ray_point *a = &points[faces[i].vertex[0]], *b = &points[faces[i].vertex[1]],
                            *c = &points[faces[i].vertex[2]];
            const int32_t x = (int32_t)a->x, y = (int32_t)a->y;
            kept[count] = i;
            count += (((x ^ (int32_t)b->x) | (x ^ (int32_t)c->x)) != 0) &
                     (((y ^ (int32_t)b->y) | (y ^ (int32_t)c->y)) != 0);
        }
        for (size_t k = 0; k < count; k++) {
            const uint32_t *vertex = faces[kept[k]].vertex;
            const ray_point *const corner[3] = {&points[vertex[0]], &points[vertex[1]],
                                                &points[vertex[2]]};
            if (cross_face(self, corner, kept[k] < part->negative_from ? 1 : CUT, plain, err) < 0)
                return -1;
            if (self->crossings.count > max_count)
                return 1;
        }
    }
    return 0;
}

static inline void sum_plain_rays(const lam_columns *self, lam_column_figures *sum)
{
    const float min_gap = MIN_GAP * (self->high - self->low);
    for (size_t i = 0; i < self->plain_rays.count; i++) {
        const plain_ray ray = self->plain_rays.at[i];
        if (ray.crossings == 0)
            continue;
        sum->shadow++;
        sum->support[0] += (double)(ray.top - self->low - fabsf(ray.inside));
        sum->support[1] += (double)(self->high - ray.bottom - fabsf(ray.inside));
        sum->contact[0] += (double)ray.crossings - 1 - (ray.bottom - self->low <= min_gap);
        sum->contact[1] += (double)ray.crossings - 1 - (self->high - ray.top <= min_gap);
    }
}

static int by_height(const void *a, const void *b)
{
    const crossing *p = a, *q = b;
    if (p->z != q->z)
        return (p->z > q->z) - (p->z < q->z);
    return (p->next < q->next) - (p->next > q->next);
}

static inline size_t sort_ray(lam_columns *self, uint32_t head)
{
    crossing *sorted = self->sorted.at;
    size_t count = 0;
    for (; head; head = self->crossings.at[head - 1].next) {
        const crossing each = self->crossings.at[head - 1];
        size_t place = count++;
        for (; count <= SHORT_RAY && place > 0 && sorted[place - 1].z > each.z; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = each;
    }
    if (count > SHORT_RAY)
        qsort(sorted, count, sizeof *sorted, by_height);
    return count;
}

/* Leaves in `sorted` the crossings where a ray enters the part and leaves it, by turns. */
static inline size_t trace_ray(lam_columns *self, uint32_t head)
{
    const size_t count = sort_ray(self, head);
    size_t kept = 0;
    int64_t winding = 0;
    for (size_t i = 0; i < count; i++) {
        winding += self->sorted.at[i].sign;
        const bool inside = winding != 0 && llabs(winding) < CUT / 2;
        if (inside != (kept % 2 == 1))
            self->sorted.at[kept++] = self->sorted.at[i];
    }
    return kept - kept % 2;
}

/* Above the platform, in one of the two poses. */
static inline float height_in(const lam_columns *self, bool down, float z)
{
    return down ? self->high - z : z - self->low;
}

/* The crossing of a traced ray that is number `index` from the platform. */
static inline const crossing *crossing_in(const lam_columns *self, bool down, size_t count,
                                          size_t index)
{
    return &self->sorted.at[down ? count - 1 - index : index];
}

/* Each gap along a ray is filled if the face above it is shallow. */
static inline void sum_traced_ray(const lam_columns *self, size_t count, lam_column_figures *sum)
{
    const float min_gap = MIN_GAP * (self->high - self->low);
    sum->shadow++;
    for (int down = 0; down < self->poses; down++) {
        float floor = down ? self->high : self->low;
        for (size_t i = 0; i < count; i += 2) {
            const crossing *underside = crossing_in(self, down, count, i);
            const float gap = down ? floor - underside->z : underside->z - floor;
            if (underside->shallow && gap > min_gap) {
                sum->support[down] += (double)gap;
                sum->contact[down] += i > 0 ? 2 : 1;
            }
            floor = crossing_in(self, down, count, i + 1)->z;
        }
    }
}

static inline int add_to_stability(lam_columns *self, size_t count, lam_point at, lam_error *err)
{
    for (int down = 0; down < self->poses; down++) {
        lam_stability *stability = &self->stability[down];
        for (size_t i = 0; i < count; i += 2)
            lam_stability_add_column(
                stability, at, (double)height_in(self, down, crossing_in(self, down, count, i)->z),
                (double)height_in(self, down, crossing_in(self, down, count, i + 1)->z));
        const crossing *lowest = crossing_in(self, down, count, 0);
        const lam_vec underside = lam_xyz(at.x, at.y, (double)height_in(self, down, lowest->z));
        if (lam_stability_add_underside(stability, underside, lowest->shallow, err) < 0)
            return -1;
    }
    return 0;
}

/* Of vertices that are at one height, the first counts as the lowest in either pose. */
static void compare_neighbours(lam_columns *self, const lam_lod *part)
{
    const float min_gap = MIN_GAP * (self->high - self->low);
    uint8_t *neighbours = memset(self->neighbours.at, 0, part->solid_vertices);
    for (size_t i = 0; i < part->negative_from; i++) {
        const uint32_t *vertex = part->mesh.faces.at[i].vertex;
        for (int k = 0; k < 3; k++) {
            const uint32_t own = vertex[k], other = vertex[k == 2 ? 0 : k + 1];
            const float rise = self->points.at[other].z - self->points.at[own].z;
            const float threshold = other < own ? -min_gap : min_gap;
            neighbours[own] |=
                (uint8_t)((-rise > threshold) * HAS_LOWER | (rise > threshold) * HAS_HIGHER);
        }
    }
}

/* Finds the vertices that are on the platform, and those that may start an island. */
static int start_props(lam_columns *self, const lam_lod *part, const lam_column_rules *rules,
                       lam_error *err)
{
    if (LAM_RESERVE(&self->neighbours, part->solid_vertices + 1, err) < 0)
        return -1;
    if (rules->islands)
        compare_neighbours(self, part);
    for (int down = 0; down < self->poses; down++) {
        lam_stability_start(&self->stability[down], (double)(self->high - self->low));
        for (size_t i = 0; i < part->solid_vertices; i++) {
            const ray_point at = self->points.at[i];
            const float height = height_in(self, down, at.z);
            int result = 0;
            if ((double)height <= rules->within) {
                const lam_point foot = {(double)(at.x * self->spacing),
                                        (double)(at.y * self->spacing)};
                result = lam_stability_add_foot(&self->stability[down], foot, err);
            } else if (rules->islands &&
                       !(self->neighbours.at[i] & (down ? HAS_HIGHER : HAS_LOWER))) {
                result = LAM_PUSH(&self->minima,
                                  ((minimum){.at = at, .down = down, .drop = height}), err);
            }
            if (result < 0)
                return -1;
        }
    }
    return 0;
}

/* How far a minimum is above the part or the platform, by a traced ray beside it. 0 if the ray has
 * material or support there. */
static float drop_by_ray(const lam_columns *self, size_t count, const minimum *low)
{
    const float height = height_in(self, low->down, low->at.z);
    const float just_under = height - 10 * MIN_GAP * (self->high - self->low);
    float floor = 0;
    for (size_t i = 0; i < count; i++) {
        const crossing *next = crossing_in(self, low->down, count, i);
        if (height_in(self, low->down, next->z) > just_under)
            return i % 2 == 1 || next->shallow ? 0 : height - floor;
        floor = height_in(self, low->down, next->z);
    }
    return height - floor;
}

/* Asks those of the four rays around each minimum that are in the strip. */
static void probe_minima(lam_columns *self)
{
    for (size_t i = 0; i < self->minima.count; i++) {
        minimum *low = &self->minima.at[i];
        for (int32_t corner = 0; corner < 4 && low->drop > 0; corner++) {
            const int32_t x = (int32_t)low->at.x + corner % 2, y = (int32_t)low->at.y + corner / 2;
            if (y < self->first_row || y >= self->end_row || x >= self->width)
                continue;
            const size_t count = trace_ray(self, self->heads.at[y * self->width + x]);
            low->drop = fminf(low->drop, drop_by_ray(self, count, low));
        }
    }
}

static int count_props(lam_columns *self, lam_column_figures *figures, lam_error *err)
{
    for (size_t i = 0; i < self->minima.count; i++) {
        const minimum *low = &self->minima.at[i];
        figures->islands[low->down] += low->drop > 0;
        figures->support[low->down] += PROP_AREA * (double)low->drop;
        figures->contact[low->down] += low->drop > 0 ? PROP_AREA : 0;
    }
    for (int down = 0; down < self->poses; down++) {
        const double slack = (double)self->spacing * self->stability_stride;
        lam_stability_figures found;
        if (lam_stability_evaluate(&self->stability[down], slack, &found, err) < 0)
            return -1;
        figures->support[down] += PROP_AREA * found.prop_length;
        figures->contact[down] += PROP_AREA * found.props;
        figures->topples[down] = found.props > 0;
        figures->tipping[down] = found.tipping;
    }
    return 0;
}

static inline int sum_strip(lam_columns *self, lam_column_figures *sum, lam_error *err)
{
    if (LAM_RESERVE(&self->sorted, self->crossings.count, err) < 0)
        return -1;
    for (int32_t y = self->first_row; y < self->end_row; y++) {
        for (int32_t x = 0; x < self->width; x++) {
            const uint32_t head = self->heads.at[y * self->width + x];
            const size_t count = head ? trace_ray(self, head) : 0;
            if (count == 0)
                continue;
            sum_traced_ray(self, count, sum);
            const lam_point at = {x * (double)self->spacing, y * (double)self->spacing};
            if (self->propped && ((x | y) & (self->stability_stride - 1)) == 0 &&
                add_to_stability(self, count, at, err) < 0)
                return -1;
        }
    }
    probe_minima(self);
    return 0;
}

static inline int cast_in_strips(lam_columns *self, const lam_lod *part, lam_column_figures *sum,
                                 lam_error *err)
{
    const size_t width = (size_t)self->width;
    for (int32_t rows = self->height; self->first_row < self->height;) {
        self->end_row = LAM_MIN(self->first_row + rows, self->height);
        memset(self->heads.at + (size_t)self->first_row * width, 0,
               (size_t)(self->end_row - self->first_row) * width * sizeof *self->heads.at);
        self->crossings.count = 0;
        const int crowded = cross_faces(self, part, false, err);
        if (crowded < 0)
            return -1;
        if (crowded) {
            assert(rows > 1);
            rows = (rows + 1) / 2;
            continue;
        }
        if (sum_strip(self, sum, err) < 0)
            return -1;
        self->first_row = self->end_row;
    }
    return 0;
}

LAM_VECTORIZED static int cast_rays(lam_columns *self, const lam_lod *part,
                                    const lam_column_rules *rules, lam_vec up,
                                    lam_column_figures *sum, lam_error *err)
{
    project(self, part, up, rules->rays);
    const size_t count = (size_t)self->width * (size_t)self->height;
    self->first_row = 0;
    self->end_row = self->height;
    self->poses = rules->poses;
    self->propped = rules->propped;
    self->stability_stride = rules->rays < MANY_RAYS ? 1 : 2;
    self->minima.count = 0;
    if (rules->plain) {
        if (LAM_RESERVE(&self->plain_rays, count, err) < 0)
            return -1;
        for (size_t i = 0; i < count; i++)
            self->plain_rays.at[i] =
                (plain_ray){.top = -INFINITY, .bottom = INFINITY, .inside = 0, .crossings = 0};
        self->plain_rays.count = count;
        const int result = cross_faces(self, part, true, err);
        sum_plain_rays(self, sum);
        return result;
    }
    if (LAM_RESERVE(&self->heads, count, err) < 0)
        return -1;
    if (self->propped && start_props(self, part, rules, err) < 0)
        return -1;
    return cast_in_strips(self, part, sum, err);
}

int lam_columns_measure(lam_columns *columns, const lam_lod *part, const lam_column_rules *rules,
                        lam_vec up, lam_column_figures *figures, lam_error *err)
{
    assert(!rules->plain || !rules->propped);
    /* A face that was drawn at just the overhang's angle is not held, however it was rounded. */
    const double cosine = rules->overhang < 90 ? cos(lam_radians(rules->overhang)) + 1e-4 : 0;
    columns->shallow_from = (float)(cosine * cosine);
    lam_column_figures sum = {0};
    if (LAM_RESERVE(&columns->points, part->mesh.vertices.count, err) < 0 ||
        cast_rays(columns, part, rules, up, &sum, err) < 0)
        return -1;
    const double area = (double)columns->spacing * (double)columns->spacing;
    *figures = (lam_column_figures){.shadow = sum.shadow * area};
    for (int down = 0; down < 2; down++) {
        /* Sums of floats leave a trace where there is no support at all. */
        const bool trace =
            sum.support[down] < sum.shadow * (double)(MIN_GAP * (columns->high - columns->low));
        figures->support[down] = trace ? 0 : sum.support[down] * area;
        figures->contact[down] = sum.contact[down] * area;
    }
    return rules->propped ? count_props(columns, figures, err) : 0;
}
