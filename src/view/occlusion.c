/* Screen-space ambient occlusion. Each pixel probes a spiral of neighbours for surfaces that
 * stand above its own plane. The spiral differs within a tile of pixels, so that the mean over
 * any such tile is smooth. The cost is a fixed number of probes for each pixel. */
#include "view/occlusion.h"

#include "base/memory.h"

enum { TILE = 4, PROBES = 12 };
static const double REACH = 0.07; /* Of the image's shorter side. */

typedef struct {
    const lam_framebuffer *framebuffer;
    float *out;
    double reach;
    int probes[TILE * TILE][PROBES][2];
} job;

static double occlusion_of(const job *self, int x, int y, const int probes[PROBES][2])
{
    const lam_framebuffer *framebuffer = self->framebuffer;
    const lam_depth_buffer *buffer = &framebuffer->buffers[LAM_DEPTH_SOLID];
    const lam_sample here = lam_framebuffer_get(framebuffer, buffer, x, y);
    if (!here || here & LAM_TAG_CUT)
        return -1;
    const lam_vec normal =
        lam_normal_decode(buffer->normals[lam_framebuffer_index(framebuffer, x, y)]);
    const double slack = framebuffer->blocky ? 1 : 1 + framebuffer->grain / 2;
    double sum = 0;
    for (int i = 0; i < PROBES; i++) {
        const lam_sample there =
            lam_framebuffer_get(framebuffer, buffer, x + probes[i][0], y + probes[i][1]);
        if (!there)
            continue;
        const lam_vec way =
            lam_xyz(probes[i][0], probes[i][1], (double)(lam_nearness(there) - lam_nearness(here)));
        const double above = lam_dot(way, normal) - slack, distance = lam_length(way);
        const double far = distance / (2 * self->reach);
        if (above > 0)
            sum += above / distance / (1 + far * far);
    }
    return fmin(1, 2.2 * sum / PROBES);
}

static void occlude_row(const void *context, int row)
{
    const job *self = context;
    const int fine = self->framebuffer->per_pixel, width = self->framebuffer->width / fine,
              y = row / fine;
    for (int x = 0; row % fine == fine / 2 && x < width; x++)
        self->out[y * width + x] = (float)occlusion_of(self, x * fine + fine / 2, row,
                                                       self->probes[y % TILE * TILE + x % TILE]);
}

float *lam_occlusion_new(const lam_framebuffer *framebuffer, lam_error *err)
{
    const int fine = framebuffer->per_pixel;
    job self = {.framebuffer = framebuffer,
                .reach = REACH * LAM_MIN(framebuffer->width, framebuffer->height)};
    for (int i = 0; i < TILE * TILE * PROBES; i++) {
        const double radius = 1 + self.reach * (i + 0.5) / (TILE * TILE * PROBES);
        const double angle = i * M_PI * (3 - sqrt(5));
        int *probe = self.probes[i % (TILE * TILE)][i / (TILE * TILE)];
        probe[0] = (int)lrint(radius * cos(angle));
        probe[1] = (int)lrint(radius * sin(angle));
    }
    self.out =
        lam_alloc_raw((size_t)(framebuffer->width / fine) * (size_t)(framebuffer->height / fine),
                      sizeof *self.out, err);
    if (self.out && lam_framebuffer_rows(framebuffer, occlude_row, &self, err) < 0) {
        free(self.out);
        return NULL;
    }
    return self.out;
}

double lam_occlusion_at(const lam_framebuffer *framebuffer, const float *occlusion, int x, int y)
{
    const int width = framebuffer->width / framebuffer->per_pixel,
              height = framebuffer->height / framebuffer->per_pixel;
    double sum = 0;
    int count = 0;
    for (int v = LAM_MAX(y - TILE / 2, 0); v < LAM_MIN(y + TILE / 2, height); v++)
        for (int u = LAM_MAX(x - TILE / 2, 0); u < LAM_MIN(x + TILE / 2, width); u++)
            if (occlusion[v * width + u] >= 0) {
                sum += (double)occlusion[v * width + u];
                count++;
            }
    return count ? sum / count : 0;
}
