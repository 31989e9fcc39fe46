#include "view/shade.h"

#include "view/occlusion.h"

/* How much each hides of what is behind it. */
static const double SUPPORT_COVER = 0.5, CUT_SUPPORT_COVER = 0.8, HIDDEN_MARK_COVER = 0.55;

enum { HATCH_PIXELS = 9 };

typedef struct {
    const lam_stage *stage;
    const lam_palette *palette;
    lam_image *picture;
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
    static const lam_vec glint = {{-0.2438, -0.298, 0.9229}};
    const double keyed = lam_dot(normal, key), filled = lam_dot(normal, fill);
    const double warm = 0.6 * LAM_MAX(keyed, 0) * (1 - 0.5 * occlusion);
    const double cool =
        (0.38 - 0.05 * normal.y + 0.17 * LAM_MAX(filled, 0)) * (1 - 0.7 * occlusion);
    double gloss = lam_dot(normal, glint);
    for (int i = 0; i < 5; i++)
        gloss *= gloss;
    /* Even black shows its shape. */
    const lam_vec lifted = lam_lerp(color, lam_xyz(255, 255, 255), 0.05);
    const lam_vec lit = lam_xyz(lifted.x * (warm * 1.02 + cool * 0.95), lifted.y * (warm + cool),
                                lifted.z * (warm * 0.96 + cool * 1.09));
    return lam_lerp(lit, lam_xyz(255, 255, 255), 0.22 * gloss * (1 - occlusion));
}

/* Whether a sample is at an outline, a leap in depth, a crease or the border of a cut. */
static bool on_edge(const shader *self, const lam_sheet *sheet, int x, int y)
{
    const lam_stage *stage = self->stage;
    const lam_sample here = lam_stage_get(stage, sheet, x, y);
    const float leap = (float)(4 * self->line + 3 * stage->grain);
    for (int way = 0; way < 2; way++) {
        const int dx = way ? 0 : self->line, dy = way ? self->line : 0;
        const lam_sample a = lam_stage_get(stage, sheet, x - dx, y - dy);
        const lam_sample b = lam_stage_get(stage, sheet, x + dx, y + dy);
        if (!a || !b || (a ^ b) & LAM_TAG_CUT ||
            fabsf(lam_nearness(a) + lam_nearness(b) - 2 * lam_nearness(here)) > leap)
            return true;
        if (stage->grain == 0 && !(here & LAM_TAG_CUT) &&
            lam_normal_dot(sheet->normals[lam_stage_index(stage, x - dx, y - dy)],
                           sheet->normals[lam_stage_index(stage, x + dx, y + dy)]) < 0.8F)
            return true;
    }
    return false;
}

static lam_vec surface_color(const shader *self, lam_sheet_name name, int x, int y,
                             double occlusion)
{
    const lam_stage *stage = self->stage;
    const lam_sheet *sheet = &stage->sheets[name];
    const lam_sample sample = lam_stage_get(stage, sheet, x, y);
    const lam_vec own = vec_of(lam_palette_color(self->palette, sample));
    lam_vec color = own;
    if (stage->cut.show == LAM_SHOW_LAYER)
        return color;
    if (!(sample & LAM_TAG_CUT))
        color = light(color, lam_normal_unpack(sheet->normals[lam_stage_index(stage, x, y)]),
                      occlusion);
    else if (name == LAM_SHEET_SOLID && !self->palette->grey &&
             (x + y) / (self->line * stage->per_pixel) % HATCH_PIXELS == 0)
        color = lam_lerp(color, lam_xyz(96, 96, 96), 0.3);
    /* In full shadow, a colour that is seen through or that warns would turn to mud. */
    if (name != LAM_SHEET_SOLID || sample & LAM_TAG_BACK)
        color = lam_lerp(color, own, 0.4);
    return on_edge(self, sheet, x, y) ? lam_scale(color, name == LAM_SHEET_SOLID ? 0.55 : 0.75)
                                      : color;
}

static lam_sample sample_of(const lam_stage *stage, lam_sheet_name name, int x, int y)
{
    return stage->sheets[name].samples ? lam_stage_get(stage, &stage->sheets[name], x, y) : 0;
}

/* `occlusion` is that of the pixel, and below 0 until somebody needs it. */
static lam_vec sample_color(const shader *self, int x, int y, lam_vec color, double *occlusion)
{
    const lam_stage *stage = self->stage;
    const lam_sample solid = sample_of(stage, LAM_SHEET_SOLID, x, y);
    const lam_sample support = sample_of(stage, LAM_SHEET_SUPPORT, x, y);
    const lam_sample mark = sample_of(stage, LAM_SHEET_MARKS, x, y);
    if (solid) {
        if (*occlusion < 0)
            *occlusion = lam_occlusion_at(stage, self->occlusion, x / stage->per_pixel,
                                          y / stage->per_pixel);
        color = surface_color(self, LAM_SHEET_SOLID, x, y, *occlusion);
    }
    if (support > solid) {
        const double cover = stage->cut.show == LAM_SHOW_LAYER ? 1
                             : support & LAM_TAG_CUT           ? CUT_SUPPORT_COVER
                                                               : SUPPORT_COVER;
        color = lam_lerp(color, surface_color(self, LAM_SHEET_SUPPORT, x, y, 0), cover);
    }
    if (mark)
        return lam_lerp(color, surface_color(self, LAM_SHEET_MARKS, x, y, 0),
                        mark >= solid ? 1 : HIDDEN_MARK_COVER);
    const uint8_t rim = self->rims ? self->rims[lam_stage_index(stage, x, y)] : 0;
    return rim ? vec_of(self->palette->of_value[rim]) : color;
}

static void shade_row(const void *context, int row)
{
    const shader *self = context;
    const int fine = self->stage->per_pixel;
    for (uint32_t x = 0; row % fine == 0 && x < self->picture->width; x++) {
        lam_color *pixel = lam_image_at(self->picture, x, (uint32_t)(row / fine));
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
    const lam_stage *stage = self->stage;
    const int radius = self->line * stage->per_pixel * 3 / 2 + 1;
    for (int v = LAM_MAX(y - radius, 0); v <= LAM_MIN(y + radius, stage->height - 1); v++)
        for (int u = LAM_MAX(x - radius, 0); u <= LAM_MIN(x + radius, stage->width - 1); u++)
            if ((u - x) * (u - x) + (v - y) * (v - y) <= radius * radius)
                self->rims[lam_stage_index(stage, u, v)] = mark;
}

/* A rim in its pure colour makes a mark stand out, however small or deep it is. */
static int find_rims(shader *self, lam_error *err)
{
    const lam_stage *stage = self->stage;
    const lam_sheet *marks = &stage->sheets[LAM_SHEET_MARKS];
    if (!marks->samples)
        return 0;
    if (!(self->rims = lam_alloc(lam_stage_index(stage, 0, stage->height), 1, err)))
        return -1;
    for (int y = 0; y < stage->height; y++)
        for (int x = 0; x < stage->width; x++) {
            const lam_sample mark = lam_stage_get(stage, marks, x, y);
            if (mark &&
                !(lam_stage_get(stage, marks, x - 1, y) && lam_stage_get(stage, marks, x + 1, y) &&
                  lam_stage_get(stage, marks, x, y - 1) && lam_stage_get(stage, marks, x, y + 1)))
                spread_rim(self, x, y, (uint8_t)mark);
        }
    return 0;
}

int lam_shade(const lam_stage *stage, const lam_palette *palette, lam_image *picture,
              lam_error *err)
{
    shader self = {stage, palette, picture, lam_occlusion_new(stage, err),
                   .line = 1 + LAM_MIN(stage->width, stage->height) / 3000};
    const bool done = self.occlusion && find_rims(&self, err) == 0 &&
                      lam_stage_rows(stage, shade_row, &self, err) == 0;
    free(self.occlusion);
    free(self.rims);
    return done ? 0 : -1;
}
