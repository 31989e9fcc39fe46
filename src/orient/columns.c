#include "orient/columns.h"

#include "base/simd.h"

/* The lattice of rays is turned by this angle, in radians, so that it lines up with no edge of a
 * usual part and errors along an edge cancel. */
static const double SKEW = 0.4115;
/* A gap under this share of the part's height is rounding. */
static const float TOUCH = 2e-5F;

/* Across the rays in their own spacing, and up in mm. */
typedef struct {
    float x, y, z;
} spot;

/* All that a plain ray needs. */
typedef struct {
    float top, bottom;
    float inside; /* The sum of heights where it leaves, less those where it enters. */
    float crossings;
} plain_ray;

typedef struct {
    float z;
    uint32_t next; /* The ray's crossing before this one, from 1. */
    int16_t turn;  /* What it adds to the winding number, going up. */
    bool shallow;
} crossing;

/* What a negative body adds to the winding number. */
enum { CUT = 256 };

struct lam_columns {
    LAM_ARRAY(spot) spots;
    LAM_ARRAY(plain_ray) plain_rays;
    LAM_ARRAY(uint32_t) heads;
    LAM_ARRAY(crossing) crossings, sorted;
    int32_t width, height;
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
    free(columns->spots.at);
    free(columns->plain_rays.at);
    free(columns->heads.at);
    free(columns->crossings.at);
    free(columns->sorted.at);
    free(columns);
}

static inline float along(const lam_vertex *vertex, const lam_vertex *axis)
{
    return vertex->at[0] * axis->at[0] + vertex->at[1] * axis->at[1] + vertex->at[2] * axis->at[2];
}

/* Rays stand at whole coordinates, from 1. */
static inline void project(lam_columns *self, const lam_likeness *part, lam_vec up, uint32_t rays)
{
    const lam_vec first = lam_any_across(up), second = lam_cross(up, first);
    const lam_vec across = lam_add(lam_scale(first, cos(SKEW)), lam_scale(second, sin(SKEW)));
    const lam_vertex u = lam_vertex_at(across), v = lam_vertex_at(lam_cross(up, across)),
                     w = lam_vertex_at(up);
    const size_t count = part->mesh.vertices.count;
    spot *restrict spots = self->spots.at;
    spot low = {INFINITY, INFINITY, INFINITY}, high = {-INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; i < count; i++) {
        const lam_vertex *vertex = &part->mesh.vertices.at[i];
        const spot p = spots[i] = (spot){along(vertex, &u), along(vertex, &v), along(vertex, &w)};
        const float z = i < part->solid_vertices ? p.z : spots[0].z;
        low = (spot){LAM_MIN(low.x, p.x), LAM_MIN(low.y, p.y), LAM_MIN(low.z, z)};
        high = (spot){LAM_MAX(high.x, p.x), LAM_MAX(high.y, p.y), LAM_MAX(high.z, z)};
    }
    const float wide = high.x - low.x, deep = high.y - low.y;
    self->spacing = fmaxf(fmaxf(sqrtf(wide * deep), (wide + deep) / 16) / (float)rays, 1e-20F);
    const float per_mm = 1 / self->spacing;
    for (size_t i = 0; i < count; i++) {
        spots[i].x = (spots[i].x - low.x) * per_mm + 0.5F;
        spots[i].y = (spots[i].y - low.y) * per_mm + 0.5F;
    }
    self->width = (int32_t)(wide * per_mm) + 3;
    self->height = (int32_t)(deep * per_mm) + 3;
    self->low = low.z;
    self->high = high.z;
}

static inline spot at_row(const spot *from, const spot *to, float y)
{
    const float share = (y - from->y) / (to->y - from->y);
    return (spot){from->x + share * (to->x - from->x), y, from->z + share * (to->z - from->z)};
}

static inline bool is_shallow(const lam_columns *self, const spot *a, const spot *b, const spot *c)
{
    const spot u = {b->x - a->x, b->y - a->y, b->z - a->z},
               v = {c->x - a->x, c->y - a->y, c->z - a->z};
    const float nx = u.y * v.z - u.z * v.y, ny = u.z * v.x - u.x * v.z;
    const float nz = (u.x * v.y - u.y * v.x) * self->spacing;
    return nz * nz >= self->shallow_from * (nx * nx + ny * ny + nz * nz);
}

/* Crosses the rays of one row that pass between two edges. */
static inline int cross_row(lam_columns *self, spot from, spot to, int32_t row, crossing mark,
                            bool plain, lam_error *err)
{
    const int32_t one = (int32_t)from.x, other = (int32_t)to.x;
    if (one == other)
        return 0;
    const int32_t first = LAM_MIN(one, other) + 1, end = LAM_MAX(one, other) + 1;
    const float slope = (to.z - from.z) / (to.x - from.x);
    mark.turn = (int16_t)(one < other ? mark.turn : -mark.turn);
    if (!plain &&
        LAM_RESERVE(&self->crossings, self->crossings.count + (size_t)(end - first), err) < 0)
        return -1;
    for (int32_t x = first; x < end; x++) {
        mark.z = from.z + slope * ((float)x - from.x);
        const int32_t ray = row * self->width + x;
        if (plain) {
            const plain_ray was = self->plain_rays.at[ray];
            self->plain_rays.at[ray] =
                (plain_ray){LAM_MAX(was.top, mark.z), LAM_MIN(was.bottom, mark.z),
                            was.inside - (float)mark.turn * mark.z, was.crossings + 1};
        } else {
            mark.next = self->heads.at[ray];
            self->crossings.at[self->crossings.count++] = mark;
            self->heads.at[ray] = (uint32_t)self->crossings.count;
        }
    }
    return 0;
}

/* An edge is always followed from its lower end, so that the faces on it agree. */
static inline int cross_face(lam_columns *self, const spot *const corner[3], int16_t weight,
                             bool plain, lam_error *err)
{
    const int low = corner[1]->y < corner[0]->y ? 1 : 0;
    const int first = corner[2]->y < corner[low]->y ? 2 : low;
    const spot *a = corner[first], *next = corner[(first + 1) % 3], *last = corner[(first + 2) % 3];
    const bool turned = last->y < next->y;
    const spot *b = turned ? last : next, *c = turned ? next : last;
    const crossing mark = {.turn = (int16_t)(turned ? weight : -weight),
                           .shallow = plain || is_shallow(self, a, b, c)};
    for (int32_t row = (int32_t)a->y + 1; row <= (int32_t)c->y; row++) {
        const float y = (float)row;
        const spot on_short = y <= b->y ? at_row(a, b, y) : at_row(b, c, y);
        if (cross_row(self, at_row(a, c, y), on_short, row, mark, plain, err) < 0)
            return -1;
    }
    return 0;
}

static inline int cross_faces(lam_columns *self, const lam_likeness *part, bool plain,
                              lam_error *err)
{
    enum { BLOCK = 256 };
    const spot *spots = self->spots.at;
    const lam_face *faces = part->mesh.faces.at;
    size_t kept[BLOCK] = {0};
    for (size_t start = 0; start < part->mesh.faces.count; start += BLOCK) {
        /* Many faces fall between the rays. They are sifted out without a branch. */
        size_t count = 0;
        for (size_t i = start; i < LAM_MIN(start + BLOCK, part->mesh.faces.count); i++) {
            const spot *a = &spots[faces[i].vertex[0]], *b = &spots[faces[i].vertex[1]],
                       *c = &spots[faces[i].vertex[2]];
            const int32_t x = (int32_t)a->x, y = (int32_t)a->y;
            kept[count] = i;
            count += (((x ^ (int32_t)b->x) | (x ^ (int32_t)c->x)) != 0) &
                     (((y ^ (int32_t)b->y) | (y ^ (int32_t)c->y)) != 0);
        }
        for (size_t k = 0; k < count; k++) {
            const uint32_t *vertex = faces[kept[k]].vertex;
            const spot *const corner[3] = {&spots[vertex[0]], &spots[vertex[1]], &spots[vertex[2]]};
            if (cross_face(self, corner, kept[k] < part->negative_from ? 1 : CUT, plain, err) < 0)
                return -1;
        }
    }
    return 0;
}

static inline void sum_plain_rays(const lam_columns *self, lam_column_figures *sum)
{
    const float touch = TOUCH * (self->high - self->low);
    for (size_t i = 0; i < self->plain_rays.count; i++) {
        const plain_ray ray = self->plain_rays.at[i];
        if (ray.crossings == 0)
            continue;
        sum->shadow++;
        sum->support[0] += (double)(ray.top - self->low - fabsf(ray.inside));
        sum->support[1] += (double)(self->high - ray.bottom - fabsf(ray.inside));
        sum->contact[0] += (double)ray.crossings - 1 - (ray.bottom - self->low <= touch);
        sum->contact[1] += (double)ray.crossings - 1 - (self->high - ray.top <= touch);
    }
}

static inline size_t sort_ray(lam_columns *self, uint32_t head)
{
    crossing *sorted = self->sorted.at;
    size_t count = 0;
    for (; head; head = self->crossings.at[head - 1].next) {
        size_t place = count++;
        for (; place > 0 && sorted[place - 1].z > self->crossings.at[head - 1].z; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = self->crossings.at[head - 1];
    }
    return count;
}

/* Each gap along a ray is filled if the face above it is shallow; or, upside down, that below. */
static inline void sum_sorted_ray(const lam_columns *self, size_t count, lam_column_figures *sum)
{
    const float touch = TOUCH * (self->high - self->low);
    const crossing *floor = NULL; /* Where the ray last left the part. */
    int32_t winding = 0;
    bool inside = false;
    for (const crossing *at = self->sorted.at; at < self->sorted.at + count; at++) {
        winding += at->turn;
        if (inside == (winding != 0 && abs(winding) < CUT / 2))
            continue;
        inside = !inside;
        const float gap = at->z - (floor ? floor->z : self->low);
        for (int down = 0; inside && gap > touch && down < 2; down++) {
            if (down ? floor && floor->shallow : at->shallow) {
                sum->support[down] += (double)gap;
                sum->contact[down] += floor ? 2 : 1;
            }
        }
        floor = inside ? floor : at;
    }
    sum->shadow += floor != NULL;
    if (floor && floor->shallow && self->high - floor->z > touch) {
        sum->support[1] += (double)(self->high - floor->z);
        sum->contact[1]++;
    }
}

LAM_VECTORIZED static int cast_rays(lam_columns *self, const lam_likeness *part,
                                    const lam_column_rules *rules, lam_vec up,
                                    lam_column_figures *sum, lam_error *err)
{
    project(self, part, up, rules->rays);
    const size_t count = (size_t)self->width * (size_t)self->height;
    if (rules->plain) {
        if (LAM_RESERVE(&self->plain_rays, count, err) < 0)
            return -1;
        for (size_t i = 0; i < count; i++)
            self->plain_rays.at[i] = (plain_ray){-INFINITY, INFINITY, 0, 0};
        self->plain_rays.count = count;
        const int result = cross_faces(self, part, true, err);
        sum_plain_rays(self, sum);
        return result;
    }
    if (LAM_RESERVE(&self->heads, count, err) < 0)
        return -1;
    memset(self->heads.at, 0, count * sizeof *self->heads.at);
    self->crossings.count = 0;
    if (cross_faces(self, part, false, err) < 0 ||
        LAM_RESERVE(&self->sorted, self->crossings.count, err) < 0)
        return -1;
    for (size_t i = 0; i < count; i++)
        if (self->heads.at[i])
            sum_sorted_ray(self, sort_ray(self, self->heads.at[i]), sum);
    return 0;
}

int lam_columns_measure(lam_columns *columns, const lam_likeness *part,
                        const lam_column_rules *rules, lam_vec up, lam_column_figures *figures,
                        lam_error *err)
{
    /* A face that was drawn at just the overhang's angle is not held, however it was rounded. */
    const double cosine = rules->overhang < 90 ? cos(lam_radians(rules->overhang)) + 1e-4 : 0;
    columns->shallow_from = (float)(cosine * cosine);
    lam_column_figures sum = {0};
    if (LAM_RESERVE(&columns->spots, part->mesh.vertices.count, err) < 0 ||
        cast_rays(columns, part, rules, up, &sum, err) < 0)
        return -1;
    const double area = (double)columns->spacing * (double)columns->spacing;
    figures->shadow = sum.shadow * area;
    for (int down = 0; down < 2; down++) {
        /* Sums of floats leave a trace where there is no support at all. */
        const bool trace =
            sum.support[down] < sum.shadow * (double)(TOUCH * (columns->high - columns->low));
        figures->support[down] = trace ? 0 : sum.support[down] * area;
        figures->contact[down] = sum.contact[down] * area;
    }
    return 0;
}
