#include "model/height_map.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"

int lam_height_map_start(lam_height_map *map, uint32_t columns, uint32_t rows, lam_error *err)
{
    const size_t count = (size_t)columns * rows;
    if (count > LAM_MAX_HEIGHT_POINTS)
        return lam_fail(err, LAM_ELIMIT, "%u x %u heights are past the limit of %d", columns, rows,
                        LAM_MAX_HEIGHT_POINTS);
    map->heights = lam_alloc_raw(count, sizeof *map->heights, err);
    if (!map->heights)
        return -1;
    map->columns = columns;
    map->rows = rows;
    for (size_t i = 0; i < count; i++)
        map->heights[i] = NAN;
    return 0;
}

lam_height_figures lam_height_map_measure(const lam_height_map *map)
{
    lam_height_figures all = {
        .least = INFINITY, .most = -INFINITY, .first = {map->columns, map->rows}};
    for (uint32_t y = 0; y < map->rows; y++) {
        const float *row = lam_height_row(map, y);
        for (uint32_t x = 0; x < map->columns; x++) {
            const double height = row[x];
            if (isnan(height))
                continue;
            all.valid++;
            all.sum += height;
            all.least = LAM_MIN(all.least, height);
            all.most = LAM_MAX(all.most, height);
            all.first[0] = LAM_MIN(all.first[0], x);
            all.first[1] = LAM_MIN(all.first[1], y);
            all.end[0] = LAM_MAX(all.end[0], x + 1);
            all.end[1] = y + 1;
        }
    }
    return all;
}

void lam_height_map_trim(lam_height_map *map, const lam_height_figures *figures)
{
    const lam_height_map whole = *map;
    map->columns = figures->end[0] - figures->first[0];
    map->rows = figures->end[1] - figures->first[1];
    for (uint32_t y = 0; y < map->rows; y++)
        memmove(lam_height_row(map, y),
                lam_height_row(&whole, figures->first[1] + y) + figures->first[0],
                map->columns * sizeof *map->heights);
}

void lam_height_map_free(lam_height_map *map)
{
    free(map->heights);
    *map = (lam_height_map){0};
}
