/* lamvox view: a picture of a mesh, of voxels or of one layer. */
#include "cli/open.h"
#include "cli/save.h"
#include "format/png_picture.h"
#include "tools/tools.h"
#include "view/scene.h"

enum { LEAST_SIDE = 16, MOST_SIDE = 4096 };

typedef struct {
    uint32_t size[2];
    cli_list from;
    double at;
    lam_cut cut;
} view_args;

static const view_args defaults = {.size = {1200, 900}, .from.at = {30, 25}, .at = LAM_UNSET};

static int parse_size(const cli_option *option, const char *text, void *field, lam_error *err)
{
    const size_t length = strcspn(text, "xX");
    char width[24] = {0};
    if (!text[length] || length >= sizeof width)
        return lam_fail(err, LAM_EUSAGE, "expected a width and a height, such as 800x600");
    memcpy(width, text, length);
    uint32_t *size = field;
    return cli_whole(option, width, &size[0], err) < 0
               ? -1
               : cli_whole(option, text + length + 1, &size[1], err);
}

static int parse_cut(const cli_option *option, const char *text, void *field, lam_error *err)
{
    lam_cut *cut = field;
    const int axis = lam_choice_find("x|y|z", (char[]){text[0], '\0'});
    if (axis < 0 || text[1] != '=')
        return lam_fail(err, LAM_EUSAGE, "expected x, y or z and a place, such as y=12.5");
    if (cut->show == LAM_SHOW_CUT)
        return lam_fail(err, LAM_EUSAGE, "a picture has only one cut");
    *cut = (lam_cut){.show = LAM_SHOW_CUT, .axis = (lam_axis)axis};
    return cli_number(option, text + 2, &cut->at, err);
}

#define AT(member) offsetof(view_args, member)

static const cli_option options[] = {
    {"size", "WxH", parse_size, AT(size), "of the picture, in pixels [1200x900]",
     .least = LEAST_SIDE, .most = MOST_SIDE},
    {"from", "AZ,EL", cli_numbers, AT(from),
     "degrees round from the front toward +X, and up [30,25]", .counts = CLI_COUNT(2)},
    {"at", "Z", cli_number, AT(at), .help = "show only the layer at this height, from above"},
    {"cut", "AXIS=MM", parse_cut, AT(cut), .help = "take away what is in front of this plane"},
    {0},
};

static int choose_view(const cli_run *run, const view_args *args, lam_view *view, lam_error *err)
{
    *view = (lam_view){.width = args->size[0],
                       .height = args->size[1],
                       .from = {args->from.at[0], args->from.at[1]},
                       .cut = args->cut,
                       .fill = run->shared.fill};
    if (fabs(view->from.elevation) > 90)
        return lam_fail(err, LAM_EUSAGE, "the elevation in --from must be from -90 to 90");
    if (!lam_is_set(args->at))
        return 0;
    if (args->from.count || args->cut.show == LAM_SHOW_CUT)
        return lam_fail(err, LAM_EUSAGE, "--at shows one layer from above, so it takes no %s",
                        args->from.count ? "--from" : "--cut");
    view->cut = (lam_cut){LAM_SHOW_LAYER, LAM_Z, args->at};
    return 0;
}

static lam_output *open_output(cli_run *run, lam_error *err)
{
    const char *path = run->shared.output;
    if (path && strchr(basename(path), '.') && !lam_ends_with(path, ".png")) {
        lam_fail(err, LAM_EUSAGE, "%s: view writes only PNG; end the name with .png", path);
        return NULL;
    }
    return cli_output(run, true, err);
}

static bool asks_for_voxels(const cli_run *run)
{
    const cli_shared *shared = &run->shared;
    return shared->voxel.count || shared->dpi.count || shared->resolution || shared->bounds.count ||
           lam_has_printer(&run->printer);
}

static int draw(cli_run *run, lam_view *view, lam_picture *picture, lam_error *err)
{
    cli_input input;
    if (cli_open(run, 0, &input, err) < 0)
        return -1;
    view->name = lam_input_name(input.in);
    if (input.format->kind == LAM_KIND_MESH && !asks_for_voxels(run)) {
        lam_mesh *mesh = cli_read_mesh(run, &input, err);
        return mesh ? lam_view_mesh(picture, view, mesh, err) : -1;
    }
    lam_voxels *voxels = cli_read_voxels(run, &input, err);
    return voxels ? lam_view_voxels(picture, view, voxels, err) : -1;
}

static int view(cli_run *run, const void *args, lam_error *err)
{
    lam_view wanted;
    lam_output *out = choose_view(run, args, &wanted, err) < 0 ? NULL : open_output(run, err);
    lam_picture picture = {0};
    const bool done = out && draw(run, &wanted, &picture, err) == 0 &&
                      lam_png_write_picture(out, &picture, err) == 0;
    lam_picture_free(&picture);
    return done ? CLI_FINE : -1;
}

const cli_tool tool_view = {
    .name = "view",
    .summary = "draw a picture of a mesh, of voxels or of one layer",
    .operands = "[FILE]",
    .most_operands = 1,
    .example = "lamvox support --printer jet part.stl | lamvox view --cut y=10 -o part.png",
    .shared = CLI_READS_VOXELS | CLI_OUTPUT,
    .options = options,
    .args_size = sizeof(view_args),
    .defaults = &defaults,
    .run = view,
};
