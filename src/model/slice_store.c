/* A record is a slice's struct, for its plane and its counts, and then its arrays. */
#include "model/slice_store.h"

#include <assert.h>

#include "base/hash.h"
#include "base/sort.h"

#define PUT(buffer, array)                                                                         \
    lam_buffer_append(buffer, (array)->at, (array)->count * sizeof *(array)->at)

/* Fills an array that has its count already, and moves *from on. Gives 0 or -1. */
#define GET(from, array, err)                                                                      \
    (LAM_RESERVE(array, (array)->count, err) < 0                                                   \
         ? -1                                                                                      \
         : get_items(from, (array)->at, (array)->count, sizeof *(array)->at))

static int get_items(const uint8_t **from, void *to, size_t count, size_t size)
{
    lam_copy_items(to, *from, count, size);
    *from += count * size;
    return 0;
}

typedef struct {
    lam_slice_store_entry entry;
    lam_box reach;
    uint64_t hash;
    size_t size; /* Of the record that follows. */
} record_header;

static uint64_t hash_of(const lam_slice *slice)
{
    const lam_rings *rings = &slice->contours;
    uint64_t hash = lam_hash_number(slice->section, slice->thickness);
    hash = lam_hash_bytes(hash, &slice->top, sizeof slice->top);
    hash = lam_hash_bytes(hash, &slice->slope, sizeof slice->slope);
    hash = lam_hash_bytes(hash, rings->points.at, rings->points.count * sizeof *rings->points.at);
    return lam_hash_bytes(hash, rings->ends.at, rings->ends.count * sizeof *rings->ends.at);
}

static record_header header_of(const lam_slice *slice)
{
    lam_slice bare = *slice;
    bare.paths = (lam_paths){0};
    const lam_box box = lam_slice_box(&bare);
    const lam_vec normal = slice->top.normal;
    const double top = slice->top.origin.z;
    const bool flat = normal.z > 0 && hypot(normal.x, normal.y) < 1e-12 && slice->slope.x == 0 &&
                      slice->slope.y == 0;
    return (record_header){.entry = {.box = box,
                                     .bottom = flat ? top - slice->thickness : box.min.z,
                                     .top = flat ? top : box.max.z,
                                     .section = slice->section,
                                     .flat = flat},
                           .reach = slice->paths.points.count ? lam_slice_box(slice) : box,
                           .hash = hash_of(slice)};
}

static int encode_slice(void *context, const lam_slice_visit *visit, lam_error *err)
{
    (void)context;
    const lam_slice *slice = visit->slice;
    lam_buffer *result = visit->result;
    const size_t start = result->size;
    record_header own = header_of(slice);
    lam_buffer_append(result, &own, sizeof own);
    lam_buffer_append(result, slice, sizeof *slice);
    PUT(result, &slice->contours.points);
    PUT(result, &slice->contours.ends);
    PUT(result, &slice->paths.points);
    PUT(result, &slice->paths.list);
    if (lam_buffer_status(result, err) < 0)
        return -1;
    own.size = result->size - start - sizeof own;
    memcpy(result->data + start, &own, sizeof own);
    return 0;
}

static int store_batch(void *context, lam_bytes result, lam_error *err)
{
    lam_slice_store *store = context;
    for (size_t at = 0; at < result.size;) {
        record_header own;
        memcpy(&own, result.data + at, sizeof own);
        at += sizeof own;
        if (lam_spool_add(store->spool, (lam_bytes){result.data + at, own.size}, err) < 0 ||
            LAM_PUSH(&store->entries, own.entry, err) < 0)
            return -1;
        store->box = lam_box_union(store->box, own.entry.box);
        store->reach = lam_box_union(store->reach, own.reach);
        store->hash = lam_hash(store->hash, own.hash);
        at += own.size;
    }
    return 0;
}

/* The lowest of some rising heights that is at least `min`, or HUGE_VAL. */
static double height_from(const double *heights, size_t count, double min)
{
    size_t low = 0;
    for (size_t high = count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (heights[middle] < min)
            low = middle + 1;
        else
            high = middle;
    }
    return low < count ? heights[low] : HUGE_VAL;
}

/* A gap of any size, however small, would leave out a whole layer of centres that lay in it. */
static int close_seams(lam_slice_store *store, lam_error *err)
{
    lam_slice_store_entry *entries = store->entries.at;
    double *tops = lam_alloc(store->entries.count, sizeof *tops, err);
    if (!tops)
        return -1;
    size_t count = 0;
    for (size_t i = 0; i < store->entries.count; i++)
        if (entries[i].flat)
            tops[count++] = entries[i].top;
    qsort(tops, count, sizeof *tops, lam_compare_doubles);
    for (size_t i = 0; i < store->entries.count; i++) {
        const double bottom = entries[i].bottom, thickness = entries[i].top - bottom;
        const double slack =
            fmin(0x1p-20 * fabs(bottom) + fmin(thickness / 1000, 1e-4), thickness / 4);
        const double under = entries[i].flat ? height_from(tops, count, bottom - slack) : HUGE_VAL;
        if (under <= bottom + slack)
            entries[i].bottom = under;
    }
    free(tops);
    return 0;
}

int lam_slice_store_load(lam_slice_store *store, lam_slices *slices, lam_error *err)
{
    store->box = store->reach = lam_box_empty();
    store->spool = lam_spool_new(LAM_SPOOL_MEMORY, err);
    const lam_slice_visitor visitor = {.visit = encode_slice, .deliver = store_batch};
    if (!store->spool || lam_slices_scan(slices, &visitor, store, err) < 0)
        return -1;
    store->header = slices->header;
    return close_seams(store, err);
}

const lam_slice *lam_slice_store_read(const lam_slice_store *store, size_t index,
                                      lam_slice_buffer *buffer, lam_error *err)
{
    lam_bytes record;
    if (lam_spool_get(store->spool, index, &buffer->bytes, &record, err) < 0)
        return NULL;
    lam_slice stored, *slice = &buffer->slice;
    memcpy(&stored, record.data, sizeof stored);
    const lam_slice room = *slice;
    *slice = stored;
    slice->parents = room.parents;
    slice->contours = room.contours;
    slice->paths = room.paths;
    slice->contours.points.count = stored.contours.points.count;
    slice->contours.ends.count = stored.contours.ends.count;
    slice->paths.points.count = stored.paths.points.count;
    slice->paths.list.count = stored.paths.list.count;
    const uint8_t *at = record.data + sizeof stored;
    if (GET(&at, &slice->contours.points, err) < 0 || GET(&at, &slice->contours.ends, err) < 0)
        return NULL;
    if (GET(&at, &slice->paths.points, err) < 0 || GET(&at, &slice->paths.list, err) < 0)
        return NULL;
    assert(at == record.data + record.size);
    return slice;
}

void lam_slice_buffer_free(lam_slice_buffer *buffer)
{
    lam_slice_free(&buffer->slice);
    lam_buffer_free(&buffer->bytes);
}

void lam_slice_store_free(lam_slice_store *store)
{
    free(store->entries.at);
    lam_spool_free(store->spool);
    *store = (lam_slice_store){0};
}
