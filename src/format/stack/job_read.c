/* Reads what lies beside a stack's images: our manifest, or a GCVF's, Connex or SL1 job. */
#include <stdio.h>
#include <strings.h>

#include "base/lines.h"
#include "format/profile/profile.h"
#include "format/stack/manifest.h"
#include "format/stack/stack.h"
#include "format/syntax/xml.h"
#include "model/units.h"

typedef struct {
    lam_stack *stack;
    const char *file; /* The name of the one being read. Images are in its folder. */
    bool foreign, in_printer, portrait;
    lam_pixels pixels;
    unsigned bits;
    char name[LAM_NAME_SIZE]; /* Of a GCVF's material, and its colour. */
    uint32_t color;
    double display[2], display_pixels[2];
} reader;

static int add_series(reader *self, const char *prefix, lam_error *err)
{
    lam_stack *stack = self->stack;
    const int folder = stack->connex ? 0 : (int)(lam_base_name(self->file) - self->file);
    if (stack->series == LAM_MAX_MATERIALS ||
        snprintf(stack->prefix[stack->series++], LAM_PREFIX_SIZE, "%.*s%s", folder, self->file,
                 prefix) >= LAM_PREFIX_SIZE)
        return lam_fail(err, LAM_ELIMIT, "there are too many prefixes, or one is too long");
    return 0;
}

static const char *attribute(const lam_xml_element *element, const char *name, const char *fallback)
{
    const char *text = lam_xml_get(element, name);
    return text ? text : fallback;
}

static int fail_invalid(const char *what, lam_error *err)
{
    return lam_fail(err, LAM_EDATA, "%s is missing or wrong", what);
}

static int parse_count(const char *text, const char *what, uint32_t *count, lam_error *err)
{
    uint64_t value;
    if (!lam_parse_count(text, LAM_MAX_AXIS, &value))
        return fail_invalid(what, err);
    *count = (uint32_t)value;
    return 0;
}

static int parse_positive(const char *text, const char *what, double *value, lam_error *err)
{
    return lam_parse_number(text, value) && *value > 0 ? 0 : fail_invalid(what, err);
}

static int read_grid(lam_grid *grid, const lam_xml_element *element, lam_error *err)
{
    double size[3];
    if (lam_parse_numbers(attribute(element, "size", ""), size, 3) != 3 ||
        lam_parse_numbers(attribute(element, "pitch", ""), grid->pitch.at, 3) != 3 ||
        lam_parse_numbers(attribute(element, "origin", "0 0 0"), grid->origin.at, 3) != 3)
        return fail_invalid("the size, pitch or origin of <grid>", err);
    for (int axis = 0; axis < 3; axis++) {
        if (size[axis] < 1 || size[axis] > LAM_MAX_AXIS || size[axis] != floor(size[axis]))
            return fail_invalid("the size of <grid>", err);
        grid->size[axis] = (uint32_t)size[axis];
    }
    return lam_grid_check(grid, err);
}

static int read_images(reader *self, const lam_xml_element *element, lam_error *err)
{
    lam_stack *stack = self->stack;
    const int flip = lam_choice_find("none|x|y|xy", attribute(element, "flip", "none"));
    const int pixels = lam_choice_find(LAM_PIXEL_TYPES, attribute(element, "pixels", ""));
    const int bits = lam_choice_find(LAM_GREY_BITS, attribute(element, "bits", "8"));
    if (flip < 0 || pixels < 0 || bits < 0)
        return fail_invalid("the flip, pixels or bits of <images>", err);
    stack->flip_x = flip & 1;
    stack->flip_y = flip & 2;
    self->pixels = (lam_pixels)(pixels + 1);
    self->bits = self->pixels == LAM_PIXELS_MONO ? 1 : 1U << bits;
    stack->by_grey = self->pixels == LAM_PIXELS_MONO || self->pixels == LAM_PIXELS_GREY;
    stack->split = strcasecmp(attribute(element, "split", ""), "true") == 0;
    if (parse_count(attribute(element, "count", ""), "the count", &stack->count, err) < 0)
        return -1;
    if (parse_count(attribute(element, "first", "0"), "the first number", &stack->first, err) < 0)
        return -1;
    return stack->split ? 0 : add_series(self, attribute(element, "prefix", ""), err);
}

/* A palette is matched by colour, since a program that saves an image again may reorder it. */
static int read_pixel(const reader *self, const lam_xml_element *element, uint32_t *pixel,
                      lam_error *err)
{
    const char *text = attribute(element, "pixel", "");
    lam_color color;
    uint64_t grey;
    if (self->pixels == LAM_PIXELS_PALETTE)
        *pixel = lam_color_parse(attribute(element, "color", ""), &color)
                     ? lam_rgba(color.r, color.g, color.b, 255)
                     : 0;
    else if (self->pixels == LAM_PIXELS_RGBA && strlen(text) == 9 && lam_color_parse(text, &color))
        *pixel = lam_rgba(color.r, color.g, color.b, (uint32_t)strtoul(text + 7, NULL, 16));
    else if (self->stack->by_grey && lam_parse_count(text, (1U << self->bits) - 1, &grey))
        *pixel = (uint32_t)grey * lam_grey_step(self->bits);
    else
        return fail_invalid("the pixel", err);
    return 0;
}

/* Materials that share a pixel in one series cannot be told apart: the first stands for all. */
static int add_material(lam_stack *stack, const char *name, lam_color color, lam_role role,
                        uint32_t pixel, lam_error *err)
{
    stack->has_legend = true;
    if (!stack->split && lam_stack_look_up(stack, pixel) > 0)
        return 0;
    const int number = lam_materials_add(&stack->header.materials, name, &color, role, err);
    if (number < 0)
        return -1;
    stack->legend[number] = pixel;
    return 0;
}

static int read_material(reader *self, const lam_xml_element *element, lam_error *err)
{
    const int role = lam_choice_find(LAM_ROLES, attribute(element, "role", "model"));
    lam_color color;
    uint32_t pixel;
    if (role < 0 || !lam_color_parse(attribute(element, "color", ""), &color))
        return fail_invalid("the role or color of <material>", err);
    if (read_pixel(self, element, &pixel, err) < 0)
        return -1;
    if (self->stack->split && add_series(self, attribute(element, "prefix", ""), err) < 0)
        return -1;
    return add_material(self->stack, attribute(element, "name", ""), color, (lam_role)role, pixel,
                        err);
}

static int start_manifest(void *context, const lam_xml_element *element, lam_error *err)
{
    reader *self = context;
    lam_stack *stack = self->stack;
    if (element->depth == 0) {
        self->foreign = !lam_xml_is(element, "manifest");
        return self->foreign ? 0 : lam_xml_check_root(element, "manifest", 1, err);
    }
    if (self->foreign)
        return 0;
    if (element->depth == 1)
        self->in_printer = lam_xml_is(element, "printer");
    if (self->in_printer) {
        lam_xml_element inner = *element;
        inner.depth--;
        return lam_profile_read_element(&stack->header.printer, &inner, err);
    }
    if (lam_xml_is(element, "grid"))
        return read_grid(&stack->header.grid, element, err);
    if (lam_xml_is(element, "images"))
        return read_images(self, element, err);
    if (lam_xml_is(element, "empty")) {
        stack->has_legend = true;
        return read_pixel(self, element, &stack->legend[0], err);
    }
    return lam_xml_is(element, "material") ? read_material(self, element, err) : 0;
}

static int end_manifest(void *context, const lam_xml_element *element, lam_error *err)
{
    const reader *self = context;
    if (element->depth > 0 || self->foreign)
        return 0;
    lam_stack *stack = self->stack;
    lam_header *header = &stack->header;
    uint32_t *layers = &header->grid.size[LAM_Z];
    if (*layers == 0 || stack->count == 0 || stack->series == 0 || !stack->has_legend)
        return fail_invalid("<grid>, <images> or <legend>", err);
    if (stack->first >= *layers) /* A shard that is all padding. */
        *layers = stack->first + stack->count;
    header->layers = (lam_span){stack->first, LAM_MIN(stack->first + stack->count, *layers)};
    return lam_has_printer(&header->printer) ? lam_profile_check(&header->printer, err) : 0;
}

static int parse_rgba(const char *text, uint32_t *color, lam_error *err)
{
    double parts[4];
    if (lam_parse_numbers(text, parts, 4) != 4)
        return fail_invalid("the colour", err);
    for (size_t i = 0; i < 4; i++)
        if (parts[i] < 0 || parts[i] > 255)
            return fail_invalid("the colour", err);
    *color = lam_rgba((uint8_t)parts[0], (uint8_t)parts[1], (uint8_t)parts[2], (uint8_t)parts[3]);
    return 0;
}

static int start_gcvf(void *context, const lam_xml_element *element, lam_error *err)
{
    (void)context;
    return element->depth > 0 || lam_xml_is(element, "GCVF") ? 0 : fail_invalid("<GCVF>", err);
}

static int end_gcvf(void *context, const lam_xml_element *element, lam_error *err)
{
    reader *self = context;
    lam_stack *stack = self->stack;
    lam_grid *grid = &stack->header.grid;
    const char *text = element->text, *name = element->name;
    const int axis = lam_choice_find("XDpi|YDpi|SliceThicknessNanoMeter", name);
    const int counter = lam_choice_find("SliceWidth|SliceHeight|StartIndex|NumberOfSlices", name);
    uint32_t *counts[] = {&grid->size[LAM_X], &grid->size[LAM_Y], &stack->first, &stack->count};
    if (axis >= 0) {
        double value;
        if (parse_positive(text, name, &value, err) < 0)
            return -1;
        grid->pitch.at[axis] = axis == LAM_Z ? value / 1e6 : LAM_MM_PER_INCH / value;
    }
    if (counter >= 0)
        return parse_count(text, name, counts[counter], err);
    if (lam_xml_is(element, "ImageFilePrefix") && stack->series == 0)
        return add_series(self, text, err);
    if (lam_xml_is(element, "BackGroundMaterialRGBA"))
        return parse_rgba(text, &stack->legend[0], err);
    if (lam_xml_is(element, "RGBA"))
        return parse_rgba(text, &self->color, err);
    if (lam_xml_is(element, "Name"))
        lam_copy_name(self->name, sizeof self->name, text);
    if (!lam_xml_is(element, "Material"))
        return 0;
    const uint32_t pixel = self->color;
    const lam_color color = {
        .r = (uint8_t)pixel, .g = (uint8_t)(pixel >> 8), .b = (uint8_t)(pixel >> 16)};
    return add_material(stack, self->name, color, LAM_ROLE_MODEL, pixel, err);
}

static int connex_setting(reader *self, const char *key, char *value, lam_error *err)
{
    lam_stack *stack = self->stack;
    if (!stack->connex)
        return 0;
    if (strcasecmp(key, "Layer thickness") == 0)
        return parse_positive(value, key, &stack->header.grid.pitch.z, err);
    if (strcasecmp(key, "Number of slices") == 0)
        return parse_count(value, key, &stack->stated_count, err);
    if (!lam_ends_with(value, "xxxx.bmp"))
        return 0;
    value[strlen(value) - strlen("xxxx.bmp")] = '\0';
    stack->split = true;
    if (lam_materials_add(&stack->header.materials, key, NULL, LAM_ROLE_MODEL, err) < 0)
        return -1;
    return add_series(self, lam_base_name(value), err);
}

static int sl1_setting(reader *self, const char *key, char *value, lam_error *err)
{
    lam_stack *stack = self->stack;
    double *numbers[] = {&self->display[0], &self->display[1], &self->display_pixels[0],
                         &self->display_pixels[1], &stack->header.grid.pitch.z};
    const int number = lam_choice_find(
        "display_width|display_height|display_pixels_x|display_pixels_y|layer_height", key);
    if (strcmp(key, "display_orientation") == 0)
        self->portrait = strcmp(value, "portrait") == 0;
    if (strcmp(key, "display_mirror_x") == 0)
        stack->flip_x = strcmp(value, "1") == 0;
    if (strcmp(key, "display_mirror_y") == 0)
        stack->flip_y = strcmp(value, "1") == 0;
    return number < 0 ? 0 : parse_positive(value, key, numbers[number], err);
}

typedef int setting_handler(reader *self, const char *key, char *value, lam_error *err);

static int read_line(reader *self, char *line, setting_handler *handle, lam_error *err)
{
    char *equals = strchr(line, '=');
    if (!equals) {
        self->stack->connex = self->stack->connex || strcasecmp(lam_trim(line), "[Build]") == 0;
        return 0;
    }
    *equals = '\0';
    char *value = lam_trim(equals + 1);
    if (lam_ends_with(value, ";"))
        value[strlen(value) - 1] = '\0';
    return handle(self, lam_trim(line), lam_trim(value), err);
}

/* Reads lines of "key = value". */
static int read_settings(reader *self, size_t file, setting_handler *handle, lam_error *err)
{
    lam_input *in = lam_archive_open(&self->stack->archive, file, err);
    lam_lines lines = {0};
    int status = in ? lam_lines_open(&lines, in, err) : -1;
    for (char *line; status >= 0 && (status = lam_lines_next(&lines, &line, err)) > 0;)
        if (read_line(self, line, handle, err) < 0)
            status = lam_fail_in(err, "%s: line %" PRIu64, lam_input_name(in), lines.number);
    if (in && handle == connex_setting && !self->stack->connex)
        lam_input_disregard(in);
    lam_lines_free(&lines);
    lam_input_close(in);
    return status;
}

static int read_sl1(reader *self, size_t file, lam_error *err)
{
    if (read_settings(self, file, sl1_setting, err) < 0)
        return -1;
    for (int axis = 0; axis < 2; axis++)
        if (self->display_pixels[axis] > 0)
            self->stack->header.grid.pitch.at[self->portrait ? 1 - axis : axis] =
                self->display[axis] / self->display_pixels[axis];
    return 0;
}

/* Returns 1, or 0 if there is no such file or it is another program's. */
static int read_xml(reader *self, const char *name, lam_xml_handler handler, lam_error *err)
{
    const lam_archive *archive = &self->stack->archive;
    const int file = lam_archive_find(archive, name);
    if (file < 0)
        return 0;
    self->file = lam_archive_name(archive, (size_t)file);
    self->foreign = false;
    lam_input *in = lam_archive_open(archive, (size_t)file, err);
    const int status = in ? lam_xml_read(in, &handler, self, err) : -1;
    lam_input_close(in);
    return status < 0 ? -1 : !self->foreign;
}

int lam_stack_read_job(lam_stack *stack, lam_error *err)
{
    reader self = {.stack = stack, .file = ""};
    int found = read_xml(&self, LAM_MANIFEST_NAME,
                         (lam_xml_handler){.start = start_manifest, .end = end_manifest}, err);
    if (found == 0)
        found = read_xml(&self, "ConfigFile.xml",
                         (lam_xml_handler){.start = start_gcvf, .end = end_gcvf}, err);
    if (found != 0)
        return found < 0 ? -1 : 0;
    const int profile = lam_archive_find(&stack->archive, "prusaslicer.ini");
    if (profile >= 0)
        return read_sl1(&self, (size_t)profile, err);
    for (size_t i = 0; i < lam_archive_count(&stack->archive) && !stack->connex; i++)
        if (lam_ends_with(lam_archive_name(&stack->archive, i), ".txt") &&
            read_settings(&self, i, connex_setting, err) < 0 && stack->connex)
            return -1;
    return 0;
}
