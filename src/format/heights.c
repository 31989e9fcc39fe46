#include "format/heights.h"

#include "base/encoding.h"
#include "format/bitmap.h"
#include "format/dem.h"

enum { HEAD_SIZE = 2048 };

/* A DEM's title may start with "BM", "II" or "MM" too, but goes on as text. */
static bool is_picture(lam_bytes head)
{
    const bool marked = lam_bytes_start_with(head, "BM") || lam_bytes_start_with(head, "II") ||
                        lam_bytes_start_with(head, "MM");
    return lam_bytes_start_with(head, "\x89PNG") ||
           (marked && memchr(head.data, 0, LAM_MIN(head.size, 18)));
}

/* The grey of a stored value, in the picture's own depth. Gives false for a colour. */
static bool grey_of(const lam_bitmap *bitmap, uint32_t stored, float *grey)
{
    if (!bitmap->indexed && bitmap->type.pixels != LAM_PIXELS_RGBA) {
        *grey = (float)stored;
        return true;
    }
    const uint32_t color = lam_bitmap_color(bitmap, stored), red = color & 255;
    *grey = color ? (float)red : NAN;
    return color == lam_rgba(red, red, red, color >> 24);
}

static int copy_greys(const lam_bitmap *bitmap, lam_height_map *map, lam_error *err)
{
    if (lam_height_map_start(map, bitmap->type.width, bitmap->type.height, err) < 0)
        return -1;
    map->dx = map->dy = 1;
    for (uint32_t from_top = 0; from_top < map->rows; from_top++) {
        const lam_row row = lam_bitmap_row(bitmap, from_top);
        float *heights = lam_height_row(map, map->rows - 1 - from_top), grey;
        uint32_t x = 0;
        for (const lam_run *run = row.begin; run < row.end; run++) {
            if (!grey_of(bitmap, run->value, &grey))
                return lam_fail(err, LAM_EDATA,
                                "column %u, row %u has a colour, which is no height; save the "
                                "picture as grey",
                                x, from_top);
            while (x < run->end)
                heights[x++] = grey;
        }
    }
    return 0;
}

static int decode_picture(lam_height_map *map, lam_bytes file, const char *name, lam_error *err)
{
    lam_bitmap bitmap = {.most_pixels = LAM_MAX_POSTS};
    const int status =
        lam_bitmap_decode(&bitmap, file, err) < 0 ? -1 : copy_greys(&bitmap, map, err);
    if (status == 0 && bitmap.type.pixels == LAM_PIXELS_RGBA && bitmap.type.bits == 16)
        lam_warn(err, "%s: only 8 of the 16 bits are read; save it as plain grey, without alpha",
                 name);
    lam_bitmap_free(&bitmap);
    return status;
}

int lam_heights_read(lam_input *in, lam_height_map *map, lam_error *err)
{
    lam_bytes bytes;
    if (lam_input_peek(in, HEAD_SIZE, &bytes, err) < 0)
        return -1;
    if (bytes.size == 0)
        return lam_input_fail(in, err, "there is no data");
    const bool picture = is_picture(bytes);
    if (!picture &&
        (lam_decode_text(in, err) < 0 || lam_input_peek(in, HEAD_SIZE, &bytes, err) < 0))
        return -1;
    if (!picture && !lam_is_dem(bytes))
        return lam_input_fail(in, err, "neither a USGS ASCII DEM nor a PNG, TIFF or BMP picture");
    lam_input_refuse_bombs(in, true);
    if (lam_input_peek(in, SIZE_MAX, &bytes, err) < 0)
        return -1;
    const char *name = lam_input_name(in);
    if ((picture ? decode_picture(map, bytes, name, err) : lam_dem_decode(map, bytes, err)) < 0)
        return lam_fail_in(err, "%s", name);
    return 0;
}
