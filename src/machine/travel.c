/* Plans travel by retracting along the tool axis, crossing above what is laid, and approaching
 * along the new axis. A turn of the table is sampled finely enough that its chords stay within a
 * tolerance of the arc. */
#include "machine/travel.h"

#include "machine/kinematics.h"

static const double CHORD_TOLERANCE =
    0.05;                         /* How far the tip may leave its way in a turn, in mm. */
static const double MAX_STEP = 5; /* Of a turn, in degrees. */
static const double MAX_STEPS = 1e5;
static const double MIN_HORIZONTAL =
    0.1; /* The minimum horizontal component of a tool axis that points down. */

/* The way up from a path: three poses, of which the first two may be the same. */
typedef struct {
    lam_stance start, corner, end;
} retraction;

static lam_stance moved(const lam_stance *pose, lam_vec direction, double distance)
{
    lam_stance result = *pose;
    result.tip = lam_add(pose->tip, lam_scale(direction, distance));
    return result;
}

static int add_poses(lam_travel *travel, const lam_stance *poses, size_t count, lam_error *err)
{
    for (size_t i = 0; i < count; i++)
        if (LAM_PUSH(&travel->route, poses[i], err) < 0)
            return -1;
    return 0;
}

int lam_travel_hop(lam_travel *travel, const lam_stance *from, const lam_stance *to, lam_error *err)
{
    const double lift = travel->printer->machine.lift;
    const lam_stance way[] = {moved(from, from->tool, lift), moved(to, to->tool, lift), *to};
    return add_poses(travel, way, LAM_COUNT(way), err);
}

/* The least height of the tip that keeps the whole cone a lift above the platform. */
static double lowest_tip(const lam_travel *travel, lam_vec tool)
{
    const lam_printer *printer = travel->printer;
    const double length = printer->multiaxis.nozzle_length;
    const double radius = length * tan(lam_radians(fmin(printer->multiaxis.nozzle_angle, 80)));
    return travel->platform + printer->machine.lift +
           fmax(0, radius * hypot(tool.x, tool.y) - length * tool.z);
}

static int check_clear(lam_travel *travel, const retraction *way, lam_error *err)
{
    /* Layers that meet may overlap a little, so the first lift of the way is not checked. */
    const lam_vec tool = way->start.tool, rise = lam_sub(way->corner.tip, way->start.tip);
    const double lift = travel->printer->machine.lift;
    const bool straight = lam_length(rise) > lift;
    const lam_vec onward = lam_unit_vec(lam_sub(way->end.tip, way->corner.tip));
    const lam_vec bend = straight ? way->corner.tip : moved(&way->corner, onward, lift).tip;
    const lam_slice *hit =
        straight ? lam_obstacles_hit(&travel->laid, moved(&way->start, tool, lift).tip, bend, tool)
                 : NULL;
    if (!hit && lam_length(onward) > 0)
        hit = lam_obstacles_hit(&travel->laid, bend, way->end.tip, tool);
    if (!hit)
        return 0;
    const lam_vec at = way->start.tip;
    return lam_fail(err, LAM_EDATA,
                    "the nozzle has no way to or from %.3f, %.3f, %.3f, for layer %u stands over "
                    "it; plan with a greater --nozzle-length",
                    at.x, at.y, at.z, hit->id);
}

/* Finds the way from a pose up its tool axis, until tip . tool is `height`. An axis that points
 * down is followed only as far as the platform allows, and from there the way is horizontal. */
static int plan_retraction(lam_travel *travel, const lam_stance *from, double height,
                           retraction *way, lam_error *err)
{
    const lam_vec tool = from->tool, horizontal = lam_xyz(tool.x, tool.y, 0);
    const double whole = fmax(0, height - lam_dot(from->tip, tool));
    const double room = fmax(0, from->tip.z - lowest_tip(travel, tool));
    const double along = -tool.z * whole > room + 1e-6 ? room / -tool.z : whole;
    way->start = *from;
    way->end = way->corner = moved(from, tool, along);
    if (along < whole) {
        if (lam_length(horizontal) < MIN_HORIZONTAL)
            return lam_fail(err, LAM_EDATA,
                            "the nozzle cannot draw back without meeting the platform; plan with "
                            "a smaller --max-tilt");
        way->end =
            moved(&way->corner, horizontal, (whole - along) / lam_dot(horizontal, horizontal));
    }
    return check_clear(travel, way, err);
}

static int go_up(lam_travel *travel, const retraction *way, lam_error *err)
{
    return add_poses(travel, (const lam_stance[]){way->corner, way->end}, 2, err);
}

static int go_down(lam_travel *travel, const retraction *way, lam_error *err)
{
    return add_poses(travel, (const lam_stance[]){way->end, way->corner, way->start}, 3, err);
}

static double sphere_radius(const lam_travel *travel)
{
    return lam_length(lam_box_size(travel->laid.box)) / 2 + travel->printer->machine.clearance;
}

/* The height along a tool axis at which the table may turn. */
static double turning_height(const lam_travel *travel, lam_vec tool)
{
    return lam_dot(lam_box_centre(travel->laid.box), tool) + sphere_radius(travel);
}

/* Where the tip is from the sphere's centre, along the machine's axes. */
static lam_vec offset_from_centre(const lam_travel *travel, const lam_stance *pose)
{
    const lam_affine map = lam_table_map(travel->printer, pose->rotaries);
    return lam_affine_direction(&map, lam_sub(pose->tip, lam_box_centre(travel->laid.box)));
}

/* The pose with that offset, moved perpendicular to the tool if the platform is in its way. */
static lam_stance stance_at(const lam_travel *travel, lam_rotaries rotaries, lam_vec from_centre)
{
    const lam_affine map = lam_table_map(travel->printer, rotaries);
    const lam_vec tool = map.row[LAM_Z];
    lam_stance pose = {.tip = lam_box_centre(travel->laid.box), .tool = tool, .rotaries = rotaries};
    for (int axis = 0; axis < 3; axis++)
        pose = moved(&pose, map.row[axis], from_centre.at[axis]);
    const lam_vec up = lam_sub(lam_xyz(0, 0, 1), lam_scale(tool, tool.z));
    const double lack = lowest_tip(travel, tool) - pose.tip.z;
    return lack > 0 && lam_length(up) >= MIN_HORIZONTAL ? moved(&pose, up, lack / up.z) : pose;
}

/* Adds the poses strictly between two at the turning height. In each, the whole sphere lies
 * behind the tip, so a nozzle of any width is clear of it. A controller joins them by straight
 * lines, of the slides or of the tip, so they are close enough for either to stray little. */
static int turn(lam_travel *travel, const lam_stance *from, const lam_stance *to, lam_error *err)
{
    const lam_vec start = offset_from_centre(travel, from),
                  shift = lam_sub(offset_from_centre(travel, to), start);
    const lam_rotaries a = from->rotaries, b = to->rotaries;
    const double angle = fabs(b.tilt - a.tilt) + fabs(b.turn - a.turn), arc = lam_radians(angle);
    const lam_vec pivot = lam_table_pivot(travel->printer);
    const double arm = fmax(lam_distance(from->tip, pivot), lam_distance(to->tip, pivot)) +
                       lam_length(lam_table_offset(travel->printer)) + sphere_radius(travel);
    const double bend = arm * arc * arc + 2 * arc * lam_length(shift);
    const unsigned steps =
        (unsigned)ceil(fmin(MAX_STEPS, fmax(angle / MAX_STEP, sqrt(bend / (8 * CHORD_TOLERANCE)))));
    for (unsigned i = 1; i < steps; i++) {
        const double t = (double)i / steps;
        const lam_rotaries rotaries = {a.tilt + t * (b.tilt - a.tilt),
                                       a.turn + t * (b.turn - a.turn)};
        const lam_stance pose = stance_at(travel, rotaries, lam_add(start, lam_scale(shift, t)));
        if (add_poses(travel, &pose, 1, err) < 0)
            return -1;
    }
    return 0;
}

int lam_travel_over(lam_travel *travel, const lam_stance *from, const lam_stance *to,
                    lam_error *err)
{
    const bool turns = !lam_rotaries_equal(from->rotaries, to->rotaries);
    const lam_stance *ends[] = {from, to};
    retraction ways[2];
    for (int i = 0; i < 2; i++) {
        const lam_vec tool = ends[i]->tool;
        const double height =
            turns ? turning_height(travel, tool)
                  : lam_obstacles_reach(&travel->laid, tool) + travel->printer->machine.lift;
        if (plan_retraction(travel, ends[i], height, &ways[i], err) < 0)
            return -1;
    }
    if (go_up(travel, &ways[0], err) < 0)
        return -1;
    if (turns && turn(travel, &ways[0].end, &ways[1].end, err) < 0)
        return -1;
    return go_down(travel, &ways[1], err);
}

static double clear_height(lam_travel *travel, lam_vec tool)
{
    return lam_obstacles_reach(&travel->laid, tool) +
           fmax(travel->printer->machine.clearance, travel->printer->machine.lift);
}

int lam_travel_enter(lam_travel *travel, const lam_stance *to, lam_error *err)
{
    retraction way;
    if (plan_retraction(travel, to, clear_height(travel, to->tool), &way, err) < 0)
        return -1;
    return go_down(travel, &way, err);
}

int lam_travel_leave(lam_travel *travel, const lam_stance *from, lam_rotaries rest, lam_error *err)
{
    const bool turns = !lam_rotaries_equal(from->rotaries, rest);
    const double height =
        turns ? turning_height(travel, from->tool) : clear_height(travel, from->tool);
    retraction way;
    if (plan_retraction(travel, from, height, &way, err) < 0 || go_up(travel, &way, err) < 0)
        return -1;
    if (!turns)
        return 0;
    const lam_stance end = stance_at(travel, rest, offset_from_centre(travel, &way.end));
    if (turn(travel, &way.end, &end, err) < 0)
        return -1;
    return add_poses(travel, &end, 1, err);
}

void lam_travel_free(lam_travel *travel)
{
    lam_obstacles_free(&travel->laid);
    free(travel->route.at);
    travel->route = (lam_route){0};
}
