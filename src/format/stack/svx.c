/* Reads SVX. Its slices may be perpendicular to our layers, so all are held, as runs. */
#include "format/stack/svx.h"

#include <stdio.h>
#include <strings.h>

#include "base/encoding.h"
#include "base/pool.h"
#include "format/stack/stack.h"
#include "format/syntax/xml.h"

typedef struct {
    lam_voxels base;
    lam_archive archive;
    int axis;                                                 /* Normal to the slices. */
    char density[LAM_PREFIX_SIZE], material[LAM_PREFIX_SIZE]; /* Patterns of names. */
    uint32_t count;
    lam_layer *slices;
    lam_image_loader *loaders; /* By worker. */
} source;

static int read_grid(source *self, const lam_xml_element *element, lam_error *err)
{
    static const char *const sizes[] = {"gridSizeX", "gridSizeY", "gridSizeZ"};
    static const char *const origins[] = {"originX", "originY", "originZ"};
    lam_grid *grid = &self->base.header.grid;
    const char *side = lam_xml_get(element, "voxelSize");
    const char *normal = lam_xml_get(element, "slicesOrientation");
    self->axis = lam_choice_find("x|y|z", normal ? normal : "y");
    double metres;
    if (self->axis < 0 || !side || !lam_parse_number(side, &metres))
        return lam_fail(err, LAM_EDATA, "<grid> needs a voxelSize, and slices along X, Y or Z");
    for (int axis = 0; axis < 3; axis++) {
        const char *size = lam_xml_get(element, sizes[axis]);
        const char *origin = lam_xml_get(element, origins[axis]);
        uint64_t count;
        double start = 0;
        if (!size || !lam_parse_count(size, LAM_MAX_AXIS, &count) ||
            (origin && !lam_parse_number(origin, &start)))
            return lam_fail(err, LAM_EDATA, "%s or %s is missing or wrong", sizes[axis],
                            origins[axis]);
        grid->size[axis] = (uint32_t)count;
        grid->pitch.at[axis] = metres * 1000;
        grid->origin.at[axis] = start * 1000;
    }
    self->base.header.layers = (lam_span){0, grid->size[LAM_Z]};
    return lam_grid_check(grid, err);
}

static int read_material(source *self, const char *text, lam_error *err)
{
    char role_name[16] = "", color_name[16] = "";
    int length = 0;
    const bool whole = sscanf(text, "%15s %15s %n", role_name, color_name, &length) == 2;
    const int role = lam_choice_find(LAM_ROLES, role_name);
    lam_color color;
    if (!whole || role < 0 || !lam_color_parse(color_name, &color))
        return lam_fail(err, LAM_EDATA, "a material needs a role, a colour and a name");
    lam_materials *materials = &self->base.header.materials;
    return lam_materials_add(materials, text + length, &color, (lam_role)role, err) < 0 ? -1 : 0;
}

static int start(void *context, const lam_xml_element *element, lam_error *err)
{
    source *self = context;
    if (element->depth == 0)
        return read_grid(self, element, err);
    const char *key = lam_xml_get(element, "key"), *value = lam_xml_get(element, "value");
    if (key && value && strcmp(key, LAM_SVX_MATERIAL_KEY) == 0)
        return read_material(self, value, err);
    const char *type = lam_xml_get(element, "type"), *slices = lam_xml_get(element, "slices");
    if (!type || !slices)
        return 0;
    if (strcasecmp(type, "DENSITY") == 0)
        lam_copy_name(self->density, sizeof self->density, slices);
    else if (strcasecmp(type, "CUSTOM(0)") == 0 && self->base.header.materials.count > 1)
        lam_copy_name(self->material, sizeof self->material, slices);
    else
        lam_warn(err, "%s: the channel %s is left out", self->archive.name, type);
    return 0;
}

/* The entry of a slice. The pattern has "%d" or "%0Nd", and never goes to printf. */
static int find_slice(const source *self, size_t number, lam_error *err)
{
    const char *pattern = self->material[0] ? self->material : self->density;
    const char *mark = strchr(pattern, '%');
    char *rest = NULL, name[2 * LAM_PREFIX_SIZE];
    const long digits = mark ? strtol(mark + 1, &rest, 10) : -1;
    if (digits < 0 || digits > 20 || *rest != 'd')
        return lam_fail(err, LAM_EDATA,
                        "%s: the manifest has no DENSITY channel with slices such as "
                        "'density/slice%%04d.png'",
                        self->archive.name);
    snprintf(name, sizeof name, "%.*s%0*zu%s", (int)(mark - pattern), pattern, (int)digits, number,
             rest + 1);
    const int entry = lam_zip_find(self->archive.zip, name);
    return entry >= 0 ? entry
                      : lam_fail(err, LAM_EDATA, "%s: %s is missing", self->archive.name, name);
}

static int convert_slice(const source *self, const lam_bitmap *bitmap, lam_layer *slice,
                         lam_error *err)
{
    const lam_header *header = &self->base.header;
    const uint32_t width = header->grid.size[self->axis == LAM_X ? LAM_Y : LAM_X];
    const uint32_t height = header->grid.size[self->axis == LAM_Z ? LAM_Y : LAM_Z];
    if (bitmap->type.width != width || bitmap->type.height != height)
        return lam_fail(err, LAM_EDATA, "it has %u x %u pixels, and the grid needs %u x %u",
                        bitmap->type.width, bitmap->type.height, width, height);
    if (lam_layer_start(slice, width, height, err) < 0)
        return -1;
    for (uint32_t y = 0; y < height; y++) {
        const lam_row row = lam_bitmap_row(bitmap, y);
        lam_row_writer writer;
        if (lam_row_begin(slice, lam_row_count(row), &writer, err) < 0)
            return -1;
        for (const lam_run *run = row.begin; run < row.end; run++) {
            uint32_t value = lam_bitmap_grey(bitmap, run->value) >> 8;
            if (value > (self->material[0] ? header->materials.count : UINT8_MAX))
                return lam_fail(err, LAM_EDATA, "row %u has a pixel that the channel cannot", y);
            if (header->type == LAM_VOXEL_MATERIAL && !self->material[0])
                value = value > LAM_SVX_SURFACE;
            lam_row_extend(&writer, run->end, value);
        }
        lam_row_end(slice, writer);
    }
    return 0;
}

static int load_slice(void *context, lam_chunk chunk, lam_error *err)
{
    const source *self = context;
    lam_image_loader *loader = &self->loaders[chunk.worker];
    const int entry = find_slice(self, chunk.first, err);
    if (entry < 0 || lam_image_load(&self->archive, (size_t)entry, loader, err) < 0)
        return -1;
    if (convert_slice(self, &loader->bitmap, &self->slices[chunk.first], err) < 0)
        return lam_archive_fail_in(&self->archive, (size_t)entry, err);
    return 0;
}

static int load(source *self, lam_input *in, lam_error *err)
{
    lam_header *header = &self->base.header;
    lam_printer_clear(&header->printer);
    if (lam_archive_of_input(&self->archive, in, err) < 0)
        return -1;
    if (lam_xml_read_entry(self->archive.zip,
                           (size_t)lam_zip_find(self->archive.zip, "manifest.xml"),
                           &(lam_xml_handler){.start = start}, NULL, self, err) < 0)
        return -1;
    if (header->materials.count == 0) {
        header->type = LAM_VOXEL_GREY;
        header->grey = (lam_grey){.scale = 1, .level = LAM_SVX_SURFACE};
    }
    if (!(self->slices = lam_alloc(header->grid.size[self->axis], sizeof *self->slices, err)))
        return -1;
    if (!(self->loaders = lam_alloc(lam_threads(), sizeof *self->loaders, err)))
        return -1;
    self->count = header->grid.size[self->axis];
    const int status = lam_pool_for(self->count, 1, load_slice, self, err);
    for (unsigned i = 0; i < lam_threads(); i++)
        lam_image_loader_free(&self->loaders[i]);
    return status;
}

/* For slices along X: the run that each has reached. */
typedef LAM_ARRAY(size_t) cursors;

static int make_row(const source *self, cursors *places, uint32_t y, uint32_t z, lam_layer *layer,
                    lam_error *err)
{
    lam_row_writer writer;
    if (lam_row_begin(layer, layer->width, &writer, err) < 0)
        return -1;
    if (self->axis == LAM_X) {
        for (uint32_t x = 0; x < layer->width; x++) {
            const lam_run *runs = lam_layer_row(&self->slices[x], z).begin;
            places->at[x] = y == 0 ? 0 : places->at[x] + (runs[places->at[x]].end == y);
            lam_row_extend(&writer, x + 1, runs[places->at[x]].value);
        }
    } else {
        const lam_row row = self->axis == LAM_Y ? lam_layer_row(&self->slices[y], z)
                                                : lam_layer_row(&self->slices[z], y);
        for (const lam_run *run = row.begin; run < row.end; run++)
            lam_row_extend(&writer, run->end, run->value);
    }
    lam_row_end(layer, writer);
    return 0;
}

static int make(lam_voxels *voxels, void *scratch, uint32_t z, lam_layer *layer, lam_error *err)
{
    const uint32_t *size = voxels->header.grid.size;
    cursors *places = scratch;
    if (LAM_RESERVE(places, size[LAM_X], err) < 0)
        return -1;
    int status = lam_layer_start(layer, size[LAM_X], size[LAM_Y], err);
    for (uint32_t y = 0; y < size[LAM_Y] && status == 0; y++)
        status = make_row((const source *)voxels, places, y, z, layer, err);
    return status;
}

static void free_scratch(void *scratch)
{
    free(((cursors *)scratch)->at);
}

static void free_state(lam_voxels *voxels)
{
    source *self = (source *)voxels;
    for (uint32_t i = 0; i < self->count; i++)
        lam_layer_free(&self->slices[i]);
    free(self->slices);
    free(self->loaders);
}

static lam_voxels *open_svx(lam_input *in, const lam_read_options *options, lam_error *err)
{
    (void)options;
    static const lam_voxels_class methods = {.scratch_size = sizeof(cursors),
                                             .claim = lam_claim_one_layer,
                                             .make = make,
                                             .free_scratch = free_scratch,
                                             .free_state = free_state};
    source *self = lam_voxels_new(sizeof *self, &methods, err);
    if (!self)
        return NULL;
    if (load(self, in, err) == 0)
        return &self->base;
    lam_voxels_free(&self->base);
    return NULL;
}

/* Our own stacks have a manifest.xml too, with another root. */
static bool detect_svx(lam_zip *zip)
{
    lam_error ignored = {0};
    char text[4096];
    lam_bytes head;
    const int entry = lam_zip_find(zip, "manifest.xml");
    lam_input *in = entry < 0 ? NULL : lam_zip_open(zip, (size_t)entry, &ignored);
    const bool read = in && lam_input_peek(in, sizeof text, &head, &ignored) >= 0;
    if (read)
        lam_decode_sample((lam_bytes){head.data, LAM_MIN(head.size, sizeof text)}, text,
                          sizeof text);
    lam_input_close(in);
    return read && lam_xml_has_root(text, "grid");
}

const lam_format lam_format_svx = {
    .name = "svx",
    .extension = ".svx",
    .kind = LAM_KIND_VOXELS,
    .binary = true,
    .detect_zip = detect_svx,
    .open_voxels = open_svx,
    .write_voxels = lam_svx_write,
    .prints_all = true,
};
