/* MagicaVoxel's .vox: chunks that list voxels with the index of a colour. formats/voxels.md is the
 * reference. */
#include <inttypes.h>
#include <stdio.h>

#include "format/core/format.h"
#include "format/voxel/vox_voxels.h"
#include "format/voxel/y_runs.h"

/* Our own chunks: the pitch and the origin as doubles; and a colour index, a role and a name. */
#define FRAME_TAG "LMVX"
#define MATERIAL_TAG "LMVM"

enum {
    CHUNK_HEADER = 12,
    VERSION = 150,
    COLORS = LAM_VOX_COLORS,
    FRAME_SIZE = 2 * sizeof(lam_vec)
};

typedef struct {
    lam_input *in;
    lam_header header;
    lam_vox_content content;
    lam_vox_scene scene;
    bool has_voxels, has_palette;
    uint8_t palette[COLORS][4]; /* Entry i is for the index i + 1. */
    char names[COLORS][LAM_NAME_SIZE];
    lam_role roles[COLORS];
} reader;

static bool detect(const lam_head *head)
{
    return head->bytes.size >= 12 && lam_bytes_start_with(head->bytes, "VOX ") &&
           memcmp(head->bytes.data + 8, "MAIN", 4) == 0;
}

static int read_size(reader *self, lam_bytes content, lam_error *err)
{
    lam_vox_model model = {.first = self->content.voxels.count};
    for (size_t axis = 0; axis < 3; axis++) {
        model.size[axis] = content.size < 12 ? 0 : lam_get_le32(content.data + 4 * axis);
        if (model.size[axis] < 1 || model.size[axis] > LAM_VOX_MAX_AXIS)
            return lam_input_fail(self->in, err, "a model's sizes must be from 1 to %d",
                                  LAM_VOX_MAX_AXIS);
    }
    return LAM_PUSH(&self->content.models, model, err);
}

static int read_voxels(reader *self, lam_bytes content, lam_error *err)
{
    if (self->content.models.count == 0)
        return lam_input_fail(self->in, err, "its voxels come before their model's size");
    if (content.size < 4 || lam_get_le32(content.data) > content.size / 4 - 1)
        return lam_input_fail(self->in, err, "its list of voxels is shorter than its count");
    lam_vox_model *model = &self->content.models.at[self->content.models.count - 1];
    self->has_voxels = true;
    for (size_t i = 1; i <= lam_get_le32(content.data); i++) {
        lam_vox_voxel voxel;
        memcpy(&voxel, content.data + 4 * i, sizeof voxel);
        for (int axis = 0; axis < 3; axis++)
            if (voxel.at[axis] >= model->size[axis])
                return lam_input_fail(self->in, err, "voxel %zu lies outside the model's size", i);
        if (voxel.index && LAM_PUSH(&self->content.voxels, voxel, err) < 0)
            return -1;
    }
    model->count = self->content.voxels.count - model->first;
    return 0;
}

static int read_material(reader *self, lam_bytes content, lam_error *err)
{
    if (content.size < 2 || content.size > 1 + LAM_NAME_SIZE || content.data[1] > LAM_ROLE_MARK)
        return lam_input_fail(self->in, err, "a material's chunk is damaged");
    const uint8_t index = content.data[0];
    self->roles[index] = (lam_role)content.data[1];
    memcpy(self->names[index], content.data + 2, content.size - 2);
    self->names[index][content.size - 2] = '\0';
    return 0;
}

static int read_chunk(reader *self, const char *tag, lam_bytes content, lam_error *err)
{
    lam_grid *grid = &self->header.grid;
    if (strcmp(tag, "SIZE") == 0)
        return read_size(self, content, err);
    if (strcmp(tag, "XYZI") == 0)
        return read_voxels(self, content, err);
    if (strcmp(tag, MATERIAL_TAG) == 0)
        return read_material(self, content, err);
    if (strcmp(tag, "RGBA") == 0 && content.size >= sizeof self->palette) {
        memcpy(self->palette, content.data, sizeof self->palette);
        self->has_palette = true;
    } else if (strcmp(tag, FRAME_TAG) == 0 && content.size >= FRAME_SIZE) {
        memcpy(&grid->pitch, content.data, sizeof grid->pitch);
        memcpy(&grid->origin, content.data + sizeof grid->pitch, sizeof grid->origin);
    }
    return lam_vox_scene_add(&self->scene, tag, content, err);
}

/* A chunk's children follow its content, so all are met in one pass. */
static int read_chunks(reader *self, lam_error *err)
{
    const uint8_t *head = lam_input_take(self->in, 8 + CHUNK_HEADER, "its header", err);
    if (!head)
        return -1;
    const uint32_t own = lam_get_le32(head + 12);
    const uint64_t end = lam_input_offset(self->in) + own + lam_get_le32(head + 16);
    if (own && !lam_input_take(self->in, own, "its header", err))
        return -1;
    while (lam_input_offset(self->in) < end) {
        char tag[5] = "";
        head = lam_input_take(self->in, CHUNK_HEADER, "a chunk", err);
        if (!head)
            return -1;
        memcpy(tag, head, 4);
        lam_bytes content = {head, lam_get_le32(head + 4)};
        if (content.size)
            content.data = lam_input_take(self->in, content.size, "a chunk", err);
        if (!content.data || read_chunk(self, tag, content, err) < 0)
            return -1;
    }
    return self->has_voxels ? 0 : lam_input_fail(self->in, err, "it has no model");
}

static int place_models(reader *self, lam_error *err)
{
    const char *name = lam_input_name(self->in);
    const size_t models = self->content.models.count;
    lam_vox_scene *scene = &self->scene;
    if (!scene->has_shapes) {
        if (models > 1)
            lam_warn(err,
                     "%s: only the first of its %zu models is read, since no scene places them",
                     name, models);
        const lam_vox_instance first = {.transform = LAM_VOX_IDENTITY};
        return LAM_PUSH(&self->content.instances, first, err);
    }
    if (lam_vox_scene_place(scene, models, &self->content.instances, err) < 0)
        return -1;
    if (scene->animated)
        lam_warn(err, "%s: only the first frame of its animation is read", name);
    if (scene->hidden > 0)
        lam_warn(err, "%s: %zu hidden object%s left out", name, scene->hidden,
                 scene->hidden == 1 ? " is" : "s are");
    return 0;
}

/* Marks the colour indices that are shown, and warns of models that the scene never names. */
static int find_colors(reader *self, lam_error *err)
{
    lam_vox_content *content = &self->content;
    bool *shown = lam_alloc(content->models.count, sizeof *shown, err);
    if (!shown)
        return -1;
    for (size_t i = 0; i < content->instances.count; i++)
        shown[content->instances.at[i].model] = true;
    size_t unused = 0;
    for (size_t m = 0; m < content->models.count; m++) {
        const lam_vox_model *model = &content->models.at[m];
        unused += !shown[m] && model->count > 0;
        for (size_t i = 0; shown[m] && i < model->count; i++)
            content->material[content->voxels.at[model->first + i].index] = 1;
    }
    free(shown);
    const lam_vox_scene *scene = &self->scene;
    if (unused > 0 && scene->has_shapes && !scene->animated && scene->hidden == 0)
        lam_warn(err, "%s: its scene leaves out %zu of its %zu models", lam_input_name(self->in),
                 unused, content->models.count);
    return 0;
}

/* Each index that is in use becomes a material. */
static int name_materials(reader *self, lam_error *err)
{
    lam_materials *materials = &self->header.materials;
    for (int index = 1; index < COLORS; index++) {
        if (!self->content.material[index])
            continue;
        char *name = self->names[index];
        if (!*name)
            snprintf(name, LAM_NAME_SIZE, "color-%d", index);
        const uint8_t *rgb = self->palette[index - 1];
        const lam_color color = {.r = rgb[0], .g = rgb[1], .b = rgb[2]};
        if (lam_materials_add(materials, name, self->has_palette ? &color : NULL,
                              self->roles[index], err) < 0)
            return -1;
        self->content.material[index] = (uint8_t)materials->count;
    }
    if (!self->has_palette)
        lam_warn(err, "%s: it has no palette, so its colours are our own",
                 lam_input_name(self->in));
    lam_materials_normalize(materials, err);
    return 0;
}

static int read_all(reader *self, lam_error *err)
{
    lam_grid *grid = &self->header.grid;
    grid->pitch = lam_xyz(1, 1, 1);
    lam_printer_clear(&self->header.printer);
    if (read_chunks(self, err) < 0)
        return -1;
    if (place_models(self, err) < 0)
        return lam_fail_in(err, "%s", lam_input_name(self->in));
    if (lam_vox_fit(&self->content, grid->size, err) < 0)
        return lam_fail_in(err, "%s", lam_input_name(self->in));
    if (lam_grid_check(grid, err) < 0)
        return lam_fail_in(err, "%s", lam_input_name(self->in));
    self->header.layers.end = grid->size[LAM_Z];
    if (find_colors(self, err) < 0)
        return -1;
    return name_materials(self, err);
}

static lam_voxels *open_voxels(lam_input *in, const lam_read_options *options, lam_error *err)
{
    (void)options;
    reader *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    self->in = in;
    lam_voxels *voxels = NULL;
    if (read_all(self, err) == 0)
        voxels = lam_vox_stream(&self->content, &self->header, err);
    lam_vox_content_free(&self->content);
    lam_vox_scene_free(&self->scene);
    free(self);
    return voxels;
}

static void put_number(lam_output *out, size_t number)
{
    uint8_t bytes[4];
    lam_put_le32(bytes, (uint32_t)number);
    lam_output_write(out, bytes, sizeof bytes);
}

static void put_chunk_header(lam_output *out, const char *tag, size_t content, size_t children)
{
    lam_output_puts(out, tag);
    put_number(out, content);
    put_number(out, children);
}

static void write_model(lam_output *out, const lam_header *header, const lam_y_runs *runs)
{
    uint8_t palette[COLORS][4] = {0};
    size_t count = 0;
    for (size_t i = 0; i < runs->count; i++)
        count += runs->at[i].length;
    const lam_materials *materials = &header->materials;
    size_t size = 4 * (CHUNK_HEADER + 3 + 1 + count) + sizeof palette + FRAME_SIZE;
    for (uint32_t i = 0; i < materials->count; i++)
        size += CHUNK_HEADER + 2 + strlen(materials->at[i].name);
    lam_output_puts(out, "VOX ");
    put_number(out, VERSION);
    put_chunk_header(out, "MAIN", 0, size);
    put_chunk_header(out, "SIZE", 12, 0);
    for (int axis = 0; axis < 3; axis++)
        put_number(out, header->grid.size[axis]);
    put_chunk_header(out, "XYZI", 4 * (1 + count), 0);
    put_number(out, count);
    for (size_t i = 0; i < runs->count; i++) {
        const lam_y_run run = runs->at[i];
        for (int y = run.y; y < run.y + run.length; y++)
            lam_output_write(
                out, (const uint8_t[]){(uint8_t)run.x, (uint8_t)y, (uint8_t)run.z, run.value}, 4);
    }
    for (uint32_t i = 0; i < header->materials.count; i++) {
        const lam_color color = header->materials.at[i].color;
        memcpy(palette[i], (const uint8_t[]){color.r, color.g, color.b, UINT8_MAX}, 4);
    }
    put_chunk_header(out, "RGBA", sizeof palette, 0);
    lam_output_write(out, palette, sizeof palette);
    put_chunk_header(out, FRAME_TAG, FRAME_SIZE, 0);
    lam_output_write(out, &header->grid.pitch, sizeof(lam_vec));
    lam_output_write(out, &header->grid.origin, sizeof(lam_vec));
    for (uint32_t i = 0; i < materials->count; i++) {
        const lam_material *material = &materials->at[i];
        put_chunk_header(out, MATERIAL_TAG, 2 + strlen(material->name), 0);
        lam_output_write(out, (const uint8_t[]){(uint8_t)(i + 1), (uint8_t)material->role}, 2);
        lam_output_puts(out, material->name);
    }
}

static int write_voxels(lam_output *out, lam_voxels *voxels, lam_error *err)
{
    lam_y_runs runs = {0};
    const int result = lam_y_runs_load(&runs, voxels, "vox", LAM_VOX_MAX_AXIS, err);
    if (result == 0 && lam_y_runs_have_roles(&runs, &voxels->header.materials))
        lam_warn(err, "vox has no roles, so other programs take support and marks for the part");
    if (result == 0)
        write_model(out, &voxels->header, &runs);
    free(runs.at);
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
