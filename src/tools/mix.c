/* lamvox mix: give every voxel a material, by weights and dithering. */
#include "halftone/mix.h"
#include "cli/io/fingerprint.h"
#include "cli/io/grid_options.h"
#include "cli/io/marks.h"
#include "cli/io/open.h"
#include "cli/load/voxels.h"
#include "halftone/weights.h"
#include "tools/tools.h"

/* The name ends at the first colon, since an expression may have more. */
static int parse_material(const cli_option *option, const char *text, void *field, lam_error *err)
{
    lam_mixture *mixture = field;
    lam_materials *table = &mixture->materials;
    const char *colon = strchr(text, ':');
    if (!colon || !*lam_skip_blanks(colon + 1))
        return lam_fail(err, LAM_EUSAGE, "expected a name, a colon and a weight, as in 'hard:d<1'");
    char *name = lam_strdup(text, err);
    if (!name)
        return -1;
    name[colon - text] = '\0';
    const int result = cli_material(option, name, table, err);
    free(name);
    if (result < 0)
        return -1;
    const uint32_t last = table->count - 1;
    for (uint32_t i = 0; i < last; i++)
        if (strcmp(table->at[i].name, table->at[last].name) == 0)
            return lam_fail(err, LAM_EUSAGE, "'%s' has a weight already; add the two with '+'",
                            table->at[i].name);
    mixture->weights[last] = colon + 1;
    return lam_weight_check(colon + 1, err);
}

static const cli_option options[] = {
    {.name = "material",
     .value = "NAME[=#RRGGBB]:EXPR",
     .parse = parse_material,
     .help = "a material and its weight in x, y, z, v and d; once for each"},
    {.name = "dither",
     .value = LAM_DITHERS,
     .parse = cli_choice,
     .offset = offsetof(lam_mixture, dither),
     .help = "how fractions become voxels [noise]"},
    {.name = "seed",
     .value = "N",
     .parse = cli_whole,
     .offset = offsetof(lam_mixture, seed),
     .help = "choose another pattern [0]",
     .min = 0,
     .max = UINT32_MAX},
    {0},
};

/* Sets the grid of the result. Only for grey voxels can that be another than the part's. */
static lam_voxels *open_part(cli_run *run, lam_grid *grid, lam_error *err)
{
    cli_input input;
    if (cli_open(run, 0, &input, err) < 0)
        return NULL;
    const bool is_voxels = input.format->kind == LAM_KIND_VOXELS;
    lam_voxels *part =
        is_voxels ? cli_read_any_grid(run, &input, err) : cli_read_voxels(run, &input, err);
    if (!part)
        return NULL;
    const lam_grid *own = &part->header.grid;
    *grid = *own;
    if (part->header.type == LAM_VOXEL_GREY)
        return cli_choose_grid_or(run, lam_grid_box(own), own->pitch, grid, err) < 0 ? NULL : part;
    if (is_voxels && cli_check_same_grid(run, own, err) < 0) {
        lam_error_prefix(err, "%s", lam_input_name(input.in));
        return NULL;
    }
    return part;
}

static int mix(cli_run *run, const void *args, lam_error *err)
{
    const lam_mixture *mixture = args;
    if (mixture->materials.count == 0)
        return lam_fail(err, LAM_EUSAGE,
                        "name the materials, as in --material 'hard:d<1' --material 'soft:d>=1'");
    lam_grid grid = {0};
    lam_voxels *part = cli_fingerprinted(run, open_part(run, &grid, err), err);
    part = cli_uncovered(run, part, err);
    if (!part)
        return -1;
    const lam_grid *other = lam_grids_match(&grid, &part->header.grid) ? NULL : &grid;
    lam_voxels *mixed = cli_own_voxels(run, lam_mix(part, mixture, other, err), err);
    return mixed ? cli_write_filtered(run, part, mixed, err) : -1;
}

const cli_tool tool_mix = {
    .name = "mix",
    .summary = "vary the material inside a part, by weights and dithering",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox mix --material 'hard:2-d' --material 'soft:d' part.lvox -o mixed.lvox",
    .shared = CLI_READS_VOXELS | CLI_WRITES_VOXELS,
    .options = options,
    .args_size = sizeof(lam_mixture),
    .run = mix,
};
