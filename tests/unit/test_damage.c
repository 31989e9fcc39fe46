/* Every reader, on each way to cut a small file short or to change one of its bytes. */
#include <zlib.h>

#include "base/gunzip.h"
#include "base/pool.h"
#include "format/format.h"
#include "format/profile.h"
#include "unit.h"

#define NAME "the-file"

/* Reads an input to its end: 0, or -1. */
typedef int reader(lam_input *in, lam_error *err);

static int read_part(lam_input *in, lam_error *err)
{
    const lam_format *format = lam_format_detect(in, err);
    if (!format)
        return -1;
    if (format->kind == LAM_KIND_VOXELS) {
        uint16_t *dense = voxels_to_dense(format->open_voxels(in, err), err);
        const int result = dense ? 0 : -1;
        free(dense);
        return result;
    }
    lam_mesh mesh = {0};
    const int result = format->read_mesh(in, &mesh, err);
    lam_mesh_free(&mesh);
    return result;
}

static int read_profile(lam_input *in, lam_error *err)
{
    lam_printer printer;
    return lam_profile_read(in, &printer, err);
}

/* A refusal must blame the file, by name. */
static bool is_accepted(reader *read, const uint8_t *data, size_t size)
{
    lam_error err = {0};
    uint8_t *copy = memcpy((uint8_t *)must_alloc(size, 1) + 1, data, size);
    lam_input *in = lam_input_from_bytes((lam_bytes){copy, size}, NAME, &err);
    const bool accepted = in && lam_gunzip_if_packed(in, &err) == 0 && read(in, &err) == 0;
    lam_input_close(in);
    free(copy - 1);
    assert_that(accepted || (err.code == LAM_EDATA && strstr(err.message, NAME ": ")),
                "a poor refusal of %zu bytes: %s", size, err.message);
    return accepted;
}

/* All but the last `spare` bytes are needed. Frees the file. */
static void check_cuts(reader *read, lam_buffer file, size_t spare)
{
    assert_true(is_accepted(read, file.data, file.size));
    for (size_t size = 0; size < file.size - spare; size++)
        assert_that(!is_accepted(read, file.data, size), "%zu of %zu bytes are accepted", size,
                    file.size);
    lam_buffer_free(&file);
}

/* Changes each byte by every `stride`th amount, and counts what is accepted. Frees the file. */
static size_t count_unnoticed(reader *read, lam_buffer file, unsigned stride)
{
    assert_true(is_accepted(read, file.data, file.size));
    size_t accepted = 0;
    for (size_t at = 0; at < file.size; at++) {
        for (unsigned change = 1; change <= UINT8_MAX; change += stride) {
            file.data[at] ^= (uint8_t)change;
            accepted += is_accepted(read, file.data, file.size);
            file.data[at] ^= (uint8_t)change;
        }
    }
    lam_buffer_free(&file);
    return accepted;
}

static void put_record(lam_buffer *file, const char *tag, uint8_t z, const char *rows, uint8_t size)
{
    const size_t start = file->size;
    lam_buffer_puts(file, tag);
    lam_buffer_append(file, (uint8_t[12]){[0] = z, [4] = size}, 12);
    lam_buffer_append(file, rows, size);
    const uint32_t crc = (uint32_t)crc32_z(0, file->data + start, file->size - start);
    lam_buffer_append(file, &crc, sizeof crc);
}

static lam_buffer small_lvox(void)
{
    lam_buffer file = {0};
    lam_buffer_puts(&file, "lvox 1\nsize 4 2 2\npitch 1 1 1\nmaterial 1 model #102030 a\n");
    lam_buffer_printf(&file, "end %08lx\n", crc32_z(0, file.data, file.size));
    put_record(&file, "LAYR", 0, "\2\0\0\0\1\0\4\0\0\1\1\0\1\0", 14);
    put_record(&file, "LAYR", 1, "\1\0\1\0\4\0\4\0\1\0", 10);
    put_record(&file, "DONE", 2, "", 0);
    return file;
}

static const float TETRAHEDRON[4][9] = {{0, 0, 0, 0, 12.5F, 0, 12.5F, 0, 0},
                                        {0, 0, 0, 12.5F, 0, 0, 0, 0, 12.5F},
                                        {0, 0, 0, 0, 0, 12.5F, 0, 12.5F, 0},
                                        {12.5F, 0, 0, 0, 12.5F, 0, 0, 0, 12.5F}};

static lam_buffer binary_stl(void)
{
    lam_buffer file = {0};
    lam_buffer_append(&file, (uint8_t[84]){'s', 'o', 'l', 'i', 'd', ' ', [80] = 4}, 84);
    for (size_t i = 0; i < LAM_COUNT(TETRAHEDRON); i++) {
        uint8_t record[50] = {0};
        memcpy(record + 12, TETRAHEDRON[i], sizeof TETRAHEDRON[i]);
        lam_buffer_append(&file, record, sizeof record);
    }
    return file;
}

#define ASCII_TAIL "\nendloop\nendfacet\nendsolid t\n"

static lam_buffer ascii_stl(void)
{
    lam_buffer file = {0};
    lam_buffer_puts(&file, "solid t\n");
    for (size_t i = 0; i < LAM_COUNT(TETRAHEDRON); i++) {
        lam_buffer_puts(&file, "facet normal 0 0 0\nouter loop");
        for (size_t n = 0; n < 9; n++)
            lam_buffer_printf(&file, "%s %g", n % 3 ? "" : "\nvertex", (double)TETRAHEDRON[i][n]);
        lam_buffer_puts(&file, i < 3 ? "\nendloop\nendfacet\n" : ASCII_TAIL);
    }
    return file;
}

static lam_buffer profile(void)
{
    const lam_bytes text = lam_profile_find("binder")->text;
    lam_buffer file = {0};
    lam_buffer_append(&file, text.data, text.size);
    return file;
}

/* Packs a file in place. */
static lam_buffer gzipped(lam_buffer plain)
{
    uint8_t packed[1024];
    z_stream zlib = {.next_in = plain.data,
                     .avail_in = (uInt)plain.size,
                     .next_out = packed,
                     .avail_out = sizeof packed};
    assert_int_equal(deflateInit2(&zlib, 6, Z_DEFLATED, 16 + MAX_WBITS, 8, 0), Z_OK);
    assert_int_equal(deflate(&zlib, Z_FINISH), Z_STREAM_END);
    plain.size = 0;
    lam_buffer_append(&plain, packed, zlib.total_out);
    deflateEnd(&zlib);
    return plain;
}

TEST(every_cut_of_an_lvox_is_refused)
{
    check_cuts(read_part, small_lvox(), 0);
}

TEST(every_changed_byte_of_an_lvox_is_refused)
{
    assert_int_equal(count_unnoticed(read_part, small_lvox(), 1), 0);
}

TEST(every_cut_of_a_binary_stl_is_refused)
{
    check_cuts(read_part, binary_stl(), 0);
}

TEST(every_cut_of_an_ascii_stl_that_loses_anything_is_refused)
{
    check_cuts(read_part, ascii_stl(), strlen(ASCII_TAIL));
}

TEST(every_cut_of_a_profile_is_refused)
{
    check_cuts(read_profile, profile(), strlen("\n"));
}

TEST(every_cut_of_gzip_is_refused)
{
    check_cuts(read_part, gzipped(small_lvox()), 0);
    check_cuts(read_part, gzipped(binary_stl()), 0);
    check_cuts(read_part, gzipped(ascii_stl()), 0);
    check_cuts(read_profile, gzipped(profile()), 0);
}

/* These formats have no checksum, so a change may pass; what is refused is refused well. */
TEST(changed_bytes_of_other_files_do_no_harm)
{
    assert_true(count_unnoticed(read_part, binary_stl(), 127) > 0);
    assert_true(count_unnoticed(read_part, ascii_stl(), 31) > 0);
    assert_true(count_unnoticed(read_profile, profile(), 127) > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_cut_of_an_lvox_is_refused),
        cmocka_unit_test(every_changed_byte_of_an_lvox_is_refused),
        cmocka_unit_test(every_cut_of_a_binary_stl_is_refused),
        cmocka_unit_test(every_cut_of_an_ascii_stl_that_loses_anything_is_refused),
        cmocka_unit_test(every_cut_of_a_profile_is_refused),
        cmocka_unit_test(every_cut_of_gzip_is_refused),
        cmocka_unit_test(changed_bytes_of_other_files_do_no_harm),
    };
    lam_threads_set(1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
