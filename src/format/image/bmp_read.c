/* Decodes BMP: plain, with bit fields or run-length coded, under the headers of Windows and OS/2.
 */
#include "format/image/decode.h"

enum { FILE_HEADER = 14, CORE_HEADER = 12, INFO_HEADER = 40, MASKS_AT = FILE_HEADER + INFO_HEADER };
typedef enum { PLAIN = 0, RLE8 = 1, RLE4 = 2, BIT_FIELDS = 3, ALPHA_BIT_FIELDS = 6 } compression;

/* What follows a count of 0 in run-length coding. Any more is a number of literal pixels. */
enum { END_OF_ROW, END_OF_IMAGE, DELTA };

typedef struct {
    lam_bytes file;
    const lam_image_sink *sink;
    lam_image_info image;
    uint32_t header_size, compression, palette_size;
    unsigned bits;     /* Of a pixel in the file. */
    size_t start;      /* Of the pixels. */
    uint32_t masks[4]; /* Where red, green, blue and alpha are in a pixel. */
    uint8_t *line;
} reader;

static int cut_short(lam_error *err)
{
    return lam_fail(err, LAM_EDATA, "the BMP is cut short");
}

static bool is_run_length(const reader *self)
{
    return self->compression == RLE8 || self->compression == RLE4;
}

static bool is_known(const reader *self)
{
    const unsigned bits = self->bits;
    const bool direct = bits == 16 || bits == 24 || bits == 32;
    switch (self->compression) {
    case PLAIN:
        return direct || bits == 1 || bits == 2 || bits == 4 || bits == 8;
    case RLE8:
        return bits == 8;
    case RLE4:
        return bits == 4;
    case BIT_FIELDS:
    case ALPHA_BIT_FIELDS:
        return direct;
    default:
        return false;
    }
}

static int read_header(reader *self, lam_error *err)
{
    const uint8_t *data = self->file.data;
    lam_image_type *type = &self->image.type;
    if (self->file.size < FILE_HEADER + CORE_HEADER)
        return cut_short(err);
    self->start = lam_get_le32(data + 10);
    self->header_size = lam_get_le32(data + FILE_HEADER);
    int64_t height = 0;
    if (self->header_size == CORE_HEADER) {
        type->width = lam_get_le16(data + 18);
        height = lam_get_le16(data + 20);
        self->bits = lam_get_le16(data + 24);
    } else if (self->header_size >= INFO_HEADER) {
        if (self->file.size < MASKS_AT)
            return cut_short(err);
        type->width = lam_get_le32(data + 18);
        height = (int32_t)lam_get_le32(data + 22);
        self->bits = lam_get_le16(data + 28);
        self->compression = lam_get_le32(data + 30);
        self->palette_size = lam_get_le32(data + 46);
    }
    if (!is_known(self))
        return lam_fail(err, LAM_EDATA, "the BMP is of a rare kind; save it plain, or as PNG");
    type->format = LAM_IMAGE_BMP;
    type->height = (uint32_t)llabs(height);
    self->image.bottom_first = height > 0;
    return 0;
}

/* BMP has no grey pixels but a palette of greys that rise evenly from black to white. */
static int read_palette(reader *self, lam_error *err)
{
    lam_image_info *image = &self->image;
    const size_t start = (size_t)FILE_HEADER + self->header_size;
    const size_t entry_size = self->header_size == CORE_HEADER ? 3 : 4;
    const uint32_t max_count = 1U << self->bits;
    const uint32_t count = self->palette_size ? LAM_MIN(self->palette_size, max_count) : max_count;
    if (start + entry_size * count > self->file.size)
        return cut_short(err);
    bool ramp = count == max_count || count == 4;
    for (uint32_t i = 0; i < count; i++) {
        const uint8_t *entry = self->file.data + start + entry_size * i;
        const uint32_t grey = count > 1 ? i * 255 / (count - 1) : 0;
        image->palette[i] = lam_rgba(entry[2], entry[1], entry[0], 255);
        ramp = ramp && image->palette[i] == lam_rgba(grey, grey, grey, 255);
    }
    const lam_pixels several = ramp ? LAM_PIXELS_GREY : LAM_PIXELS_PALETTE;
    image->type.pixels = self->bits == 1 ? LAM_PIXELS_MONO : several;
    image->type.bits = ramp && count == 4 ? 2 : self->bits;
    image->indexed = !ramp || count != max_count;
    image->colors = image->samples = 1;
    image->bits = is_run_length(self) ? 8 : self->bits;
    return 0;
}

static int read_masks(reader *self, lam_error *err)
{
    static const uint32_t narrow[4] = {0x7c00, 0x3e0, 0x1f}, wide[4] = {0xff0000, 0xff00, 0xff};
    memcpy(self->masks, self->bits == 16 ? narrow : wide, sizeof wide);
    if (self->compression != PLAIN) {
        const bool alpha =
            self->header_size >= INFO_HEADER + 16 || self->compression == ALPHA_BIT_FIELDS;
        const size_t size = alpha ? 16 : 12;
        if (self->file.size < MASKS_AT + size)
            return cut_short(err);
        memcpy(self->masks, self->file.data + MASKS_AT, size);
    }
    lam_image_info *image = &self->image;
    image->type.pixels = LAM_PIXELS_RGBA;
    image->type.bits = image->bits = 8;
    image->type.alpha = self->masks[3] != 0;
    image->colors = 3;
    image->samples = 4;
    image->has_alpha = true;
    return 0;
}

static int add_row(const reader *self, const uint8_t *row, lam_error *err)
{
    return self->sink->add_row(self->sink->context, &self->image, row, err);
}

static const uint8_t *unmasked(const reader *self, const uint8_t *row)
{
    const size_t size = self->bits / 8;
    const uint32_t *masks = self->masks;
    for (size_t x = 0; x < self->image.type.width; x++) {
        uint32_t pixel = 0;
        memcpy(&pixel, row + x * size, size);
        for (size_t i = 0; i < 4; i++)
            self->line[4 * x + i] =
                (uint8_t)(masks[i] ? (uint64_t)(pixel & masks[i]) * 255 / masks[i] : 255);
    }
    return self->line;
}

static int read_rows(const reader *self, lam_error *err)
{
    const lam_image_type *type = &self->image.type;
    const size_t stride = ((size_t)type->width * self->bits + 31) / 32 * 4;
    if (self->start + stride * type->height > self->file.size)
        return cut_short(err);
    for (uint32_t y = 0; y < type->height; y++) {
        const uint8_t *row = self->file.data + self->start + y * stride;
        if (add_row(self, self->bits > 8 ? unmasked(self, row) : row, err) < 0)
            return -1;
    }
    return 0;
}

/* Sets pixels from column x on. Some programs code a row's padding too, which is dropped. */
static void put_indices(const reader *self, size_t x, size_t count, const uint8_t *from,
                        bool repeats)
{
    const size_t period = repeats ? 8 / self->bits : count;
    for (size_t i = 0; i < count && x + i < self->image.type.width; i++)
        self->line[x + i] = (uint8_t)lam_sample_get(from, i % period, self->bits);
}

/* Pixels that the codes skip have the index 0. */
static int read_runs(const reader *self, lam_error *err)
{
    const uint32_t height = self->image.type.height;
    size_t at = self->start, x = 0;
    for (uint32_t y = 0; y < height;) {
        if (at + 2 > self->file.size)
            return cut_short(err);
        const uint8_t *code = self->file.data + at;
        const bool repeats = code[0] > 0, literal = !repeats && code[1] > DELTA;
        at += 2;
        if (literal)
            at += ((size_t)code[1] * self->bits + 15) / 16 * 2;
        else if (!repeats && code[1] == DELTA)
            at += 2;
        if (at > self->file.size)
            return cut_short(err);
        uint32_t next = y;
        if (repeats || literal) {
            put_indices(self, x, code[literal], code + 1 + literal, repeats);
            x += code[literal];
        } else if (code[1] == DELTA) {
            x += code[2];
            next = LAM_MIN(y + code[3], height);
        } else {
            x = 0;
            next = code[1] == END_OF_ROW ? y + 1 : height;
        }
        for (; y < next; y++) {
            if (add_row(self, self->line, err) < 0)
                return -1;
            memset(self->line, 0, self->image.type.width);
        }
    }
    return 0;
}

int lam_bmp_decode(lam_bytes file, const lam_image_sink *sink, lam_error *err)
{
    reader self = {.file = file, .sink = sink};
    if (read_header(&self, err) < 0)
        return -1;
    if ((self.bits <= 8 ? read_palette(&self, err) : read_masks(&self, err)) < 0)
        return -1;
    if (sink->start(sink->context, &self.image, err) < 0)
        return -1;
    self.line = lam_alloc(self.image.type.width, self.image.samples, err);
    if (!self.line)
        return -1;
    const int status = is_run_length(&self) ? read_runs(&self, err) : read_rows(&self, err);
    free(self.line);
    return status;
}
