/* A plane sweep over the facets, sorted by their lowest point. Those that the sweep has reached
 * are in a binary heap by flatness, and are dropped lazily once it has passed them: O(n log n)
 * in all. */
#include "slice/slopes.h"

static int by_low(const void *a, const void *b)
{
    const lam_slope *p = a, *q = b;
    return (p->low > q->low) - (p->low < q->low);
}

static int by_height(const void *a, const void *b)
{
    const lam_horizontal_face *p = a, *q = b;
    if (p->z != q->z)
        return (p->z > q->z) - (p->z < q->z);
    return (p->area > q->area) - (p->area < q->area);
}

/* Heights that differ only by rounding are one, at that of the largest facet. */
static void merge_horizontals(lam_slopes *self, double noise)
{
    if (self->horizontals.count == 0)
        return;
    qsort(self->horizontals.at, self->horizontals.count, sizeof *self->horizontals.at, by_height);
    lam_horizontal_face *kept = self->horizontals.at;
    double largest = kept->area;
    for (const lam_horizontal_face *face = kept + 1;
         face < self->horizontals.at + self->horizontals.count; face++) {
        if (face->z - kept->z > noise) {
            *++kept = *face;
            largest = face->area;
            continue;
        }
        *kept = (lam_horizontal_face){.z = face->area > largest ? face->z : kept->z,
                                      .area = kept->area + face->area};
        largest = fmax(largest, face->area);
    }
    self->horizontals.count = (size_t)(kept + 1 - self->horizontals.at);
}

int lam_slopes_open(lam_slopes *slopes, const lam_mesh *mesh, double min_flatness, lam_error *err)
{
    double max_noise = 0;
    for (size_t i = 0; i < mesh->count; i++) {
        const lam_triangle triangle = lam_mesh_get(mesh, i);
        const lam_box box = lam_triangle_box(&triangle);
        const lam_vec normal = lam_area_normal(&triangle);
        const double noise = 0x1p-23 * lam_box_max_abs(box),
                     flatness = fabs(normal.z) / lam_length(normal);
        int result = 0;
        if (box.max.z - box.min.z <= noise && normal.z != 0) {
            max_noise = fmax(max_noise, noise);
            result = LAM_PUSH(&slopes->horizontals,
                              ((lam_horizontal_face){.z = box.min.z, .area = fabs(normal.z)}), err);
        } else if (flatness > min_flatness) {
            result = LAM_PUSH(&slopes->waiting,
                              ((lam_slope){.low = (float)box.min.z,
                                           .high = (float)box.max.z,
                                           .flatness = flatness}),
                              err);
        }
        if (result < 0)
            return -1;
    }
    merge_horizontals(slopes, max_noise);
    if (slopes->waiting.count > 0)
        qsort(slopes->waiting.at, slopes->waiting.count, sizeof *slopes->waiting.at, by_low);
    return LAM_RESERVE(&slopes->taken, slopes->waiting.count, err);
}

void lam_slopes_free(lam_slopes *slopes)
{
    free(slopes->waiting.at);
    free(slopes->taken.at);
    free(slopes->horizontals.at);
    *slopes = (lam_slopes){0};
}

const lam_slope *lam_slopes_take(lam_slopes *slopes, double z)
{
    if (slopes->next == slopes->waiting.count || (double)slopes->waiting.at[slopes->next].low >= z)
        return NULL;
    const lam_slope *slope = &slopes->waiting.at[slopes->next++];
    lam_slope *heap = slopes->taken.at;
    size_t place = slopes->taken.count++;
    for (; place > 0 && heap[(place - 1) / 2].flatness < slope->flatness; place = (place - 1) / 2)
        heap[place] = heap[(place - 1) / 2];
    heap[place] = *slope;
    return slope;
}

double lam_slopes_flattest(lam_slopes *slopes, double z)
{
    lam_slope *heap = slopes->taken.at;
    while (slopes->taken.count > 0 && (double)heap->high <= z) {
        const size_t count = --slopes->taken.count;
        size_t place = 0;
        for (size_t child = 1; child < count; place = child, child = 2 * place + 1) {
            child += child + 1 < count && heap[child + 1].flatness > heap[child].flatness;
            if (heap[child].flatness <= heap[count].flatness)
                break;
            heap[place] = heap[child];
        }
        heap[place] = heap[count];
    }
    return slopes->taken.count > 0 ? heap->flatness : 0;
}
