#include "format/dicom/stream.h"

#include <inttypes.h>

#include "base/memory.h"
#include "base/words.h"

#define MAGIC "DICM"
#define DEFLATED "1.2.840.10008.1.2.1.99"
#define BIG_ENDIAN_SYNTAX "1.2.840.10008.1.2.2"

enum { PREAMBLE_SIZE = 128, MAGIC_SIZE = 4 };
enum { META_GROUP = 2, FIRST_GROUP = 8, IMAGE_GROUP = 0x28, DELIMITER_GROUP = 0xfffe };
enum { TAG_META_LENGTH = 0x00020000, TAG_SOP_CLASS = 0x00020002, TAG_SYNTAX = 0x00020010 };

static bool is_vr(const uint8_t *at)
{
    return at[0] >= 'A' && at[0] <= 'Z' && at[1] >= 'A' && at[1] <= 'Z';
}

/* Decodes the start of an element, and gives its size: 0 if `bytes` are too few. Some writers lapse
 * into the implicit form, so an element is only explicit if it looks so. */
static size_t decode(const lam_dicom_stream *stream, lam_bytes bytes, lam_dicom_element *element)
{
    if (bytes.size < 8)
        return 0;
    const uint32_t group = lam_dicom_get16(stream, bytes.data);
    *element = (lam_dicom_element){.tag = group << 16 | lam_dicom_get16(stream, bytes.data + 2),
                                   .length = lam_dicom_get32(stream, bytes.data + 4)};
    if (stream->implicit || group == DELIMITER_GROUP || !is_vr(bytes.data + 4))
        return 8;
    memcpy(element->vr, bytes.data + 4, 2);
    element->length = lam_dicom_get16(stream, bytes.data + 6);
    if (!strstr("OB OD OF OL OV OW SQ SV UC UN UR UT UV", element->vr))
        return 8;
    if (bytes.size < 12)
        return 0;
    element->length = lam_dicom_get32(stream, bytes.data + 8);
    return 12;
}

/* Tells the form of a data set from its first element. */
static void sniff(lam_dicom_stream *stream, lam_bytes bytes)
{
    stream->implicit = bytes.size >= 6 && !is_vr(bytes.data + 4);
    stream->big_endian = bytes.size >= 2 && bytes.data[0] == 0 && bytes.data[1] == FIRST_GROUP;
}

static size_t prefix_size(lam_bytes head)
{
    const size_t size = PREAMBLE_SIZE + MAGIC_SIZE;
    if (head.size >= size + 2 && memcmp(head.data + PREAMBLE_SIZE, MAGIC, MAGIC_SIZE) == 0 &&
        (head.data[size] == 0 || head.data[size + 1] == 0))
        return size;
    return lam_bytes_start_with(head, MAGIC) ? MAGIC_SIZE : 0;
}

/* A file without the preamble has no mark, but starts with short elements in rising order. */
bool lam_dicom_starts(lam_bytes head)
{
    size_t at = prefix_size(head);
    if (at > PREAMBLE_SIZE)
        return true;
    head.size = LAM_MIN(head.size, LAM_DICOM_HEAD_SIZE);
    lam_dicom_stream stream;
    sniff(&stream, (lam_bytes){head.data + at, head.size - at});
    uint32_t last = 0;
    for (int i = 0; i < 2; i++) {
        lam_dicom_element element;
        const size_t size = decode(&stream, (lam_bytes){head.data + at, head.size - at}, &element);
        if (size == 0 || element.tag <= last || element.length > head.size - at - size)
            return false;
        const uint32_t group = element.tag >> 16;
        if (group > IMAGE_GROUP || (i == 0 && group != META_GROUP && group != FIRST_GROUP))
            return false;
        last = element.tag;
        at += size + element.length;
    }
    return true;
}

static int fail_cut(const lam_input *in, size_t left, const char *what, lam_error *err)
{
    return lam_input_fail(in, err, "cut short after %" PRIu64 " bytes, in %s",
                          lam_input_offset(in) + left, what);
}

int lam_dicom_next(const lam_dicom_stream *stream, lam_dicom_element *element, lam_error *err)
{
    lam_bytes view;
    if (lam_input_peek(stream->in, 12, &view, err) < 0)
        return -1;
    const size_t size = decode(stream, view, element);
    if (size == 0)
        return fail_cut(stream->in, view.size, "a DICOM element", err);
    lam_input_skip(stream->in, size);
    return 0;
}

int lam_dicom_consume(lam_input *in, uint64_t size, lam_buffer *kept, const char *what,
                      lam_error *err)
{
    while (size > 0) {
        lam_bytes view;
        if (lam_input_peek(in, 1, &view, err) < 0)
            return -1;
        if (view.size == 0)
            return fail_cut(in, 0, what, err);
        const size_t part = LAM_MIN(view.size, size);
        if (kept)
            lam_buffer_append(kept, view.data, part);
        lam_input_skip(in, part);
        size -= part;
    }
    return kept ? lam_buffer_status(kept, err) : 0;
}

int lam_dicom_text(lam_input *in, uint32_t length, char *text, size_t size, lam_error *err)
{
    const size_t kept = LAM_MIN(length, size - 1);
    const uint8_t *value = lam_input_take(in, kept, "a DICOM element", err);
    if (!value)
        return -1;
    memcpy(text, value, kept);
    text[kept] = '\0';
    const char *trimmed = lam_trim(text);
    memmove(text, trimmed, strlen(trimmed) + 1);
    return lam_dicom_consume(in, length - kept, NULL, "a DICOM element", err);
}

static int start_inflating(lam_input *in, lam_error *err)
{
    if (lam_input_inflate(in, err) < 0)
        return -1;
    lam_input_refuse_bombs(in, true);
    return 0;
}

/* Writers get the group's length wrong, so it only counts where deflated bytes follow, which may
 * look like one more element. */
static int read_meta(lam_input *in, lam_dicom_meta *meta, lam_error *err)
{
    const lam_dicom_stream stream = {.in = in};
    uint64_t end = 0;
    for (;;) {
        lam_bytes view;
        lam_dicom_element element;
        if (lam_input_peek(in, 16, &view, err) < 0)
            return -1;
        if (view.size < 2 || lam_get_le16(view.data) != META_GROUP ||
            (lam_input_offset(in) == end && strcmp(meta->syntax, DEFLATED) == 0))
            return 0;
        if (view.size >= 12 && lam_get_le32(view.data) == TAG_META_LENGTH >> 16)
            end = lam_input_offset(in) + 12 + lam_get_le32(view.data + 8);
        if (lam_dicom_next(&stream, &element, err) < 0)
            return -1;
        char other[LAM_DICOM_UID_SIZE];
        char *text = other;
        if (element.tag == TAG_SYNTAX)
            text = meta->syntax;
        else if (element.tag == TAG_SOP_CLASS)
            text = meta->sop_class;
        if (lam_dicom_text(in, element.length, text, sizeof other, err) < 0)
            return -1;
    }
}

int lam_dicom_begin(lam_dicom_stream *stream, lam_input *in, lam_dicom_meta *meta, lam_error *err)
{
    lam_bytes view;
    *meta = (lam_dicom_meta){0};
    lam_input_refuse_bombs(in, true);
    if (lam_input_peek(in, LAM_DICOM_HEAD_SIZE, &view, err) < 0)
        return -1;
    lam_input_skip(in, prefix_size(view));
    if (read_meta(in, meta, err) < 0)
        return -1;
    if (strcmp(meta->syntax, DEFLATED) == 0 && start_inflating(in, err) < 0)
        return -1;
    if (lam_input_peek(in, 8, &view, err) < 0)
        return -1;
    stream->in = in;
    sniff(stream, view);
    stream->big_endian |= strcmp(meta->syntax, BIG_ENDIAN_SYNTAX) == 0;
    return view.size ? 0 : fail_cut(in, 0, "its DICOM header", err);
}
