/* Each model's voxels are sorted once, by counting, along the axis that becomes Z. A layer then
 * costs a binary search for each instance, and a step for each of its voxels. */
#include "format/voxel/vox_voxels.h"

#include <assert.h>
#include <inttypes.h>

enum { BATCH = 8, MAX_SCENE_AXIS = 4096 };

typedef struct {
    lam_voxels base;
    lam_vox_content content;
    lam_vox_voxel *sorted[3]; /* Each model's voxels along an axis, if that becomes Z. */
} source;

typedef LAM_ARRAY(uint16_t) dense_layer;

/* Where an instance puts a voxel, along an axis of the scene. A model turns about the corner of its
 * voxel at half its size, rounded down. */
static int64_t scene_coordinate(const lam_vox_transform *transform, const lam_vox_model *model,
                                int axis, uint32_t coordinate)
{
    const int64_t from_centre = (int64_t)coordinate - model->size[transform->axis[axis]] / 2;
    return transform->shift[axis] + (transform->sign[axis] > 0 ? from_centre : -1 - from_centre);
}

int lam_vox_fit(lam_vox_content *content, uint32_t size[3], lam_error *err)
{
    lam_vox_instances *instances = &content->instances;
    assert(instances->count > 0);
    for (int axis = 0; axis < 3; axis++) {
        int64_t low = INT64_MAX, high = INT64_MIN;
        for (size_t i = 0; i < instances->count; i++) {
            const lam_vox_transform *transform = &instances->at[i].transform;
            const lam_vox_model *model = &content->models.at[instances->at[i].model];
            const int64_t a = scene_coordinate(transform, model, axis, 0);
            const int64_t b =
                scene_coordinate(transform, model, axis, model->size[transform->axis[axis]] - 1);
            low = LAM_MIN(low, LAM_MIN(a, b));
            high = LAM_MAX(high, LAM_MAX(a, b));
        }
        if (high - low >= MAX_SCENE_AXIS)
            return lam_fail(err, LAM_ELIMIT,
                            "its scene is %" PRId64 " voxels long in %c, past the limit of %d",
                            high - low + 1, 'X' + axis, MAX_SCENE_AXIS);
        size[axis] = (uint32_t)(high - low + 1);
        for (size_t i = 0; i < instances->count; i++)
            instances->at[i].transform.shift[axis] -= low;
    }
    return 0;
}

/* A counting sort within each model. */
static lam_vox_voxel *sorted_along(const lam_vox_content *content, int axis, lam_error *err)
{
    lam_vox_voxel *sorted = lam_alloc_raw(content->voxels.count, sizeof *sorted, err);
    for (size_t m = 0; sorted && m < content->models.count; m++) {
        const lam_vox_model *model = &content->models.at[m];
        const lam_vox_voxel *voxels = content->voxels.at;
        size_t next[LAM_VOX_MAX_AXIS + 1] = {model->first};
        for (size_t i = model->first; i < model->first + model->count; i++)
            next[voxels[i].at[axis] + 1]++;
        for (size_t i = 1; i < LAM_VOX_MAX_AXIS; i++)
            next[i] += next[i - 1];
        for (size_t i = model->first; i < model->first + model->count; i++)
            sorted[next[voxels[i].at[axis]]++] = voxels[i];
    }
    return sorted;
}

static int claim(lam_voxels *voxels, void *scratch, lam_span *batch, lam_error *err)
{
    const uint32_t *size = voxels->header.grid.size;
    batch->end = LAM_MIN(batch->end, batch->first + BATCH);
    return LAM_RESERVE((dense_layer *)scratch, (size_t)size[LAM_X] * size[LAM_Y], err);
}

static void draw_instance(const source *self, const lam_vox_instance *instance, uint32_t z,
                          uint16_t *dense)
{
    const lam_vox_transform *transform = &instance->transform;
    const lam_vox_model *model = &self->content.models.at[instance->model];
    const int up = transform->axis[LAM_Z];
    const int64_t plane =
        (z - scene_coordinate(transform, model, LAM_Z, 0)) * transform->sign[LAM_Z];
    if (plane < 0 || plane >= model->size[up])
        return;
    const lam_vox_voxel *voxels = self->sorted[up] + model->first;
    size_t next = 0;
    for (size_t end = model->count; next < end;) {
        const size_t middle = next + (end - next) / 2;
        if (voxels[middle].at[up] < plane)
            next = middle + 1;
        else
            end = middle;
    }
    for (; next < model->count && voxels[next].at[up] == plane; next++) {
        const uint8_t *at = voxels[next].at;
        const int64_t x = scene_coordinate(transform, model, LAM_X, at[transform->axis[LAM_X]]);
        const int64_t y = scene_coordinate(transform, model, LAM_Y, at[transform->axis[LAM_Y]]);
        dense[y * self->base.header.grid.size[LAM_X] + x] =
            self->content.material[voxels[next].index];
    }
}

static int make(lam_voxels *voxels, void *scratch, uint32_t z, lam_layer *layer, lam_error *err)
{
    const source *self = (const source *)voxels;
    const uint32_t *size = voxels->header.grid.size;
    uint16_t *dense = ((dense_layer *)scratch)->at;
    memset(dense, 0, (size_t)size[LAM_X] * size[LAM_Y] * sizeof *dense);
    for (size_t i = 0; i < self->content.instances.count; i++)
        draw_instance(self, &self->content.instances.at[i], z, dense);
    return lam_layer_from_dense(layer, dense, size[LAM_X], size[LAM_Y], err);
}

static void free_dense_layer(void *scratch)
{
    free(((dense_layer *)scratch)->at);
}

static void free_source(lam_voxels *voxels)
{
    source *self = (source *)voxels;
    lam_vox_content_free(&self->content);
    for (int axis = 0; axis < 3; axis++)
        free(self->sorted[axis]);
}

lam_voxels *lam_vox_stream(lam_vox_content *content, const lam_header *header, lam_error *err)
{
    static const lam_voxels_class methods = {.scratch_size = sizeof(dense_layer),
                                             .claim = claim,
                                             .make = make,
                                             .free_scratch = free_dense_layer,
                                             .free_state = free_source};
    source *self = lam_voxels_new(sizeof *self, &methods, err);
    if (!self)
        return NULL;
    int status = lam_header_copy(&self->base.header, header, err);
    for (size_t i = 0; status == 0 && i < content->instances.count; i++) {
        const int up = content->instances.at[i].transform.axis[LAM_Z];
        if (!self->sorted[up])
            self->sorted[up] = sorted_along(content, up, err);
        status = self->sorted[up] ? 0 : -1;
    }
    if (status < 0) {
        lam_voxels_free(&self->base);
        return NULL;
    }
    self->content = *content;
    *content = (lam_vox_content){0};
    return &self->base;
}

void lam_vox_content_free(lam_vox_content *content)
{
    free(content->voxels.at);
    free(content->models.at);
    free(content->instances.at);
}
