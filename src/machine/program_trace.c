/* Undoes the table's rotation to find each move on the part. Layers come from the program's own
 * marks if it has any, else from changes of height along the tool axis. Each move takes constant
 * time. */
#include "machine/program_trace.h"

#include "machine/kinematics.h"

/* In mm. Programs round their coordinates, so heights that differ by less are one. On a
 * table, the rounding of every axis adds to the height. */
static const double SAME_HEIGHT = 0.004, SAME_HEIGHT_TURNED = 0.03;

/* A first layer is taken to stand on z = 0, unless it would be this many usual ones thick. */
static const double THICKEST_FIRST = 4;

lam_tracer lam_tracer_start(const lam_program *program, const lam_printer *printer)
{
    lam_tracer tracer = {.program = program,
                         .printer = printer,
                         .table = program->stated,
                         .box = lam_box_empty(),
                         .reach = lam_box_empty()};
    lam_printer_fill(&tracer.table, printer, "table.");
    if (!tracer.table.table.tilt_sense) {
        tracer.table.table.tilt_sense = printer->table.tilt_sense;
        tracer.table.table.turn_sense = printer->table.turn_sense;
    }
    return tracer;
}

typedef struct {
    lam_vec part, slides, tool;
} located;

static located locate(lam_tracer *tracer, lam_program_place place)
{
    const lam_vec angles = place.angles;
    if (angles.x == 0 && angles.y == 0 && angles.z == 0)
        return (located){.part = place.at, .slides = place.at, .tool = lam_xyz(0, 0, 1)};
    tracer->table.machine.kinematics = angles.y != 0 ? LAM_XYZBC : LAM_XYZAC;
    const lam_affine map =
        lam_table_map(&tracer->table, (lam_rotaries){angles.x + angles.y, angles.z});
    if (tracer->program->part_coordinates)
        return (located){
            .part = place.at, .slides = lam_affine_point(&map, place.at), .tool = map.row[2]};
    lam_vec part = {0};
    for (int axis = 0; axis < 3; axis++)
        part = lam_add(part, lam_scale(map.row[axis], place.at.at[axis] - map.shift.at[axis]));
    return (located){.part = part, .slides = place.at, .tool = map.row[2]};
}

static double filament_area(const lam_tracer *tracer)
{
    const double diameter = tracer->printer->filament.diameter;
    return tracer->program->filament_area > 0 ? tracer->program->filament_area
                                              : M_PI / 4 * diameter * diameter;
}

double lam_tracer_volume(const lam_tracer *tracer, lam_purpose purpose)
{
    return tracer->laid[purpose] *
           (tracer->program->dialect == LAM_PROGRAM_MARLIN ? filament_area(tracer) : 1);
}

double lam_tracer_priming_volume(const lam_tracer *tracer)
{
    return tracer->priming > 0 ? tracer->priming * filament_area(tracer) : 0;
}

/* What comes out of the nozzle, once a retraction has been made good. */
static double net_filament(lam_tracer *tracer, double extruded)
{
    const double out = extruded - tracer->drawn;
    tracer->drawn = fmax(0, -out);
    return fmax(0, out);
}

static bool starts_layer(const lam_tracer *tracer, const lam_traced_move *step)
{
    const uint64_t announced = tracer->program->marks.layers;
    if (tracer->layers == 0)
        return true;
    const double from = lam_dot(step->from, tracer->up), to = lam_dot(step->to, tracer->up);
    /* What is laid before it may lie in the first layer that is announced. */
    if (announced)
        return announced != tracer->announced &&
               (tracer->announced || fabs(to - tracer->height) > SAME_HEIGHT);
    /* A travel has changed the height, or a spiral has climbed by a layer. */
    const double same = tracer->rotary ? SAME_HEIGHT_TURNED : SAME_HEIGHT;
    return fabs(from - tracer->latest) > same ||
           fabs(to - tracer->height) > fmax(2 * same, tracer->thickness - same);
}

static void enter_layer(lam_tracer *tracer, const lam_traced_move *step)
{
    const double usual = tracer->printer->grid.layer, height = lam_dot(step->to, step->tool);
    const bool stacked = tracer->layers && lam_dot(step->tool, tracer->up) > 1 - 1e-9 &&
                         height > tracer->height + SAME_HEIGHT;
    const bool first = height > SAME_HEIGHT && height <= THICKEST_FIRST * usual;
    const bool spiral = stacked && !tracer->program->marks.layers &&
                        lam_dot(step->from, tracer->up) == tracer->latest &&
                        height < tracer->height + 2 * tracer->thickness;
    if (spiral) {
        tracer->height += tracer->thickness;
    } else {
        if (stacked)
            tracer->thickness = height - tracer->height;
        else
            tracer->thickness = first ? height : usual;
        tracer->height = height;
    }
    tracer->up = step->tool;
    tracer->layers++;
}

static void lay(lam_tracer *tracer, lam_traced_move *step, double length, double filament)
{
    const lam_program_marks *marks = &tracer->program->marks;
    step->starts_layer = starts_layer(tracer, step);
    if (step->starts_layer)
        enter_layer(tracer, step);
    tracer->announced = marks->layers;
    tracer->latest = lam_dot(step->to, tracer->up);
    step->thickness = marks->thickness > 0 ? marks->thickness : tracer->thickness;
    if (marks->width > 0)
        step->width = marks->width;
    else if (filament > 0 && length > 0)
        step->width = filament * filament_area(tracer) / (length * step->thickness);
    else
        step->width = tracer->printer->extrusion.width;
    if (tracer->program->dialect != LAM_PROGRAM_MARLIN)
        tracer->laid[step->purpose] +=
            (length > 0 ? length : M_PI / 4 * step->width) * step->width * step->thickness;
    tracer->deposit_length += length;
    const lam_box top = lam_box_with((lam_box){step->from, step->from}, step->to);
    const lam_vec down = lam_scale(step->tool, -step->thickness);
    tracer->box = lam_box_union(lam_box_union(tracer->box, top),
                                (lam_box){lam_add(top.min, down), lam_add(top.max, down)});
}

/* An end code may purge the nozzle away from the last layer, which counts as priming does. */
static bool primes(const lam_tracer *tracer, const lam_program_move *move)
{
    const lam_program *program = tracer->program;
    if (program->dialect != LAM_PROGRAM_MARLIN)
        return false;
    if (move->line < program->priming_end)
        return true;
    const bool layer_begun = tracer->layers > 0 && tracer->announced == program->marks.layers;
    return program->marks.custom && layer_begun &&
           fabs(move->to.at.z - tracer->latest) > SAME_HEIGHT;
}

lam_traced_move lam_tracer_follow(lam_tracer *tracer, const lam_program_move *move)
{
    const located end = locate(tracer, move->to);
    lam_traced_move step = {.move = move,
                            .from = locate(tracer, move->from).part,
                            .to = end.part,
                            .tool = end.tool,
                            .slides = end.slides,
                            .tilt = move->to.angles.x + move->to.angles.y,
                            .purpose = tracer->program->marks.purpose};
    if (tracer->program->dialect == LAM_PROGRAM_APT) {
        step.tool = move->tool;
        step.tilt = lam_degrees(atan2(hypot(step.tool.x, step.tool.y), step.tool.z));
    }
    if (move->kind != LAM_DO_FEED && move->kind != LAM_DO_RAPID) {
        /* We lay a dot by waiting with the laser on; others wait so for the melt to form. */
        step.lays = move->beam && move->seconds > 0 &&
                    (tracer->program->ours || tracer->program->dialect == LAM_PROGRAM_GM);
        if (step.lays)
            lay(tracer, &step, 0, 0);
        return step;
    }
    const double length = lam_distance(step.from, step.to);
    const double filament = net_filament(tracer, move->extruded);
    tracer->moves++;
    tracer->rotary |= step.tilt != 0 || move->to.angles.z != 0;
    tracer->reach = lam_box_with(tracer->reach, step.slides);
    step.primes = primes(tracer, move);
    if (step.primes) {
        step.purpose = LAM_FOR_SUPPORT;
        tracer->priming += filament;
    }
    tracer->laid[step.purpose] += filament;
    /* Filament that is returned while the nozzle drops from a hop lays no line. */
    const bool extrudes = move->extruded > 0 && (filament > 1e-9 || step.from.z == step.to.z);
    step.lays = length > 1e-9 && (extrudes || (move->beam && move->kind == LAM_DO_FEED));
    step.lays |=
        tracer->program->ours && tracer->program->marks.layers && filament > 1e-9; /* A dot. */
    if (!step.lays) {
        tracer->travel_length += length;
    } else if (step.primes) {
        tracer->deposit_length += length;
        tracer->priming_moves++;
    } else {
        lay(tracer, &step, length, filament);
    }
    return step;
}
