/* The largest flat faces of a part and of its convex hull are each laid on the platform, and the
 * area that touches it is measured: one pass over the mesh for each. Those with enough are
 * bases. */
#include "orient/bases.h"

#include "base/pool.h"
#include "orient/form.h"
#include "orient/normals.h"

enum { FLATS = 60, HULL_FACES = 150 };

/* A base has at least this fraction of a face of a cube of the part's volume, or else so many
 * mm2. */
static const double CUBE_FRACTION = 0.03, AMPLE_AREA = 40;

/* Directions within this many degrees stand for one base. */
static const double SAME_ANGLE = 0.5;

double lam_footing_area(const lam_footing_rules *rules, lam_vec up)
{
    const lam_indexed *mesh = &rules->part->mesh;
    double lowest = HUGE_VAL, area = 0;
    for (uint32_t i = 0; i < rules->part->solid_vertices; i++)
        lowest = LAM_MIN(lowest, lam_dot(lam_indexed_point(mesh, i), up));
    const double highest = lowest + rules->within;
    for (size_t i = 0; i < rules->normals->count; i++) {
        bool down = true;
        for (int k = 0; k < 3 && down; k++)
            down = lam_dot(lam_indexed_point(mesh, mesh->faces.at[i].vertex[k]), up) <= highest;
        area += down ? fabs(lam_dot(rules->normals->at[i], up)) : 0;
    }
    return area;
}

/* Appends the largest groups of like faces, laid down, of those that have the `min_area` area. */
static int add_candidates(lam_bases *candidates, const lam_vecs *normals, size_t max_count,
                          double min_area, lam_error *err)
{
    lam_vecs faces = {0};
    int result = lam_normals_cluster(&faces, normals, max_count, err);
    for (size_t i = 0; i < faces.count && result == 0 && lam_length(faces.at[i]) >= min_area; i++)
        result =
            LAM_PUSH(candidates, (lam_base){.up = lam_unit_vec(lam_scale(faces.at[i], -1))}, err);
    free(faces.at);
    return result;
}

typedef struct {
    const lam_footing_rules *rules;
    lam_base *candidates;
} job;

static int measure_candidate(void *context, lam_chunk chunk, lam_error *err)
{
    (void)err;
    const job *self = context;
    lam_base *candidate = &self->candidates[chunk.first];
    candidate->footing = lam_footing_area(self->rules, candidate->up);
    return 0;
}

/* Of directions that are alike the first is kept, unless a later one has clearly more footing. */
static void merge_alike(lam_bases *bases)
{
    const double alike = cos(lam_radians(SAME_ANGLE));
    size_t kept = 0;
    for (size_t i = 0; i < bases->count; i++) {
        size_t k = 0;
        while (k < kept && lam_dot(bases->at[k].up, bases->at[i].up) < alike)
            k++;
        if (k == kept || bases->at[i].footing > 1.05 * bases->at[k].footing)
            bases->at[k] = bases->at[i];
        kept += k == kept;
    }
    bases->count = kept;
}

static int by_falling_footing(const void *a, const void *b)
{
    const lam_base *p = a, *q = b;
    double difference = q->footing - p->footing;
    for (int axis = 0; axis < 3 && difference == 0; axis++)
        difference = q->up.at[axis] - p->up.at[axis];
    return (difference > 0) - (difference < 0);
}

int lam_bases_find(lam_bases *bases, const lam_footing_rules *rules, const lam_convex *hull,
                   double volume, lam_error *err)
{
    const double min_area = fmin(CUBE_FRACTION * pow(volume, 2.0 / 3), AMPLE_AREA);
    /* A face that is not quite flat falls into several groups, each smaller than its footing. */
    if (add_candidates(bases, rules->normals, FLATS, min_area / 2, err) < 0 ||
        add_candidates(bases, &hull->faces, HULL_FACES, min_area / 4, err) < 0)
        return -1;
    if (bases->count == 0)
        return 0;
    if (lam_pool_for(bases->count, 1, measure_candidate,
                     &(job){.rules = rules, .candidates = bases->at}, err) < 0)
        return -1;
    merge_alike(bases);
    qsort(bases->at, bases->count, sizeof *bases->at, by_falling_footing);
    while (bases->count > 0 && bases->at[bases->count - 1].footing <= min_area)
        bases->count--;
    return 0;
}

const lam_base *lam_bases_under(const lam_bases *bases, lam_vec up)
{
    for (size_t i = 0; i < bases->count; i++)
        if (lam_distance(bases->at[i].up, up) <= LAM_HORIZONTAL_ANGLE)
            return &bases->at[i];
    return NULL;
}
