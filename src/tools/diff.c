/* lamvox diff: the material that one input lacks, or has too much of, beside another. */
#include "analysis/compare.h"
#include "cli/io/save.h"
#include "cli/load/common_grid.h"
#include "cli/scope.h"
#include "tools/tools.h"

enum { MAX_LISTED = 25 };

typedef struct {
    double tolerance, width;
    bool align, materials;
} arguments;

#define AT(member) offsetof(arguments, member)

static const cli_option options[] = {
    {.name = "tolerance",
     .value = "MM",
     .parse = cli_number,
     .offset = AT(tolerance),
     .help = "how far a surface may stray [one voxel, layer or bead]",
     .max = 1e4},
    {.name = "width",
     .value = "W",
     .parse = cli_number,
     .offset = AT(width),
     .help = "of a program's beads [its own, else the printer's]",
     .min = 0.01,
     .max = 100},
    {.name = "align",
     .parse = cli_flag,
     .offset = AT(align),
     .help = "move B so that its box starts where that of A does"},
    {.name = "materials",
     .parse = cli_flag,
     .offset = AT(materials),
     .help = "also compare which material is where, by name"},
    {0},
};

typedef struct {
    cli_shape shapes[2];
    cli_common_grid common;
    lam_comparand sampled[2];
    lam_comparison result;
} job;

static bool is_same(const job *self)
{
    return self->result.regions.count == 0 && self->shapes[0].absent + self->shapes[1].absent == 0;
}

static double volume_of(const job *self, lam_difference_kind kind)
{
    return (double)self->result.masks[kind]->filled * lam_voxel_volume(&self->common.grid);
}

static void report(lam_json *json, const job *self)
{
    lam_json_bool(json, "same", is_same(self));
    lam_json_number(json, "missing", volume_of(self, LAM_MISSING));
    lam_json_number(json, "extra", volume_of(self, LAM_EXTRA));
    if (self->result.masks[LAM_WRONG_MATERIAL])
        lam_json_number(json, "wrong_material", volume_of(self, LAM_WRONG_MATERIAL));
    lam_json_count(json, "absent_layers", self->shapes[0].absent + self->shapes[1].absent);
    lam_json_vec(json, "tolerance", self->common.tolerance);
    lam_json_vec(json, "pitch", self->common.grid.pitch);
    lam_json_array(json, "regions");
    for (size_t i = 0; i < self->result.regions.count; i++) {
        const lam_difference *region = &self->result.regions.at[i];
        lam_json_object(json, NULL);
        lam_json_string(json, "kind", lam_choice_name(LAM_DIFFERENCES, (int)region->kind).text);
        if (region->kind == LAM_WRONG_MATERIAL) {
            lam_json_string(json, "expected", region->expected);
            lam_json_string(json, "found", region->found);
        }
        lam_json_number(json, "volume", region->volume);
        lam_json_vec(json, "min", region->box.min);
        lam_json_vec(json, "max", region->box.max);
        lam_json_close(json);
    }
    lam_json_close(json);
}

static bool seems_displaced(const job *self)
{
    const lam_box a = self->shapes[0].box, b = self->shapes[1].box;
    const double apart = lam_distance(lam_add(a.min, self->common.shift), b.min);
    const double unlike = lam_distance(lam_box_size(a), lam_box_size(b));
    return apart > 2 * (unlike + lam_length(self->common.tolerance));
}

static void print_text(lam_output *text, const job *self)
{
    const size_t count = self->result.regions.count;
    for (const cli_shape *shape = self->shapes; shape < self->shapes + 2; shape++)
        if (shape->absent)
            lam_output_printf(text, "%s lacks %u layer%s, taken as empty\n", shape->name,
                              shape->absent, lam_plural(shape->absent));
    for (size_t i = 0; i < LAM_MIN(count, MAX_LISTED); i++) {
        const lam_difference *region = &self->result.regions.at[i];
        const lam_vec at = lam_box_centre(region->box), size = lam_box_size(region->box);
        lam_output_printf(text, "%-7s at %.2f, %.2f, %.2f (%.2f x %.2f x %.2f mm, %s mm3)",
                          lam_choice_name(LAM_DIFFERENCES, (int)region->kind).text, at.x, at.y,
                          at.z, size.x, size.y, size.z, lam_format_rounded(region->volume, 4).text);
        if (region->kind == LAM_WRONG_MATERIAL)
            lam_output_printf(text, ": '%s' in place of '%s'", region->found, region->expected);
        lam_output_puts(text, "\n");
    }
    if (count > MAX_LISTED)
        lam_output_printf(text, "and %zu smaller regions, which --json lists\n",
                          count - MAX_LISTED);
    if (is_same(self))
        lam_output_puts(text, "the same, within");
    else if (self->result.masks[LAM_WRONG_MATERIAL])
        lam_output_printf(
            text, "%s has %s mm3 missing, %s mm3 extra and %s mm3 of the wrong material, beyond",
            self->shapes[1].name, lam_format_rounded(volume_of(self, LAM_MISSING), 4).text,
            lam_format_rounded(volume_of(self, LAM_EXTRA), 4).text,
            lam_format_rounded(volume_of(self, LAM_WRONG_MATERIAL), 4).text);
    else
        lam_output_printf(text, "%s has %s mm3 missing and %s mm3 extra, beyond",
                          self->shapes[1].name,
                          lam_format_rounded(volume_of(self, LAM_MISSING), 4).text,
                          lam_format_rounded(volume_of(self, LAM_EXTRA), 4).text);
    const lam_vec tolerance = self->common.tolerance;
    lam_output_printf(text, " %.3g x %.3g x %.3g mm\n", tolerance.x, tolerance.y, tolerance.z);
    if (!is_same(self) && seems_displaced(self))
        lam_output_puts(text,
                        "their boxes are alike but lie apart; --align brings them together\n");
}

static int compare(cli_run *run, const arguments *args, job *self, lam_error *err)
{
    lam_scope *scope = cli_new_scope(run, err);
    if (!scope)
        return -1;
    if (cli_read_shape(run, 0, args->width, &self->shapes[0], err) < 0)
        return -1;
    if (cli_read_shape(run, 1, args->width, &self->shapes[1], err) < 0)
        return -1;
    if (cli_choose_common_grid(run, self->shapes, args->tolerance, args->align, &self->common,
                               err) < 0)
        return -1;
    for (const cli_shape *shape = self->shapes; shape < self->shapes + 2; shape++)
        if (args->materials && shape->store)
            return lam_fail(
                err, LAM_EDATA,
                "%s: slices, plans and programs name no materials; compare without --materials",
                shape->name);
    const lam_grid *grid = &self->common.grid;
    lam_grid shifted = *grid;
    shifted.origin = lam_add(grid->origin, self->common.shift);
    lam_comparand *a = &self->sampled[0], *b = &self->sampled[1];
    if (cli_sample_shape(run, scope, &self->shapes[0], grid, a) < 0 ||
        cli_sample_shape(run, scope, &self->shapes[1], &shifted, b) < 0)
        return -1;
    if (a->solid->filled + b->solid->filled == 0)
        return lam_fail(err, LAM_EDATA, "neither fills a voxel, so there is nothing to compare");
    if (lam_compare(scope, a, b, self->common.tolerance, args->materials, &self->result) < 0)
        return -1;
    if (!run->shared.output)
        return 0;
    lam_voxels *marked =
        cli_own_voxels(run, lam_comparison_marked(scope, &self->result, grid), err);
    return marked ? cli_write_voxels(run, marked, err) : -1;
}

static int diff(cli_run *run, const void *args, lam_error *err)
{
    job self = {0};
    if (cli_need_two_inputs(run, err) < 0)
        return -1;
    int status = -1;
    lam_output *text = cli_text_output(run, err);
    if (text && compare(run, args, &self, err) == 0) {
        report(&run->report, &self);
        if (!run->shared.json)
            print_text(text, &self);
        status = is_same(&self) ? CLI_OK : CLI_NO;
    }
    free(self.result.regions.at);
    return status;
}

const cli_tool tool_diff = {
    .name = "diff",
    .summary = "find the material that B lacks, or has too much of, beside A",
    .operands = "A B",
    .max_operands = 2,
    .example = "lamvox diff part.stl layers -o marked.lvox",
    .shared = CLI_READS_VOXELS | CLI_WRITES_VOXELS | CLI_JSON | CLI_REPORT,
    .data_is_optional = true,
    .options = options,
    .args_size = sizeof(arguments),
    .defaults = &(const arguments){.tolerance = LAM_UNSET, .width = LAM_UNSET},
    .run = diff,
};
