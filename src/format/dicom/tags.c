#include "format/dicom/tags.h"

#include <inttypes.h>

#include "base/number.h"
#include "base/words.h"

enum {
    TAG_FRAME_CONTENT = 0x00209111,
    TAG_PLANE_POSITION = 0x00209113,
    TAG_PLANE_ORIENTATION = 0x00209116,
    TAG_LOOKUP_TABLE = 0x00283000,
    TAG_PIXEL_MEASURES = 0x00289110,
    TAG_VALUE_TRANSFORM = 0x00289145,
    TAG_FRAME_OFFSETS = 0x3004000c,
    TAG_SHARED_GROUPS = 0x52009229,
    TAG_FRAME_GROUPS = 0x52009230,
    TAG_FLOAT_PIXELS = 0x7fe00008,
    TAG_DOUBLE_PIXELS = 0x7fe00009,
};

enum { MAX_OFFSETS_SIZE = 32 * LAM_DICOM_MAX_FRAMES };

#define UNTIL_DELIMITER UINT64_MAX

typedef enum { TEXT, DECIMALS, BINARY } value_form;

typedef struct {
    uint32_t tag;
    value_form form;
    size_t offset, size; /* Of its member: chars for text, and else doubles. */
} field;

#define MEMBER(type, name) offsetof(type, name), sizeof(((type *)0)->name)
#define OF_FILE(name) MEMBER(lam_dicom_tags, name)
#define OF_FRAME(name) MEMBER(lam_dicom_frame_tags, name)

static const field file_fields[] = {
    {0x00080008, TEXT, OF_FILE(image_type)},
    {0x00080016, TEXT, OF_FILE(meta.sop_class)},
    {0x00080018, TEXT, OF_FILE(instance_uid)},
    {0x00080060, TEXT, OF_FILE(modality)},
    {0x00180086, DECIMALS, OF_FILE(echo)},
    {0x00181164, DECIMALS, OF_FILE(detector_spacing)},
    {0x0020000e, TEXT, OF_FILE(series_uid)},
    {0x00200011, DECIMALS, OF_FILE(series)},
    {0x00200012, DECIMALS, OF_FILE(acquisition)},
    {0x00200013, DECIMALS, OF_FILE(instance)},
    {0x00280002, BINARY, OF_FILE(samples)},
    {0x00280004, TEXT, OF_FILE(photometric)},
    {0x00280008, DECIMALS, OF_FILE(frames)},
    {0x00280010, BINARY, OF_FILE(rows)},
    {0x00280011, BINARY, OF_FILE(columns)},
    {0x00280100, BINARY, OF_FILE(allocated)},
    {0x00280101, BINARY, OF_FILE(stored)},
    {0x00280102, BINARY, OF_FILE(high_bit)},
    {0x00280103, BINARY, OF_FILE(is_signed)},
    {0x00280120, BINARY, OF_FILE(padding)},
    {0x00280121, BINARY, OF_FILE(padding_limit)},
    {0x3004000e, DECIMALS, OF_FILE(dose_scale)},
    {0},
};

static const field frame_fields[] = {
    {0x00180050, DECIMALS, OF_FRAME(thickness)}, {0x00180088, DECIMALS, OF_FRAME(between)},
    {0x00200032, DECIMALS, OF_FRAME(position)},  {0x00200037, DECIMALS, OF_FRAME(orientation)},
    {0x00200100, DECIMALS, OF_FRAME(time)},      {0x00209128, BINARY, OF_FRAME(time)},
    {0x00280030, DECIMALS, OF_FRAME(spacing)},   {0x00281052, DECIMALS, OF_FRAME(intercept)},
    {0x00281053, DECIMALS, OF_FRAME(slope)},     {0},
};

static double *numbers_of(void *record, const field *which)
{
    return (void *)((char *)record + which->offset);
}

static void unset_all(void *record, const field *fields)
{
    for (; fields->tag; fields++)
        for (size_t i = 0; fields->form != TEXT && i < fields->size / sizeof(double); i++)
            numbers_of(record, fields)[i] = LAM_UNSET;
}

static const field *find_field(const field *fields, uint32_t tag)
{
    while (fields->tag && fields->tag != tag)
        fields++;
    return fields->tag ? fields : NULL;
}

/* Where in the file's tree the walk stands. */
typedef struct {
    lam_dicom_stream stream;
    lam_dicom_tags *tags;
    lam_dicom_frame_tags *frame; /* What takes the tags of a frame here, or NULL. */
    unsigned depth;
} cursor;

/* Backslashes separate the numbers. Some writers use the decimal comma of their locale. */
static size_t parse_decimals(char *text, double *values, size_t capacity)
{
    for (char *at = text; *at; at++) {
        if (*at == ',')
            *at = '.';
        else if (*at == '\\')
            *at = ' ';
    }
    return lam_parse_numbers(text, values, capacity);
}

static int read_field(const cursor *here, const lam_dicom_element *element, const field *which,
                      void *record, lam_error *err)
{
    lam_input *in = here->stream.in;
    if (which->form == TEXT)
        return lam_dicom_text(in, element->length, (char *)record + which->offset, which->size,
                              err);
    double values[6];
    size_t count = 0;
    if (which->form == DECIMALS) {
        char text[256];
        if (lam_dicom_text(in, element->length, text, sizeof text, err) < 0)
            return -1;
        if (!text[strspn(text, " \\")])
            return 0;
        count = parse_decimals(text, values, LAM_COUNT(values));
    } else if (element->length == 2 || element->length == 4) {
        const uint8_t *value = lam_input_take(in, element->length, "a DICOM element", err);
        if (!value)
            return -1;
        values[count++] = element->length == 2 ? lam_dicom_get16(&here->stream, value)
                                               : lam_dicom_get32(&here->stream, value);
    } else if (lam_dicom_consume(in, element->length, NULL, "a DICOM element", err) < 0) {
        return -1;
    }
    if (count >= which->size / sizeof(double))
        memcpy(numbers_of(record, which), values, which->size);
    else if (element->length > 0)
        here->tags->unreadable = element->tag;
    return 0;
}

static int read_offsets(const cursor *here, const lam_dicom_element *element, lam_error *err)
{
    lam_dicom_tags *tags = here->tags;
    const size_t size = LAM_MIN(element->length, MAX_OFFSETS_SIZE) + 1, capacity = size / 2 + 1;
    char *text = lam_alloc_raw(size, 1, err);
    if (!text)
        return -1;
    int status = LAM_RESERVE(&tags->offsets, capacity, err);
    if (status == 0)
        status = lam_dicom_text(here->stream.in, element->length, text, size, err);
    if (status == 0) {
        tags->offsets.count = parse_decimals(text, tags->offsets.at, capacity);
        if (text[0] && tags->offsets.count == 0)
            tags->unreadable = element->tag;
    }
    free(text);
    return status;
}

static int fail_damaged(const cursor *here, const char *cause, lam_error *err)
{
    return lam_input_fail(here->stream.in, err, "the DICOM data is damaged at byte %" PRIu64 ": %s",
                          lam_input_offset(here->stream.in), cause);
}

static uint64_t end_of(const cursor *here, const lam_dicom_element *element)
{
    return element->length == LAM_DICOM_UNDEFINED
               ? UNTIL_DELIMITER
               : lam_input_offset(here->stream.in) + element->length;
}

/* Steps to the next element of a sequence or an item: 1, or 0 at its `end` or its `delimiter`. */
static int next_inside(const cursor *here, uint64_t end, uint32_t delimiter,
                       lam_dicom_element *element, lam_error *err)
{
    const uint64_t offset = lam_input_offset(here->stream.in);
    if (offset >= end)
        return offset == end ? 0 : fail_damaged(here, "an element outgrows its sequence", err);
    if (lam_dicom_next(&here->stream, element, err) < 0)
        return -1;
    return element->tag != delimiter;
}

static int add_frame(cursor *here, lam_error *err)
{
    lam_dicom_tags *tags = here->tags;
    lam_dicom_frame_tags blank = {0};
    unset_all(&blank, frame_fields);
    if (tags->own.count == LAM_DICOM_MAX_FRAMES)
        return lam_input_fail(here->stream.in, err, "it has more frames than the limit of %d",
                              LAM_DICOM_MAX_FRAMES);
    if (LAM_PUSH(&tags->own, blank, err) < 0)
        return -1;
    here->frame = &tags->own.at[tags->own.count - 1];
    return 0;
}

static int read_element(const cursor *here, const lam_dicom_element *element, lam_error *err);

static int read_item(const cursor *here, const lam_dicom_element *item, lam_error *err)
{
    if (item->tag != LAM_DICOM_ITEM)
        return fail_damaged(here, "a sequence holds something other than items", err);
    if (!here->frame && item->length != LAM_DICOM_UNDEFINED)
        return lam_dicom_consume(here->stream.in, item->length, NULL, "a DICOM sequence", err);
    const uint64_t end = end_of(here, item);
    lam_dicom_element element;
    int status;
    while ((status = next_inside(here, end, LAM_DICOM_ITEM_END, &element, err)) > 0)
        if (read_element(here, &element, err) < 0)
            return -1;
    return status;
}

/* `frame` takes the tags in the items, unless each item is a frame of its own. */
static int read_sequence(const cursor *outside, const lam_dicom_element *sequence,
                         lam_dicom_frame_tags *frame, lam_error *err)
{
    cursor here = {.stream = outside->stream,
                   .tags = outside->tags,
                   .frame = frame,
                   .depth = outside->depth + 1};
    if (here.depth > LAM_DICOM_MAX_DEPTH)
        return lam_input_fail(here.stream.in, err, "its sequences nest deeper than the limit of %d",
                              LAM_DICOM_MAX_DEPTH);
    if (strcmp(sequence->vr, "UN") == 0)
        here.stream = (lam_dicom_stream){.in = here.stream.in, .implicit = true};
    const bool of_frames = here.depth == 1 && sequence->tag == TAG_FRAME_GROUPS;
    const uint64_t end = end_of(&here, sequence);
    lam_dicom_element item;
    int status;
    while ((status = next_inside(&here, end, LAM_DICOM_SEQUENCE_END, &item, err)) > 0)
        if ((of_frames && add_frame(&here, err) < 0) || read_item(&here, &item, err) < 0)
            return -1;
    return status;
}

static bool is_frame_group(uint32_t tag)
{
    return tag == TAG_FRAME_CONTENT || tag == TAG_PLANE_POSITION || tag == TAG_PLANE_ORIENTATION ||
           tag == TAG_PIXEL_MEASURES || tag == TAG_VALUE_TRANSFORM;
}

static int read_element(const cursor *here, const lam_dicom_element *element, lam_error *err)
{
    const bool top = here->depth == 0;
    const uint32_t tag = element->tag;
    here->tags->has_lookup_table |= top && tag == TAG_LOOKUP_TABLE && element->length > 0;
    if (top && (tag == TAG_SHARED_GROUPS || tag == TAG_FRAME_GROUPS))
        return read_sequence(here, element, &here->tags->shared, err);
    if (here->frame && is_frame_group(tag))
        return read_sequence(here, element, here->frame, err);
    if (element->length == LAM_DICOM_UNDEFINED)
        return read_sequence(here, element, NULL, err);
    if (top && tag == TAG_FRAME_OFFSETS)
        return read_offsets(here, element, err);
    const field *which = top ? find_field(file_fields, tag) : NULL;
    if (which)
        return read_field(here, element, which, here->tags, err);
    which = here->frame ? find_field(frame_fields, tag) : NULL;
    if (which)
        return read_field(here, element, which, here->frame, err);
    return lam_dicom_consume(here->stream.in, element->length, NULL, "a DICOM element", err);
}

int lam_dicom_read_tags(lam_input *in, lam_dicom_tags *tags, lam_error *err)
{
    *tags = (lam_dicom_tags){0};
    unset_all(tags, file_fields);
    unset_all(&tags->common, frame_fields);
    tags->shared = tags->common;
    cursor top = {.tags = tags, .frame = &tags->common};
    if (lam_dicom_begin(&top.stream, in, &tags->meta, err) < 0)
        return -1;
    tags->big_endian = top.stream.big_endian;
    for (;;) {
        lam_bytes view;
        lam_dicom_element element;
        if (lam_input_peek(in, 1, &view, err) < 0)
            return -1;
        if (view.size == 0)
            return 0;
        if (lam_dicom_next(&top.stream, &element, err) < 0)
            return -1;
        if (element.tag >= TAG_FLOAT_PIXELS &&
            (element.tag <= TAG_DOUBLE_PIXELS || element.tag == LAM_DICOM_PIXELS)) {
            tags->pixels = element;
            return 0;
        }
        if (read_element(&top, &element, err) < 0)
            return -1;
    }
}

void lam_dicom_tags_free(lam_dicom_tags *tags)
{
    free(tags->own.at);
    free(tags->offsets.at);
}

static void fall_back(lam_dicom_frame_tags *frame, const lam_dicom_frame_tags *on)
{
    for (const field *which = frame_fields; which->tag; which++)
        if (!lam_is_set(*numbers_of(frame, which)))
            memcpy(numbers_of(frame, which), (const char *)on + which->offset, which->size);
}

lam_dicom_frame_tags lam_dicom_tags_of_frame(const lam_dicom_tags *tags, size_t frame)
{
    lam_dicom_frame_tags result = frame < tags->own.count ? tags->own.at[frame] : tags->shared;
    fall_back(&result, &tags->shared);
    fall_back(&result, &tags->common);
    return result;
}
