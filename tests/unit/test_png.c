/* Layers as PNG files, decoded by libpng. */
#include <png.h>

#include "format/image/png_layer.h"
#include "unit.h"

/* libpng only warns of some damage, such as a bad checksum or data to spare. */
static void refuse(png_structp png, png_const_charp message)
{
    (void)png;
    assert_that(false, "libpng: %s", message);
}

static void read_bytes(png_structp png, png_bytep to, size_t size)
{
    lam_bytes *rest = png_get_io_ptr(png);
    assert_true(size <= rest->size);
    memcpy(to, rest->data, size);
    *rest = (lam_bytes){rest->data + size, rest->size - size};
}

static uint32_t pixel_at(const uint8_t *row, size_t x, lam_pixels pixels)
{
    if (pixels == LAM_PIXELS_MONO)
        return row[x / 8] >> (7 - x % 8) & 1;
    return pixels == LAM_PIXELS_RGBA ? lam_get_le32(row + 4 * x) : row[x];
}

static void assert_decodes(lam_bytes file, const lam_pixel_map *map, const uint16_t *dense,
                           uint32_t width, uint32_t height)
{
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, NULL, refuse, refuse);
    png_infop info = png_create_info_struct(png);
    png_set_read_fn(png, &file, read_bytes);
    png_read_png(png, info, PNG_TRANSFORM_IDENTITY, NULL);
    assert_int_equal(file.size, 0);
    assert_int_equal(png_get_image_width(png, info), width);
    assert_int_equal(png_get_image_height(png, info), height);
    assert_int_equal(png_get_bit_depth(png, info), map->pixels == LAM_PIXELS_MONO ? 1 : 8);
    assert_int_equal(png_get_color_type(png, info),
                     map->pixels == LAM_PIXELS_RGBA      ? PNG_COLOR_TYPE_RGBA
                     : map->pixels == LAM_PIXELS_PALETTE ? PNG_COLOR_TYPE_PALETTE
                                                         : PNG_COLOR_TYPE_GRAY);
    png_bytepp rows = png_get_rows(png, info);
    for (uint32_t y = 0; y < height; y++) {
        const uint8_t *row = rows[map->flip_y ? y : height - 1 - y];
        for (uint32_t x = 0; x < width; x++)
            assert_that(pixel_at(row, map->flip_x ? width - 1 - x : x, map->pixels) ==
                            map->pixel[*dense++],
                        "voxel %u %u of %u x %u, with %u values, is drawn wrong", x, y, width,
                        height, map->count);
    }
    png_destroy_read_struct(&png, &info, NULL);
}

static lam_pixel_map random_map(uint64_t *seed, lam_pixels pixels)
{
    static const uint32_t counts[] = {2, 2, 3, 7, 12, 13, 256};
    const uint32_t flips = random_below(seed, 4);
    lam_pixel_map map = {pixels, counts[random_below(seed, LAM_COUNT(counts))], .flip_x = flips & 1,
                         .flip_y = flips & 2};
    const uint32_t mask = pixels == LAM_PIXELS_RGBA   ? UINT32_MAX
                          : pixels == LAM_PIXELS_GREY ? 255
                                                      : 1;
    for (uint32_t value = 0; value < map.count; value++)
        map.pixel[value] =
            pixels == LAM_PIXELS_PALETTE ? value : (uint32_t)random_bits(seed) & mask;
    /* Empty space is mostly zero, but not when inverted, and one material always shows. */
    map.pixel[0] = pixels == LAM_PIXELS_PALETTE || random_below(seed, 4) ? 0 : mask;
    if (map.pixel[1] == map.pixel[0])
        map.pixel[1] ^= 1;
    return map;
}

/* One writer draws several layers, from noise to a single run, as runs and packed. */
static void check_size(lam_pixels pixels, uint32_t width, uint32_t height)
{
    uint64_t seed = 4 * (uint64_t)width + pixels;
    lam_error err = {0};
    const lam_pixel_map map = random_map(&seed, pixels);
    lam_png_writer *writer = lam_png_writer_new(&map, lam_xyz(1, 1, 1), &err);
    assert_non_null(writer);
    lam_layer layer = {0};
    const uint32_t longest[] = {1, 9, 1 + width / 3, 100 * width};
    for (size_t i = 0; i < 2 * LAM_COUNT(longest); i++) {
        const bool packed = i % 2 && pixels != LAM_PIXELS_MONO;
        const uint32_t values = LAM_MIN(map.count, packed ? LAM_PACKED : UINT32_MAX);
        uint16_t *dense = random_dense(&seed, width, height, values, longest[i / 2]);
        lam_buffer file = {0};
        (packed ? packed_layer_from_dense : layer_from_dense)(&layer, dense, width, height);
        assert_ok(lam_png_write_layer(writer, &layer, &file, &err));
        assert_decodes(lam_buffer_bytes(&file), &map, dense, width, height);
        lam_buffer_free(&file);
        free(dense);
    }
    lam_layer_free(&layer);
    lam_png_writer_free(writer);
}

/* Deflate's longest match is 258 bytes, and its window 32768. */
static void check_widths(lam_pixels pixels, uint32_t bits)
{
    for (uint32_t width = 1; width <= 70; width++)
        check_size(pixels, width, 1 + width % 9);
    for (uint32_t width = 255 * 8 / bits; width <= 263 * 8 / bits; width++)
        check_size(pixels, width, 8);
    for (uint32_t width = 32768 * 8 / bits - 1; width <= 32768 * 8 / bits + 1; width++)
        check_size(pixels, width, bits == 1 ? 2 : 4);
    check_size(pixels, 65536 + 65, 4);
    check_size(pixels, 1, 3000);
}

TEST(rgba)
{
    check_widths(LAM_PIXELS_RGBA, 32);
}

TEST(palette)
{
    check_widths(LAM_PIXELS_PALETTE, 8);
}

TEST(grey)
{
    check_widths(LAM_PIXELS_GREY, 8);
}

TEST(mono)
{
    check_widths(LAM_PIXELS_MONO, 1);
}

TEST(an_empty_layer_longer_than_any_stretch)
{
    enum { SIDE = 2100 };
    lam_error err = {0};
    const lam_pixel_map map = {LAM_PIXELS_RGBA, 2, .pixel = {0, UINT32_MAX}};
    lam_png_writer *writer = lam_png_writer_new(&map, lam_xyz(1, 1, 1), &err);
    uint16_t *dense = must_alloc((size_t)SIDE * SIDE, sizeof *dense);
    lam_layer layer = {0};
    lam_buffer file = {0};
    assert_ok(lam_layer_fill(&layer, SIDE, SIDE, 0, &err));
    assert_ok(lam_png_write_layer(writer, &layer, &file, &err));
    assert_decodes(lam_buffer_bytes(&file), &map, dense, SIDE, SIDE);

    for (size_t x = 0; x < 100; x++)
        dense[x] = x % 2;
    packed_layer_from_dense(&layer, dense, SIDE, SIDE);
    file.size = 0;
    assert_ok(lam_png_write_layer(writer, &layer, &file, &err));
    assert_decodes(lam_buffer_bytes(&file), &map, dense, SIDE, SIDE);
    lam_buffer_free(&file);
    lam_layer_free(&layer);
    free(dense);
    lam_png_writer_free(writer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rgba),
        cmocka_unit_test(palette),
        cmocka_unit_test(grey),
        cmocka_unit_test(mono),
        cmocka_unit_test(an_empty_layer_longer_than_any_stretch),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
