#include "format/terrain/heights.h"

#include "base/encoding.h"
#include "format/image/decode.h"
#include "format/terrain/dem.h"

enum { HEAD_SIZE = 2048 };

/* A DEM's title may start with "BM", "II" or "MM" too, but goes on as text. */
static bool is_image(lam_bytes head)
{
    const bool marked = lam_bytes_start_with(head, "BM") || lam_bytes_start_with(head, "II") ||
                        lam_bytes_start_with(head, "MM");
    return lam_bytes_start_with(head, "\x89PNG") ||
           (marked && memchr(head.data, 0, LAM_MIN(head.size, 18)));
}

/* No ground is this high or low. The largest floats are common marks of no data. */
static const double MAX_HEIGHT = 1e30;

typedef struct {
    uint32_t columns, rows;
    bool bottom_first;
    LAM_ARRAY(float) heights; /* In the order of the file. */
} image_reader;

static int start(void *context, const lam_image_info *image, lam_error *err)
{
    image_reader *self = context;
    self->columns = image->type.width;
    self->bottom_first = image->bottom_first;
    return lam_image_check_size(image, LAM_MAX_HEIGHT_POINTS, err);
}

static bool is_no_data(const lam_image_info *image, lam_image_pixel pixel)
{
    const double height = pixel.color[0];
    if (!(pixel.opacity > 0 && fabs(height) < MAX_HEIGHT))
        return true;
    /* As in a DEM, unless the file names another mark. */
    return !image->has_no_data && (height == -32767 || height == -32768);
}

/* The usual kind of height map, which gets a quicker loop. */
static bool is_plain_16_bits(const lam_image_info *image)
{
    return image->samples == 1 && image->bits == 16 && image->numbers == LAM_IMAGE_UNSIGNED &&
           !image->white_is_zero && !image->has_no_data;
}

static int add_row(void *context, const lam_image_info *image, const uint8_t *row, lam_error *err)
{
    image_reader *self = context;
    if (LAM_RESERVE(&self->heights, self->heights.count + self->columns, err) < 0)
        return -1;
    const bool plain = is_plain_16_bits(image);
    for (size_t x = 0; plain && x < self->columns; x++)
        self->heights.at[self->heights.count++] = lam_get_le16(row + 2 * x);
    for (uint32_t x = 0; !plain && x < self->columns; x++) {
        const lam_image_pixel pixel = lam_image_pixel_at(image, row, x);
        const bool missing = is_no_data(image, pixel);
        if (!missing && (pixel.color[1] != pixel.color[0] || pixel.color[2] != pixel.color[0]))
            return lam_fail(err, LAM_EDATA,
                            "column %u, row %u has a colour, which is no height; save the "
                            "image as grey",
                            x,
                            self->bottom_first ? image->type.height - 1 - self->rows : self->rows);
        self->heights.at[self->heights.count++] = missing ? NAN : (float)pixel.color[0];
    }
    self->rows++;
    return 0;
}

static void reverse_rows(lam_height_map *map)
{
    for (uint32_t y = 0; y < map->rows / 2; y++) {
        float *low = lam_height_row(map, y), *high = lam_height_row(map, map->rows - 1 - y);
        for (uint32_t x = 0; x < map->columns; x++) {
            const float kept = low[x];
            low[x] = high[x];
            high[x] = kept;
        }
    }
}

static int decode_image(lam_height_map *map, lam_bytes file, lam_error *err)
{
    image_reader self = {0};
    const lam_image_sink sink = {.start = start, .add_row = add_row, .context = &self};
    const int status = lam_image_decode(file, &sink, err);
    *map = (lam_height_map){
        .columns = self.columns, .rows = self.rows, .dx = 1, .dy = 1, .heights = self.heights.at};
    if (status == 0 && !self.bottom_first)
        reverse_rows(map);
    return status;
}

/* Starts decoding the input as text, and refuses it unless it has a DEM's header. */
static int expect_dem(lam_input *in, lam_error *err)
{
    lam_bytes head;
    if (lam_decode_text(in, err) < 0)
        return -1;
    if (lam_input_peek(in, HEAD_SIZE, &head, err) < 0)
        return -1;
    if (!lam_is_dem(head))
        return lam_input_fail(in, err, "neither a USGS ASCII DEM nor a PNG, TIFF or BMP image");
    return 0;
}

int lam_heights_read(lam_input *in, lam_height_map *map, lam_error *err)
{
    lam_bytes bytes;
    if (lam_input_peek(in, HEAD_SIZE, &bytes, err) < 0)
        return -1;
    if (bytes.size == 0)
        return lam_input_fail(in, err, "there is no data");
    const bool image = is_image(bytes);
    if (!image && expect_dem(in, err) < 0)
        return -1;
    lam_input_refuse_bombs(in, true);
    if (lam_input_peek(in, SIZE_MAX, &bytes, err) < 0)
        return -1;
    const char *name = lam_input_name(in);
    const int status = image ? decode_image(map, bytes, err) : lam_dem_decode(map, bytes, err);
    return status < 0 ? lam_fail_in(err, "%s", name) : 0;
}
