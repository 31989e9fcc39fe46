/* Each triangle gives a directed segment, and segments are chained through a hash table of their
 * start points, which are compared bit for bit. Expected time is linear in the segments. */
#include "slice/cutter.h"

#include <assert.h>

#include "base/hash.h"

#define TAKEN UINT32_MAX /* In a slot whose segment has been taken. */

/* Adding 0 turns -0 into +0, so that equal points have equal bits. */
static inline uint64_t end_at(double x, double y)
{
    const float both[2] = {(float)x + 0.0F, (float)y + 0.0F};
    return lam_get_le64(both);
}

static inline lam_point point_of(uint64_t end)
{
    float both[2];
    memcpy(both, &end, sizeof both);
    return (lam_point){(double)both[0], (double)both[1]};
}

static inline uint64_t on_edge(const lam_vec *low, const lam_vec *high, double z)
{
    const double t = (z - low->z) / (high->z - low->z);
    return end_at(low->x + t * (high->x - low->x), low->y + t * (high->y - low->y));
}

static inline int add_segment(lam_cutter *cutter, uint64_t from, uint64_t to, lam_error *err)
{
    return from == to ? 0 : LAM_PUSH(&cutter->segments, ((lam_cutter_segment){from, to}), err);
}

int lam_cutter_section(lam_cutter *cutter, const lam_vec corner[3], double z, lam_error *err)
{
    /* By which corners are above: the edge that goes down and the one that goes up, each from its
     * lower end. With the inside on its left, a segment runs from the first to the second. */
    static const uint8_t edges[8][4] = {[1] = {1, 0, 2, 0}, [2] = {2, 1, 0, 1}, [3] = {2, 1, 2, 0},
                                        [4] = {0, 2, 1, 2}, [5] = {1, 0, 1, 2}, [6] = {0, 2, 0, 1}};
    const int above = (corner[0].z > z) | (corner[1].z > z) << 1 | (corner[2].z > z) << 2;
    if (above == 0 || above == 7)
        return 0;
    const uint8_t *ends = edges[above];
    return add_segment(cutter, on_edge(&corner[ends[0]], &corner[ends[1]], z),
                       on_edge(&corner[ends[2]], &corner[ends[3]], z), err);
}

int lam_cutter_shadow(lam_cutter *cutter, const lam_vec corner[3], double bottom, double top,
                      lam_error *err)
{
    uint64_t outline[9];
    size_t count = 0;
    for (int i = 0; i < 3; i++) {
        const lam_vec *a = &corner[i], *b = &corner[(i + 1) % 3];
        if (a->z >= bottom && a->z <= top)
            outline[count++] = end_at(a->x, a->y);
        const bool rises = a->z < b->z;
        const lam_vec *low = rises ? a : b, *high = rises ? b : a;
        for (int k = 0; k < 2; k++) {
            const double z = k == rises ? top : bottom;
            if (low->z < z && z < high->z)
                outline[count++] = on_edge(low, high, z);
        }
    }
    for (size_t i = 0; i < count; i++)
        if (add_segment(cutter, outline[(i + 1) % count], outline[i], err) < 0)
            return -1;
    return 0;
}

/* An open-addressed table, in which a slot holds a segment's number plus 1. Returns its mask. */
static size_t clear_slots(lam_cutter *cutter, lam_error *err)
{
    size_t size = 16;
    while (size < 4 * cutter->segments.count)
        size *= 2;
    if (LAM_RESERVE(&cutter->slots, size, err) < 0)
        return 0;
    memset(cutter->slots.at, 0, size * sizeof *cutter->slots.at);
    return size - 1;
}

int lam_cutter_cancel(lam_cutter *cutter, lam_error *err)
{
    const size_t mask = clear_slots(cutter, err);
    if (!mask)
        return -1;
    lam_cutter_segment *segments = cutter->segments.at;
    for (uint32_t i = 0; i < cutter->segments.count; i++) {
        const lam_cutter_segment own = segments[i];
        for (size_t slot = lam_hash(own.from ^ own.to, own.from + own.to);; slot++) {
            uint32_t *held = &cutter->slots.at[slot & mask];
            if (*held == 0) {
                *held = i + 1;
                break;
            }
            if (segments[*held - 1].from == own.to && segments[*held - 1].to == own.from) {
                segments[*held - 1] = segments[i] = (lam_cutter_segment){0, 0};
                break;
            }
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < cutter->segments.count; i++)
        if (segments[i].from != segments[i].to)
            segments[kept++] = segments[i];
    cutter->segments.count = kept;
    return 0;
}

/* Takes a segment that starts at a point out of the table, and returns it; or NULL. */
static inline const lam_cutter_segment *take_from(const lam_cutter *cutter, size_t mask,
                                                  uint64_t point)
{
    for (size_t slot = lam_hash(point, 0);; slot++) {
        uint32_t *held = &cutter->slots.at[slot & mask];
        if (*held == 0)
            return NULL;
        if (*held != TAKEN && cutter->segments.at[*held - 1].from == point) {
            const lam_cutter_segment *segment = &cutter->segments.at[*held - 1];
            *held = TAKEN;
            return segment;
        }
    }
}

int lam_cutter_join(lam_cutter *cutter, lam_rings *rings, lam_error *err)
{
    const size_t mask = clear_slots(cutter, err);
    size_t left = cutter->segments.count;
    if (!mask || LAM_RESERVE(&rings->points, rings->points.count + left, err) < 0)
        return -1;
    for (uint32_t i = 0; i < left; i++) {
        size_t slot = lam_hash(cutter->segments.at[i].from, 0);
        while (cutter->slots.at[slot & mask])
            slot++;
        cutter->slots.at[slot & mask] = i + 1;
    }
    for (size_t slot = 0; left > 0; slot++) {
        assert(slot <= mask);
        const uint32_t *held = &cutter->slots.at[slot];
        while (*held != 0 && *held != TAKEN) {
            const uint64_t start = cutter->segments.at[*held - 1].from;
            const lam_cutter_segment *segment = take_from(cutter, mask, start);
            for (; segment;
                 segment = segment->to == start ? NULL : take_from(cutter, mask, segment->to)) {
                rings->points.at[rings->points.count++] = point_of(segment->from);
                left--;
            }
            if (lam_rings_close_straight(rings, err) < 0)
                return -1;
        }
    }
    cutter->segments.count = 0;
    return 0;
}

void lam_cutter_free(lam_cutter *cutter)
{
    free(cutter->segments.at);
    free(cutter->slots.at);
    *cutter = (lam_cutter){0};
}
