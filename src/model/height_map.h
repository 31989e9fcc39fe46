/* Heights at the points of a regular grid. All zero is an empty map. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

enum { LAM_MAX_HEIGHT_POINTS = 1000000000 };

/* Each point lies in the middle of a cell of `dx` by `dy`. */
typedef struct {
    uint32_t columns, rows;
    double dx, dy;  /* Eastward and northward. */
    bool in_metres; /* Spacing and heights both. Else they are pixels and grey values. */
    float *heights; /* Row by row, from the south-west. A void is not a number. */
} lam_height_map;

/* Of the points that are not void. */
typedef struct {
    uint64_t valid;
    double least, most, sum;
    uint32_t first[2], end[2]; /* The columns and the rows that have any. */
} lam_height_figures;

/* Gives an empty map its size, with every point void. */
LAM_CHECKED int lam_height_map_start(lam_height_map *map, uint32_t columns, uint32_t rows,
                                     lam_error *err);

static inline float *lam_height_row(const lam_height_map *map, uint32_t row)
{
    return map->heights + (size_t)row * map->columns;
}

lam_height_figures lam_height_map_measure(const lam_height_map *map);

/* Drops the void columns and rows around a map that has a valid point. */
void lam_height_map_trim(lam_height_map *map, const lam_height_figures *figures);

void lam_height_map_free(lam_height_map *map);
