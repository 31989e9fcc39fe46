/* Slopes are taken from the depth buffer across a few voxels, and then averaged at growing strides
 * among neighbours that face much the same way: Dammertz, Sewtz, Hanika and Lensch, "Edge-Avoiding
 * A-Trous Wavelet Transform for fast Global Illumination Filtering". The cost is linear in the
 * samples. */
#include "view/voxel_normals.h"

#include "base/memory.h"

static const double BLOCK_PIXELS = 4; /* Voxels from this size are shown as blocks. */
static const float STEEPEST = 6;      /* A greater slope is a leap to another surface. */
static const float MIN_ALIKE = 0.75F;

typedef struct {
    const lam_framebuffer *framebuffer;
    const lam_depth_buffer *buffer;
    lam_normal *out;
    int dx, dy; /* The stride. */
} pass;

static int stride(const lam_framebuffer *framebuffer, double voxels)
{
    return (int)fmax(1, round(framebuffer->grain * voxels));
}

static inline bool adjoins(lam_sample here, lam_sample there, int distance)
{
    return there && !(there & LAM_TAG_CUT) &&
           fabsf(lam_nearness(there) - lam_nearness(here)) < STEEPEST * (float)distance;
}

/* The rise of nearness per sample along (dx, dy), or false if neither side adjoins. */
static inline bool find_slope(const pass *self, int x, int y, int dx, int dy, double *slope)
{
    const lam_sample here = lam_framebuffer_get(self->framebuffer, self->buffer, x, y);
    const lam_sample before = lam_framebuffer_get(self->framebuffer, self->buffer, x - dx, y - dy);
    const lam_sample after = lam_framebuffer_get(self->framebuffer, self->buffer, x + dx, y + dy);
    const int distance = dx + dy;
    const bool has_before = adjoins(here, before, distance),
               has_after = adjoins(here, after, distance);
    if (!has_before && !has_after)
        return false;
    const float rise =
        lam_nearness(has_after ? after : here) - lam_nearness(has_before ? before : here);
    *slope = (double)rise / (distance * (has_before + has_after));
    return true;
}

static lam_vec face_normal(const lam_camera *camera, lam_sample sample)
{
    const lam_axis axis = (lam_axis)(sample >> LAM_TAG_AXIS_SHIFT & 3);
    lam_vec normal = {0};
    normal.at[axis] = lam_camera_sees_high(camera, axis) ? 1 : -1;
    return lam_affine_direction(&camera->turn, normal);
}

static void estimate_row(const void *context, int y)
{
    const pass *self = context;
    const lam_framebuffer *framebuffer = self->framebuffer;
    for (int x = 0; x < framebuffer->width; x++) {
        const lam_sample here = lam_framebuffer_get(framebuffer, self->buffer, x, y);
        if (!here)
            continue;
        lam_point slope;
        const bool smooth = !framebuffer->blocky && find_slope(self, x, y, self->dx, 0, &slope.x) &&
                            find_slope(self, x, y, 0, self->dy, &slope.y);
        self->out[lam_framebuffer_index(framebuffer, x, y)] = lam_normal_encode(
            smooth ? lam_xyz(-slope.x, -slope.y, 1) : face_normal(&framebuffer->camera, here));
    }
}

static void average_row(const void *context, int y)
{
    const pass self = *(const pass *)context;
    const lam_framebuffer framebuffer = *self.framebuffer;
    const lam_depth_buffer buffer = *self.buffer;
    for (int x = 0; x < framebuffer.width; x++) {
        const lam_sample here = lam_framebuffer_get(&framebuffer, &buffer, x, y);
        if (!here)
            continue;
        const lam_normal own = buffer.normals[lam_framebuffer_index(&framebuffer, x, y)];
        int sum[3] = {own.at[0], own.at[1], own.at[2]};
        for (int side = -1; side <= 1; side += 2) {
            const int u = x + side * self.dx, v = y + side * self.dy;
            if (!adjoins(here, lam_framebuffer_get(&framebuffer, &buffer, u, v),
                         self.dx + self.dy + 2))
                continue;
            const lam_normal other = buffer.normals[lam_framebuffer_index(&framebuffer, u, v)];
            if (lam_normal_dot(own, other) > MIN_ALIKE)
                for (int i = 0; i < 3; i++)
                    sum[i] += other.at[i];
        }
        self.out[lam_framebuffer_index(&framebuffer, x, y)] =
            lam_normal_encode(lam_xyz(sum[0], sum[1], sum[2]));
    }
}

static int smooth(const lam_framebuffer *framebuffer, lam_depth_buffer *buffer, lam_normal **spare,
                  lam_error *err)
{
    static const double strides[] = {0.35, 0.9, 2.3}; /* In voxels. */
    for (size_t i = 0; i < 2 * LAM_COUNT(strides); i++) {
        const int step = LAM_MAX(stride(framebuffer, strides[i / 2]), 1 + (int)i / 2);
        const pass job = {.framebuffer = framebuffer,
                          .buffer = buffer,
                          .out = *spare,
                          .dx = i % 2 ? 0 : step,
                          .dy = i % 2 ? step : 0};
        if (lam_framebuffer_rows(framebuffer, average_row, &job, err) < 0)
            return -1;
        *spare = buffer->normals;
        buffer->normals = job.out;
    }
    return 0;
}

int lam_voxel_normals(lam_framebuffer *framebuffer, lam_vec pitch, lam_error *err)
{
    framebuffer->grain = lam_max_component(pitch) * framebuffer->camera.scale;
    framebuffer->blocky = framebuffer->grain >= BLOCK_PIXELS * framebuffer->per_pixel;
    const int reach = framebuffer->blocky ? 0 : stride(framebuffer, 1.6) + 1;
    lam_normal *spare =
        lam_alloc(lam_framebuffer_index(framebuffer, 0, framebuffer->height), sizeof *spare, err);
    int result = spare ? 0 : -1;
    for (lam_depth_buffer *buffer = framebuffer->buffers;
         buffer < framebuffer->buffers + LAM_DEPTH_BUFFERS; buffer++) {
        if (result < 0 || !buffer->samples)
            continue;
        const pass job = {.framebuffer = framebuffer,
                          .buffer = buffer,
                          .out = buffer->normals,
                          .dx = reach,
                          .dy = reach};
        result = lam_framebuffer_rows(framebuffer, estimate_row, &job, err);
        if (result == 0 && !framebuffer->blocky)
            result = smooth(framebuffer, buffer, &spare, err);
    }
    free(spare);
    return result;
}
