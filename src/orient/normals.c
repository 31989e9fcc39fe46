/* Statistics of area-weighted normals, each in one pass. Clusters are cells of quantised
 * directions in a table of fixed size, where a weighted majority vote resolves collisions.
 * Sampling is systematic by area. */
#include "orient/normals.h"

#include "base/hash.h"
#include "orient/form.h"

enum { SLOTS = 1 << 16 };
static const double CELL = 4e-4;

typedef struct {
    uint64_t key;
    double lead; /* Its area, less that of the others that wanted the slot. */
    lam_vec sum;
} slot;

static int by_falling_length(const void *a, const void *b)
{
    const lam_vec *p = a, *q = b;
    double difference = lam_dot(*q, *q) - lam_dot(*p, *p);
    for (int axis = 0; axis < 3 && difference == 0; axis++)
        difference = q->at[axis] - p->at[axis];
    return (difference > 0) - (difference < 0);
}

/* Where two directions want one slot, the larger area ends up with it. */
int lam_normals_cluster(lam_vecs *largest, const lam_vecs *normals, size_t max_count,
                        lam_error *err)
{
    slot *slots = lam_alloc(SLOTS, sizeof *slots, err);
    if (!slots)
        return -1;
    for (const lam_vec *normal = normals->at; normal < normals->at + normals->count; normal++) {
        const double area = lam_length(*normal);
        uint64_t key = 0;
        for (int axis = 0; axis < 3 && area > 0; axis++)
            key = key << 16 | (uint64_t)(normal->at[axis] / (area * CELL) + 32768.37);
        slot *own = &slots[lam_hash(key, 1) % SLOTS];
        if (own->key == key)
            *own = (slot){.key = key, .lead = own->lead + area, .sum = lam_add(own->sum, *normal)};
        else if (own->lead < area)
            *own = (slot){.key = key, .lead = area - own->lead, .sum = *normal};
        else
            own->lead -= area;
    }
    int result = 0;
    for (size_t i = 0; i < SLOTS && result == 0; i++)
        if (slots[i].key)
            result = LAM_PUSH(largest, slots[i].sum, err);
    free(slots);
    if (largest->count > 0)
        qsort(largest->at, largest->count, sizeof *largest->at, by_falling_length);
    largest->count = LAM_MIN(largest->count, max_count);
    return result;
}

int lam_normals_sample(lam_vecs *sample, const lam_vecs *normals, size_t max_count, lam_error *err)
{
    double total = 0;
    for (size_t i = 0; i < normals->count; i++)
        total += lam_length(normals->at[i]);
    const double quantum = normals->count > max_count ? total / (double)max_count : 0;
    double owed = 0;
    for (const lam_vec *normal = normals->at; normal < normals->at + normals->count; normal++) {
        const double area = lam_length(*normal);
        owed += area < quantum ? area : 0;
        if (area == 0 || (area < quantum && owed < quantum))
            continue;
        owed -= area < quantum ? quantum : 0;
        if (LAM_PUSH(sample, lam_scale(*normal, fmax(quantum / area, 1)), err) < 0)
            return -1;
    }
    return 0;
}

double lam_normals_mean_cusp(const lam_vecs *normals, double area, lam_vec up)
{
    double sum = 0;
    for (const lam_vec *normal = normals->at; normal < normals->at + normals->count; normal++) {
        const double rise = lam_dot(*normal, up);
        const bool horizontal = rise * rise > (1 - LAM_HORIZONTAL_ANGLE * LAM_HORIZONTAL_ANGLE) *
                                                  lam_dot(*normal, *normal);
        sum += horizontal ? 0 : fabs(rise);
    }
    return sum / area;
}
