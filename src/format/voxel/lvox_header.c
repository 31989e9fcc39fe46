/* The text header of a .lvox stream: the version, lines of a key and a value, and a last line with
 * their CRC-32. formats/lvox.md is the reference. */
#include "format/voxel/lvox_header.h"

#include <assert.h>
#include <inttypes.h>
#include <stdio.h>

#include "base/checksum.h"
#include "model/fingerprint.h"

/* A stream has the first version unless its layers may be packed. */
enum { PLAIN_VERSION = 1, LVOX_VERSION = 2, MAX_HEADER_SIZE = 1 << 20 };

#define LAST_KEY "\nend "
#define LAST_LINE_SIZE (sizeof "end 01234567\n" - 1)
#define PRINTER_KEY "printer."

static void put_vec(lam_buffer *out, const char *key, lam_vec value)
{
    lam_buffer_printf(out, "%s %s %s %s\n", key, lam_format_double(value.x).text,
                      lam_format_double(value.y).text, lam_format_double(value.z).text);
}

static void put_values(lam_buffer *out, const lam_header *header)
{
    lam_buffer_printf(out, "voxel %s\n", lam_choice_name(LAM_VOXEL_TYPES, (int)header->type).text);
    if (header->type == LAM_VOXEL_GREY) {
        lam_buffer_printf(out, "scale %s\noffset %s\n", lam_format_double(header->grey.scale).text,
                          lam_format_double(header->grey.offset).text);
        if (lam_is_set(header->grey.level))
            lam_buffer_printf(out, "level %s\n", lam_format_double(header->grey.level).text);
    }
    for (uint32_t i = 0; i < header->materials.count; i++) {
        const lam_material *material = &header->materials.at[i];
        lam_buffer_printf(out, "material %" PRIu32 " %s %s %s\n", i + 1,
                          lam_choice_name(LAM_ROLES, (int)material->role).text,
                          lam_color_text(material->color).text, material->name);
    }
}

int lam_lvox_write_header(const lam_header *header, bool packed, lam_buffer *out, lam_error *err)
{
    const lam_grid *grid = &header->grid;
    lam_buffer_printf(out, LAM_LVOX_MAGIC "%d\n", packed ? LVOX_VERSION : PLAIN_VERSION);
    put_vec(out, "size", lam_xyz(grid->size[LAM_X], grid->size[LAM_Y], grid->size[LAM_Z]));
    put_vec(out, "pitch", grid->pitch);
    put_vec(out, "origin", grid->origin);
    lam_buffer_printf(out, "layers %" PRIu32 " %" PRIu32 "\n", header->layers.first,
                      header->layers.end);
    put_values(out, header);
    if (header->fingerprint)
        lam_buffer_printf(out, "fingerprint %s\n", lam_fingerprint_text(header->fingerprint).text);
    for (size_t i = 0; lam_has_printer(&header->printer) && lam_printer_key(i); i++) {
        char value[LAM_NAME_SIZE];
        if (lam_printer_get(&header->printer, i, value))
            lam_buffer_printf(out, PRINTER_KEY "%s %s\n", lam_printer_key(i), value);
    }
    lam_buffer_append(out, header->foreign.data, header->foreign.size);
    for (size_t i = 0; i < header->history.size; i++) {
        if (i == 0 || header->history.data[i - 1] == '\n')
            lam_buffer_puts(out, "history ");
        lam_buffer_append(out, &header->history.data[i], 1);
    }
    lam_buffer_printf(out, "end %08" PRIx32 "\n", lam_crc32(0, out->data, out->size));
    if (out->size > MAX_HEADER_SIZE)
        return lam_fail(err, LAM_ELIMIT, "the .lvox header is past the limit of 1 MB");
    return lam_buffer_status(out, err);
}

static bool parse_counts(const char *text, uint32_t *counts, size_t count)
{
    double values[3];
    assert(count <= LAM_COUNT(values));
    if (lam_parse_numbers(text, values, count) != count)
        return false;
    for (size_t i = 0; i < count; i++) {
        if (values[i] < 0 || values[i] > UINT32_MAX || values[i] != floor(values[i]))
            return false;
        counts[i] = (uint32_t)values[i];
    }
    return true;
}

/* Cuts the first word from *text. */
static const char *cut_word(char **text)
{
    char *word = *text;
    *text += strcspn(word, " ");
    if (**text)
        *(*text)++ = '\0';
    return word;
}

static bool parse_material(char *text, lam_materials *materials, lam_error *err)
{
    uint64_t number;
    if (!lam_parse_count(cut_word(&text), LAM_MAX_MATERIALS, &number))
        return false;
    if (number != materials->count + 1)
        return false;
    const int role = lam_choice_find(LAM_ROLES, cut_word(&text));
    lam_color color;
    if (role < 0 || !lam_color_parse(cut_word(&text), &color))
        return false;
    return lam_materials_add(materials, text, &color, (lam_role)role, err) > 0;
}

static bool parse_type(const char *text, lam_voxel_type *type)
{
    const int choice = lam_choice_find(LAM_VOXEL_TYPES, text);
    if (choice < 0)
        return false;
    *type = (lam_voxel_type)choice;
    return true;
}

static bool parse_layers(const char *text, lam_span *layers)
{
    uint32_t ends[2];
    if (!parse_counts(text, ends, 2))
        return false;
    *layers = (lam_span){ends[0], ends[1]};
    return layers->first < layers->end;
}

/* Returns whether the value suits the key. */
static bool parse_line(lam_header *header, const char *key, char *value, lam_error *err)
{
    if (strcmp(key, "size") == 0)
        return parse_counts(value, header->grid.size, 3);
    if (strcmp(key, "pitch") == 0)
        return lam_parse_numbers(value, header->grid.pitch.at, 3) == 3;
    if (strcmp(key, "origin") == 0)
        return lam_parse_numbers(value, header->grid.origin.at, 3) == 3;
    if (strcmp(key, "layers") == 0)
        return parse_layers(value, &header->layers);
    if (strcmp(key, "voxel") == 0)
        return parse_type(value, &header->type);
    if (strcmp(key, "material") == 0)
        return parse_material(value, &header->materials, err);
    if (strcmp(key, "scale") == 0)
        return lam_parse_number(value, &header->grey.scale) && header->grey.scale != 0;
    if (strcmp(key, "offset") == 0)
        return lam_parse_number(value, &header->grey.offset);
    if (strcmp(key, "level") == 0)
        return lam_parse_number(value, &header->grey.level);
    if (strcmp(key, "fingerprint") == 0 && lam_fingerprint_parse(value, &header->fingerprint))
        return true;
    if (strcmp(key, "history") == 0) {
        lam_buffer_printf(&header->history, "%s\n", value);
        return true;
    }
    const size_t prefix = strlen(PRINTER_KEY);
    int known = 0;
    if (strncmp(key, PRINTER_KEY, prefix) == 0)
        known = lam_printer_set(&header->printer, key + prefix, value, err);
    /* An unknown line is kept, and written out again. */
    if (known == 0)
        lam_buffer_printf(&header->foreign, "%s%s%s\n", key, *value ? " " : "", value);
    return known >= 0 && *key;
}

static int check_header(lam_header *header, lam_error *err)
{
    if (header->grid.size[LAM_X] == 0 || header->grid.pitch.x == 0)
        return lam_fail(err, LAM_EDATA, "the header needs a size and a pitch above 0");
    if (lam_grid_check(&header->grid, err) < 0)
        return -1;
    if (header->layers.end == 0)
        header->layers.end = header->grid.size[LAM_Z];
    if (header->layers.end > header->grid.size[LAM_Z])
        return lam_fail(err, LAM_EDATA, "the header's layers lie outside its size");
    if (header->type == LAM_VOXEL_GREY && header->materials.count > 0)
        return lam_fail(err, LAM_EDATA, "the header declares materials for grey voxels");
    if (!isfinite(header->grey.offset + header->grey.scale * UINT16_MAX))
        return lam_fail(err, LAM_EDATA,
                        "the header's scale and offset give values that are too large");
    lam_materials_normalize(&header->materials, err);
    if (lam_buffer_status(&header->history, err) < 0)
        return -1;
    return lam_buffer_status(&header->foreign, err);
}

/* `text` is whole lines, of which the first is the version. */
static int parse_header(char *text, lam_header *header, lam_error *err)
{
    lam_printer_clear(&header->printer);
    header->grey = (lam_grey){.scale = 1, .level = LAM_UNSET};
    strsep(&text, "\n");
    for (unsigned number = 2; text && *text; number++) {
        char *value = strsep(&text, "\n");
        const char *key = cut_word(&value);
        if (strcmp(key, "material") == 0 && header->materials.count == LAM_MAX_MATERIALS)
            return lam_fail(err, LAM_ELIMIT, "line %u: more materials than the limit of %d", number,
                            LAM_MAX_MATERIALS);
        if (!parse_line(header, key, value, err))
            return lam_fail(err, LAM_EDATA, "line %u: the header has a bad '%.40s'", number, key);
    }
    return check_header(header, err);
}

static int check_version(lam_bytes head, lam_error *err)
{
    char line[32] = {0};
    memcpy(line, head.data, LAM_MIN(head.size, sizeof line - 1));
    char *end = strchr(line, '\n');
    if (!end)
        return 0; /* What is wrong with it shows later. */
    *end = '\0';
    if (end > line && end[-1] == '\r')
        return lam_fail(err, LAM_EDATA, "the stream was copied as text, which corrupts it");
    uint64_t version;
    if (strlen(line) < strlen(LAM_LVOX_MAGIC) ||
        !lam_parse_count(line + strlen(LAM_LVOX_MAGIC), UINT32_MAX, &version) || version == 0)
        return lam_fail(err, LAM_EDATA, "the header is corrupt: it has no version");
    if (version > LVOX_VERSION)
        return lam_fail(err, LAM_EDATA,
                        "the stream has version %" PRIu64
                        ", and this lamvox reads up to version %d",
                        version, LVOX_VERSION);
    return 0;
}

/* Looks ahead until the whole header is in view, and narrows the view to it. */
static int find_header(lam_input *in, lam_bytes *view, lam_error *err)
{
    for (size_t wanted = 1;; wanted = view->size + 1) {
        if (lam_input_peek(in, wanted, view, err) < 0)
            return -1;
        if (check_version(*view, err) < 0)
            return lam_fail_in(err, "%s", lam_input_name(in));
        const uint8_t *last = memmem(view->data, view->size, LAST_KEY, strlen(LAST_KEY));
        const size_t size = last ? (size_t)(last + 1 - view->data) + LAST_LINE_SIZE : SIZE_MAX;
        if (LAM_MIN(size, view->size) > MAX_HEADER_SIZE)
            return lam_input_fail(
                in, err,
                "the header is corrupt or too long: it has no end within the limit of 1 MB");
        if (size <= view->size) {
            view->size = size;
            return 0;
        }
        if (view->size < wanted)
            return lam_input_fail(in, err, "the header is cut short or corrupt: it has no end");
    }
}

int lam_lvox_read_header(lam_input *in, lam_header *header, bool *packed, lam_error *err)
{
    lam_bytes view;
    if (find_header(in, &view, err) < 0)
        return -1;
    const size_t size = view.size - LAST_LINE_SIZE;
    char last[LAST_LINE_SIZE + 1];
    snprintf(last, sizeof last, "end %08" PRIx32 "\n", lam_crc32(0, view.data, size));
    if (memcmp(last, view.data + size, LAST_LINE_SIZE) != 0 || memchr(view.data, 0, size))
        return lam_input_fail(in, err, "the header is corrupt: its checksum does not match");
    char *text = lam_alloc(size + 1, 1, err);
    if (!text)
        return -1;
    memcpy(text, view.data, size);
    lam_input_skip(in, view.size);
    const bool plain = strtoul(text + strlen(LAM_LVOX_MAGIC), NULL, 10) == PLAIN_VERSION;
    const int result = parse_header(text, header, err);
    *packed = !plain && lam_header_layer_shape(header).largest < LAM_PACKED;
    free(text);
    return result < 0 ? lam_fail_in(err, "%s", lam_input_name(in)) : 0;
}
