/* Writes SVX with slices along Y, the only kind that the reference reader takes. */
#include <stdio.h>

#include "base/pool.h"
#include "format/image/png_layer.h"
#include "format/stack/svx.h"
#include "format/syntax/xml_write.h"
#include "format/syntax/zip_write.h"

typedef struct {
    uint32_t y;
    lam_layer slice;
    lam_png_writer *png;
} workspace;

typedef struct {
    const lam_header *header;
    lam_layer *layers;
    workspace *workspaces;
    lam_zip_writer zip;
    const char *channel;
    uint32_t claimed, written;
} writer;

static bool is_density(const lam_grey *grey)
{
    return grey->scale == 1 && grey->offset == 0 && grey->level == LAM_SVX_SURFACE;
}

static uint32_t density_of(const lam_grey *grey, uint32_t stored)
{
    if (is_density(grey))
        return LAM_MIN(stored, UINT8_MAX);
    return lam_grey_is_solid(grey, stored) ? UINT8_MAX : 0;
}

static int keep_layer(void *context, const lam_visit *visit, lam_error *err)
{
    const writer *self = context;
    lam_layer *layer = visit->layer, *kept = &self->layers[visit->z];
    if (self->header->type == LAM_VOXEL_GREY) {
        for (size_t i = 0; i < layer->runs.count; i++)
            layer->runs.at[i].value = density_of(&self->header->grey, layer->runs.at[i].value);
        lam_layer_join_runs(layer);
    }
    if (LAM_COPY(&kept->runs, &layer->runs, err) < 0)
        return -1;
    return LAM_COPY(&kept->rows, &layer->rows, err);
}

static int claim(void *context, unsigned worker, lam_error *err)
{
    (void)err;
    writer *self = context;
    if (self->claimed == self->header->grid.size[LAM_Y])
        return 0;
    self->workspaces[worker].y = self->claimed++;
    return 1;
}

static int encode_slice(void *context, unsigned worker, lam_buffer *result, lam_error *err)
{
    const writer *self = context;
    workspace *work = &self->workspaces[worker];
    const uint32_t *size = self->header->grid.size;
    if (lam_layer_start(&work->slice, size[LAM_X], size[LAM_Z], err) < 0)
        return -1;
    for (uint32_t z = 0; z < size[LAM_Z]; z++) {
        const lam_row row = lam_layer_row(&self->layers[z], work->y);
        lam_row_writer row_writer;
        if (lam_row_begin(&work->slice, lam_row_count(row), &row_writer, err) < 0)
            return -1;
        for (const lam_run *run = row.begin; run < row.end; run++)
            lam_row_extend(&row_writer, run->end, run->value);
        lam_row_end(&work->slice, row_writer);
    }
    return lam_png_write_layer(work->png, &work->slice, result, err);
}

static int store(void *context, lam_bytes image, lam_error *err)
{
    (void)err;
    writer *self = context;
    char name[48];
    snprintf(name, sizeof name, "%s/slice%04u.png", self->channel, self->written++);
    lam_zip_store(&self->zip, name, image);
    return 0;
}

/* `solid` draws every material as full density. Otherwise a pixel is the voxel's value. */
static int write_channel(writer *self, const char *channel, bool solid, lam_error *err)
{
    lam_pixel_map pixel_map = {
        .pixels = LAM_PIXELS_GREY, .count = LAM_COUNT(pixel_map.pixel), .flip_y = true};
    for (uint32_t value = 1; value < pixel_map.count; value++)
        pixel_map.pixel[value] = solid ? UINT8_MAX : value;
    self->channel = channel;
    self->claimed = self->written = 0;
    for (unsigned i = 0; i < lam_threads(); i++) {
        lam_png_writer_free(self->workspaces[i].png);
        if (!(self->workspaces[i].png =
                  lam_png_writer_new(&pixel_map, self->header->grid.pitch, err)))
            return -1;
    }
    return lam_pool_run(&(lam_stages){.claim = claim, .work = encode_slice, .deliver = store}, self,
                        err);
}

static void put_materials(lam_buffer *out, const lam_materials *materials)
{
    lam_buffer_puts(out, "  <metadata>\n");
    for (const lam_material *each = materials->at; each < materials->at + materials->count;
         each++) {
        lam_buffer_printf(out, "    <entry key=\"" LAM_SVX_MATERIAL_KEY "\" value=\"%s %s ",
                          lam_choice_name(LAM_ROLES, (int)each->role).text,
                          lam_color_text(each->color).text);
        lam_xml_put_text(out, each->name);
        lam_buffer_puts(out, "\"/>\n");
    }
    lam_buffer_puts(out, "  </metadata>\n");
}

static int write_manifest(writer *self, lam_error *err)
{
    const lam_grid *grid = &self->header->grid;
    const lam_materials *materials = &self->header->materials;
    lam_buffer out = {0};
    lam_buffer_printf(&out, LAM_XML_DECLARATION "<grid version=\"1.0\" voxelSize=\"%s\"",
                      lam_format_double(grid->pitch.x / 1000).text);
    for (int axis = 0; axis < 3; axis++)
        lam_buffer_printf(&out, " gridSize%c=\"%u\" origin%c=\"%s\"", 'X' + axis, grid->size[axis],
                          'X' + axis, lam_format_double(grid->origin.at[axis] / 1000).text);
    lam_buffer_puts(&out, " subvoxelBits=\"8\" slicesOrientation=\"Y\">\n");
    put_materials(&out, materials);
    lam_buffer_puts(&out, "  <channels>\n    <channel type=\"DENSITY\" bits=\"8\" "
                          "slices=\"density/slice%04d.png\"/>\n");
    if (materials->count > 1)
        lam_buffer_puts(&out, "    <channel type=\"CUSTOM(0)\" bits=\"8\" "
                              "slices=\"material/slice%04d.png\"/>\n");
    lam_buffer_puts(&out, "  </channels>\n</grid>\n");
    lam_zip_store(&self->zip, "manifest.xml", lam_buffer_bytes(&out));
    const int status = lam_buffer_status(&out, err);
    lam_buffer_free(&out);
    return status;
}

static int write_all(writer *self, lam_voxels *voxels, lam_error *err)
{
    const lam_header *header = self->header;
    if (lam_voxels_scan(voxels, &(lam_visitor){.visit = keep_layer}, self, err) < 0)
        return -1;
    if (write_manifest(self, err) < 0)
        return -1;
    if (write_channel(self, "density", header->type == LAM_VOXEL_MATERIAL, err) < 0)
        return -1;
    if (header->materials.count > 1 && write_channel(self, "material", false, err) < 0)
        return -1;
    return lam_zip_finish(&self->zip, err);
}

int lam_svx_write(lam_output *out, lam_voxels *voxels, lam_error *err)
{
    const lam_header *header = &voxels->header;
    if (lam_grid_need_cubes(&header->grid, "SVX", err) < 0)
        return -1;
    if (lam_header_need_whole(header, "SVX", err) < 0)
        return -1;
    if (header->type == LAM_VOXEL_GREY && !is_density(&header->grey))
        lam_warn(err, "SVX holds densities, so these grey values become full or empty; .lvox "
                      "keeps them");
    const uint32_t count = header->grid.size[LAM_Z];
    writer self = {.header = header, .zip.out = out};
    self.layers = lam_alloc(count, sizeof *self.layers, err);
    self.workspaces = self.layers ? lam_alloc(lam_threads(), sizeof *self.workspaces, err) : NULL;
    const int status = self.workspaces ? write_all(&self, voxels, err) : -1;
    for (unsigned i = 0; self.workspaces && i < lam_threads(); i++) {
        lam_png_writer_free(self.workspaces[i].png);
        lam_layer_free(&self.workspaces[i].slice);
    }
    for (uint32_t z = 0; self.layers && z < count; z++)
        lam_layer_free(&self.layers[z]);
    free(self.workspaces);
    free(self.layers);
    lam_zip_writer_free(&self.zip);
    return status;
}
