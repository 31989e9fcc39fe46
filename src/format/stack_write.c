#include "format/stack_write.h"

#include "base/pool.h"
#include "format/manifest.h"
#include "format/png_layer.h"

typedef struct {
    lam_png_writer *png;
    lam_buffer file;
    char own_cache_line[64];
} painter;

typedef struct {
    lam_folder *folder;
    const lam_header *header;
    const lam_stack_layout *layout;
    painter *painters;
    lam_stack_names earlier;
} job;

static int write_picture(const job *self, painter *me, const lam_layer *layer, uint32_t z,
                         lam_error *err)
{
    if (!me->png)
        me->png = lam_png_writer_new(&self->layout->ink, self->header->grid.pitch, err);
    me->file.size = 0;
    if (!me->png || lam_png_write_layer(me->png, layer, &me->file, err) < 0)
        return -1;
    return lam_folder_put(self->folder, lam_stack_file(&self->layout->names, z).text,
                          lam_buffer_bytes(&me->file), err);
}

static int write_layer(void *context, const lam_visit *visit, lam_error *err)
{
    const job *self = context;
    return write_picture(self, &self->painters[visit->worker], visit->layer, visit->z, err);
}

static int write_padding(const job *self, lam_error *err)
{
    const uint32_t *size = self->header->grid.size;
    lam_layer empty = {0};
    int result = lam_layer_fill(&empty, size[LAM_X], size[LAM_Y], 0, err);
    for (uint32_t z = size[LAM_Z]; result == 0 && z < self->layout->names.count; z++)
        result = write_picture(self, &self->painters[0], &empty, z, err);
    lam_layer_free(&empty);
    return result;
}

static int write_manifest(const job *self, lam_error *err)
{
    lam_buffer text = {0};
    lam_manifest_write(&text, self->header, self->layout);
    int result = lam_buffer_status(&text, err);
    if (result == 0)
        result = lam_folder_put(self->folder, LAM_MANIFEST_NAME, lam_buffer_bytes(&text), err);
    lam_buffer_free(&text);
    return result;
}

/* A manifest that is missing, or not ours, names no files. */
static void learn_earlier_job(job *self)
{
    lam_error ignored = {0};
    lam_buffer path = {0};
    lam_buffer_printf(&path, "%s/" LAM_MANIFEST_NAME, lam_folder_path(self->folder));
    lam_input *in = lam_input_open(lam_buffer_text(&path), &ignored);
    if (!in || lam_manifest_read_names(in, &self->earlier, &ignored) < 0)
        self->earlier.count = 0;
    lam_input_close(in);
    lam_buffer_free(&path);
}

static bool is_stale(const char *name, const void *context)
{
    const job *self = context;
    if (lam_stack_has_name(self->layout->names.prefix, name))
        return true;
    uint32_t index = UINT32_MAX;
    if (lam_stack_has_name(self->earlier.prefix, name))
        index = (uint32_t)strtoul(name + strlen(self->earlier.prefix), NULL, 10);
    return index < self->earlier.count &&
           strcmp(name, lam_stack_file(&self->earlier, index).text) == 0;
}

int lam_stack_write(lam_folder *folder, lam_voxels *voxels, const lam_stack_layout *layout,
                    lam_error *err)
{
    job self = {folder, &voxels->header, layout,
                .painters = lam_alloc(lam_threads(), sizeof(painter), err)};
    if (!self.painters)
        return -1;
    int result = -1;
    if (lam_voxels_scan(voxels, &(lam_visitor){write_layer, NULL}, &self, err) == 0 &&
        write_padding(&self, err) == 0 && write_manifest(&self, err) == 0) {
        learn_earlier_job(&self);
        result =
            lam_folder_commit(folder, &(lam_handover){LAM_MANIFEST_NAME, is_stale, &self}, err);
    }
    for (unsigned i = 0; i < lam_threads(); i++) {
        lam_png_writer_free(self.painters[i].png);
        lam_buffer_free(&self.painters[i].file);
    }
    free(self.painters);
    return result;
}
