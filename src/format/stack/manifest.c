#include "format/stack/manifest.h"

#include <inttypes.h>

#include "format/profile/profile.h"
#include "format/syntax/xml_write.h"
#include "model/fingerprint.h"

enum { MANIFEST_VERSION = 1 };

static void put_pixel(lam_buffer *out, const lam_pixel_map *pixel_map, uint32_t value)
{
    if (pixel_map->pixels == LAM_PIXELS_RGBA)
        lam_buffer_printf(out, " pixel=\"#%08" PRIx32 "\"",
                          __builtin_bswap32(pixel_map->pixel[value]));
    else
        lam_buffer_printf(out, " pixel=\"%" PRIu32 "\"", pixel_map->pixel[value]);
}

static void put_legend(lam_buffer *out, const lam_materials *materials,
                       const lam_stack_layout *layout)
{
    lam_buffer_puts(out, "  <legend>\n    <empty");
    put_pixel(out, &layout->pixel_map, 0);
    lam_buffer_puts(out, "/>\n");
    for (uint32_t i = 0, stack = 0; i < materials->count; i++) {
        const lam_material *material = &materials->at[i];
        if (!layout->drawn[i + 1])
            continue;
        lam_buffer_puts(out, "    <material");
        lam_xml_put_attribute(out, "name", material->name);
        lam_xml_put_attribute(out, "role", lam_choice_name(LAM_ROLES, (int)material->role).text);
        lam_xml_put_attribute(out, "color", lam_color_text(material->color).text);
        put_pixel(out, &layout->pixel_map, i + 1);
        if (layout->files.split_count)
            lam_xml_put_attribute(out, "prefix", layout->files.split[stack++].prefix);
        lam_buffer_puts(out, "/>\n");
    }
    lam_buffer_puts(out, "  </legend>\n");
}

static void put_images(lam_buffer *out, const lam_stack_layout *layout, lam_span covered)
{
    const lam_pixel_map *pixel_map = &layout->pixel_map;
    const lam_stack_names *names = &layout->files.names;
    lam_buffer_puts(out, "  <images");
    lam_xml_put_attribute(out, "format",
                          lam_choice_name(LAM_IMAGE_FORMATS, (int)names->format - 1).text);
    lam_xml_put_attribute(out, "pixels",
                          lam_choice_name(LAM_PIXEL_TYPES, (int)pixel_map->pixels - 1).text);
    lam_xml_put_attribute(out, "prefix", names->prefix);
    lam_buffer_printf(
        out, " digits=\"%d\" count=\"%" PRIu32 "\" flip=\"%s\"", names->digits,
        covered.end - covered.first,
        lam_choice_name("none|" LAM_FLIPS, pixel_map->flip_x + 2 * pixel_map->flip_y).text);
    if (pixel_map->pixels == LAM_PIXELS_GREY && layout->bits < 8)
        lam_buffer_printf(out, " bits=\"%u\"", layout->bits);
    if (layout->files.split_count)
        lam_xml_put_attribute(out, "split", "true");
    if (covered.end - covered.first < layout->total)
        lam_buffer_printf(out, " first=\"%" PRIu32 "\"", covered.first);
    if (layout->files.connex)
        lam_xml_put_attribute(out, "job", LAM_CONNEX_JOB_NAME);
    lam_buffer_puts(out, "/>\n");
}

void lam_manifest_write(lam_buffer *out, const lam_header *header, const lam_stack_layout *layout,
                        lam_span covered)
{
    const lam_grid *grid = &layout->grid;
    lam_buffer_printf(out, LAM_XML_DECLARATION "<manifest version=\"%d\"", MANIFEST_VERSION);
    if (header->fingerprint)
        lam_xml_put_attribute(out, "fingerprint", lam_fingerprint_text(header->fingerprint).text);
    lam_buffer_puts(out, ">\n  <grid");
    lam_xml_put_vec(out, "size", lam_xyz(grid->size[LAM_X], grid->size[LAM_Y], grid->size[LAM_Z]));
    lam_xml_put_vec(out, "pitch", grid->pitch);
    lam_xml_put_vec(out, "origin", grid->origin);
    lam_buffer_puts(out, "/>\n");
    put_images(out, layout, covered);
    put_legend(out, &header->materials, layout);
    if (lam_has_printer(&header->printer))
        lam_profile_write(out, &header->printer, "  ");
    lam_buffer_puts(out, "</manifest>\n");
}

static int read_images(lam_stack_files *files, const lam_xml_element *element, lam_error *err)
{
    lam_stack_names *names = &files->names;
    const char *prefix = lam_xml_get(element, "prefix");
    const char *digits_text = lam_xml_get(element, "digits");
    const char *count_text = lam_xml_get(element, "count");
    const char *first_text = lam_xml_get(element, "first");
    const char *format = lam_xml_get(element, "format");
    uint64_t digits = 0, count = 0, first = 0;
    const bool has_prefix = prefix && lam_copy_name(names->prefix, sizeof names->prefix, prefix);
    const bool has_digits = digits_text && lam_parse_count(digits_text, 10, &digits);
    const bool has_count = count_text && lam_parse_count(count_text, LAM_MAX_AXIS, &count);
    const bool bad_first = first_text && !lam_parse_count(first_text, LAM_MAX_AXIS, &first);
    if (!has_prefix || !has_digits || !has_count || bad_first)
        return lam_fail(err, LAM_EDATA, "<images> needs a prefix, digits and a count");
    names->digits = (int)digits;
    names->first = (uint32_t)first;
    names->count = (uint32_t)count;
    names->format =
        (lam_image_format)(lam_choice_find(LAM_IMAGE_FORMATS, format ? format : "png") + 1);
    files->partial = first_text != NULL;
    files->connex = lam_xml_get(element, "job") != NULL;
    return names->format ? 0 : lam_fail(err, LAM_EDATA, "<images> has an unknown format");
}

static int read_files(void *context, const lam_xml_element *element, lam_error *err)
{
    lam_stack_files *files = context;
    if (element->depth == 0) {
        const char *fingerprint = lam_xml_get(element, "fingerprint");
        if (fingerprint)
            lam_fingerprint_parse(fingerprint, &files->fingerprint);
        return lam_xml_check_root(element, "manifest", MANIFEST_VERSION, err);
    }
    if (element->depth == 1 && lam_xml_is(element, "images"))
        return read_images(files, element, err);
    const char *prefix = lam_xml_get(element, "prefix");
    if (prefix && lam_xml_is(element, "material") && files->split_count < LAM_MAX_MATERIALS &&
        !lam_copy_name(files->split[files->split_count++].prefix, LAM_PREFIX_SIZE, prefix))
        return lam_fail(err, LAM_EDATA, "a material's prefix is too long");
    return 0;
}

int lam_manifest_read_files(lam_input *in, lam_stack_files *files, lam_error *err)
{
    *files = (lam_stack_files){0};
    return lam_xml_read(in, &(lam_xml_handler){.start = read_files}, files, err);
}
