#include "format/stack/write.h"

#include "base/pool.h"
#include "format/image/pixel_rows.h"
#include "format/image/png_layer.h"
#include "format/stack/folder.h"
#include "format/stack/jobs.h"
#include "format/stack/manifest.h"

typedef struct {
    lam_png_writer *png;
    lam_layer picked;
    lam_buffer file;
    bool any_filled;
    uint64_t voxels[LAM_MAX_MATERIALS + 1]; /* Counted for a GCVF only. */
    char own_cache_line[64];
} painter;

typedef struct {
    lam_archive_writer *bundle;
    const lam_header *header;
    const lam_stack_layout *layout;
    painter *painters;
    lam_stack_arrival arrival;
} job;

/* Copies one material, or all for 0, into a layer that may be wider. */
static int pick(lam_layer *out, const lam_layer *layer, uint32_t material, uint32_t width,
                lam_error *err)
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

static int paint(const lam_stack_layout *layout, painter *me, const lam_layer *layer,
                 lam_error *err)
{
    const lam_pixel_rows rows = {layer, &layout->ink, layout->bits, layout->grid.pitch};
    me->file.size = 0;
    if (layout->files.names.format == LAM_IMAGE_BMP)
        return lam_bmp_write(&rows, &me->file, err);
    if (layout->files.names.format == LAM_IMAGE_TIFF)
        return lam_tiff_write(&rows, &me->file, err);
    if (layout->ink.pixels == LAM_PIXELS_GREY && layout->bits < 8)
        return lam_shallow_png_write(&rows, &me->file, err);
    if (!me->png)
        me->png = lam_png_writer_new(&layout->ink, layout->grid.pitch, err);
    return me->png ? lam_png_write_layer(me->png, layer, &me->file, err) : -1;
}

static int wrap_pictures(const job *self, painter *me, const lam_layer *layer, uint32_t z,
                         lam_buffer *parcel, lam_error *err)
{
    const lam_stack_files *files = &self->layout->files;
    const uint32_t width = self->layout->grid.size[LAM_X];
    if (z < files->names.first || z - files->names.first >= files->names.count)
        return 0;
    for (uint32_t stack = 0; stack < lam_stack_count(files); stack++) {
        const uint32_t material = files->split_count ? files->split[stack].material : 0;
        const bool as_it_is = !material && width == layer->width;
        if ((!as_it_is && pick(&me->picked, layer, material, width, err) < 0) ||
            paint(self->layout, me, as_it_is ? layer : &me->picked, err) < 0)
            return -1;
        const lam_stack_names names = lam_stack_names_of(files, stack);
        const lam_file_name name = lam_stack_file(&names, z);
        const lam_archive_writer_file file = {name.text, lam_buffer_bytes(&me->file),
                                              names.format == LAM_IMAGE_PNG};
        if (lam_archive_writer_wrap(self->bundle, file, parcel, err) < 0)
            return -1;
    }
    return 0;
}

static int visit_layer(void *context, const lam_visit *visit, lam_error *err)
{
    const job *self = context;
    painter *me = &self->painters[visit->worker];
    me->any_filled = me->any_filled || lam_layer_filled(visit->layer) > 0;
    if (self->layout->gcvf)
        lam_layer_tally(visit->layer, me->voxels);
    return wrap_pictures(self, me, visit->layer, visit->z, visit->result, err);
}

static int deliver_layers(void *context, lam_span batch, lam_bytes parcel, lam_error *err)
{
    (void)batch;
    const job *self = context;
    return lam_archive_writer_deliver(self->bundle, parcel, err);
}

static int write_padding(const job *self, lam_error *err)
{
    const uint32_t *size = self->layout->grid.size;
    lam_layer empty = {0};
    lam_buffer parcel = {0};
    int result = lam_layer_fill(&empty, size[LAM_X], size[LAM_Y], 0, err);
    for (uint32_t z = size[LAM_Z]; result == 0 && z < self->layout->total; z++) {
        parcel.size = 0;
        result = wrap_pictures(self, &self->painters[0], &empty, z, &parcel, err);
        if (result == 0)
            result = lam_archive_writer_deliver(self->bundle, lam_buffer_bytes(&parcel), err);
    }
    lam_buffer_free(&parcel);
    lam_layer_free(&empty);
    return result;
}

/* Frees the text. */
static int write_text(const job *self, const char *name, lam_buffer *text, lam_error *err)
{
    const lam_archive_writer_file file = {name, lam_buffer_bytes(text), .packed = true};
    lam_buffer parcel = {0};
    const bool written =
        lam_buffer_status(text, err) == 0 &&
        lam_archive_writer_wrap(self->bundle, file, &parcel, err) == 0 &&
        lam_archive_writer_deliver(self->bundle, lam_buffer_bytes(&parcel), err) == 0;
    lam_buffer_free(&parcel);
    lam_buffer_free(text);
    return written ? 0 : -1;
}

static int write_gcvf_config(const job *self, lam_error *err)
{
    uint64_t voxels[LAM_MAX_MATERIALS + 1] = {0};
    for (unsigned i = 0; i < lam_threads(); i++)
        for (size_t number = 0; number < LAM_COUNT(voxels); number++)
            voxels[number] += self->painters[i].voxels[number];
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
    lam_manifest_write(&manifest, self->header, self->layout, self->arrival.covered);
    return write_text(self, LAM_MANIFEST_NAME, &manifest, err);
}

static int fill_bundle(job *self, lam_voxels *voxels, lam_error *err)
{
    const bool folder = self->bundle->kind == LAM_ARCHIVE_FOLDER;
    lam_voxels_narrow(voxels, self->arrival.covered);
    if ((folder && lam_stack_look_ahead(&self->arrival, err) < 0) ||
        lam_voxels_scan(voxels, &(lam_visitor){visit_layer, deliver_layers}, self, err) < 0 ||
        write_padding(self, err) < 0 || (folder && lam_stack_arrive(&self->arrival, err) < 0) ||
        write_descriptions(self, err) < 0)
        return -1;
    return folder ? lam_stack_commit(&self->arrival, err)
                  : lam_archive_writer_finish(self->bundle, err);
}

int lam_stack_write(lam_archive_writer *bundle, lam_voxels *voxels, const lam_stack_layout *layout,
                    bool force, lam_error *err)
{
    const lam_stack_names *names = &layout->files.names;
    job self = {bundle,
                &voxels->header,
                layout,
                lam_alloc(lam_threads(), sizeof(painter), err),
                {bundle->folder, &voxels->header, layout, force,
                 .covered = {names->first, names->first + names->count}}};
    if (!self.painters)
        return -1;
    const int result = fill_bundle(&self, voxels, err);
    bool any_filled = false;
    for (unsigned i = 0; i < lam_threads(); i++) {
        any_filled = any_filled || self.painters[i].any_filled;
        lam_png_writer_free(self.painters[i].png);
        lam_layer_free(&self.painters[i].picked);
        lam_buffer_free(&self.painters[i].file);
    }
    free(self.painters);
    if (result == 0 && !any_filled && lam_header_is_whole(&voxels->header))
        lam_warn(err, "every picture is blank");
    return result;
}
