/* What stands round a drawing: a legend along the top, and axes, a caption and a scale bar along
 * the bottom. A canvas too small for lettering gets none of them. */
#pragma once

#include "view/camera.h"

/* A mid-dark background, against which both white and black resin show. */
#define LAM_BACKGROUND_COLOR ((lam_color){0x39, 0x42, 0x4f})
#define LAM_TEXT_COLOR ((lam_color){0xdd, 0xe2, 0xe9})

typedef struct {
    lam_color from, to; /* The swatch shades from one to the other. */
    char name[LAM_NAME_SIZE];
} lam_legend_entry;

/* The height of a capital, which is the unit of the layout; 0 if there is no room to write. */
double lam_frame_letter_size(const lam_canvas *canvas);

/* The room that is left for the drawing. */
lam_rectangle lam_frame_interior(const lam_canvas *canvas);

/* Entries that do not fit are counted. */
void lam_frame_legend(lam_canvas *canvas, const lam_legend_entry *entries, size_t count);
void lam_frame_axes(lam_canvas *canvas, const lam_camera *camera);
void lam_frame_caption(lam_canvas *canvas, const char *text);
void lam_frame_scale_bar(lam_canvas *canvas, double pixels_per_mm);

/* The box of the ground under a part, with the part; and the ground itself, with a grid. */
lam_box lam_ground_box(lam_box part);
void lam_frame_ground(lam_canvas *canvas, const lam_camera *camera, lam_box ground);
