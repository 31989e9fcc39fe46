/* DICOM images as grey voxels in patient coordinates. formats/dicom.md is the reference.
 *
 * Reading takes three passes: the headers of all files, to choose and order a series; its pixels,
 * to find their range and any damage; and its pixels again, as layers are asked for. */
#include "format/core/format.h"

#include "format/dicom/grey.h"
#include "format/dicom/reslice.h"

typedef struct {
    lam_voxels base;
    lam_dicom_files files;
    lam_dicom_slices slices;
    lam_dicom_layout layout;
    lam_dicom_tiles tiles; /* It has no spool if each slice is a layer. */
} reader;

typedef struct {
    lam_dicom_buffers buffers;
    lam_dicom_cache cache;
    LAM_ARRAY(uint16_t) dense;
} workspace;

static bool slices_are_layers(const lam_dicom_layout *layout)
{
    return !layout->resampled && layout->axis[0] == LAM_X && layout->axis[1] == LAM_Y;
}

static int claim(lam_voxels *voxels, void *scratch, lam_span *batch, lam_error *err)
{
    const reader *self = (const reader *)voxels;
    const uint32_t *size = voxels->header.grid.size;
    workspace *work = scratch;
    const uint32_t max_layers = self->tiles.spool ? LAM_DICOM_BATCH : 1;
    batch->end = LAM_MIN(batch->end, batch->first + max_layers);
    lam_dicom_cache_clear(&work->cache);
    return LAM_RESERVE(&work->dense, (size_t)size[LAM_X] * size[LAM_Y], err);
}

static void reverse(uint16_t *row, size_t count)
{
    for (size_t i = 0; i < count / 2; i++) {
        const uint16_t kept = row[i];
        row[i] = row[count - 1 - i];
        row[count - 1 - i] = kept;
    }
}

static int copy_slice(const reader *self, workspace *work, uint32_t z, lam_error *err)
{
    const bool *reversed = self->layout.reversed;
    const size_t columns = self->layout.size[0], rows = self->layout.size[1];
    const lam_dicom_frame *slice = &self->slices.at[reversed[2] ? self->slices.count - 1 - z : z];
    if (lam_dicom_fetch(&self->files, slice, &work->buffers, err) < 0)
        return -1;
    for (size_t row = 0; row < rows; row++) {
        uint16_t *to = work->dense.at + (reversed[1] ? rows - 1 - row : row) * columns;
        lam_dicom_to_grey(&self->base.header.grey, slice, work->buffers.samples.at + row * columns,
                          columns, to);
        if (reversed[0])
            reverse(to, columns);
    }
    return 0;
}

static int make(lam_voxels *voxels, void *scratch, uint32_t z, lam_layer *layer, lam_error *err)
{
    const reader *self = (const reader *)voxels;
    const uint32_t *size = voxels->header.grid.size;
    workspace *work = scratch;
    int status;
    if (self->tiles.spool)
        status = lam_dicom_reslice(&self->tiles, &work->cache, z, work->dense.at, err);
    else
        status = copy_slice(self, work, z, err);
    if (status < 0)
        return -1;
    return lam_layer_from_dense(layer, work->dense.at, size[LAM_X], size[LAM_Y], err);
}

static void free_workspace(void *scratch)
{
    workspace *work = scratch;
    lam_dicom_buffers_free(&work->buffers);
    lam_dicom_cache_free(&work->cache);
    free(work->dense.at);
}

static void free_reader(lam_voxels *voxels)
{
    reader *self = (reader *)voxels;
    lam_spool_free(self->tiles.spool);
    free(self->slices.at);
    lam_dicom_files_free(&self->files);
}

static const struct {
    unsigned flag;
    const char *warning;
} messages[] = {
    {LAM_DICOM_NO_POSITION, "the slices state no positions, so they are stacked by their numbers, "
                            "and the part may be mirrored"},
    {LAM_DICOM_NO_FRAME_POSITIONS, "the frames state no positions of their own, so they are "
                                   "stacked in their order, and the part may be mirrored"},
    {LAM_DICOM_NO_ORIENTATION, "the slices state no orientation, so they are taken to be axial"},
    {LAM_DICOM_NO_SPACING, "the slices state no pixel spacing, so 1 mm is taken"},
    {LAM_DICOM_INVERTED, "viewers show its low values as white (MONOCHROME1); the values are kept "
                         "as they are"},
    {LAM_DICOM_LOOKUP_TABLE, "its modality lookup table is not applied"},
};

static void report_warnings(const reader *self, const lam_error *err)
{
    const char *name = self->files.name;
    const lam_dicom_frame *first = self->slices.at;
    unsigned warnings = 0;
    for (size_t i = 0; i < self->slices.count; i++)
        warnings |= first[i].image->warnings;
    for (size_t i = 0; i < LAM_COUNT(messages); i++)
        if (warnings & messages[i].flag)
            lam_warn(err, "%s: %s", name, messages[i].warning);
    if (first->thickness == 0 &&
        (self->slices.count == 1 ||
         warnings & (LAM_DICOM_NO_POSITION | LAM_DICOM_NO_FRAME_POSITIONS)))
        lam_warn(err, "%s: the slices state no thickness, so %g mm is taken", name,
                 self->layout.step);
    if (first->image->dose_scale != 1)
        lam_warn(err, "%s: the values are as stored; times %.10g they are the dose", name,
                 first->image->dose_scale);
}

static int open_series(reader *self, lam_input *in, const lam_read_options *options, lam_error *err)
{
    lam_dicom_files *files = &self->files;
    lam_header *header = &self->base.header;
    if (lam_dicom_files_open(files, in, options->folder, err) < 0)
        return -1;
    if (lam_dicom_choose(files, options, &self->slices, err) < 0)
        return -1;
    if (lam_dicom_lay_out(&self->layout, &self->slices, files->name, err) < 0)
        return -1;
    for (size_t i = 0; i < self->slices.count; i++)
        if (lam_dicom_prepare(files, &self->slices.at[i], err) < 0)
            return -1;
    if (lam_dicom_choose_grey(&header->grey, files, &self->slices, self->layout.resampled, err) < 0)
        return -1;
    header->type = LAM_VOXEL_GREY;
    header->grid = self->layout.grid;
    header->layers = (lam_span){0, header->grid.size[LAM_Z]};
    lam_printer_clear(&header->printer);
    options->notes->has_unit = true;
    report_warnings(self, err);
    if (slices_are_layers(&self->layout))
        return 0;
    self->tiles = (lam_dicom_tiles){.layout = &self->layout, .slices = &self->slices};
    return lam_dicom_tiles_fill(&self->tiles, files, &header->grey, err);
}

static lam_voxels *open_voxels(lam_input *in, const lam_read_options *options, lam_error *err)
{
    static const lam_voxels_class methods = {.scratch_size = sizeof(workspace),
                                             .claim = claim,
                                             .make = make,
                                             .free_scratch = free_workspace,
                                             .free_state = free_reader,
                                             .starts_anywhere = true};
    reader *self = lam_voxels_new(sizeof *self, &methods, err);
    if (self && open_series(self, in, options, err) == 0)
        return &self->base;
    lam_voxels_free((lam_voxels *)self);
    return NULL;
}

static bool detect(const lam_head *head)
{
    return lam_dicom_starts(head->bytes);
}

const lam_format lam_format_dicom = {
    .name = "dicom",
    .extension = ".dcm",
    .kind = LAM_KIND_VOXELS,
    .binary = true,
    .detect = detect,
    .detect_zip = lam_dicom_is_in_zip,
    .detect_folder = lam_dicom_is_in_folder,
    .open_voxels = open_voxels,
};
