#include "format/dicom/image.h"

#include <stdio.h>

#include "base/hash.h"
#include "base/number.h"
#include "base/words.h"

#define SYNTAX_ROOT "1.2.840.10008.1.2"
#define STORAGE_ROOT "1.2.840.10008.5.1.4.1.1."
#define MODALITIES "CT|MR|PT|NM|US|XA|CR|DX|MG|OT|OPT|SEG|RTDOSE|RTIMAGE"

/* Millimetres. No scanner is near either, and between them no product overflows. */
#define MIN_LENGTH 1e-7
#define MAX_LENGTH 1e7

/* Keeps the first reason. */
LAM_PRINTF(2, 3) static void refuse(lam_dicom_image *image, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    if (!image->refusal[0])
        vsnprintf(image->refusal, sizeof image->refusal, format, args);
    va_end(args);
}

static const char *after(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

/* The syntaxes SYNTAX_ROOT.4.N, by ranges of N. */
static const struct {
    uint64_t first, last;
    const char *name, *command;
} codecs[] = {
    {50, 56, "JPEG", "dcmdjpeg"},
    {57, 70, "lossless JPEG", "dcmdjpeg"},
    {80, 81, "JPEG-LS", "dcmdjpls"},
    {90, 93, "JPEG 2000", "gdcmconv --raw"},
    {201, 203, "high-throughput JPEG 2000", "gdcmconv --raw"},
};

static void check_syntax(lam_dicom_image *image, const lam_dicom_tags *tags)
{
    const char *syntax = tags->meta.syntax, *rest = after(syntax, SYNTAX_ROOT);
    const bool encapsulated = tags->pixels.length == LAM_DICOM_UNDEFINED;
    image->pixels.run_length = encapsulated && rest && strcmp(rest, ".5") == 0;
    const bool native = !syntax[0] || (rest && !after(rest, ".4."));
    if (image->pixels.run_length || (native && !encapsulated))
        return;
    uint64_t number = 0;
    if (rest && after(rest, ".4.") && lam_parse_count(rest + 3, 999, &number))
        for (size_t i = 0; i < LAM_COUNT(codecs); i++)
            if (number >= codecs[i].first && number <= codecs[i].last)
                refuse(image,
                       "the pixels are compressed as %s (%s), which lamvox does not read; "
                       "decompress each "
                       "file with '%s IN OUT'",
                       codecs[i].name, syntax, codecs[i].command);
    refuse(
        image,
        "the pixels are compressed in a syntax that lamvox does not read (%s); try 'gdcmconv --raw "
        "IN OUT' on each file",
        rest && !rest[strspn(rest, ".0123456789")] ? syntax : "not a standard one");
}

static bool is_integer_in(double value, double min, double max)
{
    return value >= min && value <= max && value == floor(value);
}

static void set_padding(lam_dicom_pixels *pixels, const lam_dicom_tags *tags)
{
    double ends[2] = {tags->padding, lam_default(tags->padding_limit, tags->padding)};
    if (pixels->bits > 16 || !(ends[0] <= UINT16_MAX && ends[1] <= UINT16_MAX))
        return;
    for (int i = 0; i < 2; i++)
        ends[i] -= pixels->is_signed && ends[i] > INT16_MAX ? 0x1p16 : 0;
    pixels->padding[0] = (int32_t)fmin(ends[0], ends[1]);
    pixels->padding[1] = (int32_t)fmax(ends[0], ends[1]);
}

static void set_bits(lam_dicom_image *image, const lam_dicom_tags *tags)
{
    lam_dicom_pixels *pixels = &image->pixels;
    const double stored = lam_default(tags->stored, tags->allocated);
    const double high_bit = lam_default(tags->high_bit, stored - 1);
    if (tags->pixels.tag != LAM_DICOM_PIXELS)
        refuse(image, "the pixels are floating-point numbers, which lamvox does not read");
    if (lam_default(tags->samples, 1) != 1 ||
        (tags->photometric[0] && !after(tags->photometric, "MONOCHROME")))
        refuse(image, "the image is in colour, and only grey ones make voxels");
    if (tags->allocated != 8 && tags->allocated != 16 && tags->allocated != 32)
        refuse(image, "the pixels have %g bits, and not 8, 16 or 32",
               lam_default(tags->allocated, 0));
    if (tags->allocated == 32 && tags->big_endian)
        refuse(image, "writers disagree on the byte order of big-endian pixels of 32 bits; export "
                      "the image as little-endian");
    if (!(stored >= 1 && high_bit >= stored - 1 && high_bit < tags->allocated))
        refuse(image, "the stored bits do not fit in a pixel");
    if (image->refusal[0])
        return;
    pixels->width = (uint32_t)tags->allocated / 8;
    pixels->bits = (uint32_t)stored;
    pixels->shift = (uint32_t)(high_bit + 1 - stored);
    pixels->is_signed = tags->is_signed == 1;
    pixels->swapped = tags->big_endian && (pixels->width > 1 || !strcmp(tags->pixels.vr, "OW"));
    set_padding(pixels, tags);
}

static int set_pixels(lam_dicom_image *image, const lam_dicom_tags *tags, const lam_input *in,
                      lam_error *err)
{
    const double frames = tags->frames == 0 ? 1 : lam_default(tags->frames, 1);
    if (!is_integer_in(tags->rows, 1, UINT16_MAX) || !is_integer_in(tags->columns, 1, UINT16_MAX))
        return lam_input_fail(in, err, "the image states no rows and columns");
    if (!is_integer_in(frames, 1, LAM_DICOM_MAX_FRAMES))
        return lam_input_fail(in, err, "the number of frames is not between 1 and the limit of %d",
                              LAM_DICOM_MAX_FRAMES);
    lam_dicom_pixels *pixels = &image->pixels;
    *pixels = (lam_dicom_pixels){.columns = (uint32_t)tags->columns,
                                 .rows = (uint32_t)tags->rows,
                                 .frames = (uint32_t)frames,
                                 .length = tags->pixels.length,
                                 .padding = {1, 0}};
    check_syntax(image, tags);
    set_bits(image, tags);
    const double needed = tags->rows * tags->columns * frames * pixels->width;
    if (!pixels->run_length && needed > pixels->length)
        return lam_input_fail(in, err, "it has %u bytes of pixels, and its sizes need %.0f",
                              pixels->length, needed);
    return 0;
}

static bool is_length(double value)
{
    return value >= MIN_LENGTH && value <= MAX_LENGTH;
}

static void set_orientation(lam_dicom_image *image, lam_dicom_frame *frame, const double *cosines)
{
    const lam_vec along = lam_xyz(cosines[0], cosines[1], cosines[2]);
    const lam_vec down = lam_xyz(cosines[3], cosines[4], cosines[5]);
    frame->direction[0] = lam_xyz(1, 0, 0);
    frame->direction[1] = lam_xyz(0, 1, 0);
    if (!lam_is_set(cosines[0])) {
        image->warnings |= LAM_DICOM_NO_ORIENTATION;
    } else if (fabs(lam_length(along) - 1) < 0.02 && fabs(lam_length(down) - 1) < 0.02 &&
               fabs(lam_dot(along, down)) < 0.02) {
        frame->direction[0] = lam_unit_vec(along);
        frame->direction[1] = lam_unit_vec(down);
    } else {
        refuse(image, "the orientation (0020,0037) is not two directions at a right angle");
    }
}

static void set_spacing(lam_dicom_image *image, lam_dicom_frame *frame, const double *spacing)
{
    frame->spacing[0] = frame->spacing[1] = 1;
    if (!lam_is_set(spacing[0])) {
        image->warnings |= LAM_DICOM_NO_SPACING;
    } else if (is_length(spacing[0]) && is_length(spacing[1])) {
        frame->spacing[0] = spacing[1]; /* The distance between rows comes first. */
        frame->spacing[1] = spacing[0];
    } else {
        refuse(image, "the pixel spacing (0028,0030) is not between %g and %g mm", MIN_LENGTH,
               MAX_LENGTH);
    }
}

/* How far a frame lies from the position that it shares with the others of its file. */
static double offset_of(lam_dicom_image *image, const lam_dicom_tags *tags,
                        const lam_dicom_frame *frame, double between)
{
    if (tags->offsets.count >= image->pixels.frames)
        return tags->offsets.at[frame->index] - tags->offsets.at[0];
    if (tags->offsets.count > 0)
        refuse(image, "it has fewer frame offsets (3004,000C) than frames");
    image->warnings |= LAM_DICOM_NO_FRAME_POSITIONS;
    if (is_length(fabs(between)))
        return frame->index * between;
    return frame->index * (frame->thickness > 0 ? frame->thickness : 1);
}

static void set_position(lam_dicom_image *image, const lam_dicom_tags *tags, lam_dicom_frame *frame,
                         const lam_dicom_frame_tags *stated)
{
    const bool has_own =
        frame->index < tags->own.count && lam_is_set(tags->own.at[frame->index].position[0]);
    if (!has_own && tags->own.count > 0 && lam_is_set(tags->own.at[0].position[0]))
        refuse(image, "frame %u has no position, and others have", frame->index + 1);
    if (!lam_is_set(stated->position[0])) {
        image->warnings |= LAM_DICOM_NO_POSITION;
        if (is_length(fabs(stated->between)))
            frame->thickness = fabs(stated->between);
        return;
    }
    lam_vec position = lam_xyz(stated->position[0], stated->position[1], stated->position[2]);
    if (!has_own && image->pixels.frames > 1)
        position = lam_add(position, lam_scale(lam_dicom_normal(frame),
                                               offset_of(image, tags, frame, stated->between)));
    if (lam_length(position) <= MAX_LENGTH)
        frame->position = position;
    else
        refuse(image, "the position (0020,0032) is more than %g mm away", MAX_LENGTH);
}

static double thickness_of(const lam_dicom_frame_tags *stated)
{
    if (is_length(stated->thickness))
        return stated->thickness;
    return is_length(stated->between) ? stated->between : 0;
}

static void set_frame(lam_dicom_image *image, const lam_dicom_tags *tags, uint32_t index)
{
    const lam_dicom_frame_tags stated = lam_dicom_tags_of_frame(tags, index);
    lam_dicom_frame *frame = &image->frames[index];
    *frame = (lam_dicom_frame){.image = image,
                               .index = index,
                               .thickness = thickness_of(&stated),
                               .slope = lam_default(stated.slope, 1),
                               .intercept = lam_default(stated.intercept, 0),
                               .time = lam_default(stated.time, 0)};
    if (!(fabs(frame->slope) >= 1e-30 && fabs(frame->slope) <= 1e30 &&
          fabs(frame->intercept) <= 1e30))
        refuse(image, "the rescale slope (0028,1053) or intercept makes no sense");
    if (image->pixels.bits == 32 && !image->pixels.is_signed)
        frame->intercept += frame->slope * 0x1p31;
    set_orientation(image, frame, stated.orientation);
    set_spacing(image, frame,
                lam_is_set(stated.spacing[0]) ? stated.spacing : tags->detector_spacing);
    set_position(image, tags, frame, &stated);
}

/* Identifiers are only ever compared, so they need not be kept. */
static uint64_t key_of(const char *uid)
{
    uint64_t key = 0;
    for (; *uid; uid++)
        key = lam_hash(key, (uint8_t)*uid);
    return key;
}

static void identify(lam_dicom_image *image, const lam_dicom_tags *tags)
{
    image->series_key = key_of(tags->series_uid);
    image->instance_key = key_of(tags->instance_uid);
    image->series = lam_default(tags->series, 0);
    image->acquisition = lam_default(tags->acquisition, 0);
    image->echo = lam_default(tags->echo, 0);
    image->instance = lam_default(tags->instance, 0);
    image->dose_scale = lam_default(tags->dose_scale, 1);
    image->scout = strstr(tags->image_type, "LOCALIZER") != NULL;
    if (lam_choice_find(MODALITIES, tags->modality) >= 0)
        snprintf(image->modality, sizeof image->modality, "%.7s", tags->modality);
    if (strcmp(tags->photometric, "MONOCHROME1") == 0)
        image->warnings |= LAM_DICOM_INVERTED;
    if (tags->has_lookup_table)
        image->warnings |= LAM_DICOM_LOOKUP_TABLE;
    if (strstr(tags->image_type, "MOSAIC"))
        refuse(image, "the image is a mosaic of slices, which lamvox does not take apart");
    if (tags->unreadable)
        refuse(image, "the element (%04X,%04X) does not hold the numbers that it should",
               tags->unreadable >> 16, tags->unreadable & UINT16_MAX);
}

/* A slice that was cut between two elements must not pass for a file of another kind. */
static bool needs_pixels(const lam_dicom_tags *tags)
{
    const char *kind = after(tags->meta.sop_class, STORAGE_ROOT);
    if (kind && lam_choice_find("2|2.1|4|4.1|128|130", kind) >= 0) /* CT, MR and PET. */
        return true;
    return lam_is_set(tags->rows) && !(kind && strcmp(kind, "4.2") == 0); /* Spectra have rows. */
}

static int interpret(lam_dicom_image *image, const lam_dicom_tags *tags, const lam_input *in,
                     lam_error *err)
{
    if (!tags->pixels.tag)
        return needs_pixels(tags) ? lam_input_fail(in, err, "cut short before its pixels") : 0;
    if (set_pixels(image, tags, in, err) < 0)
        return -1;
    identify(image, tags);
    image->frames = lam_alloc(image->pixels.frames, sizeof *image->frames, err);
    if (!image->frames)
        return -1;
    for (uint32_t i = 0; i < image->pixels.frames; i++)
        set_frame(image, tags, i);
    return 1;
}

int lam_dicom_read_image(lam_input *in, lam_dicom_image *image, lam_error *err)
{
    lam_dicom_tags tags;
    *image = (lam_dicom_image){0};
    int result = lam_dicom_read_tags(in, &tags, err);
    if (result == 0)
        result = interpret(image, &tags, in, err);
    lam_dicom_tags_free(&tags);
    return result;
}
