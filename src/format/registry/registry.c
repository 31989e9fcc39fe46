#include "format/registry/registry.h"

#include <assert.h>
#include <strings.h>

#include "base/encoding.h"
#include "format/fem/bulk.h"
#include "format/syntax/tar_read.h"
#include "format/terrain/dem.h"

enum { HEAD_SIZE = 16 << 10 };

/* Each is defined beside its reader. To add a format, name it here and in the table below. */
extern const lam_format lam_format_3mf;
extern const lam_format lam_format_amf;
extern const lam_format lam_format_apt;
extern const lam_format lam_format_binvox;
extern const lam_format lam_format_cli;
extern const lam_format lam_format_cli_ascii;
extern const lam_format lam_format_dicom;
extern const lam_format lam_format_gcode;
extern const lam_format lam_format_lvox;
extern const lam_format lam_format_nrrd;
extern const lam_format lam_format_obj;
extern const lam_format lam_format_plan;
extern const lam_format lam_format_ply;
extern const lam_format lam_format_slc;
extern const lam_format lam_format_slc_stratasys;
extern const lam_format lam_format_stack;
extern const lam_format lam_format_step;
extern const lam_format lam_format_stl;
extern const lam_format lam_format_stl_ascii;
extern const lam_format lam_format_svx;
extern const lam_format lam_format_vox;

/* In the order of detection. Binary STL has no signature, so it comes last. */
static const lam_format *const formats[] = {
    &lam_format_lvox, &lam_format_binvox,        &lam_format_nrrd,  &lam_format_vox,
    &lam_format_slc,  &lam_format_slc_stratasys, &lam_format_cli,   &lam_format_cli_ascii,
    &lam_format_plan, &lam_format_3mf,           &lam_format_amf,   &lam_format_ply,
    &lam_format_obj,  &lam_format_stl_ascii,     &lam_format_apt,   &lam_format_gcode,
    &lam_format_svx,  &lam_format_dicom,         &lam_format_stack, &lam_format_step,
    &lam_format_stl,
};

/* Files that people are likely to bring, and that we do not read. */
static const struct {
    const char *start, *refusal;
} unsupported[] = {
    {"ISO-10303-21",
     "a STEP file, which lamvox does not read; export a mesh from your CAD program"},
    {"version https://git-lfs", "a Git LFS pointer, not the file itself; run 'git lfs pull'"},
    {"11111\n",
     "a VTK volume, which shares only its extension with SLC slices; lamvox does not read it"},
    {"\x89PNG", "a single image, which is not a part; name the folder of the whole stack, "
                "or run 'lamvox terrain' to make a relief of it"},
    {"\xfd"
     "7zXZ",
     "compressed with xz; decompress it first"},
    {"BZh", "compressed with bzip2; decompress it first"},
    {"\x28\xb5\x2f\xfd", "compressed with zstd; decompress it first"},
};

static const char *refusal_for(const lam_head *head)
{
    for (size_t i = 0; i < LAM_COUNT(unsupported); i++)
        if (lam_bytes_start_with(head->bytes, unsupported[i].start))
            return unsupported[i].refusal;
    if (lam_is_dem((lam_bytes){(const uint8_t *)head->text, strlen(head->text)}))
        return "a USGS DEM, which is not yet a part; run 'lamvox terrain' on it first";
    if (lam_is_bulk_data(head->text))
        return "a deck of finite elements; run 'lamvox fem' on it, and pipe that in";
    return NULL;
}

/* A mesh is held in memory. Voxels are streamed, and an empty grid compresses as well as any bomb.
 */
static const lam_format *prepare_input(const lam_format *format, lam_input *in)
{
    assert(format->read_mesh || format->open_voxels || format->open_slices || format->read_program);
    lam_input_refuse_bombs(in, format->kind == LAM_KIND_MESH);
    return format;
}

static const lam_format *detect_zip(lam_input *in, lam_error *err)
{
    lam_input_refuse_bombs(in, true); /* The zip may itself come through gzip. */
    lam_zip *zip = lam_zip_of(in, err);
    if (!zip)
        return NULL;
    lam_input_refuse_bombs(in, false);
    for (size_t i = 0; i < LAM_COUNT(formats); i++)
        if (formats[i]->detect_zip && formats[i]->detect_zip(zip))
            return prepare_input(formats[i], in);
    lam_input_fail(
        in, err,
        "a zip that holds no 3MF, AMF, SVX, DICOM or layer images; extract it, and name the part");
    return NULL;
}

const lam_format *lam_format_detect(lam_input *in, lam_error *err)
{
    char text[HEAD_SIZE];
    lam_head head = {.text = text};
    if (lam_input_peek(in, HEAD_SIZE, &head.bytes, err) < 0)
        return NULL;
    if (lam_is_zip(head.bytes))
        return detect_zip(in, err);
    if (lam_is_tar(head.bytes))
        return prepare_input(&lam_format_stack, in);
    head.bytes.size = LAM_MIN(head.bytes.size, HEAD_SIZE);
    head.size = lam_input_remaining(in);
    lam_decode_sample(head.bytes, text, sizeof text);
    const char *refusal = head.bytes.size == 0 ? "there is no data" : refusal_for(&head);
    if (refusal) {
        lam_input_fail(in, err, "%s", refusal);
        return NULL;
    }
    for (size_t i = 0; i < LAM_COUNT(formats); i++)
        if (formats[i]->detect && formats[i]->detect(&head))
            return prepare_input(formats[i], in);
    lam_input_fail(in, err, "not in any format that lamvox reads");
    return NULL;
}

const lam_format *lam_format_detect_folder(const char *path, lam_error *err)
{
    for (size_t i = 0; i < LAM_COUNT(formats); i++) {
        const int found = formats[i]->detect_folder ? formats[i]->detect_folder(path, err) : 0;
        if (found != 0)
            return found > 0 ? formats[i] : NULL;
    }
    return &lam_format_stack; /* Its reader says what the folder lacks. */
}

const lam_format *lam_format_named(const char *name)
{
    for (size_t i = 0; i < LAM_COUNT(formats); i++)
        if (formats[i]->kind != LAM_KIND_PROGRAM && strcasecmp(formats[i]->name, name) == 0)
            return formats[i];
    return NULL;
}

static bool has_extension(const char *path, const char *extension)
{
    return extension && lam_ends_with(path, extension);
}

const lam_format *lam_format_of_path(const char *path)
{
    for (size_t i = 0; i < LAM_COUNT(formats); i++)
        if (has_extension(path, formats[i]->extension) ||
            has_extension(path, formats[i]->other_extension))
            return formats[i];
    return NULL;
}

const lam_format *lam_format_default(lam_kind kind)
{
    static const lam_format *const defaults[] = {
        [LAM_KIND_MESH] = &lam_format_stl,      [LAM_KIND_VOXELS] = &lam_format_lvox,
        [LAM_KIND_SLICES] = &lam_format_slc,    [LAM_KIND_PLAN] = &lam_format_plan,
        [LAM_KIND_PROGRAM] = &lam_format_gcode,
    };
    assert((size_t)kind < LAM_COUNT(defaults));
    return defaults[kind];
}

const lam_format *lam_format_default_for_mesh(lam_mesh_needs needs)
{
    if (needs.bodies)
        return &lam_format_3mf;
    return needs.doubles ? &lam_format_stl_ascii : &lam_format_stl;
}
