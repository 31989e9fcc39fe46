/* lamvox bitmap: voxels to an image for each layer. */

#include <sys/stat.h>
#include <unistd.h>

#include "cli/io/fingerprint.h"
#include "cli/io/grey.h"
#include "cli/io/marks.h"
#include "cli/io/open.h"
#include "cli/io/save.h"
#include "cli/load/voxels.h"
#include "cli/shard_options.h"
#include "format/stack/write.h"
#include "tools/tools.h"

enum { TO_GCVF = LAM_IMAGE_TIFF + 1 };

typedef struct {
    lam_stack_request request;
    int to; /* A lam_image_format, or TO_GCVF. */
    cli_list drops;
    bool with_marks;
} arguments;

#define AT(member) offsetof(arguments, member)

static const cli_option options[] = {
    {.name = "to",
     .value = LAM_IMAGE_FORMATS "|gcvf",
     .parse = cli_choice,
     .offset = AT(to),
     .help = "format [the printer's, else png]",
     .first = LAM_IMAGE_PNG},
    {.name = "pixels",
     .value = LAM_PIXEL_TYPES,
     .parse = cli_choice,
     .offset = AT(request.pixels),
     .help = "type of pixel [the printer's, else rgba or mono]",
     .first = LAM_PIXELS_RGBA},
    {.name = "bits",
     .value = LAM_GREY_BITS,
     .parse = cli_choice,
     .offset = AT(request.bits),
     .help = "bits in a grey pixel [the printer's, else 8]",
     .first = LAM_BITS_1},
    {.name = "drops",
     .value = "N,...",
     .parse = cli_numbers,
     .offset = AT(drops),
     .help = "grey value, or drop size, of each material",
     .counts = CLI_COUNT(7) - CLI_COUNT(1)},
    {.name = "split",
     .parse = cli_flag,
     .offset = AT(request.split),
     .help = "write a stack for each material"},
    {.name = "prefix",
     .value = "TEXT",
     .parse = cli_text,
     .offset = AT(request.prefix),
     .help = "start of each file's name [slice_]"},
    {.name = "flip",
     .value = LAM_FLIPS,
     .parse = cli_choices,
     .offset = AT(request.flip),
     .help = "mirror the images",
     .first = LAM_FLIP_X},
    {.name = "invert",
     .parse = cli_flag,
     .offset = AT(request.invert),
     .help = "swap black and white, in grey and mono"},
    {.name = "with-support",
     .parse = cli_flag,
     .offset = AT(request.with_support),
     .help = "draw support even if the printer adds its own"},
    {.name = "with-marks",
     .parse = cli_flag,
     .offset = AT(with_marks),
     .help = "draw the marks of analyze and diff, to look at them"},
    {.name = "layers",
     .value = "A:B",
     .parse = cli_layers,
     .offset = AT(request.shard),
     .help = "write only layers A to B - 1, counted from 0"},
    {.name = "shard",
     .value = "I/N",
     .parse = cli_shard,
     .offset = AT(request.shard),
     .help = "write only the Ith of N equal shards"},
    {0},
};

static void release_folder(void *folder)
{
    lam_folder_free(folder);
}

/* A whole job may replace the stack that it is made from. A shard would lose the other layers. */
static bool replaces_operand(const cli_run *run, const char *path, const lam_shard *shard)
{
    struct stat input, output;
    if (run->operands.count == 0 || lam_shard_is_set(shard))
        return false;
    return stat(run->operands.at[0], &input) == 0 && stat(path, &output) == 0 &&
           input.st_dev == output.st_dev && input.st_ino == output.st_ino;
}

static int open_archive(cli_run *run, const char *path, const lam_stack_request *request,
                        lam_archive_writer *archive, lam_error *err)
{
    const bool gcvf = request->gcvf;
    const bool piped = strcmp(path, "-") == 0;
    if (piped && isatty(STDOUT_FILENO))
        return lam_fail(err, LAM_EUSAGE,
                        "binary data is not written to a terminal; name a folder or an archive "
                        "with -o, or use a pipe");
    if (gcvf && lam_ends_with(path, ".tar"))
        return lam_fail(err, LAM_EUSAGE, "%s: a GCVF is a zip, and cannot be a tar", path);
    if (gcvf || lam_ends_with(path, ".zip")) {
        *archive = (lam_archive_writer){.kind = LAM_ARCHIVE_ZIP, .out = cli_output(run, true, err)};
    } else if (piped || lam_ends_with(path, ".tar")) {
        *archive = (lam_archive_writer){.kind = LAM_ARCHIVE_TAR, .out = cli_output(run, true, err)};
    } else {
        lam_folder *folder =
            lam_folder_open(path, replaces_operand(run, path, &request->shard), err);
        *archive = (lam_archive_writer){.kind = LAM_ARCHIVE_FOLDER,
                                        .folder = cli_own(run, folder, release_folder, err)};
    }
    return archive->out || archive->folder ? 0 : -1;
}

static int bitmap(cli_run *run, const void *given, lam_error *err)
{
    const arguments *args = given;
    const char *path = run->shared.output ? run->shared.output : "-";
    lam_stack_request request = args->request;
    request.gcvf = args->to == TO_GCVF || lam_ends_with(path, ".gcvf");
    request.format = args->to == TO_GCVF ? LAM_IMAGE_PNG : (lam_image_format)args->to;
    request.drops = args->drops.at;
    request.drop_count = args->drops.count;

    if (request.gcvf && request.format > LAM_IMAGE_PNG)
        return lam_fail(err, LAM_EUSAGE, "%s: a GCVF holds only PNG images", path);

    lam_archive_writer archive;
    if (open_archive(run, path, &request, &archive, err) < 0)
        return -1;
    lam_voxels *voxels = cli_fingerprinted(run, cli_open_voxels(run, err), err);
    if (voxels && lam_header_has_level(&voxels->header) && request.pixels == LAM_PIXELS_GREY)
        lam_warn(err, "only the solid of these grey voxels is drawn; 'lamvox mix' makes materials "
                      "of their values");
    voxels = cli_solid_of_grey(run, voxels, err);
    if (!args->with_marks)
        voxels = cli_unmarked(run, voxels, err);
    lam_stack_layout layout;
    if (!voxels || lam_stack_lay_out(&layout, &request, &voxels->header, err) < 0)
        return -1;
    const int result = lam_stack_write(&archive, voxels, &layout, run->shared.force, err);
    lam_archive_writer_free(&archive);
    return result;
}

const cli_tool tool_bitmap = {
    .name = "bitmap",
    .summary = "write an image of each layer, for a jetting printer",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox voxelize --printer jet part.stl | lamvox support | lamvox bitmap -o layers",
    .shared = CLI_READS_VOXELS | CLI_OUTPUT,
    .options = options,
    .args_size = sizeof(arguments),
    .run = bitmap,
};
