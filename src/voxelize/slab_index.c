/* A slab's triangles lie all over a mesh, so reading them in place keeps all of it in memory. A
 * mesh that is out of core gets an external distribution sort instead: it is bucketed a section at
 * a time, and copies of each bucket's triangles go to a spool. That takes linear time, and up to 80
 * bytes of scratch file for a triangle. */
#include "voxelize/slab_index.h"

#include "base/spool.h"

enum { SECTION = 1 << 17, ENTRY_SIZE = sizeof(lam_triangle) + sizeof(uint32_t) };

struct lam_slab_index {
    lam_z_buckets buckets; /* Of the last section, which is the whole mesh if there is no spool. */
    size_t sections;
    lam_spool *spool; /* By section and bucket: the triangles, and then their indexes. */
};

typedef struct {
    lam_slab_index *index;
    const lam_mesh *mesh;
    lam_slab_range_finder *find;
    const void *context;
    size_t first; /* Of the section in hand. */
    uint32_t next_bucket;
    uint32_t bucket[LAM_MAX_THREADS]; /* That each worker has claimed. */
} sorter;

static uint32_t bucket_count(const lam_z_buckets *buckets)
{
    return buckets->level_start[buckets->levels];
}

static void find_in_section(const void *context, size_t first, size_t end, lam_slab_range *range)
{
    const sorter *self = context;
    self->find(self->context, self->first + first, self->first + end, range);
}

static int claim_bucket(void *context, unsigned worker, lam_error *err)
{
    (void)err;
    sorter *self = context;
    self->bucket[worker] = self->next_bucket++;
    return self->bucket[worker] < bucket_count(&self->index->buckets);
}

static int copy_bucket(void *context, unsigned worker, lam_buffer *result, lam_error *err)
{
    const sorter *self = context;
    const lam_z_buckets *buckets = &self->index->buckets;
    const uint32_t *start = buckets->bucket_start + self->bucket[worker];
    const size_t count = start[1] - start[0];
    if (count == 0)
        return 0;
    lam_triangle *copies = (void *)lam_buffer_room(result, count * ENTRY_SIZE, err);
    if (!copies)
        return -1;
    uint32_t *indexes = (void *)(copies + count);
    for (size_t i = 0; i < count; i++) {
        indexes[i] = (uint32_t)self->first + buckets->triangles[start[0] + i];
        copies[i] = lam_mesh_get(self->mesh, indexes[i]);
    }
    result->size = count * ENTRY_SIZE;
    return 0;
}

static int spool_bucket(void *context, lam_bytes record, lam_error *err)
{
    const sorter *self = context;
    return lam_spool_add(self->index->spool, record, err);
}

static int spool_mesh(sorter *self, uint32_t slabs, lam_error *err)
{
    static const lam_stages stages = {
        .claim = claim_bucket, .work = copy_bucket, .deliver = spool_bucket};
    lam_slab_index *index = self->index;
    index->spool = lam_spool_new(0, err);
    if (!index->spool)
        return -1;
    for (; self->first < self->mesh->count; self->first += SECTION) {
        const size_t count = LAM_MIN(self->mesh->count - self->first, SECTION);
        lam_z_buckets_free(&index->buckets);
        self->next_bucket = 0;
        if (lam_z_buckets_build(&index->buckets, count, slabs, find_in_section, self, err) < 0 ||
            lam_pool_run_on(2, &stages, self, err) < 0)
            return -1;
        lam_mesh_evict(self->mesh, self->first, self->first + count);
        index->sections++;
    }
    return 0;
}

lam_slab_index *lam_slab_index_new(const lam_mesh *mesh, uint32_t slabs,
                                   lam_slab_range_finder *find, const void *context, lam_error *err)
{
    lam_slab_index *index = lam_alloc(1, sizeof *index, err);
    if (!index)
        return NULL;
    if (lam_mesh_is_out_of_core(mesh)) {
        sorter self = {.index = index, .mesh = mesh, .find = find, .context = context};
        /* With no room for scratch data, the mesh is read in place after all. */
        if (spool_mesh(&self, slabs, &(lam_error){0}) == 0)
            return index;
        lam_spool_free(index->spool);
        lam_z_buckets_free(&index->buckets);
    }
    *index = (lam_slab_index){.sections = 1};
    if (lam_z_buckets_build(&index->buckets, mesh->count, slabs, find, context, err) == 0)
        return index;
    lam_slab_index_free(index);
    return NULL;
}

size_t lam_slab_index_parts(const lam_slab_index *index)
{
    return index->sections * index->buckets.levels;
}

int lam_slab_index_get(const lam_slab_index *index, uint32_t slab, size_t part, lam_buffer *scratch,
                       lam_triangle_list *list, lam_error *err)
{
    const lam_z_buckets *buckets = &index->buckets;
    const unsigned level = (unsigned)(part % buckets->levels);
    if (!index->spool) {
        const lam_z_bucket bucket = lam_z_buckets_get(buckets, slab, level);
        *list = (lam_triangle_list){.indexes = bucket.begin,
                                    .count = (size_t)(bucket.end - bucket.begin)};
        return 0;
    }
    const size_t first = part / buckets->levels * bucket_count(buckets);
    lam_bytes record;
    if (lam_spool_get(index->spool, first + lam_z_buckets_number(buckets, slab, level), scratch,
                      &record, err) < 0)
        return -1;
    *list =
        (lam_triangle_list){.copies = (const void *)record.data, .count = record.size / ENTRY_SIZE};
    list->indexes = (const void *)(list->copies + list->count);
    return 0;
}

void lam_slab_index_free(lam_slab_index *index)
{
    if (!index)
        return;
    lam_z_buckets_free(&index->buckets);
    lam_spool_free(index->spool);
    free(index);
}
