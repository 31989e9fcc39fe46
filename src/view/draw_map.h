/* An image of a value over all directions, with longitude across and latitude up. */
#pragma once

#include "model/direction_map.h"
#include "model/image.h"

typedef struct {
    const lam_direction_map *map;
    const char *title;
    /* Directions that are not allowed, or where the part does not fit, are hatched. */
    bool (*allows)(const void *context, lam_vec up);
    const void *context;
    const lam_vec *choices; /* The first is the choice, and the others are runners-up. */
    size_t choice_count;
} lam_map_drawing;

/* Fills an empty image, which is the caller's to free whatever the result. */
LAM_CHECKED int lam_draw_map(lam_image *image, const lam_map_drawing *drawing, lam_error *err);
