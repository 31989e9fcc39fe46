/* The quick ways of reading a PNG, beside libpng, on sound files and damaged ones. */
#include <png.h>

#include "base/checksum.h"
#include "format/image/bitmap.h"
#include "format/image/png_layer.h"
#include "unit.h"

static void ignore(png_structp png, png_const_charp message)
{
    (void)png;
    (void)message;
}

static void give_up(png_structp png, png_const_charp message)
{
    (void)message;
    png_longjmp(png, 1);
}

static void read_bytes(png_structp png, png_bytep to, size_t size)
{
    lam_bytes *rest = png_get_io_ptr(png);
    if (size > rest->size)
        png_error(png, "cut short");
    memcpy(to, rest->data, size);
    *rest = (lam_bytes){rest->data + size, rest->size - size};
}

static bool libpng_reads(png_structp png, png_infop info)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_read_png(png, info, PNG_TRANSFORM_EXPAND | PNG_TRANSFORM_GRAY_TO_RGB, NULL);
    return true;
}

static void assert_same_pixels(const lam_bitmap *bitmap, png_structp png, png_infop info)
{
    const size_t channels = png_get_channels(png, info);
    assert_int_equal(bitmap->type.width, png_get_image_width(png, info));
    assert_int_equal(bitmap->type.height, png_get_image_height(png, info));
    for (uint32_t y = 0; y < bitmap->type.height; y++) {
        const lam_row row = lam_bitmap_row(bitmap, y);
        const uint8_t *pixel = png_get_rows(png, info)[y];
        uint32_t x = 0;
        for (const lam_run *run = row.begin; run < row.end; run++) {
            assert_true(run->end > x && (x == 0 || run->value != run[-1].value));
            const uint32_t color = lam_bitmap_color(bitmap, run->value);
            for (; x < run->end; x++, pixel += channels)
                assert_that(
                    color == lam_rgba(pixel[0], pixel[1], pixel[2], channels == 4 ? pixel[3] : 255),
                    "pixel %u %u differs", x, y);
        }
        assert_int_equal(x, bitmap->type.width);
    }
}

/* Returns whether libpng reads the file. If so, it must find the pixels of the bitmap. */
static bool libpng_agrees(const lam_bitmap *bitmap, lam_bytes file)
{
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, NULL, give_up, ignore);
    png_infop info = png_create_info_struct(png);
    png_set_read_fn(png, &file, read_bytes);
    const bool read = libpng_reads(png, info);
    if (read)
        assert_same_pixels(bitmap, png, info);
    png_destroy_read_struct(&png, &info, NULL);
    return read;
}

/* Returns whether the file is read. ISA-L takes a prefix code with gaps, which zlib refuses. So
 * where libpng refuses a damaged file, the pixels must be those of the sound one. */
static bool reads_as(lam_bytes file, lam_bytes sound)
{
    lam_error err = {0};
    lam_bitmap bitmap = {0};
    const bool read = lam_bitmap_decode(&bitmap, file, &err) == 0;
    if (read && !libpng_agrees(&bitmap, file))
        assert_true(libpng_agrees(&bitmap, sound));
    lam_bitmap_free(&bitmap);
    return read;
}

static bool reads_like_libpng(lam_bytes file)
{
    return reads_as(file, file);
}

/* Which way the rows of a file came. */
typedef struct {
    uint32_t starts, rows, rows_of_runs;
} trace;

static int note_start(void *context, const lam_image_info *image, lam_error *err)
{
    (void)image;
    (void)err;
    ((trace *)context)->starts++;
    return 0;
}

static int note_row(void *context, const lam_image_info *image, const uint8_t *row, lam_error *err)
{
    (void)image;
    (void)row;
    (void)err;
    ((trace *)context)->rows++;
    return 0;
}

static int note_runs(void *context, lam_row runs, lam_error *err)
{
    (void)runs;
    (void)err;
    ((trace *)context)->rows_of_runs++;
    return 0;
}

static trace trace_of(lam_bytes file)
{
    lam_error err = {0};
    trace seen = {0};
    const lam_image_sink sink = {
        .start = note_start, .add_row = note_row, .add_runs = note_runs, .context = &seen};
    assert_ok(lam_png_decode(file, &sink, &err));
    return seen;
}

/* Flips bits of the last chunk of data, with its CRC mended or not, and cuts the file short. */
static void check_damage(uint64_t *seed, lam_buffer *file)
{
    size_t start = 0, size = 0;
    for (size_t at = 8; at < file->size; at += 12 + png_get_uint_32(file->data + at))
        if (memcmp(file->data + at + 4, "IDAT", 4) == 0) {
            start = at + 8;
            size = png_get_uint_32(file->data + at);
        }
    lam_buffer sound = {0};
    lam_buffer_append(&sound, file->data, file->size);
    uint8_t *data = file->data + start;
    const uint32_t crc = png_get_uint_32(data + size);
    for (int trial = 0; trial < 8; trial++) {
        const size_t at = trial == 0 ? size - 1 : random_below(seed, (uint32_t)size);
        const uint8_t bit = (uint8_t)(1 << random_below(seed, 8));
        data[at] ^= bit;
        if (trial == 1)
            assert_false(reads_like_libpng(lam_buffer_bytes(file)));
        lam_put_be32(data + size, lam_crc32(0, data - 4, size + 4));
        const bool read = reads_as(lam_buffer_bytes(file), lam_buffer_bytes(&sound));
        assert_that(!read || trial > 0, "a wrong Adler-32 passes");
        data[at] ^= bit;
        lam_put_be32(data + size, crc);
    }
    const size_t cut = random_below(seed, (uint32_t)file->size);
    assert_false(reads_like_libpng((lam_bytes){file->data, cut}));
    lam_buffer_free(&sound);
}

static lam_pixel_map random_map(uint64_t *seed)
{
    static const lam_pixels types[] = {LAM_PIXELS_RGBA, LAM_PIXELS_RGBA, LAM_PIXELS_PALETTE,
                                       LAM_PIXELS_GREY, LAM_PIXELS_MONO};
    lam_pixel_map map = {.pixels = types[random_below(seed, LAM_COUNT(types))],
                         .count = 2 + random_below(seed, 14)};
    for (uint32_t value = 1; value < map.count; value++) {
        const uint32_t bits = (uint32_t)random_bits(seed);
        const uint32_t colors[] = {bits, bits, bits & 0xffffff, (bits & 0xff) * 0x01010101};
        map.palette[value] = (lam_color){.r = (uint8_t)value, .g = (uint8_t)bits};
        map.pixel[value] = value;
        if (map.pixels == LAM_PIXELS_RGBA)
            map.pixel[value] = colors[random_below(seed, LAM_COUNT(colors))];
        else if (map.pixels == LAM_PIXELS_MONO)
            map.pixel[value] = value % 2;
    }
    return map;
}

TEST(our_layers_come_as_runs_unless_packed)
{
    uint64_t seed = 1;
    lam_error err = {0};
    lam_layer layer = {0};
    for (int trial = 0; trial < 500; trial++) {
        const lam_pixel_map map = random_map(&seed);
        const uint32_t width = 1 + random_below(&seed, trial % 4 ? 150 : 6000);
        const uint32_t height = 1 + random_below(&seed, 12);
        uint16_t *dense = random_dense(&seed, width, height, map.count, 1U << trial % 15);
        const bool packs = trial % 7 == 0 && map.pixels != LAM_PIXELS_MONO;
        (packs ? packed_layer_from_dense : layer_from_dense)(&layer, dense, width, height);
        lam_png_writer *writer = lam_png_writer_new(&map, lam_xyz(1, 1, 1), &err);
        lam_buffer file = {0};
        assert_ok(lam_png_write_layer(writer, &layer, &file, &err));
        assert_true(reads_like_libpng(lam_buffer_bytes(&file)));
        const trace seen = trace_of(lam_buffer_bytes(&file));
        assert_in_range(seen.starts, 1, 2);
        if (layer.packed.count == 0)
            assert_int_equal(seen.rows_of_runs, height);
        check_damage(&seed, &file);
        lam_buffer_free(&file);
        lam_png_writer_free(writer);
        free(dense);
    }
    lam_layer_free(&layer);
}

TEST(a_layer_longer_than_any_stretch)
{
    enum { SIDE = 2100 };
    lam_error err = {0};
    const lam_pixel_map map = {.pixels = LAM_PIXELS_RGBA, .count = 2, .pixel = {0, UINT32_MAX}};
    lam_png_writer *writer = lam_png_writer_new(&map, lam_xyz(1, 1, 1), &err);
    lam_layer layer = {0};
    lam_buffer file = {0};
    assert_ok(lam_layer_fill(&layer, SIDE, SIDE, 0, &err));
    assert_ok(lam_png_write_layer(writer, &layer, &file, &err));
    assert_true(reads_like_libpng(lam_buffer_bytes(&file)));
    assert_int_equal(trace_of(lam_buffer_bytes(&file)).rows_of_runs, SIDE);
    lam_buffer_free(&file);
    lam_layer_free(&layer);
    lam_png_writer_free(writer);
}

static void write_bytes(png_structp png, png_bytep from, size_t size)
{
    lam_buffer_append(png_get_io_ptr(png), from, size);
}

/* With one filter, or libpng's choice for each row. Some files have tiny chunks. */
static void write_with_libpng(uint64_t *seed, uint32_t width, uint32_t height, lam_buffer *file)
{
    static const int filters[] = {PNG_FILTER_NONE, PNG_FILTER_SUB,   PNG_FILTER_UP,
                                  PNG_FILTER_AVG,  PNG_FILTER_PAETH, PNG_ALL_FILTERS};
    static const int types[] = {PNG_COLOR_TYPE_GRAY, PNG_COLOR_TYPE_GRAY_ALPHA, PNG_COLOR_TYPE_RGB,
                                PNG_COLOR_TYPE_RGB_ALPHA};
    const uint32_t samples = 1 + random_below(seed, 4);
    const int bits = samples == 1 ? 1 << random_below(seed, 4) : 8;
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_set_write_fn(png, file, write_bytes, NULL);
    png_set_IHDR(png, info, width, height, bits, types[samples - 1], 0, 0, 0);
    png_set_filter(png, 0, filters[random_below(seed, LAM_COUNT(filters))]);
    png_set_compression_level(png, (int)random_below(seed, 7));
    png_set_compression_buffer_size(png, random_below(seed, 2) ? 7 : 8192);
    png_write_info(png, info);
    png_set_packing(png);
    uint16_t *dense = random_dense(seed, width, height, 5, 1U << random_below(seed, 10));
    const uint64_t colors = random_bits(seed) << 32;
    uint8_t *row = must_alloc(width, samples);
    for (size_t y = 0; y < height; y++) {
        for (size_t i = 0; i < (size_t)width * samples; i++)
            row[i] = (uint8_t)(colors >> 8 * (dense[y * width + i / samples] + i % samples));
        png_write_row(png, row);
    }
    png_write_end(png, NULL);
    png_destroy_write_struct(&png, &info);
    free(row);
    free(dense);
}

TEST(every_filter_and_depth_comes_as_rows)
{
    uint64_t seed = 2;
    for (int trial = 0; trial < 400; trial++) {
        const uint32_t width = 1 + random_below(&seed, 400);
        const uint32_t height = trial % 80 ? 1 + random_below(&seed, 12) : 900;
        lam_buffer file = {0};
        write_with_libpng(&seed, width, height, &file);
        assert_true(reads_like_libpng(lam_buffer_bytes(&file)));
        const trace seen = trace_of(lam_buffer_bytes(&file));
        assert_int_equal(seen.starts, 2); /* A third would be libpng's. */
        assert_int_equal(seen.rows, height);
        check_damage(&seed, &file);
        lam_buffer_free(&file);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(our_layers_come_as_runs_unless_packed),
        cmocka_unit_test(a_layer_longer_than_any_stretch),
        cmocka_unit_test(every_filter_and_depth_comes_as_rows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
