/* lamvox transform: turn, scale, mirror and move a mesh. */
#include "base/number.h"
#include "cli/io/open.h"
#include "cli/io/save.h"
#include "mesh/measure.h"
#include "model/origin.h"
#include "tools/tools.h"

enum { MAX_STEPS = 64 };

typedef enum { ROTATE, SCALE, MIRROR, TRANSLATE, FIT, DROP } step_kind;

typedef struct {
    step_kind kind;
    lam_vec by;
} step;

typedef struct {
    size_t count;
    step at[MAX_STEPS];
} step_list;

static cli_parser add_step;

#define THREE CLI_COUNT(3)

/* A row's place is the kind of its step. */
static const cli_option options[] = {
    [ROTATE] = {.name = "rotate",
                .value = "RX,RY,RZ",
                .parse = add_step,
                .help = "turn about the fixed axes, X first, in degrees",
                .counts = THREE},
    [SCALE] = {.name = "scale",
               .value = "K|KX,KY,KZ",
               .parse = add_step,
               .help = "scale about the origin",
               .counts = CLI_COUNT(1) | THREE},
    [MIRROR] = {.name = "mirror",
                .value = "x|y|z",
                .parse = add_step,
                .help = "negate that coordinate"},
    [TRANSLATE] = {.name = "translate",
                   .value = "X,Y,Z",
                   .parse = add_step,
                   .help = "move, in mm",
                   .counts = THREE},
    [FIT] = {.name = "fit",
             .value = "X,Y,Z",
             .parse = add_step,
             .help = "scale evenly, up or down, into that size",
             .positive = true,
             .counts = THREE},
    [DROP] = {.name = "drop", .parse = add_step, .help = "move down or up onto z = 0"},
    {0},
};

static int add_step(const cli_option *option, const char *text, void *field, lam_error *err)
{
    step_list *steps = field;
    if (steps->count == MAX_STEPS)
        return lam_fail(err, LAM_EUSAGE, "there can be at most %d steps", MAX_STEPS);
    step *next = &steps->at[steps->count++];
    *next = (step){.kind = (step_kind)(option - options), .by = lam_xyz(1, 1, 1)};
    cli_list list;
    int axis = 0;
    if (next->kind == MIRROR) {
        if (cli_choice(option, text, &axis, err) < 0)
            return -1;
        next->by.at[axis] = -1;
    } else if (next->kind != DROP) {
        if (cli_numbers(option, text, &list, err) < 0)
            return -1;
        next->by = lam_xyz(list.at[0], list.at[1], list.at[2]);
    }
    if (next->kind == SCALE && (next->by.x == 0 || next->by.y == 0 || next->by.z == 0))
        return lam_fail(err, LAM_EUSAGE, "a factor of 0 would flatten the part");
    return 0;
}

static lam_affine fitting(lam_box box, lam_vec room)
{
    const lam_vec size = lam_box_size(box);
    const double fullest = fmax(size.x / room.x, fmax(size.y / room.y, size.z / room.z));
    const double factor = fullest > 0 ? 1 / fullest : 1;
    return lam_affine_scaling(lam_xyz(factor, factor, factor));
}

static lam_affine map_of(step next, const lam_mesh *mesh, const lam_affine *so_far)
{
    switch (next.kind) {
    case ROTATE:
        return lam_affine_rotation(next.by);
    case TRANSLATE:
        return lam_affine_translation(next.by);
    case FIT:
        return fitting(lam_mesh_mapped_box(mesh, so_far), next.by);
    case DROP:
        return lam_affine_translation(lam_xyz(0, 0, -lam_mesh_mapped_box(mesh, so_far).min.z));
    case SCALE:
    case MIRROR:
        break;
    }
    return lam_affine_scaling(next.by);
}

static bool has_step(const step_list *steps, step_kind kind)
{
    for (size_t i = 0; i < steps->count; i++)
        if (steps->at[i].kind == kind)
            return true;
    return false;
}

/* --fit asks for a size and names no place, so the place gives way where STL cannot hold both. */
static void save_fitted_shape(const cli_run *run, const step_list *steps, lam_mesh *mesh,
                              const lam_error *err)
{
    const bool floats = cli_output_format(run, LAM_KIND_MESH)->float_coordinates;
    if (!floats || !has_step(steps, FIT) || has_step(steps, TRANSLATE) ||
        lam_mesh_float_error(mesh) == 0)
        return;
    const lam_vec by = lam_scale(mesh->origin, -1);
    lam_warn(
        err,
        "the fitted part lies too far out for STL to hold its shape, so it is moved by %s,%s,%s; "
        "obj, ply, amf and 3mf keep its place",
        lam_format_double(by.x).text, lam_format_double(by.y).text, lam_format_double(by.z).text);
    mesh->origin = lam_xyz(0, 0, 0);
}

static int transform(cli_run *run, const void *args, lam_error *err)
{
    const step_list *steps = args;
    cli_input input;
    lam_mesh *mesh = cli_open_mesh(run, &input, err);
    if (!mesh || cli_need_finite(&input, mesh, err) < 0)
        return -1;
    /* The steps are joined into one map, so that corners are rounded only once. */
    lam_affine map = lam_affine_identity();
    for (size_t i = 0; i < steps->count; i++) {
        if (steps->at[i].kind == DROP)
            map.shift.z = 0; /* So that the lowest corner comes to exactly 0. */
        map = lam_affine_then(map, map_of(steps->at[i], mesh, &map));
    }
    lam_mesh_map(mesh, &map);
    if (cli_need_finite(&input, mesh, err) < 0)
        return lam_input_fail(input.in, err, "the part grows past what a mesh file can hold");
    save_fitted_shape(run, steps, mesh, err);
    return cli_write_mesh(run, mesh, err);
}

const cli_tool tool_transform = {
    .name = "transform",
    .summary = "turn, scale, mirror and move a mesh, in the order given",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox transform --rotate 90,0,0 --scale 2 --drop part.stl -o upright.stl",
    .shared = CLI_UNITS | CLI_WRITES_MESH,
    .options = options,
    .args_size = sizeof(step_list),
    .run = transform,
};
