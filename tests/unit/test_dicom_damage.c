/* The DICOM reader, on each way to cut a small file short or to change one of its bytes. */
#include <zlib.h>

#include "base/pool.h"
#include "format/format.h"
#include "unit.h"

#define NAME "the-file"
#define PUT(file, text) lam_buffer_append(file, text, sizeof(text) - 1)

#define OPEN "\xff\xff\xff\xff"
#define ITEM "\xfe\xff\x00\xe0"
#define ITEM_END "\xfe\xff\x0d\xe0\0\0\0\0"
#define SEQUENCE_END "\xfe\xff\xdd\xe0\0\0\0\0"

typedef enum { IMPLICIT, EXPLICIT, DEFLATED, RLE, FORMS } form;

static const uint16_t PIXELS[] = {0, 1, 2, 3, 4, 5, 6, 7};

static void put_head(lam_buffer *file, form how, uint32_t tag, const char *vr, uint32_t length)
{
    const bool is_long = strstr("SQ OB OW", vr) != NULL;
    lam_buffer_append(file, (uint16_t[]){(uint16_t)(tag >> 16), (uint16_t)tag}, 4);
    if (how != IMPLICIT)
        lam_buffer_append(file, (char[4]){vr[0], vr[1]}, is_long ? 4 : 2);
    lam_buffer_append(file, &length, how == IMPLICIT || is_long ? 4 : 2);
}

static void put_text(lam_buffer *file, form how, uint32_t tag, const char *vr, const char *text)
{
    put_head(file, how, tag, vr, (uint32_t)strlen(text));
    lam_buffer_puts(file, text);
}

static void put_short(lam_buffer *file, form how, uint32_t tag, uint16_t value)
{
    put_head(file, how, tag, "US", sizeof value);
    lam_buffer_append(file, &value, sizeof value);
}

static void put_pixels(lam_buffer *file, form how)
{
    put_head(file, how, 0x7fe00010, "OW", how == RLE ? UINT32_MAX : sizeof PIXELS);
    if (how != RLE) {
        lam_buffer_append(file, PIXELS, sizeof PIXELS);
        return;
    }
    PUT(file, ITEM "\0\0\0\0");
    for (uint8_t first = 0; first <= 4; first += 4) {
        PUT(file, ITEM "\x48\0\0\0");
        lam_buffer_append(file, (uint32_t[16]){2, 64, 66}, 64);
        lam_buffer_append(file, (uint8_t[]){253, 0, 3, first, first + 1, first + 2, first + 3, 0},
                          8);
    }
    PUT(file, SEQUENCE_END);
}

/* Two frames of 2 x 2 pixels, whose positions are in nested sequences. */
static void put_data_set(lam_buffer *file, form how)
{
    put_text(file, how, 0x00080060, "CS", "CT");
    put_text(file, how, 0x00200037, "DS", "1\\0\\0\\0\\1\\0 ");
    put_text(file, how, 0x00280008, "IS", "2 ");
    put_short(file, how, 0x00280010, 2);
    put_short(file, how, 0x00280011, 2);
    put_text(file, how, 0x00280030, "DS", "1\\1 ");
    put_short(file, how, 0x00280100, 16);
    put_short(file, how, 0x00280101, 12);
    put_head(file, how, 0x52009230, "SQ", UINT32_MAX);
    for (int frame = 0; frame < 2; frame++) {
        PUT(file, ITEM OPEN);
        put_head(file, how, 0x00209113, "SQ", 22);
        PUT(file, ITEM "\x0e\0\0\0");
        put_text(file, how, 0x00200032, "DS", frame ? "0\\0\\2 " : "0\\0\\1 ");
        PUT(file, ITEM_END);
    }
    PUT(file, SEQUENCE_END);
    put_pixels(file, how);
}

static lam_buffer small_file(form how)
{
    static const char *const syntaxes[] = {NULL, "1.2.840.10008.1.2.1 ", "1.2.840.10008.1.2.1.99",
                                           "1.2.840.10008.1.2.5 "};
    lam_buffer file = {0};
    if (syntaxes[how]) {
        lam_buffer_append(&file, (char[132]){[128] = 'D', 'I', 'C', 'M'}, 132);
        put_text(&file, how, 0x00020010, "UI", syntaxes[how]);
    }
    const size_t start = file.size;
    put_data_set(&file, how);
    if (how == DEFLATED) {
        uint8_t packed[1024];
        uLongf size = sizeof packed;
        assert_int_equal(compress(packed, &size, file.data + start, file.size - start), Z_OK);
        file.size = start;
        lam_buffer_append(&file, packed + 2, size - 6); /* Without zlib's wrapping. */
    }
    return file;
}

/* The voxels, or NULL after a refusal that blames the file by name. */
static uint16_t *read_voxels(const uint8_t *data, size_t size)
{
    lam_error err = {0};
    lam_input *in = lam_input_from_bytes((lam_bytes){data, size}, NAME, &err);
    const lam_format *format = lam_format_detect(in, &err);
    const bool is_dicom = format == &lam_format_dicom;
    uint16_t *dense = is_dicom ? voxels_to_dense(format->open_voxels(in, &err), &err) : NULL;
    lam_input_close(in);
    assert_that(dense || (format && !is_dicom) ||
                    (err.code == LAM_EDATA && strstr(err.message, NAME ": ")),
                "a poor refusal of %zu bytes: %s", size, err.message);
    return dense;
}

TEST(every_cut_is_refused)
{
    for (form how = 0; how < FORMS; how++) {
        lam_buffer file = small_file(how);
        uint16_t *whole = read_voxels(file.data, file.size);
        assert_non_null(whole);
        assert_memory_equal(whole, PIXELS, sizeof PIXELS);
        free(whole);
        for (size_t size = 0; size < file.size; size++)
            assert_that(!read_voxels(file.data, size), "%zu of %zu bytes are accepted", size,
                        file.size);
        lam_buffer_free(&file);
    }
}

/* DICOM has no checksum, so a change may pass; what is refused is refused well. */
TEST(changed_bytes_do_no_harm)
{
    for (form how = 0; how < FORMS; how++) {
        lam_buffer file = small_file(how);
        size_t refused = 0;
        for (size_t at = 0; at < file.size; at++) {
            for (unsigned change = 1; change <= UINT8_MAX; change += 127) {
                file.data[at] ^= (uint8_t)change;
                uint16_t *dense = read_voxels(file.data, file.size);
                refused += !dense;
                free(dense);
                file.data[at] ^= (uint8_t)change;
            }
        }
        assert_true(refused > 0);
        lam_buffer_free(&file);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_cut_is_refused),
        cmocka_unit_test(changed_bytes_do_no_harm),
    };
    lam_threads_set(1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
