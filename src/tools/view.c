/* lamvox view: an image of a part, or of one layer. */
#include "cli/io/save.h"
#include "cli/load/parts.h"
#include "cli/load/solid.h"
#include "cli/load/voxels.h"
#include "format/image/png_image.h"
#include "tools/tools.h"
#include "view/draw_layers.h"
#include "view/draw_section.h"

enum { MIN_SIDE = 16, MAX_SIDE = 4096 };
#define NO_INDEX UINT32_MAX

typedef enum { BY_NAME, PNG, SVG } image_format;

typedef struct {
    uint32_t size[2];
    cli_list from;
    double at;
    uint32_t index;
    lam_cut cut;
    image_format to;
} arguments;

static const arguments defaults = {
    .size = {1200, 900}, .from.at = {30, 25}, .at = LAM_UNSET, .index = NO_INDEX};

static int parse_size(const cli_option *option, const char *text, void *field, lam_error *err)
{
    const size_t length = strcspn(text, "xX");
    char width[24] = {0};
    if (!text[length] || length >= sizeof width)
        return lam_fail(err, LAM_EUSAGE, "expected a width and a height, such as 800x600");
    memcpy(width, text, length);
    uint32_t *size = field;
    if (cli_whole(option, width, &size[0], err) < 0)
        return -1;
    return cli_whole(option, text + length + 1, &size[1], err);
}

static int parse_cut(const cli_option *option, const char *text, void *field, lam_error *err)
{
    lam_cut *cut = field;
    const int axis = lam_choice_find("x|y|z", (char[]){text[0], '\0'});
    if (axis < 0 || text[1] != '=')
        return lam_fail(err, LAM_EUSAGE, "expected x, y or z and a place, such as y=12.5");
    if (cut->show == LAM_SHOW_CUT)
        return lam_fail(err, LAM_EUSAGE, "an image has only one cut");
    *cut = (lam_cut){.show = LAM_SHOW_CUT, .axis = (lam_axis)axis};
    return cli_number(option, text + 2, &cut->at, err);
}

#define AT(member) offsetof(arguments, member)

static const cli_option options[] = {
    {.name = "size",
     .value = "WxH",
     .parse = parse_size,
     .offset = AT(size),
     .help = "of the image, in pixels [1200x900]",
     .min = MIN_SIDE,
     .max = MAX_SIDE},
    {.name = "from",
     .value = "AZ,EL",
     .parse = cli_numbers,
     .offset = AT(from),
     .help = "degrees round from the front toward +X, and up [30,25]",
     .counts = CLI_COUNT(2)},
    {.name = "at",
     .value = "Z",
     .parse = cli_number,
     .offset = AT(at),
     .help = "show only the layer at this height, from above"},
    {.name = "index",
     .value = "N",
     .parse = cli_whole,
     .offset = AT(index),
     .help = "show only this layer, counted from 0 in build order",
     .max = LAM_MAX_SLICES},
    {.name = "cut",
     .value = "AXIS=MM",
     .parse = parse_cut,
     .offset = AT(cut),
     .help = "take away what is in front of this plane"},
    {.name = "to",
     .value = "png|svg",
     .parse = cli_choice,
     .offset = AT(to),
     .help = "format [by the extension, else png]",
     .first = PNG},
    {0},
};

static int choose_view(const cli_run *run, const arguments *args, lam_view *view, lam_error *err)
{
    *view = (lam_view){.width = args->size[0],
                       .height = args->size[1],
                       .from = {args->from.at[0], args->from.at[1]},
                       .cut = args->cut,
                       .fill = run->shared.fill};
    if (fabs(view->from.elevation) > 90)
        return lam_fail(err, LAM_EUSAGE, "the elevation in --from must be from -90 to 90");
    const bool by_index = args->index != NO_INDEX;
    if (!lam_is_set(args->at) && !by_index)
        return 0;
    if (lam_is_set(args->at) && by_index)
        return lam_fail(err, LAM_EUSAGE, "choose the layer in one way: --at, or --index");
    if (args->from.count || args->cut.show == LAM_SHOW_CUT)
        return lam_fail(err, LAM_EUSAGE, "%s shows one layer from above, so it takes no %s",
                        by_index ? "--index" : "--at", args->from.count ? "--from" : "--cut");
    view->cut = (lam_cut){.show = LAM_SHOW_LAYER, .axis = LAM_Z, .at = args->at};
    return 0;
}

static lam_output *open_output(cli_run *run, image_format to, lam_view *view, lam_error *err)
{
    const char *path = run->shared.output ? run->shared.output : "";
    view->svg = to == BY_NAME ? lam_ends_with(path, ".svg") : to == SVG;
    if (to == BY_NAME && !view->svg && strchr(basename(path), '.') && !lam_ends_with(path, ".png"))
        lam_error_set(err, LAM_EUSAGE,
                      "%s: view writes only PNG and SVG; end the name with .png or .svg", path);
    else if (view->svg && view->cut.show == LAM_SHOW_CUT)
        lam_error_set(err, LAM_EUSAGE,
                      "SVG cannot show a cut; write PNG, or show a layer with --at");
    else
        return cli_output(run, !view->svg, err);
    return NULL;
}

static bool asks_for_voxels(const cli_run *run, lam_kind kind)
{
    const cli_shared *shared = &run->shared;
    return shared->voxel.count || shared->dpi.count || shared->resolution || shared->bounds.count ||
           (lam_has_printer(&run->printer) && kind != LAM_KIND_PROGRAM);
}

static int draw_mesh(cli_run *run, const cli_input *input, const lam_view *view,
                     lam_view_output *output, lam_error *err)
{
    if (!view->svg) {
        lam_mesh *mesh = cli_read_mesh(run, input, err);
        return mesh ? lam_view_mesh(&output->image, view, mesh, err) : -1;
    }
    cli_solid solid;
    if (cli_read_solid(run, input, &solid, err) < 0)
        return -1;
    return lam_outline_mesh(output, view, solid.mesh, &solid.stats, err);
}

static int draw_voxels(lam_voxels *voxels, uint32_t index, lam_view view, lam_view_output *output,
                       lam_error *err)
{
    const lam_header *header = &voxels->header;
    if (index != NO_INDEX) {
        if (header->layers.first < header->layers.end &&
            (index < header->layers.first || index >= header->layers.end))
            return lam_fail(err, LAM_EDATA, "%s: there is no layer %u, only %u to %u", view.name,
                            index, header->layers.first, header->layers.end - 1);
        view.cut.at = lam_grid_centre(&header->grid, LAM_Z, index);
    }
    return view.svg ? lam_outline_voxels(output, &view, voxels, err)
                    : lam_view_voxels(&output->image, &view, voxels, err);
}

static int draw(cli_run *run, uint32_t index, lam_view *view, lam_view_output *output,
                lam_error *err)
{
    cli_input input;
    if (cli_open(run, 0, &input, err) < 0)
        return -1;
    view->name = lam_input_name(input.in);
    const bool as_voxels =
        input.format->kind == LAM_KIND_VOXELS || asks_for_voxels(run, input.format->kind);
    if (!as_voxels && input.format->kind != LAM_KIND_MESH) {
        const lam_slice_store *store = cli_read_slice_store(run, &input, err);
        if (!store)
            return -1;
        return index == NO_INDEX ? lam_view_slices(output, view, store, err)
                                 : lam_view_slice(output, view, store, index, err);
    }
    if (view->svg && view->cut.show != LAM_SHOW_LAYER)
        return lam_input_fail(input.in, err,
                              "SVG shows only one layer of %s; add --at, write PNG, or pass it "
                              "through 'lamvox slice'",
                              as_voxels ? "voxels" : "a mesh");
    if (as_voxels) {
        lam_voxels *voxels = cli_read_voxels(run, &input, err);
        return voxels ? draw_voxels(voxels, index, *view, output, err) : -1;
    }
    if (index != NO_INDEX)
        return lam_input_fail(input.in, err,
                              "a mesh has no layers to count; use --at, or give a grid");
    return draw_mesh(run, &input, view, output, err);
}

static int view(cli_run *run, const void *given, lam_error *err)
{
    const arguments *args = given;
    lam_view wanted;
    if (choose_view(run, args, &wanted, err) < 0)
        return -1;
    lam_output *out = open_output(run, args->to, &wanted, err);
    if (!out)
        return -1;
    lam_view_output output = {0};
    int status = draw(run, args->index, &wanted, &output, err);
    if (status == 0 && wanted.svg)
        lam_output_write(out, output.svg.data, output.svg.size);
    else if (status == 0)
        status = lam_png_write_image(out, &output.image, err);
    lam_view_output_free(&output);
    return status;
}

const cli_tool tool_view = {
    .name = "view",
    .summary = "draw an image of a part, or of one layer",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox support --printer jet part.stl | lamvox view --cut y=10 -o part.png",
    .shared = CLI_READS_VOXELS | CLI_OUTPUT,
    .options = options,
    .args_size = sizeof(arguments),
    .defaults = &defaults,
    .run = view,
};
