/* The faces around a window of layers are written into their columns, from the farthest to the
 * nearest. Those above are logged with what they overwrite, so going up a layer only undoes one
 * layer of faces. Time and memory follow the faces near the window, and not its volume. */
#include "voxel/morph/face_window.h"

#include <assert.h>

/* A window has about this many faces, and layers within these bounds. */
enum { WINDOW_FACES = 6 << 20, MIN_WINDOW = 32, MAX_WINDOW = 4096 };

typedef enum { SET_BELOW, SET_ABOVE, SET_ABOVE_AND_LOG, PASS } action;

static uint32_t differ(uint32_t a, uint32_t b, uint32_t unused)
{
    (void)unused;
    return !a != !b;
}

/* Layer z - 1 of the mask, or an empty one. */
static const lam_layer *layer_under(const lam_volume *mask, uint32_t z, lam_layer_buffer *buffer,
                                    lam_error *err)
{
    if (z > 0 && z <= mask->size[LAM_Z])
        return lam_volume_read(mask, z - 1, buffer, err);
    if (lam_layer_fill(&buffer->layer, mask->size[LAM_X], mask->size[LAM_Y], 0, err) < 0)
        return NULL;
    return &buffer->layer;
}

static int find_faces(const void *mask, lam_volume_scratch *scratch, uint32_t z, lam_layer *layer,
                      lam_error *err)
{
    const lam_layer *lower = layer_under(mask, z, &scratch->buffers[0], err);
    const lam_layer *upper = layer_under(mask, z + 1, &scratch->buffers[1], err);
    return lower && upper ? lam_layer_merge(layer, lower, upper, differ, 0, err) : -1;
}

const lam_volume *lam_horizontal_faces(lam_scope *scope, const lam_volume *mask)
{
    if (!mask)
        return NULL;
    lam_volume_generator generator = lam_generator_like(mask);
    generator.size[LAM_Z]++;
    generator.make = find_faces;
    generator.context = mask;
    return lam_volume_make(scope, &generator);
}

static inline int apply_to_run(lam_face_window *self, action what, uint32_t *slots, lam_span run,
                               uint16_t face, size_t *logged, lam_error *err)
{
    for (uint32_t x = run.first; x < run.end; x++) {
        uint32_t *slot = &slots[x / LAM_BLOCK * self->stride];
        if (*slot == 0) {
            *slot = (uint32_t)self->blocks.count;
            if (LAM_PUSH(&self->blocks, self->blocks.at[0], err) < 0)
                return -1;
        }
        uint16_t *below = &self->blocks.at[*slot].below[x % LAM_BLOCK];
        uint16_t *above = &self->blocks.at[*slot].above[x % LAM_BLOCK];
        if (what == SET_ABOVE_AND_LOG)
            self->log.at[(*logged)++] = *above;
        if (what == PASS)
            *above = self->log.at[(*logged)++];
        *(what == SET_BELOW || what == PASS ? below : above) = face;
    }
    return 0;
}

static int apply(lam_face_window *self, action what, const lam_volume *faces, uint32_t number,
                 lam_error *err)
{
    const lam_layer *layer = lam_volume_read(faces, number, &self->buffer, err);
    if (!layer)
        return -1;
    size_t logged = self->log.count;
    if (what == PASS)
        logged = self->log_starts.at[--self->log_starts.count];
    if (what == SET_ABOVE_AND_LOG) {
        self->log.count += lam_layer_filled(layer);
        if (LAM_PUSH(&self->log_starts, logged, err) < 0 ||
            LAM_RESERVE(&self->log, self->log.count, err) < 0)
            return -1;
    }
    const uint16_t face = (uint16_t)((int32_t)number - self->base);
    uint32_t *slots = self->slots.at, x = 0;
    for (const lam_run *run = layer->runs.at; run < layer->runs.at + layer->runs.count; run++) {
        if (run->value &&
            apply_to_run(self, what, slots, (lam_span){x, run->end}, face, &logged, err) < 0)
            return -1;
        const bool ends_row = run->end == layer->width;
        slots += ends_row;
        x = ends_row ? 0 : run->end;
    }
    return 0;
}

static int clear(lam_face_window *self, const lam_volume *faces, lam_error *err)
{
    self->stride = faces->size[LAM_Y];
    const size_t count = self->stride * (faces->size[LAM_X] / LAM_BLOCK + 1);
    if (LAM_RESERVE(&self->slots, count, err) < 0 || LAM_RESERVE(&self->blocks, 1, err) < 0)
        return -1;
    memset(self->slots.at, 0, count * sizeof *self->slots.at);
    for (size_t i = 0; i < LAM_BLOCK; i++) {
        self->blocks.at[0].below[i] = 0;
        self->blocks.at[0].above[i] = UINT16_MAX;
    }
    self->blocks.count = 1;
    self->log.count = self->log_starts.count = 0;
    return 0;
}

static int start_window(lam_face_window *self, const lam_volume *faces, uint32_t z, uint32_t reach,
                        lam_error *err)
{
    _Static_assert(2 * (LAM_MAX_COLUMN_REACH + 1) + MAX_WINDOW < UINT16_MAX, "faces have 16 bits");
    const uint32_t top = faces->size[LAM_Z] - 1;
    const uint64_t fitting = (uint64_t)WINDOW_FACES * top / (faces->filled + 1);
    const uint32_t height = (uint32_t)LAM_MIN(LAM_MAX(fitting, MIN_WINDOW), MAX_WINDOW);
    self->z = z;
    self->end = LAM_MIN(z + height, top);
    self->reach = reach;
    self->base = (int32_t)z - LAM_MAX_COLUMN_REACH - 1;
    if (clear(self, faces, err) < 0)
        return -1;
    for (uint32_t face = z - LAM_MIN(z, reach); face <= z; face++)
        if (apply(self, SET_BELOW, faces, face, err) < 0)
            return -1;
    for (uint32_t face = LAM_MIN(self->end + reach, top); face > z; face--)
        if (apply(self, face < self->end ? SET_ABOVE_AND_LOG : SET_ABOVE, faces, face, err) < 0)
            return -1;
    /* If the window and its reach take in all faces, no reach needs more. */
    if (z <= reach && self->end == top)
        self->reach = LAM_MAX_COLUMN_REACH;
    return 0;
}

int lam_face_window_move(lam_face_window *window, const lam_volume *faces, uint32_t z,
                         uint32_t reach, lam_error *err)
{
    assert(z + 1 < faces->size[LAM_Z] && reach <= LAM_MAX_COLUMN_REACH);
    if (z < window->z || z >= window->end || reach > window->reach)
        return start_window(window, faces, z, reach, err);
    while (window->z < z)
        if (apply(window, PASS, faces, ++window->z, err) < 0)
            return -1;
    return 0;
}

void lam_face_window_free(lam_face_window *window)
{
    free(window->slots.at);
    free(window->blocks.at);
    free(window->log.at);
    free(window->log_starts.at);
    lam_layer_buffer_free(&window->buffer);
}
