/* Decodes uncompressed BMP. */
#include "format/bitmap.h"

enum { FILE_HEADER = 14, INFO_HEADER = 40, MASKS_AT = FILE_HEADER + INFO_HEADER };
enum { PLAIN = 0, BIT_FIELDS = 3 };

static int cut_short(lam_error *err)
{
    return lam_fail(err, LAM_EDATA, "the BMP is cut short");
}

/* BMP has no grey pixels but a palette of greys that rise evenly from black to white. */
static int read_palette(lam_bitmap *bitmap, lam_bytes file, lam_error *err)
{
    lam_bitmap_type *type = &bitmap->type;
    const size_t start = (size_t)FILE_HEADER + lam_get_le32(file.data + FILE_HEADER);
    const uint32_t stated = lam_get_le32(file.data + 46), most = 1U << type->bits;
    const uint32_t count = stated && stated < most ? stated : most;
    if (start + 4 * (size_t)count > file.size)
        return cut_short(err);
    bool ramp = count == most || count == 4;
    for (uint32_t i = 0; i < count; i++) {
        const uint8_t *entry = file.data + start + 4 * (size_t)i;
        const uint32_t grey = count > 1 ? i * 255 / (count - 1) : 0;
        bitmap->palette[i] = lam_rgba(entry[2], entry[1], entry[0], 255);
        ramp = ramp && bitmap->palette[i] == lam_rgba(grey, grey, grey, 255);
    }
    type->pixels = type->bits == 1 ? LAM_PIXELS_MONO : ramp ? LAM_PIXELS_GREY : LAM_PIXELS_PALETTE;
    bitmap->indexed = !ramp || count != most;
    if (ramp && count == 4)
        type->bits = 2;
    return 0;
}

/* Where red, green, blue and alpha are in a pixel. */
static int read_masks(lam_bytes file, unsigned bits, uint32_t masks[4], lam_error *err)
{
    static const uint32_t narrow[4] = {0x7c00, 0x3e0, 0x1f}, wide[4] = {0xff0000, 0xff00, 0xff};
    memcpy(masks, bits == 16 ? narrow : wide, sizeof wide);
    if (lam_get_le32(file.data + 30) == PLAIN)
        return 0;
    const size_t size = lam_get_le32(file.data + FILE_HEADER) >= INFO_HEADER + 16 ? 16 : 12;
    if (file.size < MASKS_AT + size)
        return cut_short(err);
    memcpy(masks, file.data + MASKS_AT, size);
    return 0;
}

static int add_color_row(lam_bitmap *bitmap, const uint8_t *row, size_t size,
                         const uint32_t masks[4], lam_error *err)
{
    uint8_t *line = lam_buffer_room(&bitmap->line, 4 * (size_t)bitmap->type.width, err);
    if (!line)
        return -1;
    for (size_t x = 0; x < bitmap->type.width; x++) {
        uint32_t pixel = 0;
        memcpy(&pixel, row + x * size, size);
        for (size_t i = 0; i < 4; i++)
            line[4 * x + i] =
                (uint8_t)(masks[i] ? (uint64_t)(pixel & masks[i]) * 255 / masks[i] : 255);
    }
    return lam_bitmap_add_row(bitmap, line, 4, 8, err);
}

int lam_bmp_decode(lam_bitmap *bitmap, lam_bytes file, lam_error *err)
{
    if (file.size < MASKS_AT)
        return cut_short(err);
    const int64_t height = (int32_t)lam_get_le32(file.data + 22);
    const unsigned bits = lam_get_le16(file.data + 28);
    const uint32_t packing = lam_get_le32(file.data + 30);
    const bool indexed = bits == 1 || bits == 2 || bits == 4 || bits == 8;
    if (lam_get_le32(file.data + FILE_HEADER) < INFO_HEADER ||
        !(indexed || bits == 16 || bits == 24 || bits == 32) ||
        (packing != PLAIN && (indexed || packing != BIT_FIELDS)))
        return lam_fail(err, LAM_EDATA,
                        "the BMP is compressed, or of a rare kind; save it plain, or as PNG");
    bitmap->type = (lam_bitmap_type){.width = lam_get_le32(file.data + 18),
                                     .height = (uint32_t)llabs(height),
                                     .format = LAM_PICTURE_BMP,
                                     .pixels = LAM_PIXELS_RGBA,
                                     .bits = indexed ? bits : 8};
    bitmap->bottom_first = height > 0;
    uint32_t masks[4] = {0};
    if (lam_bitmap_start(bitmap, err) < 0 ||
        (indexed ? read_palette(bitmap, file, err) : read_masks(file, bits, masks, err)) < 0)
        return -1;
    bitmap->type.alpha = masks[3] != 0;
    const size_t start = lam_get_le32(file.data + 10);
    const size_t stride = ((size_t)bitmap->type.width * bits + 31) / 32 * 4;
    if (start + stride * bitmap->type.height > file.size)
        return cut_short(err);
    for (uint32_t y = 0; y < bitmap->type.height; y++) {
        const uint8_t *row = file.data + start + y * stride;
        if ((indexed ? lam_bitmap_add_row(bitmap, row, 1, bits, err)
                     : add_color_row(bitmap, row, bits / 8, masks, err)) < 0)
            return -1;
    }
    return 0;
}
