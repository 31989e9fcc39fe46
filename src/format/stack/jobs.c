#include "format/stack/jobs.h"

#include <inttypes.h>

#include "format/syntax/xml_write.h"
#include "model/units.h"

void lam_connex_job_write(lam_buffer *out, const lam_stack_layout *layout)
{
    lam_buffer_printf(out,
                      "[Build]\nFormat version = 1;\nLayer thickness = %s;\n"
                      "Number of slices = %" PRIu32 ";\n[Materials]\n",
                      lam_format_rounded(layout->grid.pitch.z, 9).text, layout->total);
    for (uint32_t i = 0; i < layout->files.split_count; i++)
        lam_buffer_printf(out, "Material%" PRIu32 " = %sxxxx.bmp\n", i + 1,
                          layout->files.split[i].prefix);
}

static void put_number(lam_buffer *out, const char *name, double value)
{
    lam_buffer_printf(out, "    <%s>%s</%s>\n", name, lam_format_rounded(value, 9).text, name);
}

static void put_material(lam_buffer *out, const lam_material *material, uint64_t voxels)
{
    lam_buffer_puts(out, "    <Material>\n      <Name>");
    lam_xml_put_text(out, material->name);
    lam_buffer_printf(out,
                      "</Name>\n      <RGBA>%d %d %d 255</RGBA>\n"
                      "      <VoxelCount>%" PRIu64 "</VoxelCount>\n    </Material>\n",
                      material->color.r, material->color.g, material->color.b, voxels);
}

void lam_gcvf_config_write(lam_buffer *out, const lam_materials *materials,
                           const lam_stack_layout *layout, const uint64_t *voxels)
{
    const lam_grid *grid = &layout->grid;
    lam_buffer_puts(out, LAM_XML_DECLARATION "<GCVF>\n  <Version>2</Version>\n  <Resolution>\n");
    put_number(out, "XDpi", LAM_MM_PER_INCH / grid->pitch.x);
    put_number(out, "YDpi", LAM_MM_PER_INCH / grid->pitch.y);
    put_number(out, "SliceThicknessNanoMeter", fmax(round(grid->pitch.z * 1e6), 1));
    lam_buffer_puts(out, "  </Resolution>\n  <SliceDimensions>\n");
    put_number(out, "SliceWidth", grid->size[LAM_X]);
    put_number(out, "SliceHeight", grid->size[LAM_Y]);
    lam_buffer_puts(out, "  </SliceDimensions>\n  <SliceRange>\n");
    put_number(out, "StartIndex", 0);
    put_number(out, "NumberOfSlices", layout->total);
    lam_buffer_printf(out,
                      "  </SliceRange>\n  <BitDepth>4</BitDepth>\n"
                      "  <MaxNumberOfColors>%d</MaxNumberOfColors>\n"
                      "  <DataSemantics>Materials</DataSemantics>\n"
                      "  <CreationMode>MODEL_ONLY</CreationMode>\n  <ImageFilePrefix>",
                      LAM_GCVF_COLORS);
    lam_xml_put_text(out, layout->files.names.prefix);
    lam_buffer_puts(out, "</ImageFilePrefix>\n  <MaterialList>\n"
                         "    <BackGroundMaterialRGBA>0 0 0 255</BackGroundMaterialRGBA>\n");
    for (uint32_t number = 1; number <= materials->count; number++)
        if (layout->drawn[number])
            put_material(out, &materials->at[number - 1], voxels[number]);
    lam_buffer_puts(out, "  </MaterialList>\n</GCVF>\n");
}
