/* Deferred shading. Each sample is lit from its normal, darkened by ambient occlusion and at
 * edges, and blended with the support and the marks; a pixel is the mean of its samples. The
 * cost is linear in the samples. */
#include "view/shade.h"

#include "view/occlusion.h"

/* How much each hides of what is behind it. */
static const double SUPPORT_OPACITY = 0.5, CUT_SUPPORT_OPACITY = 0.8, HIDDEN_MARK_OPACITY = 0.55;

enum { HATCH_PIXELS = 9 };

typedef struct {
    const lam_framebuffer *framebuffer;
    const lam_palette *palette;
    lam_image *image;
    float *occlusion;
    uint8_t *rims; /* By sample: the mark that it is just outside of, or 0. May be NULL. */
    int line;      /* Half the width of an edge line, in samples. */
} shader;

/* Colours in the making are vectors of red, green and blue, from 0 to 255. */
static lam_vec vec_of(lam_color color)
{
    return lam_xyz(color.r, color.g, color.b);
}

/* The lamps move with the camera: a key at the upper left, and a cool fill at the right. */
static lam_vec light(lam_vec color, lam_vec normal, double occlusion)
{
    static const lam_vec key = {{-0.45, -0.55, 0.7035}}, fill = {{0.8, 0.1, 0.59}};
    static const lam_vec half_vector = {{-0.2438, -0.298, 0.9229}};
    const double keyed = lam_dot(normal, key), filled = lam_dot(normal, fill);
    const double warm = 0.6 * LAM_MAX(keyed, 0) * (1 - 0.5 * occlusion);
    const double cool =
        (0.38 - 0.05 * normal.y + 0.17 * LAM_MAX(filled, 0)) * (1 - 0.7 * occlusion);
    double gloss = lam_dot(normal, half_vector);
    for (int i = 0; i < 5; i++)
        gloss *= gloss;
    /* Even black shows its shape. */
    const lam_vec lifted = lam_lerp(color, lam_xyz(255, 255, 255), 0.05);
    const lam_vec lit = lam_xyz(lifted.x * (warm * 1.02 + cool * 0.95), lifted.y * (warm + cool),
                                lifted.z * (warm * 0.96 + cool * 1.09));
    return lam_lerp(lit, lam_xyz(255, 255, 255), 0.22 * gloss * (1 - occlusion));
}

/* Whether a sample is at an outline, a leap in depth, a crease or the border of a cut. */
static bool on_edge(const shader *self, const lam_depth_buffer *buffer, int x, int y)
{
    const lam_framebuffer *framebuffer = self->framebuffer;
    const lam_sample here = lam_framebuffer_get(framebuffer, buffer, x, y);
    const float leap = (float)(4 * self->line + 3 * framebuffer->grain);
    for (int way = 0; way < 2; way++) {
        const int dx = way ? 0 : self->line, dy = way ? self->line : 0;
        const lam_sample a = lam_framebuffer_get(framebuffer, buffer, x - dx, y - dy);
        const lam_sample b = lam_framebuffer_get(framebuffer, buffer, x + dx, y + dy);
        if (!a || !b || (a ^ b) & LAM_TAG_CUT ||
            fabsf(lam_nearness(a) + lam_nearness(b) - 2 * lam_nearness(here)) > leap)
            return true;
        if (framebuffer->grain == 0 && !(here & LAM_TAG_CUT) &&
            lam_normal_dot(buffer->normals[lam_framebuffer_index(framebuffer, x - dx, y - dy)],
                           buffer->normals[lam_framebuffer_index(framebuffer, x + dx, y + dy)]) <
                0.8F)
            return true;
    }
    return false;
}

static lam_vec surface_color(const shader *self, lam_depth_buffer_id name, int x, int y,
                             double occlusion)
{
    const lam_framebuffer *framebuffer = self->framebuffer;
    const lam_depth_buffer *buffer = &framebuffer->buffers[name];
    const lam_sample sample = lam_framebuffer_get(framebuffer, buffer, x, y);
    const lam_vec own = vec_of(lam_palette_color(self->palette, sample));
    lam_vec color = own;
    if (framebuffer->cut.show == LAM_SHOW_LAYER)
        return color;
    if (!(sample & LAM_TAG_CUT))
        color = light(color,
                      lam_normal_decode(buffer->normals[lam_framebuffer_index(framebuffer, x, y)]),
                      occlusion);
    else if (name == LAM_DEPTH_SOLID && !self->palette->grey &&
             (x + y) / (self->line * framebuffer->per_pixel) % HATCH_PIXELS == 0)
        color = lam_lerp(color, lam_xyz(96, 96, 96), 0.3);
    /* In full shadow, a colour that is seen through or that warns would turn to mud. */
    if (name != LAM_DEPTH_SOLID || sample & LAM_TAG_BACK)
        color = lam_lerp(color, own, 0.4);
    return on_edge(self, buffer, x, y) ? lam_scale(color, name == LAM_DEPTH_SOLID ? 0.55 : 0.75)
                                       : color;
}

static lam_sample sample_of(const lam_framebuffer *framebuffer, lam_depth_buffer_id name, int x,
                            int y)
{
    return framebuffer->buffers[name].samples
               ? lam_framebuffer_get(framebuffer, &framebuffer->buffers[name], x, y)
               : 0;
}

/* `occlusion` is that of the pixel, and below 0 until somebody needs it. */
static lam_vec sample_color(const shader *self, int x, int y, lam_vec color, double *occlusion)
{
    const lam_framebuffer *framebuffer = self->framebuffer;
    const lam_sample solid = sample_of(framebuffer, LAM_DEPTH_SOLID, x, y);
    const lam_sample support = sample_of(framebuffer, LAM_DEPTH_SUPPORT, x, y);
    const lam_sample mark = sample_of(framebuffer, LAM_DEPTH_MARKS, x, y);
    if (solid) {
        if (*occlusion < 0)
            *occlusion = lam_occlusion_at(framebuffer, self->occlusion, x / framebuffer->per_pixel,
                                          y / framebuffer->per_pixel);
        color = surface_color(self, LAM_DEPTH_SOLID, x, y, *occlusion);
    }
    if (support > solid) {
        double opacity = support & LAM_TAG_CUT ? CUT_SUPPORT_OPACITY : SUPPORT_OPACITY;
        if (framebuffer->cut.show == LAM_SHOW_LAYER)
            opacity = 1;
        color = lam_lerp(color, surface_color(self, LAM_DEPTH_SUPPORT, x, y, 0), opacity);
    }
    if (mark)
        return lam_lerp(color, surface_color(self, LAM_DEPTH_MARKS, x, y, 0),
                        mark >= solid ? 1 : HIDDEN_MARK_OPACITY);
    const uint8_t rim = self->rims ? self->rims[lam_framebuffer_index(framebuffer, x, y)] : 0;
    return rim ? vec_of(self->palette->of_value[rim]) : color;
}

static void shade_row(const void *context, int row)
{
    const shader *self = context;
    const int fine = self->framebuffer->per_pixel;
    for (uint32_t x = 0; row % fine == 0 && x < self->image->width; x++) {
        lam_color *pixel = lam_image_at(self->image, x, (uint32_t)(row / fine));
        lam_vec sum = {0};
        double occlusion = -1;
        for (int v = row; v < row + fine; v++)
            for (int u = (int)x * fine; u < (int)(x + 1) * fine; u++)
                sum = lam_add(sum, sample_color(self, u, v, vec_of(*pixel), &occlusion));
        uint8_t mean[3];
        for (int i = 0; i < 3; i++)
            mean[i] = (uint8_t)lrint(LAM_MIN(sum.at[i] / (fine * fine), 255));
        *pixel = (lam_color){mean[0], mean[1], mean[2]};
    }
}

static void spread_rim(const shader *self, int x, int y, uint8_t mark)
{
    const lam_framebuffer *framebuffer = self->framebuffer;
    const int radius = self->line * framebuffer->per_pixel * 3 / 2 + 1;
    for (int v = LAM_MAX(y - radius, 0); v <= LAM_MIN(y + radius, framebuffer->height - 1); v++)
        for (int u = LAM_MAX(x - radius, 0); u <= LAM_MIN(x + radius, framebuffer->width - 1); u++)
            if ((u - x) * (u - x) + (v - y) * (v - y) <= radius * radius)
                self->rims[lam_framebuffer_index(framebuffer, u, v)] = mark;
}

/* A rim in its pure colour makes a mark stand out, however small or deep it is. */
static int find_rims(shader *self, lam_error *err)
{
    const lam_framebuffer *framebuffer = self->framebuffer;
    const lam_depth_buffer *marks = &framebuffer->buffers[LAM_DEPTH_MARKS];
    if (!marks->samples)
        return 0;
    if (!(self->rims =
              lam_alloc(lam_framebuffer_index(framebuffer, 0, framebuffer->height), 1, err)))
        return -1;
    for (int y = 0; y < framebuffer->height; y++)
        for (int x = 0; x < framebuffer->width; x++) {
            const lam_sample mark = lam_framebuffer_get(framebuffer, marks, x, y);
            if (mark && !(lam_framebuffer_get(framebuffer, marks, x - 1, y) &&
                          lam_framebuffer_get(framebuffer, marks, x + 1, y) &&
                          lam_framebuffer_get(framebuffer, marks, x, y - 1) &&
                          lam_framebuffer_get(framebuffer, marks, x, y + 1)))
                spread_rim(self, x, y, (uint8_t)mark);
        }
    return 0;
}

int lam_shade(const lam_framebuffer *framebuffer, const lam_palette *palette, lam_image *image,
              lam_error *err)
{
    shader self = {.framebuffer = framebuffer,
                   .palette = palette,
                   .image = image,
                   .occlusion = lam_occlusion_new(framebuffer, err),
                   .line = 1 + LAM_MIN(framebuffer->width, framebuffer->height) / 3000};
    if (!self.occlusion)
        return -1;
    int result = find_rims(&self, err);
    if (result == 0)
        result = lam_framebuffer_rows(framebuffer, shade_row, &self, err);
    free(self.occlusion);
    free(self.rims);
    return result;
}
