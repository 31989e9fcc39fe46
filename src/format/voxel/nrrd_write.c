/* Writing NRRD. Layers are deflated in parallel, and join up as one member of gzip, which is all
 * that some readers take. */
#include <inttypes.h>

#include <zlib.h>

#include "base/checksum.h"
#include "format/syntax/compress.h"
#include "format/voxel/nrrd.h"

enum { COMPRESSION_LEVEL = 2 };

typedef struct {
    lam_output *out;
    size_t width;        /* Of a sample. */
    uint32_t *checksums; /* By layer. */
} writer;

static void write_keys(lam_output *out, const lam_header *header)
{
    for (uint32_t i = 0; header->type == LAM_VOXEL_MATERIAL && i < header->materials.count; i++) {
        const lam_material *material = &header->materials.at[i];
        lam_output_printf(out, "lamvox_material_%" PRIu32 ":=%s %s ", i + 1,
                          lam_color_text(material->color).text,
                          lam_choice_name(LAM_ROLES, (int)material->role).text);
        for (const char *c = material->name; *c; c++)
            lam_output_write(out, *c == '\\' ? "\\\\" : c, *c == '\\' ? 2 : 1);
        lam_output_puts(out, "\n");
    }
    if (header->type != LAM_VOXEL_GREY)
        return;
    lam_output_printf(out, "lamvox_scale:=%s\nlamvox_offset:=%s\n",
                      lam_format_double(header->grey.scale).text,
                      lam_format_double(header->grey.offset).text);
    if (lam_is_set(header->grey.level))
        lam_output_printf(out, "lamvox_level:=%s\n", lam_format_double(header->grey.level).text);
}

static void write_header(lam_output *out, const lam_header *header)
{
    const lam_grid *grid = &header->grid;
    const lam_vec centre = lam_add(grid->origin, lam_scale(grid->pitch, 0.5));
    lam_output_printf(
        out,
        "NRRD0004\ntype: %s\ndimension: 3\nspace: left-posterior-superior\nsizes: %" PRIu32
        " %" PRIu32 " %" PRIu32 "\n",
        header->type == LAM_VOXEL_GREY ? "unsigned short" : "unsigned char", grid->size[0],
        grid->size[1], grid->size[2]);
    lam_output_printf(out, "space directions: (%s,0,0) (0,%s,0) (0,0,%s)\n",
                      lam_format_double(grid->pitch.x).text, lam_format_double(grid->pitch.y).text,
                      lam_format_double(grid->pitch.z).text);
    lam_output_printf(out, "space origin: (%s,%s,%s)\n", lam_format_double(centre.x).text,
                      lam_format_double(centre.y).text, lam_format_double(centre.z).text);
    lam_output_puts(out, "kinds: domain domain domain\nendian: little\nencoding: gzip\n");
    write_keys(out, header);
    lam_output_puts(out, "\n");
}

static int compress_layer(void *context, const lam_visit *visit, lam_error *err)
{
    const writer *self = context;
    const lam_layer *layer = visit->layer;
    uint16_t *row = lam_alloc(layer->width, sizeof *row, err);
    if (!row)
        return -1;
    lam_compressor *compressor = lam_compressor_new(COMPRESSION_LEVEL, err);
    uint8_t *bytes = (uint8_t *)row;
    const lam_bytes samples = {bytes, layer->width * self->width};
    int result = compressor ? 0 : -1;
    for (uint32_t y = 0; result == 0 && y < layer->height; y++) {
        lam_row_to_dense(lam_layer_row(layer, y), row);
        for (size_t x = 0; self->width == 1 && x < layer->width; x++)
            bytes[x] = bytes[2 * x];
        self->checksums[visit->z] =
            lam_crc32(self->checksums[visit->z], samples.data, samples.size);
        result =
            lam_compressor_add(compressor, samples, y + 1 == layer->height, visit->result, err);
    }
    lam_compressor_free(compressor);
    free(row);
    return result;
}

static int write_batch(void *context, lam_span batch, lam_bytes compressed, lam_error *err)
{
    (void)batch;
    const writer *self = context;
    return lam_output_put(self->out, compressed, err);
}

int lam_nrrd_write(lam_output *out, lam_voxels *voxels, lam_error *err)
{
    static const uint8_t gzip_start[] = {0x1f, 0x8b, Z_DEFLATED, 0, 0, 0, 0, 0, 0, 0xff};
    const lam_header *header = &voxels->header;
    const uint32_t *size = header->grid.size;
    if (lam_header_need_whole(header, "nrrd", err) < 0)
        return -1;
    writer self = {.out = out,
                   .width = header->type == LAM_VOXEL_GREY ? 2 : 1,
                   .checksums = lam_alloc(size[LAM_Z], sizeof(uint32_t), err)};
    if (!self.checksums)
        return -1;
    write_header(out, header);
    lam_output_write(out, gzip_start, sizeof gzip_start);
    const int result = lam_voxels_scan(
        voxels, &(lam_visitor){.visit = compress_layer, .deliver = write_batch}, &self, err);
    const uint64_t layer_size = self.width * size[LAM_X] * size[LAM_Y];
    uLong checksum = 0;
    for (uint32_t z = 0; z < size[LAM_Z]; z++)
        checksum = crc32_combine(checksum, self.checksums[z], (z_off_t)layer_size);
    uint8_t end[10] = LAM_DEFLATE_LAST_BLOCK; /* Then the checksum and the size. */
    lam_put_le32(end + 2, (uint32_t)checksum);
    lam_put_le32(end + 6, (uint32_t)(layer_size * size[LAM_Z]));
    if (result == 0)
        lam_output_write(out, end, sizeof end);
    free(self.checksums);
    return result;
}
