/* The two sides of a shell can lie in a file in three ways, and each leaves a sign:
 *
 * - mixed with each other: a closed range has no volume;
 * - one after the other: a range that faces inward shares a vertex or an edge with another;
 * - mixed with other shells: a range runs an edge twice the same way.
 *
 * Solids that only touch share edges too, but each is a range of its own and faces outward. Time is
 * linear in the ranges and the sampled edges, which go into one hash table. */
#include "model/two_sided.h"

#include <assert.h>

typedef struct {
    uint32_t key; /* 0 in a free slot. */
    uint32_t range;
} slot;

typedef struct {
    const lam_closed_range *ranges;
    slot *slots;
    uint64_t size;
} table;

static bool faces_inward(const table *self, uint32_t range)
{
    return self->ranges[range].sums.net_volume < 0;
}

/* Notes that a range has an edge or a vertex. Returns whether that is a sign of two sides. */
static bool insert(table *self, uint64_t hash, uint32_t range)
{
    const uint32_t key = (uint32_t)hash | 1;
    uint64_t index = (hash >> 32) * self->size >> 32;
    while (self->slots[index].key != 0 && self->slots[index].key != key)
        index = index + 1 < self->size ? index + 1 : 0;
    const slot before = self->slots[index];
    self->slots[index] = (slot){.key = key, .range = range};
    if (before.key == 0)
        return false;
    return before.range == range || faces_inward(self, before.range) || faces_inward(self, range);
}

static bool find_sign(table *self, const lam_shell_survey *survey)
{
    size_t next = 0;
    lam_range_sums all = {0};
    for (uint32_t range = 0; range < survey->ranges.count; range++) {
        const lam_closed_range *own = &self->ranges[range];
        all.net_volume += own->sums.net_volume;
        all.gross_volume += own->sums.gross_volume;
        if (lam_volume_cancels(&own->sums))
            return true;
        if (insert(self, own->sums.least_vertex, range))
            return true;
        for (; next < survey->edges.count && survey->edges.at[next].triangle < own->end; next++)
            if (insert(self, survey->edges.at[next].hash, range))
                return true;
    }
    assert(next == survey->edges.count);
    /* This also finds sides that have nothing in common, if all shells have two. */
    return all.gross_volume > 0 && lam_volume_cancels(&all);
}

int lam_may_be_two_sided(const lam_shell_survey *survey, lam_error *err)
{
    table self = {.ranges = survey->ranges.at,
                  .size = 2 * ((uint64_t)survey->ranges.count + survey->edges.count) + 1};
    self.slots = lam_alloc(self.size, sizeof *self.slots, err);
    if (!self.slots)
        return -1;
    const bool found = find_sign(&self, survey);
    free(self.slots);
    return found;
}
