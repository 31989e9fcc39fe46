/* lamvox bitmap: voxels to a picture for each layer. */
#include "cli/open.h"
#include "format/stack_write.h"
#include "tools/tools.h"

#define AT(member) offsetof(lam_stack_request, member)

static const cli_option options[] = {
    {"pixels", LAM_PIXEL_TYPES, cli_choice, AT(pixels), "type of pixel [the printer's, else rgba]",
     .first = LAM_PIXELS_RGBA},
    {"prefix", "TEXT", cli_text, AT(prefix), .help = "start of each file's name [slice_]"},
    {"flip", LAM_FLIPS, cli_choices, AT(flip), "mirror the pictures", .first = LAM_FLIP_X},
    {"invert", NULL, cli_flag, AT(invert), .help = "dark material on white, in grey and mono"},
    {"with-support", NULL, cli_flag, AT(with_support),
     .help = "draw support even if the printer adds its own"},
    {0},
};

static void release_folder(void *folder)
{
    lam_folder_free(folder);
}

static int bitmap(cli_run *run, const void *request, lam_error *err)
{
    const char *path = run->shared.output;
    if (!path || strcmp(path, "-") == 0)
        return lam_fail(err, LAM_EUSAGE, "name the folder for the layers with -o");
    lam_folder *folder =
        cli_own(run, lam_folder_open(path, run->shared.force, err), release_folder, err);
    lam_voxels *voxels = folder ? cli_open_voxels(run, err) : NULL;
    lam_stack_layout layout;
    if (!voxels || lam_stack_lay_out(&layout, request, &voxels->header, err) < 0)
        return -1;
    return lam_stack_write(folder, voxels, &layout, err);
}

const cli_tool tool_bitmap = {
    .name = "bitmap",
    .summary = "write a PNG picture of each layer, for a jetting printer",
    .operands = "-o DIR [FILE]",
    .most_operands = 1,
    .example = "lamvox voxelize --printer jet part.stl | lamvox support | lamvox bitmap -o layers",
    .shared = CLI_READS_VOXELS | CLI_OUTPUT,
    .options = options,
    .args_size = sizeof(lam_stack_request),
    .run = bitmap,
};
