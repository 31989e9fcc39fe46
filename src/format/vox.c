/* MagicaVoxel's .vox: chunks that list voxels with the index of a colour. formats/voxels.md is the
 * reference. */
#include <inttypes.h>
#include <stdio.h>

#include "format/format.h"
#include "format/strokes.h"

#define FRAME_TAG "LMVX" /* Our own chunk: the pitch and the origin, as doubles. */

enum {
    LEAD_SIZE = 12,
    VERSION = 150,
    LONGEST = 256,
    COLORS = 256,
    FRAME_SIZE = 2 * sizeof(lam_vec)
};

typedef struct {
    lam_input *in;
    lam_header header;
    lam_strokes strokes;
    size_t models;
    bool has_voxels, has_palette;
    uint8_t palette[COLORS][4]; /* Entry i is for the index i + 1. */
} reader;

static bool detect(const lam_head *head)
{
    return head->bytes.size >= 12 && lam_bytes_start_with(head->bytes, "VOX ") &&
           memcmp(head->bytes.data + 8, "MAIN", 4) == 0;
}

static int read_voxels(reader *self, lam_bytes content, lam_error *err)
{
    const uint32_t *size = self->header.grid.size;
    if (content.size < 4 || lam_get_le32(content.data) > content.size / 4 - 1)
        return lam_input_fail(self->in, err, "its list of voxels is shorter than its count");
    self->has_voxels = true;
    for (size_t i = 1; i <= lam_get_le32(content.data); i++) {
        const uint8_t *at = content.data + 4 * i;
        if (at[0] >= size[0] || at[1] >= size[1] || at[2] >= size[2])
            return lam_input_fail(self->in, err, "voxel %zu lies outside the model's size", i);
        if (at[3] &&
            LAM_PUSH(&self->strokes, ((lam_stroke){at[0], at[1], at[2], 1, at[3]}), err) < 0)
            return -1;
    }
    return 0;
}

static int read_chunk(reader *self, const char *tag, lam_bytes content, lam_error *err)
{
    lam_grid *grid = &self->header.grid;
    if (strcmp(tag, "SIZE") == 0 && self->models++ == 0) {
        for (size_t axis = 0; axis < 3; axis++) {
            grid->size[axis] = content.size < 12 ? 0 : lam_get_le32(content.data + 4 * axis);
            if (grid->size[axis] < 1 || grid->size[axis] > LONGEST)
                return lam_input_fail(self->in, err, "a model's sizes must be from 1 to %d",
                                      LONGEST);
        }
    } else if (strcmp(tag, "XYZI") == 0 && self->models <= 1) {
        return read_voxels(self, content, err);
    } else if (strcmp(tag, "RGBA") == 0 && content.size >= sizeof self->palette) {
        memcpy(self->palette, content.data, sizeof self->palette);
        self->has_palette = true;
    } else if (strcmp(tag, FRAME_TAG) == 0 && content.size >= FRAME_SIZE) {
        memcpy(&grid->pitch, content.data, sizeof grid->pitch);
        memcpy(&grid->origin, content.data + sizeof grid->pitch, sizeof grid->origin);
    }
    return 0;
}

/* A chunk's children follow its content, so all are met in one pass. */
static int read_chunks(reader *self, lam_error *err)
{
    const uint8_t *lead = lam_input_take(self->in, 8 + LEAD_SIZE, "its header", err);
    if (!lead)
        return -1;
    const uint32_t own = lam_get_le32(lead + 12);
    const uint64_t end = lam_input_offset(self->in) + own + lam_get_le32(lead + 16);
    if (own && !lam_input_take(self->in, own, "its header", err))
        return -1;
    while (lam_input_offset(self->in) < end) {
        char tag[5] = "";
        lead = lam_input_take(self->in, LEAD_SIZE, "a chunk", err);
        if (!lead)
            return -1;
        memcpy(tag, lead, 4);
        lam_bytes content = {lead, lam_get_le32(lead + 4)};
        if (content.size)
            content.data = lam_input_take(self->in, content.size, "a chunk", err);
        if (!content.data || read_chunk(self, tag, content, err) < 0)
            return -1;
    }
    if (!self->has_voxels || self->models == 0)
        return lam_input_fail(self->in, err, "it has no model");
    if (self->models > 1)
        lam_warn(err, "%s: only the first of its %zu models is read", lam_input_name(self->in),
                 self->models);
    return lam_grid_check(&self->header.grid, err) < 0
               ? lam_fail_in(err, "%s", lam_input_name(self->in))
               : 0;
}

/* Each index that is in use becomes a material. */
static void name_materials(reader *self, const lam_error *err)
{
    lam_materials *materials = &self->header.materials;
    uint8_t number[COLORS] = {0};
    for (size_t i = 0; i < self->strokes.count; i++)
        number[self->strokes.at[i].value] = 1;
    for (int index = 1; index < COLORS; index++) {
        if (!number[index])
            continue;
        lam_material *material = &materials->at[materials->count];
        const uint8_t *rgb = self->palette[index - 1];
        *material =
            (lam_material){.color = {rgb[0], rgb[1], rgb[2]}, .has_color = self->has_palette};
        snprintf(material->name, sizeof material->name, "color-%d", index);
        number[index] = (uint8_t)++materials->count;
    }
    for (size_t i = 0; i < self->strokes.count; i++)
        self->strokes.at[i].value = number[self->strokes.at[i].value];
    if (!self->has_palette)
        lam_warn(err, "%s: it has no palette, so its colours are our own",
                 lam_input_name(self->in));
    lam_materials_settle(materials, err);
}

static lam_voxels *open_voxels(lam_input *in, lam_error *err)
{
    reader self = {in, .header.grid.pitch = lam_xyz(1, 1, 1)};
    lam_printer_clear(&self.header.printer);
    if (read_chunks(&self, err) < 0) {
        free(self.strokes.at);
        return NULL;
    }
    name_materials(&self, err);
    self.header.layers.end = self.header.grid.size[LAM_Z];
    return lam_strokes_stream(&self.strokes, &self.header, err);
}

static void put_number(lam_output *out, size_t number)
{
    uint8_t bytes[4];
    lam_put_le32(bytes, (uint32_t)number);
    lam_output_write(out, bytes, sizeof bytes);
}

static void put_lead(lam_output *out, const char *tag, size_t content, size_t children)
{
    lam_output_puts(out, tag);
    put_number(out, content);
    put_number(out, children);
}

static void write_model(lam_output *out, const lam_header *header, const lam_strokes *strokes)
{
    uint8_t palette[COLORS][4] = {0};
    size_t count = 0;
    for (size_t i = 0; i < strokes->count; i++)
        count += strokes->at[i].length;
    lam_output_puts(out, "VOX ");
    put_number(out, VERSION);
    put_lead(out, "MAIN", 0, 4 * (LEAD_SIZE + 3 + 1 + count) + sizeof palette + FRAME_SIZE);
    put_lead(out, "SIZE", 12, 0);
    for (int axis = 0; axis < 3; axis++)
        put_number(out, header->grid.size[axis]);
    put_lead(out, "XYZI", 4 * (1 + count), 0);
    put_number(out, count);
    for (size_t i = 0; i < strokes->count; i++) {
        const lam_stroke stroke = strokes->at[i];
        for (int y = stroke.y; y < stroke.y + stroke.length; y++)
            lam_output_write(
                out,
                (const uint8_t[]){(uint8_t)stroke.x, (uint8_t)y, (uint8_t)stroke.z, stroke.value},
                4);
    }
    for (uint32_t i = 0; i < header->materials.count; i++) {
        const lam_color color = header->materials.at[i].color;
        memcpy(palette[i], (const uint8_t[]){color.r, color.g, color.b, UINT8_MAX}, 4);
    }
    put_lead(out, "RGBA", sizeof palette, 0);
    lam_output_write(out, palette, sizeof palette);
    put_lead(out, FRAME_TAG, FRAME_SIZE, 0);
    lam_output_write(out, &header->grid.pitch, sizeof(lam_vec));
    lam_output_write(out, &header->grid.origin, sizeof(lam_vec));
}

static int write_voxels(lam_output *out, lam_voxels *voxels, lam_error *err)
{
    lam_strokes strokes = {0};
    const int result = lam_strokes_take(&strokes, voxels, "vox", LONGEST, err);
    if (result == 0)
        write_model(out, &voxels->header, &strokes);
    free(strokes.at);
    return result;
}

const lam_format lam_format_vox = {
    .name = "vox",
    .extension = ".vox",
    .kind = LAM_KIND_VOXELS,
    .binary = true,
    .detect = detect,
    .open_voxels = open_voxels,
    .write_voxels = write_voxels,
    .solid_only = true,
    .unitless = true,
};
