/* lamvox check: find what is wrong with any input. */
#include <inttypes.h>
#include <stdio.h>

#include "audit/audit.h"
#include "base/words.h"
#include "cli/io/open.h"
#include "cli/io/save.h"
#include "cli/load/programs.h"
#include "cli/load/slices.h"
#include "cli/load/voxels.h"
#include "cli/report/findings.h"
#include "mesh/repair/inspect.h"
#include "model/build_volume.h"
#include "model/mesh_stats.h"
#include "slice/inspect.h"
#include "tools/tools.h"

typedef struct {
    bool intersections;
} arguments;

#define AT(member) offsetof(arguments, member)

static const cli_option options[] = {
    {.name = "intersections",
     .parse = cli_flag,
     .offset = AT(intersections),
     .help = "also look for facets that pass through each other"},
    {0},
};

static int check_mesh(cli_run *run, const cli_input *input, const arguments *args,
                      lam_findings *findings, lam_error *err)
{
    const lam_mesh *mesh = cli_read_mesh(run, input, err);
    lam_mesh_stats stats;
    if (!mesh)
        return -1;
    if (lam_mesh_stats_compute(mesh, &stats, err) < 0)
        return -1;
    if (lam_mesh_inspect(mesh, args->intersections, findings, err) < 0)
        return -1;
    if (lam_box_is_empty(stats.box))
        return lam_findings_add(findings, "empty", (lam_defects){.count = 1}, err,
                                "the mesh has no triangles to print");
    lam_findings_shift(findings, mesh->origin);
    const lam_box box = lam_mesh_place_box(mesh, stats.box);
    if (!mesh->has_unit && lam_check_unit(box, findings, err) < 0)
        return -1;
    return lam_check_tray(box, lam_xyz(0, 0, 0), &run->printer, findings, err);
}

/* Reading voxels to the end is itself the check of their file. */
static int check_voxels(cli_run *run, const cli_input *input, lam_findings *findings,
                        lam_error *err)
{
    lam_voxels *voxels = cli_read_voxels(run, input, err);
    const uint64_t *counts = voxels ? cli_own(run, lam_voxels_tally(voxels, err), free, err) : NULL;
    if (!counts)
        return -1;
    const lam_header *header = &voxels->header;
    const lam_box box = lam_grid_box(&header->grid);
    bool empty = header->type == LAM_VOXEL_MATERIAL;
    for (uint32_t number = 1; number <= header->materials.count; number++)
        empty = empty && counts[number] == 0;
    if (lam_findings_add(findings, "empty",
                         (lam_defects){.count = empty, .at = lam_box_centre(box)}, err,
                         "no voxel is filled") < 0)
        return -1;
    return lam_check_tray(box, header->grid.pitch, &header->printer, findings, err);
}

/* A printer takes each pixel for one of its own, whatever the files say. */
static int check_pitch(const lam_grid *grid, const lam_printer *printer, lam_findings *findings,
                       lam_error *err)
{
    const lam_vec own = lam_printer_pitch(printer), pitch = grid->pitch;
    return lam_findings_add(
        findings, "pitch",
        (lam_defects){.count = !lam_printer_has_pitch(printer, pitch), .at = grid->origin}, err,
        "the pitch is %.5g x %.5g x %.5g mm, and %s would print it at %.5g x "
        "%.5g x %.5g; use 'lamvox resample --printer'",
        pitch.x, pitch.y, pitch.z, printer->name, lam_default(own.x, pitch.x),
        lam_default(own.y, pitch.y), lam_default(own.z, pitch.z));
}

static int check_job(cli_run *run, const cli_input *input, lam_findings *findings, lam_error *err)
{
    const lam_read_options reading = cli_read_options(run, input);
    lam_grid grid;
    lam_printer printer;
    if (input->format->check_job(input->in, &reading, findings, &grid, &printer, err) < 0)
        return -1;
    if (lam_has_printer(&run->printer) && check_pitch(&grid, &run->printer, findings, err) < 0)
        return -1;
    return lam_check_tray(lam_grid_box(&grid), grid.pitch, &printer, findings, err);
}

static int add_slice_defects(const lam_read_notes *notes, lam_contour_faults faults,
                             lam_findings *findings, lam_error *err)
{
    lam_defects_add(&faults.flat, notes->collapsed);
    const struct {
        const char *kind;
        lam_defects faults;
        const char *noun, *rest;
    } rows[] = {
        {"height_order", notes->disorder, "layer",
         "not above the one before; slice the part again"},
        {"open_contour", notes->open, "contour",
         "left open; other verbs join the ends with a straight line"},
        {"crossing_contour", faults.crossings, "place",
         "where contours cross; --fill tells other verbs what is inside"},
        {"winding", faults.backward, "contour",
         "wound the wrong way: outer ones run anticlockwise, and holes clockwise; --fill evenodd "
         "ignores the winding"},
        {"contour_direction", notes->mislabelled, "contour",
         "wound against the direction that the file states; the points are believed"},
        {"flat_contour", faults.flat, "contour", "around no area, which will print nothing"},
    };
    for (size_t i = 0; i < LAM_COUNT(rows); i++)
        if (lam_findings_add(findings, rows[i].kind, rows[i].faults, err, "%" PRIu64 " %s%s %s",
                             rows[i].faults.count, rows[i].noun, lam_plural(rows[i].faults.count),
                             rows[i].rest) < 0)
            return -1;
    return 0;
}

/* All that can be judged as the layers stream by. */
static int check_layers(lam_slices *slices, const lam_read_options *reading, lam_findings *findings,
                        lam_error *err)
{
    lam_slice_tally tally;
    lam_contour_faults faults;
    if (lam_slices_inspect(slices, &tally, &faults, err) < 0 ||
        add_slice_defects(reading->notes, faults, findings, err) < 0)
        return -1;
    if (lam_box_is_empty(tally.box))
        return lam_findings_add(findings, "empty", (lam_defects){.count = 1}, err,
                                "no layer has a contour or a path");
    if (!reading->notes->has_unit && reading->unit == 0 &&
        lam_check_unit(tally.box, findings, err) < 0)
        return -1;
    return lam_check_tray(tally.box, lam_xyz(0, 0, 0), &slices->header.printer, findings, err);
}

/* Passes NULL through. */
static lam_plan *load_plan(cli_run *run, lam_slices *slices, lam_error *err)
{
    lam_plan *plan = slices ? cli_new_plan(run, err) : NULL;
    if (!plan || lam_plan_load(plan, slices, err) < 0)
        return NULL;
    return plan;
}

/* The audit needs all the layers at once, and with valid contours. */
static int check_plan(cli_run *run, lam_slices *slices, const lam_read_options *reading,
                      lam_findings *findings, lam_error *err)
{
    lam_plan *plan = load_plan(run, slices, err);
    lam_slices *copy = plan ? cli_own_slices(run, lam_plan_stream(plan, err), err) : NULL;
    if (!copy || check_layers(copy, reading, findings, err) < 0)
        return -1;
    copy = cli_own_slices(run, lam_plan_stream(plan, err), err);
    plan = load_plan(run, cli_valid_slices(run, copy, err), err);
    lam_audit_figures figures;
    return plan ? lam_plan_audit(plan, findings, &figures, err) : -1;
}

static int check_slices(cli_run *run, const cli_input *input, lam_findings *findings,
                        lam_error *err)
{
    const lam_read_options reading = cli_read_options(run, input);
    lam_slices *slices = cli_read_slices(run, input, err);
    if (!slices)
        return -1;
    return lam_audit_choose_limits(&slices->header, input->format->kind == LAM_KIND_PLAN)
               ? check_plan(run, slices, &reading, findings, err)
               : check_layers(slices, &reading, findings, err);
}

static int check_input(cli_run *run, const cli_input *input, const arguments *args,
                       lam_findings *findings, lam_error *err)
{
    switch (input->format->kind) {
    case LAM_KIND_MESH:
        return check_mesh(run, input, args, findings, err);
    case LAM_KIND_SLICES:
    case LAM_KIND_PLAN:
        return check_slices(run, input, findings, err);
    case LAM_KIND_PROGRAM:
        return cli_check_program(run, input, findings, err);
    case LAM_KIND_VOXELS:
        break;
    }
    if (input->format->check_job)
        return check_job(run, input, findings, err);
    return check_voxels(run, input, findings, err);
}

static void report(cli_run *run, lam_output *out, const char *name, const lam_findings *findings)
{
    char shown[LAM_MESSAGE_SIZE];
    lam_copy_name(shown, sizeof shown, name);
    cli_report_findings(&run->report, findings);
    for (size_t i = 0; !run->shared.json && i < findings->count; i++) {
        const lam_finding *finding = &findings->at[i];
        char line[40] = "";
        if (finding->line)
            snprintf(line, sizeof line, " line %" PRIu64 ",", finding->line);
        lam_output_printf(out, "%s:%s at %.6g, %.6g, %.6g: %s\n", shown, line, finding->at.x + 0.0,
                          finding->at.y + 0.0, finding->at.z + 0.0, finding->message);
    }
    if (!run->shared.json && findings->count == 0)
        lam_output_printf(out, "%s: ok\n", shown);
}

static int check(cli_run *run, const void *args, lam_error *err)
{
    cli_input input;
    lam_output *out = cli_output(run, false, err);
    if (!out || cli_open(run, 0, &input, err) < 0)
        return -1;
    input.checking = true;
    lam_findings findings = {0};
    int status = check_input(run, &input, args, &findings, err);
    if (status == 0) {
        report(run, out, lam_input_name(input.in), &findings);
        status = findings.count ? CLI_NO : CLI_OK;
    }
    free(findings.at);
    return status;
}

const cli_tool tool_check = {
    .name = "check",
    .summary = "find what is wrong with a mesh, voxels, slices or a program",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox check --intersections --printer j750 part.stl",
    .shared = CLI_UNITS | CLI_SERIES | CLI_PRINTER | CLI_OUTPUT | CLI_JSON | CLI_REPORT,
    .options = options,
    .args_size = sizeof(arguments),
    .run = check,
};
