/* Decides each property of a stack from the user's request, else from the printer's profile, else
 * by default. Later steps of lam_stack_lay_out() depend on earlier ones. */
#include "format/stack/layout.h"

#include <inttypes.h>
#include <stdio.h>

#include "format/stack/pixel_type.h"

enum { MIN_DIGITS = 4 };

static int check_gcvf_request(const lam_stack_request *request, lam_error *err)
{
    if (request->split || request->bits || request->drop_count || request->pixels > LAM_PIXELS_RGBA)
        return lam_fail(err, LAM_EUSAGE,
                        "a GCVF is one stack of rgba pixels; for others, write a zip or a folder");
    if (lam_shard_is_set(&request->shard))
        return lam_fail(err, LAM_EUSAGE, "a GCVF holds a whole job, and no shard of its layers");
    return 0;
}

static lam_pixels choose_pixel_type(const lam_stack_request *request, lam_image_format format,
                                    const lam_printer *printer)
{
    if (request->gcvf)
        return LAM_PIXELS_RGBA;
    if (request->pixels)
        return request->pixels;
    if (request->bits || request->drop_count)
        return LAM_PIXELS_GREY;
    if (printer->stack.pixels && (format == LAM_IMAGE_PNG || format == printer->stack.format))
        return printer->stack.pixels;
    return format == LAM_IMAGE_PNG && !request->split ? LAM_PIXELS_RGBA : LAM_PIXELS_MONO;
}

static int choose_image_type(lam_stack_layout *layout, const lam_stack_request *request,
                             const lam_printer *printer, lam_error *err)
{
    lam_image_format format = request->format ? request->format : printer->stack.format;
    format = format && !request->gcvf ? format : LAM_IMAGE_PNG;
    const lam_pixels pixels = choose_pixel_type(request, format, printer);
    if (request->invert && pixels != LAM_PIXELS_GREY && pixels != LAM_PIXELS_MONO)
        return lam_fail(err, LAM_EUSAGE, "only grey and mono pixels can be inverted");
    const bool one_bit = pixels == LAM_PIXELS_MONO && request->bits == LAM_BITS_1;
    if (pixels != LAM_PIXELS_GREY && ((request->bits && !one_bit) || request->drop_count))
        return lam_fail(err, LAM_EUSAGE, "--bits and --drops are for grey pixels only");
    const lam_grey_bits depth = request->bits ? request->bits : printer->stack.bits;
    if (pixels == LAM_PIXELS_GREY && depth)
        layout->bits = 1U << (depth - LAM_BITS_1);
    else if (pixels == LAM_PIXELS_RGBA)
        layout->bits = 32;
    else
        layout->bits = pixels == LAM_PIXELS_MONO ? 1 : 8;
    layout->pixel_map.pixels = pixels;
    layout->pixel_map.flip_x = request->flip & LAM_FLIP_X;
    layout->pixel_map.flip_y = request->flip & LAM_FLIP_Y;
    layout->files.names.format = format;
    layout->files.connex = format == LAM_IMAGE_BMP && pixels == LAM_PIXELS_MONO;
    return 0;
}

static int check_tray(const lam_grid *grid, const lam_printer *printer, lam_error *err)
{
    const lam_vec size = lam_box_size(lam_grid_box(grid));
    for (int axis = 0; axis < 3; axis++)
        if (size.at[axis] > printer->tray.at[axis] + grid->pitch.at[axis])
            return lam_fail(err, LAM_EDATA,
                            "the stack is %s mm in %c, and the tray of %s only %s; rotate or scale "
                            "the part with 'lamvox transform'",
                            lam_format_rounded(size.at[axis], 5).text, 'X' + axis, printer->name,
                            lam_format_rounded(printer->tray.at[axis], 5).text);
    return 0;
}

static int choose_size(lam_stack_layout *layout, const lam_header *header, lam_error *err)
{
    const lam_printer *printer = &header->printer;
    layout->grid = header->grid;
    uint32_t *size = layout->grid.size;
    const uint32_t step = (uint32_t)lam_default(printer->stack.width_multiple, 1);
    if (layout->files.names.format ==
        (printer->stack.format ? printer->stack.format : LAM_IMAGE_PNG))
        size[LAM_X] = (size[LAM_X] + step - 1) / step * step;
    if (size[LAM_X] > LAM_MAX_AXIS)
        return lam_fail(err, LAM_ELIMIT, "%s needs a width of %" PRIu32 ", past the limit of %d",
                        printer->name, size[LAM_X], LAM_MAX_AXIS);
    const uint32_t min_layers = (uint32_t)lam_default(printer->stack.min_layers, 0);
    if (size[LAM_Z] < min_layers)
        lam_warn(err,
                 "%s needs at least %" PRIu32 " layers, so the part's %" PRIu32
                 " are padded with empty ones on top",
                 printer->name, min_layers, size[LAM_Z]);
    layout->total = LAM_MAX(size[LAM_Z], min_layers);
    return 0;
}

/* Whether the voxels are that shard already, since 'voxelize' was given the same options. */
static bool is_chosen(const lam_shard *shard, const lam_header *header)
{
    lam_span span = {0, header->grid.size[LAM_Z]};
    return !lam_header_is_whole(header) && lam_shard_choose(shard, &span, &(lam_error){0}) == 0 &&
           span.first == header->layers.first && span.end == header->layers.end;
}

/* Padding belongs to the shard that has the part's top. */
static int choose_shard(lam_stack_layout *layout, const lam_shard *shard, const lam_header *header,
                        lam_error *err)
{
    lam_span span = header->layers;
    if (span.end == header->grid.size[LAM_Z])
        span.end = layout->total;
    const lam_shard rest = {.layers = {span.first, shard->layers.end}};
    if (lam_shard_choose(is_chosen(shard, header) ? &rest : shard, &span, err) < 0)
        return -1;
    layout->files.names.first = span.first;
    layout->files.names.count = span.end - span.first;
    return 0;
}

static int choose_drawn(lam_stack_layout *layout, bool with_support, const lam_header *header,
                        lam_error *err)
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
    layout->drawn_count = count;
    if (count > printer->stack.max_materials)
        return lam_fail(err, LAM_EDATA, "there are %" PRIu32 " materials, and %s takes at most %g",
                        count, printer->name, printer->stack.max_materials);
    if (layout->gcvf && count > LAM_GCVF_COLORS)
        return lam_fail(err, LAM_EDATA,
                        "there are %" PRIu32 " materials, and a GCVF takes at most %d", count,
                        LAM_GCVF_COLORS);
    return 0;
}

static int choose_names(lam_stack_layout *layout, const lam_stack_request *request,
                        const lam_materials *materials, lam_error *err)
{
    lam_stack_files *files = &layout->files;
    const char *default_prefix = files->connex ? "Material" : "slice_";
    if (layout->gcvf)
        default_prefix = "layer_";
    if (lam_stack_set_prefix(&files->names, request->prefix ? request->prefix : default_prefix,
                             err) < 0)
        return -1;
    const int digits = snprintf(NULL, 0, "%" PRIu32, layout->total - 1);
    if (files->connex && digits > MIN_DIGITS)
        return lam_fail(err, LAM_EDATA,
                        "there are %" PRIu32 " layers, and a Connex job numbers at most 10000",
                        layout->total);
    files->names.digits = layout->gcvf ? 1 : LAM_MAX(digits, MIN_DIGITS);
    if (!request->split && !files->connex)
        return 0;
    return lam_stack_split(files, materials, layout->drawn, err);
}

static uint32_t top_grey(const lam_stack_layout *layout)
{
    return (1U << LAM_MIN(layout->bits, 8)) - 1;
}

static int check_greys(const lam_stack_layout *layout, const lam_stack_request *request,
                       lam_error *err)
{
    const uint32_t top = top_grey(layout), drawn = layout->drawn_count;
    const uint32_t together = layout->files.split_count ? 1 : drawn;
    if (layout->pixel_map.pixels == LAM_PIXELS_MONO && together > 1)
        lam_warn(err,
                 "mono pixels cannot tell the %" PRIu32
                 " materials apart; all are drawn alike, unless you add --split",
                 drawn);
    if (layout->pixel_map.pixels == LAM_PIXELS_GREY && !request->drop_count && together > top)
        return lam_fail(err, LAM_EDATA,
                        "there are %" PRIu32 " materials, and %u-bit pixels hold only %" PRIu32
                        "; add --split, or use more --bits",
                        drawn, layout->bits, top);
    if (request->drop_count > 1 && request->drop_count != drawn)
        return lam_fail(err, LAM_EDATA, "--drops has %zu sizes for %" PRIu32 " material%s",
                        request->drop_count, drawn, lam_plural(drawn));
    for (size_t i = 0; i < request->drop_count; i++) {
        const double drop = request->drops[i];
        if (drop < 1 || drop > top || drop != floor(drop))
            return lam_fail(err, LAM_EUSAGE,
                            "a drop of %g does not fit %u-bit pixels; use whole numbers from 1 to "
                            "%" PRIu32,
                            drop, layout->bits, top);
    }
    return 0;
}

/* The pixel of the material that comes at `rank` among those that are drawn. */
static uint32_t pixel_for(const lam_stack_layout *layout, const lam_stack_request *request,
                          uint32_t number, uint32_t rank)
{
    const lam_color color = layout->pixel_map.palette[number];
    const uint32_t top = top_grey(layout);
    switch (layout->pixel_map.pixels) {
    case LAM_PIXELS_RGBA:
        return color.r | (uint32_t)color.g << 8 | (uint32_t)color.b << 16 | LAM_OPAQUE_BLACK;
    case LAM_PIXELS_PALETTE:
        return number;
    case LAM_PIXELS_GREY:
        if (request->drop_count)
            return (uint32_t)request->drops[rank % request->drop_count];
        return layout->files.split_count ? top : top - top * rank / LAM_MAX(layout->drawn_count, 1);
    case LAM_PIXELS_MONO:
        break;
    }
    return 1;
}

static void choose_pixels(lam_stack_layout *layout, const lam_stack_request *request,
                          const lam_materials *materials)
{
    lam_pixel_map *pixel_map = &layout->pixel_map;
    pixel_map->count = materials->count + 1;
    if (pixel_map->pixels == LAM_PIXELS_RGBA &&
        (layout->gcvf || layout->files.names.format == LAM_IMAGE_BMP))
        pixel_map->pixel[0] = LAM_OPAQUE_BLACK;
    for (uint32_t number = 1, rank = 0; number < pixel_map->count; number++) {
        pixel_map->palette[number] = materials->at[number - 1].color;
        pixel_map->pixel[number] = layout->drawn[number]
                                       ? pixel_for(layout, request, number, rank++)
                                       : pixel_map->pixel[0];
    }
    for (uint32_t number = 0; request->invert && number < pixel_map->count; number++)
        pixel_map->pixel[number] ^= top_grey(layout);
}

static void warn_of_pitch(const lam_header *header, const lam_error *err)
{
    const lam_vec pitch = header->grid.pitch, wanted = lam_printer_pitch(&header->printer);
    if (!lam_printer_has_pitch(&header->printer, pitch))
        lam_warn(err,
                 "the pitch, %.5g x %.5g x %.5g mm, is not that of %s, %.5g x %.5g x %.5g; "
                 "'lamvox resample --printer' changes it",
                 pitch.x, pitch.y, pitch.z, header->printer.name, lam_default(wanted.x, pitch.x),
                 lam_default(wanted.y, pitch.y), lam_default(wanted.z, pitch.z));
}

/* The type that a reader finds in the files. */
static lam_image_type stored_type(const lam_stack_layout *layout)
{
    lam_image_type type = {.format = layout->files.names.format,
                           .pixels = layout->pixel_map.pixels,
                           .bits = layout->bits};
    if (type.pixels == LAM_PIXELS_RGBA) {
        type.bits = 8;
        type.alpha = type.format != LAM_IMAGE_BMP;
    }
    return type;
}

static void warn_of_type(const lam_stack_layout *layout, const lam_printer *printer,
                         const lam_error *err)
{
    const lam_image_type type = stored_type(layout);
    if (!lam_printer_takes_image(printer, type))
        lam_warn(err, "the images are %s, and %s takes %s", lam_image_type_text(type).text,
                 printer->name, lam_image_type_text(lam_printer_image_type(printer, type)).text);
}

int lam_stack_lay_out(lam_stack_layout *layout, const lam_stack_request *request,
                      const lam_header *header, lam_error *err)
{
    *layout = (lam_stack_layout){.gcvf = request->gcvf};
    if (request->gcvf &&
        (check_gcvf_request(request, err) < 0 || lam_header_need_whole(header, "a GCVF", err) < 0))
        return -1;
    if (choose_image_type(layout, request, &header->printer, err) < 0)
        return -1;
    if (lam_header_need_materials(header, "a bitmap", err) < 0)
        return -1;
    if (choose_size(layout, header, err) < 0)
        return -1;
    if (check_tray(&layout->grid, &header->printer, err) < 0)
        return -1;
    if (choose_shard(layout, &request->shard, header, err) < 0)
        return -1;
    if (choose_drawn(layout, request->with_support, header, err) < 0)
        return -1;
    if (choose_names(layout, request, &header->materials, err) < 0)
        return -1;
    if (check_greys(layout, request, err) < 0)
        return -1;
    choose_pixels(layout, request, &header->materials);
    warn_of_pitch(header, err);
    warn_of_type(layout, &header->printer, err);
    return 0;
}
