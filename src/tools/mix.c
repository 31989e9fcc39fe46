/* lamvox mix: give every voxel a material, by weights and dithering. */
#include "halftone/mix.h"
#include "cli/io/fingerprint.h"
#include "cli/io/marks.h"
#include "cli/io/open.h"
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
    return lam_mix_check_weight(colon + 1, err);
}

static const cli_option options[] = {
    {"material", "NAME[=#RRGGBB]:EXPR", parse_material, 0,
     .help = "a material and its weight in x, y, z, v and d; once for each"},
    {"dither", LAM_DITHERS, cli_choice, offsetof(lam_mixture, dither),
     .help = "how shares become voxels [noise]"},
    {"seed", "N", cli_whole, offsetof(lam_mixture, seed), "choose another pattern [0]", .min = 0,
     .max = UINT32_MAX},
    {0},
};

static int mix(cli_run *run, const void *args, lam_error *err)
{
    const lam_mixture *mixture = args;
    if (mixture->materials.count == 0)
        return lam_fail(err, LAM_EUSAGE,
                        "name the materials, as in --material 'hard:d<1' --material 'soft:d>=1'");
    lam_voxels *part = cli_fingerprinted(run, cli_open_voxels(run, err), err);
    part = cli_uncovered(run, part, err);
    lam_voxels *mixed = part ? cli_own_voxels(run, lam_mix(part, mixture, err), err) : NULL;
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
