/* lamvox info: describe any input. */
#include <inttypes.h>
#include <stdio.h>

#include "cli/io/open.h"
#include "cli/load/programs.h"
#include "cli/load/slices.h"
#include "cli/load/voxels.h"
#include "cli/report/figures.h"
#include "mesh/measure.h"
#include "mesh/repair/repair.h"
#include "mesh/shells.h"
#include "model/mesh_stats.h"
#include "model/origin.h"
#include "slice/inspect.h"
#include "slice/solid_volume.h"
#include "tools/tools.h"

static void describe_box(const cli_figures *out, lam_box box)
{
    cli_figure_vec(out, "min", box.min, "mm");
    cli_figure_vec(out, "max", box.max, "mm");
    const lam_vec size = lam_box_size(box);
    cli_figure_line(out, "extent", "%s x %s x %s mm", lam_format_rounded(size.x, 6).text,
                    lam_format_rounded(size.y, 6).text, lam_format_rounded(size.z, 6).text);
}

/* The decimals that a mesh's floats stand for: 0.1, and not 0.100000001490116. */
static lam_vec as_written(lam_vec origin, lam_vec point)
{
    for (int axis = 0; axis < 3; axis++)
        point.at[axis] = lam_decimal_from(origin.at[axis], (float)point.at[axis]);
    return point;
}

/* As voxels would have them. `volumes` and `counts`, which a mesh lacks, go by material number. */
static void describe_materials(const cli_figures *out, const lam_materials *materials,
                               const double *volumes, const uint64_t *counts)
{
    lam_materials table = *materials;
    lam_materials_normalize(&table, &(lam_error){0});
    lam_json_array(out->json, "materials");
    for (uint32_t number = 1; number <= table.count; number++) {
        const lam_material *material = &table.at[number - 1];
        const lam_word role = lam_choice_name(LAM_ROLES, (int)material->role);
        const lam_word color = lam_color_text(material->color);
        char voxels[40] = "";
        lam_json_object(out->json, NULL);
        lam_json_string(out->json, "name", material->name);
        lam_json_string(out->json, "role", role.text);
        lam_json_string(out->json, "color", color.text);
        if (counts) {
            lam_json_count(out->json, "voxels", counts[number]);
            snprintf(voxels, sizeof voxels, "%" PRIu64 " voxels, ", counts[number]);
        }
        lam_json_number(out->json, "volume", volumes[number]);
        lam_json_close(out->json);
        if (counts || table.count > 1 || materials->at[0].name[0])
            cli_figure_line(out, "material", "%s (%s, %s): %s%s mm3", material->name, role.text,
                            color.text, voxels, lam_format_rounded(volumes[number], 7).text);
    }
    lam_json_close(out->json);
}

/* 1 if a negative body or an inward shell may cut less than its own volume, 0 if not, or -1. */
static int has_cuts(const lam_mesh *mesh, lam_error *err)
{
    if (lam_mesh_has_negative_body(mesh))
        return 1;
    int found = 0;
    for (size_t i = 0; i < mesh->bodies.count && found == 0; i++) {
        const lam_body *body = &mesh->bodies.at[i];
        if (body->outward_only)
            found = lam_body_has_inward_shell(mesh, body, err);
    }
    return found;
}

/* Replaces the signed sums, by material and for all at [0], with the volumes of the solid. A sum
 * that they confirm is kept, since it is exact. The mesh is repaired on the way. */
static int measure_solid(lam_mesh *mesh, double *volumes, lam_error *err)
{
    static const lam_repair_options gently = {
        .weld = LAM_UNSET, .max_hole = LAM_UNSET, .only_broken = true};
    lam_repairs repairs;
    const int watertight = lam_mesh_is_watertight(mesh, err);
    if (watertight < 0)
        return -1;
    if (!watertight && lam_mesh_repair(mesh, &gently, &repairs, err) < 0)
        return -1;
    if (lam_mesh_face_outward(mesh, false, err) < 0)
        return -1;
    double total = 0;
    for (uint32_t number = 1; number <= mesh->materials.count; number++) {
        double volume;
        if (lam_solid_volume(mesh, number, &volume, err) < 0)
            return -1;
        if (fabs(volume - volumes[number]) > LAM_SECTION_ACCURACY * volume)
            volumes[number] = volume;
        total += volumes[number];
    }
    volumes[0] = total;
    return 0;
}

static int describe_mesh(const cli_figures *out, lam_mesh *mesh, lam_error *err)
{
    lam_mesh_stats stats;
    lam_shell_count shells;
    if (lam_mesh_stats_compute(mesh, &stats, err) < 0 ||
        lam_mesh_count_shells(mesh, &shells, err) < 0)
        return -1;
    const lam_box box = lam_box_is_empty(stats.box) ? (lam_box){0} : stats.box;
    const size_t triangles = mesh->count, bodies = mesh->bodies.count;
    double area = 0, volumes[LAM_MAX_MATERIALS + 1] = {0};
    for (size_t i = 0; i < bodies; i++) {
        const lam_body *body = &mesh->bodies.at[i];
        const lam_measures own =
            lam_mesh_measure(mesh, body->first, body->end, lam_box_centre(box));
        const double volume = body->negative ? -own.volume : own.volume;
        area += own.area;
        volumes[0] += volume;
        volumes[body->material] += volume;
    }
    describe_box(out,
                 (lam_box){as_written(mesh->origin, box.min), as_written(mesh->origin, box.max)});
    const int cut = stats.finite ? has_cuts(mesh, err) : 0;
    if (cut < 0)
        return -1;
    if (cut && measure_solid(mesh, volumes, err) < 0)
        return -1;
    cli_figure_number(out, "volume", volumes[0], "mm3");
    cli_figure_number(out, "area", area, "mm2");
    cli_figure_count(out, "triangles", triangles);
    cli_figure_count(out, "shells", shells.shells);
    cli_figure_bool(out, "closed", shells.closed);
    cli_figure_count(out, "bodies", bodies);
    describe_materials(out, &mesh->materials, volumes, NULL);
    return CLI_OK;
}

static void describe_filled(const cli_figures *out, const lam_header *header,
                            const uint64_t *counts)
{
    double volumes[LAM_MAX_MATERIALS + 1] = {0};
    uint64_t filled = 0;
    for (uint32_t number = 1; number <= header->materials.count; number++) {
        volumes[number] = (double)counts[number] * lam_voxel_volume(&header->grid);
        filled += counts[number];
    }
    describe_materials(out, &header->materials, volumes, counts);
    cli_figure_number(out, "volume", (double)filled * lam_voxel_volume(&header->grid), "mm3");
}

static void describe_grey(const cli_figures *out, const lam_header *header, const uint64_t *counts)
{
    const lam_grey *grey = &header->grey;
    double range[2] = {HUGE_VAL, -HUGE_VAL}, sum = 0, solid = 0;
    for (uint32_t stored = 0; stored <= UINT16_MAX; stored++) {
        const double value = grey->offset + grey->scale * stored, count = (double)counts[stored];
        if (count == 0)
            continue;
        range[0] = fmin(range[0], value);
        range[1] = fmax(range[1], value);
        sum += count * value;
        solid += lam_grey_is_solid(grey, stored) ? count : 0;
    }
    lam_json_array(out->json, "materials");
    lam_json_close(out->json);
    lam_json_numbers(out->json, "range", range, 2);
    cli_figure_line(out, "range", "%.7g to %.7g", range[0], range[1]);
    cli_figure_number(out, "sum", sum, "");
    if (lam_is_set(grey->level))
        cli_figure_number(out, "level", grey->level, "");
    cli_figure_number(out, "volume", solid * lam_voxel_volume(&header->grid), "mm3");
}

static int describe_voxels(const cli_figures *out, lam_voxels *voxels, lam_error *err)
{
    const lam_header *header = &voxels->header;
    const lam_grid *grid = &header->grid;
    uint64_t *counts = lam_voxels_tally(voxels, err);
    if (!counts)
        return -1;
    describe_box(out, lam_grid_box(grid));
    cli_figure_vec(out, "size", lam_xyz(grid->size[0], grid->size[1], grid->size[2]), "voxels");
    cli_figure_vec(out, "pitch", grid->pitch, "mm");
    cli_figure_text(out, "printer",
                    lam_has_printer(&header->printer) ? header->printer.name : NULL);
    if (header->type == LAM_VOXEL_GREY)
        describe_grey(out, header, counts);
    else
        describe_filled(out, header, counts);
    free(counts);
    return CLI_OK;
}

static int describe_slices(cli_run *run, const cli_figures *out, const cli_input *input,
                           lam_error *err)
{
    lam_slice_tally tally;
    lam_slices *slices = cli_read_slices(run, input, err);
    if (!slices || lam_slices_tally(slices, &tally, err) < 0)
        return -1;
    const lam_printer *printer = &slices->header.printer;
    const lam_box box = lam_box_is_empty(tally.box) ? (lam_box){0} : tally.box;
    const bool measured = tally.thinnest <= tally.thickest;
    const double range[2] = {measured ? tally.thinnest : 0, measured ? tally.thickest : 0};
    const lam_vec origin = lam_box_needs_doubles(box) ? lam_origin_for(box) : lam_xyz(0, 0, 0);
    describe_box(out, (lam_box){as_written(origin, lam_sub(box.min, origin)),
                                as_written(origin, lam_sub(box.max, origin))});
    cli_figure_number(out, "volume", tally.volume, "mm3");
    cli_figure_count(out, "layers", tally.layers);
    lam_json_numbers(out->json, "thickness", range, 2);
    cli_figure_line(out, "thickness", "%.6g to %.6g mm", range[0], range[1]);
    cli_figure_count(out, "contours", tally.contours + input->notes->collapsed.count);
    lam_json_count(out->json, "paths", tally.paths);
    lam_json_number(out->json, "path_length", tally.path_length);
    if (tally.paths > 0)
        cli_figure_line(out, "paths", "%" PRIu64 ", %s mm in all", tally.paths,
                        lam_format_rounded(tally.path_length, 7).text);
    cli_figure_bool(out, "level", tally.horizontal);
    cli_figure_bool(out, "support", slices->header.support);
    cli_figure_text(out, "printer", lam_has_printer(printer) ? printer->name : NULL);
    return CLI_OK;
}

static int info(cli_run *run, const void *args, lam_error *err)
{
    (void)args;
    cli_figures out;
    cli_input input;
    if (cli_figures_open(run, &out, err) < 0 || cli_open(run, 0, &input, err) < 0)
        return -1;
    if (cli_holds_program(&input))
        return cli_describe_program(run, &input, &out, err);
    cli_figure_text(&out, "kind", lam_choice_name(LAM_KINDS, (int)input.format->kind).text);
    cli_figure_text(&out, "format", input.format->name);
    if (input.format->kind == LAM_KIND_MESH) {
        lam_mesh *mesh = cli_read_mesh(run, &input, err);
        return mesh ? describe_mesh(&out, mesh, err) : -1;
    }
    if (cli_holds_slices(&input))
        return describe_slices(run, &out, &input, err);
    lam_voxels *voxels = cli_read_voxels(run, &input, err);
    return voxels ? describe_voxels(&out, voxels, err) : -1;
}

const cli_tool tool_info = {
    .name = "info",
    .summary = "describe a mesh, voxels, slices or a program",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox info --json part.stl",
    .shared = CLI_UNITS | CLI_SERIES | CLI_PRINTER | CLI_OUTPUT | CLI_JSON | CLI_REPORT,
    .run = info,
};
