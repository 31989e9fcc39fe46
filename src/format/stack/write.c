/* Threads encode the images of whole layers, and the archive takes them in the order of the layers.
 * The manifest comes last, so that a job which has one is complete. */
#include "format/stack/write.h"

#include "base/pool.h"
#include "format/image/pixel_rows.h"
#include "format/image/png_layer.h"
#include "format/stack/folder.h"
#include "format/stack/jobs.h"
#include "format/stack/manifest.h"

typedef struct {
    lam_png_writer *png;
    lam_layer selected;
    lam_buffer file;
    bool any_filled;
    uint64_t voxels[LAM_MAX_MATERIALS + 1]; /* Counted for a GCVF only. */
    char own_cache_line[64];
} workspace;

typedef struct {
    lam_archive_writer *archive;
    const lam_header *header;
    const lam_stack_layout *layout;
    workspace *workspaces;
    lam_stack_destination destination;
} job;

/* Copies one material, or all for 0, into a layer that may be wider. */
static int select_material(lam_layer *out, const lam_layer *layer, uint32_t material,
                           uint32_t width, lam_error *err)
{
    if (lam_layer_start(out, width, layer->height, err) < 0)
        return -1;
    for (uint32_t y = 0; y < layer->height; y++) {
        const lam_row row = lam_layer_row(layer, y);
        lam_row_writer writer;
        if (lam_row_begin(out, lam_row_count(row) + 1, &writer, err) < 0)
            return -1;
        for (const lam_run *run = row.begin; run < row.end; run++)
            lam_row_extend(&writer, run->end, !material || run->value == material ? run->value : 0);
        lam_row_extend(&writer, width, 0);
        lam_row_end(out, writer);
    }
    return 0;
}

static int encode_image(const lam_stack_layout *layout, workspace *work, const lam_layer *layer,
                        lam_error *err)
{
    const lam_pixel_rows rows = {.layer = layer,
                                 .pixel_map = &layout->pixel_map,
                                 .bits = layout->bits,
                                 .pitch = layout->grid.pitch};
    work->file.size = 0;
    switch (layout->files.names.format) {
    case LAM_IMAGE_BMP:
        return lam_bmp_write(&rows, &work->file, err);
    case LAM_IMAGE_TIFF:
        return lam_tiff_write(&rows, &work->file, err);
    case LAM_IMAGE_PNG:
        break;
    }
    if (layout->pixel_map.pixels == LAM_PIXELS_GREY && layout->bits < 8)
        return lam_shallow_png_write(&rows, &work->file, err);
    if (!work->png)
        work->png = lam_png_writer_new(&layout->pixel_map, layout->grid.pitch, err);
    return work->png ? lam_png_write_layer(work->png, layer, &work->file, err) : -1;
}

static int encode_layer(const job *self, workspace *work, const lam_layer *layer, uint32_t z,
                        lam_buffer *entries, lam_error *err)
{
    const lam_stack_files *files = &self->layout->files;
    const uint32_t width = self->layout->grid.size[LAM_X];
    if (z < files->names.first || z - files->names.first >= files->names.count)
        return 0;
    for (uint32_t stack = 0; stack < lam_stack_count(files); stack++) {
        const uint32_t material = files->split_count ? files->split[stack].material : 0;
        const bool as_it_is = !material && width == layer->width;
        if (!as_it_is && select_material(&work->selected, layer, material, width, err) < 0)
            return -1;
        if (encode_image(self->layout, work, as_it_is ? layer : &work->selected, err) < 0)
            return -1;
        const lam_stack_names names = lam_stack_names_of(files, stack);
        const lam_file_name name = lam_stack_file(&names, z);
        const lam_archive_writer_file file = {.name = name.text,
                                              .content = lam_buffer_bytes(&work->file),
                                              .compressed = names.format == LAM_IMAGE_PNG};
        if (lam_archive_writer_encode(self->archive, file, entries, err) < 0)
            return -1;
    }
    return 0;
}

static int visit_layer(void *context, const lam_visit *visit, lam_error *err)
{
    const job *self = context;
    workspace *work = &self->workspaces[visit->worker];
    work->any_filled = work->any_filled || lam_layer_filled(visit->layer) > 0;
    if (self->layout->gcvf)
        lam_layer_tally(visit->layer, work->voxels);
    return encode_layer(self, work, visit->layer, visit->z, visit->result, err);
}

static int deliver_layers(void *context, lam_span batch, lam_bytes entries, lam_error *err)
{
    (void)batch;
    const job *self = context;
    return lam_archive_writer_append(self->archive, entries, err);
}

static int write_padding(const job *self, lam_error *err)
{
    const uint32_t *size = self->layout->grid.size;
    lam_layer empty = {0};
    lam_buffer entries = {0};
    int result = lam_layer_fill(&empty, size[LAM_X], size[LAM_Y], 0, err);
    for (uint32_t z = size[LAM_Z]; result == 0 && z < self->layout->total; z++) {
        entries.size = 0;
        result = encode_layer(self, &self->workspaces[0], &empty, z, &entries, err);
        if (result == 0)
            result = lam_archive_writer_append(self->archive, lam_buffer_bytes(&entries), err);
    }
    lam_buffer_free(&entries);
    lam_layer_free(&empty);
    return result;
}

/* Frees the text. */
static int write_text(const job *self, const char *name, lam_buffer *text, lam_error *err)
{
    const lam_archive_writer_file file = {
        .name = name, .content = lam_buffer_bytes(text), .compressed = true};
    lam_buffer entries = {0};
    int status = lam_buffer_status(text, err);
    if (status == 0)
        status = lam_archive_writer_encode(self->archive, file, &entries, err);
    if (status == 0)
        status = lam_archive_writer_append(self->archive, lam_buffer_bytes(&entries), err);
    lam_buffer_free(&entries);
    lam_buffer_free(text);
    return status;
}

static int write_gcvf_config(const job *self, lam_error *err)
{
    uint64_t voxels[LAM_MAX_MATERIALS + 1] = {0};
    for (unsigned i = 0; i < lam_threads(); i++)
        for (size_t number = 0; number < LAM_COUNT(voxels); number++)
            voxels[number] += self->workspaces[i].voxels[number];
    lam_buffer config = {0};
    lam_gcvf_config_write(&config, &self->header->materials, self->layout, voxels);
    return write_text(self, LAM_GCVF_CONFIG_NAME, &config, err);
}

static int write_descriptions(const job *self, lam_error *err)
{
    if (self->layout->gcvf)
        return write_gcvf_config(self, err);
    if (self->layout->files.connex) {
        lam_buffer text = {0};
        lam_connex_job_write(&text, self->layout);
        if (write_text(self, LAM_CONNEX_JOB_NAME, &text, err) < 0)
            return -1;
    }
    lam_buffer manifest = {0};
    lam_manifest_write(&manifest, self->header, self->layout, self->destination.covered);
    return write_text(self, LAM_MANIFEST_NAME, &manifest, err);
}

/* Whether each layer goes as it is into one PNG with whole bytes for a pixel. */
static bool takes_packed(const job *self)
{
    const lam_stack_layout *layout = self->layout;
    const bool shallow = layout->pixel_map.pixels == LAM_PIXELS_MONO ||
                         (layout->pixel_map.pixels == LAM_PIXELS_GREY && layout->bits < 8);
    return layout->files.names.format == LAM_IMAGE_PNG && !shallow && !layout->files.split_count &&
           layout->grid.size[LAM_X] == self->header->grid.size[LAM_X];
}

static int fill_archive(job *self, lam_voxels *voxels, lam_error *err)
{
    const bool folder = self->archive->kind == LAM_ARCHIVE_FOLDER;
    lam_voxels_narrow(voxels, self->destination.covered);
    if (folder && lam_stack_check_folder(&self->destination, err) < 0)
        return -1;
    if (lam_voxels_scan(voxels,
                        &(lam_visitor){.visit = visit_layer,
                                       .deliver = deliver_layers,
                                       .takes_packed = takes_packed(self)},
                        self, err) < 0)
        return -1;
    if (write_padding(self, err) < 0)
        return -1;
    if (folder && lam_stack_join_shards(&self->destination, err) < 0)
        return -1;
    if (write_descriptions(self, err) < 0)
        return -1;
    return folder ? lam_stack_commit(&self->destination, err)
                  : lam_archive_writer_finish(self->archive, err);
}

int lam_stack_write(lam_archive_writer *archive, lam_voxels *voxels, const lam_stack_layout *layout,
                    bool force, lam_error *err)
{
    const lam_stack_names *names = &layout->files.names;
    job self = {.archive = archive,
                .header = &voxels->header,
                .layout = layout,
                .workspaces = lam_alloc(lam_threads(), sizeof(workspace), err),
                .destination = {.folder = archive->folder,
                                .header = &voxels->header,
                                .layout = layout,
                                .force = force,
                                .covered = {names->first, names->first + names->count}}};
    if (!self.workspaces)
        return -1;
    const int result = fill_archive(&self, voxels, err);
    bool any_filled = false;
    for (unsigned i = 0; i < lam_threads(); i++) {
        any_filled = any_filled || self.workspaces[i].any_filled;
        lam_png_writer_free(self.workspaces[i].png);
        lam_layer_free(&self.workspaces[i].selected);
        lam_buffer_free(&self.workspaces[i].file);
    }
    free(self.workspaces);
    if (result == 0 && !any_filled && lam_header_is_whole(&voxels->header))
        lam_warn(err, "every image is blank");
    return result;
}
