/* A BVH over rectangles. A query takes O(log n) time, and sorts what it finds. */
#include "geom/rectangle_index.h"

static lam_float_box box_around(lam_rectangle box, double distance)
{
    return lam_float_box_around(
        (lam_box){.min = lam_xyz(box.min.x - distance, box.min.y - distance, 0),
                  .max = lam_xyz(box.max.x + distance, box.max.y + distance, 0)});
}

static lam_float_box box_of(const void *rectangles, uint32_t id)
{
    return box_around(((const lam_rectangle *)rectangles)[id], 0);
}

int lam_rectangle_index_build(lam_rectangle_index *index, lam_error *err)
{
    return lam_bvh_build_all(&index->tree, index->rectangles.count, box_of, index->rectangles.at,
                             err);
}

void lam_rectangle_index_free(lam_rectangle_index *index)
{
    free(index->rectangles.at);
    lam_bvh_free(&index->tree);
    *index = (lam_rectangle_index){0};
}

typedef struct {
    const lam_rectangle *rectangles;
    lam_rectangle box;
    double distance;
    lam_rectangle_ids *found;
    lam_error *err;
} query;

static int list_if_near(void *context, uint32_t id)
{
    const query *self = context;
    if (!lam_rectangles_within(self->box, self->rectangles[id], self->distance))
        return 0;
    return LAM_PUSH(self->found, id, self->err);
}

static int by_id(const void *a, const void *b)
{
    const uint32_t p = *(const uint32_t *)a, q = *(const uint32_t *)b;
    return (p > q) - (p < q);
}

int lam_rectangle_index_find(const lam_rectangle_index *index, lam_rectangle box, double distance,
                             lam_rectangle_ids *found, lam_error *err)
{
    query self = {.rectangles = index->rectangles.at,
                  .box = box,
                  .distance = distance,
                  .found = found,
                  .err = err};
    const lam_float_box around = box_around(box, distance);
    found->count = 0;
    if (lam_bvh_overlap(&index->tree, &around, list_if_near, &self) < 0)
        return -1;
    if (found->count > 1)
        qsort(found->at, found->count, sizeof *found->at, by_id);
    return 0;
}
