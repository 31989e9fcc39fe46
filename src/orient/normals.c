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

/* Where two ways want one slot, the larger area ends up with it. */
int lam_facing_gather(lam_vecs *largest, const lam_vecs *normals, size_t most, lam_error *err)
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
            *own = (slot){key, own->lead + area, lam_add(own->sum, *normal)};
        else if (own->lead < area)
            *own = (slot){key, area - own->lead, *normal};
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
    largest->count = LAM_MIN(largest->count, most);
    return result;
}

int lam_facing_sample(lam_vecs *sample, const lam_vecs *normals, size_t most, lam_error *err)
{
    double total = 0;
    for (size_t i = 0; i < normals->count; i++)
        total += lam_length(normals->at[i]);
    const double share = normals->count > most ? total / (double)most : 0;
    double owed = 0;
    for (const lam_vec *normal = normals->at; normal < normals->at + normals->count; normal++) {
        const double area = lam_length(*normal);
        owed += area < share ? area : 0;
        if (area == 0 || (area < share && owed < share))
            continue;
        owed -= area < share ? share : 0;
        if (LAM_PUSH(sample, lam_scale(*normal, fmax(share / area, 1)), err) < 0)
            return -1;
    }
    return 0;
}

double lam_facing_cusp(const lam_vecs *normals, double area, lam_vec up)
{
    double sum = 0;
    for (const lam_vec *normal = normals->at; normal < normals->at + normals->count; normal++) {
        const double rise = lam_dot(*normal, up);
        const bool level =
            rise * rise > (1 - LAM_LEVEL_ANGLE * LAM_LEVEL_ANGLE) * lam_dot(*normal, *normal);
        sum += level ? 0 : fabs(rise);
    }
    return sum / area;
}
