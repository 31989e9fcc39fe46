#include "format/stack_layout.h"

#include <inttypes.h>
#include <stdio.h>

#define EXTENSION ".png"

enum { LEAST_DIGITS = 4 };

lam_file_name lam_stack_file(const lam_stack_names *names, uint32_t index)
{
    lam_file_name name;
    snprintf(name.text, sizeof name.text, "%s%0*" PRIu32 EXTENSION, names->prefix,
             LAM_MIN(names->digits, 10), index);
    return name;
}

bool lam_stack_has_name(const char *prefix, const char *file)
{
    if (strncmp(file, prefix, strlen(prefix)) != 0)
        return false;
    const char *number = file + strlen(prefix);
    const size_t digits = strspn(number, "0123456789");
    return digits > 0 && strcmp(number + digits, EXTENSION) == 0;
}

static int choose_names(lam_stack_names *names, const char *prefix, const lam_header *header,
                        lam_error *err)
{
    if (!lam_copy_name(names->prefix, sizeof names->prefix, prefix) ||
        strcmp(names->prefix, prefix) != 0 || strchr(prefix, '/') || prefix[0] == '.')
        return lam_fail(err, LAM_EUSAGE,
                        "the prefix must be the start of a file's name: under %d bytes of UTF-8, "
                        "with no slash, no control character and no dot in front",
                        LAM_PREFIX_SIZE);
    const uint32_t layers = header->grid.size[LAM_Z];
    const uint32_t least = (uint32_t)lam_or(header->printer.stack.min_layers, 0);
    if (layers < least)
        lam_warn(err,
                 "%s needs at least %" PRIu32 " layers, so the part's %" PRIu32
                 " are padded with empty ones on top",
                 header->printer.name, least, layers);
    names->count = LAM_MAX(layers, least);
    names->digits = snprintf(NULL, 0, "%" PRIu32, names->count - 1);
    names->digits = LAM_MAX(names->digits, LEAST_DIGITS);
    return 0;
}

/* Returns how many materials are drawn. */
static uint32_t choose_drawn(lam_stack_layout *layout, bool with_support, const lam_header *header,
                             const lam_error *err)
{
    const lam_printer *printer = &header->printer;
    const bool omit = !with_support && printer->stack.support > LAM_SUPPORT_DRAWN;
    uint32_t count = 0;
    for (uint32_t i = 0; i < header->materials.count; i++) {
        layout->drawn[i + 1] = !omit || header->materials.at[i].role != LAM_ROLE_SUPPORT;
        count += layout->drawn[i + 1];
    }
    if (count < header->materials.count)
        lam_warn(err, "support is left out, as %s %s; --with-support draws it", printer->name,
                 printer->stack.support == LAM_SUPPORT_PRINTER ? "has software that adds its own"
                                                               : "needs none");
    return count;
}

/* The pixel of the material that comes at `place` among the `count` that are drawn. */
static uint32_t pixel_for(lam_pixels pixels, uint32_t number, lam_color color, uint32_t place,
                          uint32_t count)
{
    switch (pixels) {
    case LAM_PIXELS_RGBA:
        return color.r | (uint32_t)color.g << 8 | (uint32_t)color.b << 16 | 0xff000000U;
    case LAM_PIXELS_PALETTE:
        return number;
    case LAM_PIXELS_GREY:
        return 255 - 255 * place / LAM_MAX(count, 1);
    case LAM_PIXELS_MONO:
        break;
    }
    return 1;
}

static void choose_pixels(lam_stack_layout *layout, const lam_materials *materials, uint32_t drawn,
                          bool invert)
{
    lam_ink *ink = &layout->ink;
    ink->count = materials->count + 1;
    for (uint32_t number = 1, place = 0; number < ink->count; number++) {
        ink->palette[number] = materials->at[number - 1].color;
        if (layout->drawn[number])
            ink->pixel[number] =
                pixel_for(ink->pixels, number, ink->palette[number], place++, drawn);
    }
    for (uint32_t number = 0; invert && number < ink->count; number++)
        ink->pixel[number] ^= ink->pixels == LAM_PIXELS_MONO ? 1 : 255;
}

static void warn_of_misfit(const lam_header *header, const lam_error *err)
{
    const lam_printer *printer = &header->printer;
    const lam_vec pitch = header->grid.pitch, wanted = lam_printer_pitch(printer);
    const lam_vec size = lam_box_size(lam_grid_box(&header->grid));
    bool other_pitch = false;
    for (int axis = 0; axis < 3; axis++) {
        other_pitch = other_pitch || fabs(pitch.at[axis] / wanted.at[axis] - 1) > 1e-4;
        if (size.at[axis] > printer->tray.at[axis] + pitch.at[axis])
            lam_warn(err, "the stack is %s mm in %c, and the tray of %s only %s",
                     lam_rounded(size.at[axis], 5).text, "XYZ"[axis], printer -> name,
                     lam_rounded(printer->tray.at[axis], 5).text);
    }
    if (other_pitch)
        lam_warn(err, "the pitch, %.5g x %.5g x %.5g mm, is not that of %s, %.5g x %.5g x %.5g",
                 pitch.x, pitch.y, pitch.z, printer->name, lam_or(wanted.x, pitch.x),
                 lam_or(wanted.y, pitch.y), lam_or(wanted.z, pitch.z));
}

int lam_stack_lay_out(lam_stack_layout *layout, const lam_stack_request *request,
                      const lam_header *header, lam_error *err)
{
    const lam_printer *printer = &header->printer;
    *layout = (lam_stack_layout){0};
    lam_ink *ink = &layout->ink;
    ink->pixels = request->pixels ? request->pixels : printer->stack.pixels;
    ink->pixels = ink->pixels ? ink->pixels : LAM_PIXELS_RGBA;
    ink->flip_x = request->flip & LAM_FLIP_X;
    ink->flip_y = request->flip & LAM_FLIP_Y;
    if (request->invert && ink->pixels != LAM_PIXELS_GREY && ink->pixels != LAM_PIXELS_MONO)
        return lam_fail(err, LAM_EUSAGE, "only grey and mono pixels can be inverted");
    if (lam_header_need_materials(header, "a bitmap", err) < 0 ||
        lam_header_need_whole(header, "a bitmap", err) < 0 ||
        choose_names(&layout->names, request->prefix ? request->prefix : "slice_", header, err) < 0)
        return -1;

    const uint32_t drawn = choose_drawn(layout, request->with_support, header, err);
    if (drawn > printer->stack.max_materials)
        return lam_fail(err, LAM_EDATA, "there are %" PRIu32 " materials, and %s takes at most %g",
                        drawn, printer->name, printer->stack.max_materials);
    if (drawn > 1 && ink->pixels == LAM_PIXELS_MONO)
        lam_warn(err,
                 "mono pixels cannot tell the %" PRIu32 " materials apart; all are drawn alike",
                 drawn);
    choose_pixels(layout, &header->materials, drawn, request->invert);
    warn_of_misfit(header, err);
    return 0;
}
