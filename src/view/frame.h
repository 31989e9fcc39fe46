/* What stands round a drawing: a legend along the top, and axes, a caption and a scale bar along
 * the bottom. A canvas too small for lettering gets none of them. */
#pragma once

#include "view/camera.h"

/* A mid-dark ground, against which both white and black resin show. */
#define LAM_PAGE_COLOR ((lam_color){0x39, 0x42, 0x4f})
#define LAM_PAGE_INK ((lam_color){0xdd, 0xe2, 0xe9})

typedef struct {
    lam_color from, to; /* The swatch shades from one to the other. */
    char name[LAM_NAME_SIZE];
} lam_legend_entry;

/* The height of a capital, which is the unit of the layout; 0 if there is no room to write. */
double lam_page_letter_size(const lam_canvas *canvas);

/* The room that is left for the drawing. */
lam_frame lam_page_frame(const lam_canvas *canvas);

/* Entries that do not fit are counted. */
void lam_page_legend(lam_canvas *canvas, const lam_legend_entry *entries, size_t count);
void lam_page_axes(lam_canvas *canvas, const lam_camera *camera);
void lam_page_caption(lam_canvas *canvas, const char *text);
void lam_page_scale_bar(lam_canvas *canvas, double pixels_per_mm);

/* The box of the ground under a part, with the part; and the ground itself, with a grid. */
lam_box lam_ground_box(lam_box part);
void lam_page_ground(lam_canvas *canvas, const lam_camera *camera, lam_box ground);
