#include "view/framebuffer.h"

#include "base/memory.h"
#include "base/pool.h"

/* An image of more pixels than this has 2 x 2 samples in each, and not 3 x 3. */
static const double MAX_FINE_PIXELS = 1.2e6;

int lam_framebuffer_open(lam_framebuffer *framebuffer, const lam_canvas *canvas,
                         const lam_camera *camera, lam_cut cut, const lam_materials *materials,
                         lam_error *err)
{
    const int fine = canvas->width * canvas->height > MAX_FINE_PIXELS ? 2 : 3;
    *framebuffer = (lam_framebuffer){.width = (int)canvas->width * fine,
                                     .height = (int)canvas->height * fine,
                                     .per_pixel = fine,
                                     .camera = *camera,
                                     .cut = cut};
    framebuffer->camera.map =
        lam_affine_then(camera->map, lam_affine_scaling(lam_xyz(fine, fine, fine)));
    framebuffer->camera.scale *= fine;

    unsigned needed = 1U << LAM_DEPTH_SOLID;
    for (uint32_t i = 0; i < materials->count; i++)
        needed |= lam_depth_buffers_of(materials->at[i].role);
    const size_t count = lam_framebuffer_index(framebuffer, 0, framebuffer->height);
    for (int i = 0; i < LAM_DEPTH_BUFFERS; i++) {
        lam_depth_buffer *buffer = &framebuffer->buffers[i];
        if (!(needed >> i & 1))
            continue;
        buffer->samples = lam_alloc(count, sizeof *buffer->samples, err);
        if (!buffer->samples)
            return -1;
        buffer->normals = lam_alloc(count, sizeof *buffer->normals, err);
        if (!buffer->normals)
            return -1;
    }
    return 0;
}

void lam_framebuffer_free(lam_framebuffer *framebuffer)
{
    for (int i = 0; i < LAM_DEPTH_BUFFERS; i++) {
        free(framebuffer->buffers[i].samples);
        free(framebuffer->buffers[i].normals);
    }
}

typedef struct {
    void (*work)(const void *context, int y);
    const void *context;
} row_job;

static int work_rows(void *context, lam_chunk chunk, lam_error *err)
{
    (void)err;
    const row_job *job = context;
    for (size_t y = chunk.first; y < chunk.end; y++)
        job->work(job->context, (int)y);
    return 0;
}

int lam_framebuffer_rows(const lam_framebuffer *framebuffer,
                         void (*work)(const void *context, int y), const void *context,
                         lam_error *err)
{
    return lam_pool_for((size_t)framebuffer->height, 48, work_rows,
                        &(row_job){.work = work, .context = context}, err);
}
