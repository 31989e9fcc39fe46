/* Turns the coordinates of a line into moves. An arc or helix becomes equal chords that stay within
 * CHORD_ERROR of it, so their number grows with the square root of its radius. */
#include <assert.h>

#include "base/memory.h"
#include "format/gcode/read.h"
#include "geom/point.h"

enum { AXES = 6, LINEAR_AXES = 7, MAX_CHORDS = 1 << 16 };
static const char LETTERS[] = "XYZABC";

/* In mm: how far a chord may be from its arc, and an arc's end from its circle. */
static const double CHORD_ERROR = 0.001, RADIUS_ERROR = 0.05;

static double *axis_of(lam_program_place *place, int axis)
{
    return axis < 3 ? &place->at.at[axis] : &place->angles.at[axis - 3];
}

static double word_for(const lam_gcode_reader *reader, const lam_gcode_block *block, int axis)
{
    return lam_gcode_value(block, LETTERS[axis], 0) * (axis < 3 ? reader->unit : 1);
}

unsigned lam_gcode_axes(const lam_gcode_reader *reader, const lam_gcode_block *block)
{
    unsigned axes = 0;
    for (int axis = 0; axis < AXES; axis++)
        axes |= (unsigned)lam_gcode_has(block, LETTERS[axis]) << axis;
    return reader->extruder.on_a ? axes & LINEAR_AXES : axes;
}

int lam_gcode_send_stationary(lam_gcode_reader *reader, lam_program_action kind, double seconds,
                              lam_error *err)
{
    const lam_program_move move = {.kind = kind,
                                   .line = reader->program->lines,
                                   .from = reader->place,
                                   .to = reader->place,
                                   .seconds = seconds,
                                   .beam = reader->program->beam_on};
    return reader->sink.take(reader->sink.context, &move, err);
}

void lam_gcode_set_position(lam_gcode_reader *reader, const lam_gcode_block *block)
{
    const unsigned axes = lam_gcode_axes(reader, block);
    for (int axis = 0; axis < AXES; axis++) {
        if (!(axes >> axis & 1))
            continue;
        const double word = word_for(reader, block, axis);
        if (!(reader->known >> axis & 1))
            *axis_of(&reader->place, axis) = word;
        *axis_of(&reader->shift, axis) = *axis_of(&reader->place, axis) - word;
    }
    reader->known |= axes;
    lam_gcode_set_e_position(reader, block);
}

int lam_gcode_home(lam_gcode_reader *reader, unsigned axes, lam_error *err)
{
    for (int axis = 0; axis < AXES; axis++)
        if (axes >> axis & 1)
            *axis_of(&reader->place, axis) = *axis_of(&reader->shift, axis) = 0;
    reader->known |= axes;
    return lam_gcode_send_stationary(reader, LAM_DO_WAIT, 0, err);
}

/* An arc, in the plane of the axes u and v. */
typedef struct {
    int u, v;
    lam_point centre;
    double start, sweep, radius, end_radius;
} arc;

static int centre_by_radius(lam_point from, lam_point to, double radius, bool clockwise,
                            lam_point *centre, lam_error *err)
{
    const lam_point half = lam_point_scale(lam_point_sub(to, from), 0.5);
    const double half_chord = hypot(half.x, half.y);
    if (half_chord < 1e-9 || half_chord > fabs(radius) + RADIUS_ERROR)
        return lam_fail(err, LAM_EDATA, "no one arc of this radius joins the two ends");
    /* The centre is on the chord's bisector. A negative radius asks for the longer arc. */
    const double side = clockwise == (radius > 0) ? -1 : 1;
    const double rise =
        side * sqrt(fmax(0, radius * radius - half_chord * half_chord)) / half_chord;
    *centre = (lam_point){from.x + half.x - half.y * rise, from.y + half.y + half.x * rise};
    return 0;
}

static int find_arc(const lam_gcode_reader *reader, const lam_gcode_block *block,
                    const lam_program_move *move, bool clockwise, arc *out, lam_error *err)
{
    const int u = ((int)reader->normal + 1) % 3, v = (u + 1) % 3;
    const lam_point from = {move->from.at.at[u], move->from.at.at[v]};
    const lam_point to = {move->to.at.at[u], move->to.at.at[v]};
    const lam_point base = reader->absolute_centres
                               ? (lam_point){reader->shift.at.at[u], reader->shift.at.at[v]}
                               : from;
    lam_point centre = {base.x + lam_gcode_value(block, "IJK"[u], 0) * reader->unit,
                        base.y + lam_gcode_value(block, "IJK"[v], 0) * reader->unit};
    if (lam_gcode_has(block, 'R') &&
        centre_by_radius(from, to, lam_gcode_value(block, 'R', 0) * reader->unit, clockwise,
                         &centre, err) < 0)
        return -1;
    const lam_point a = lam_point_sub(from, centre), b = lam_point_sub(to, centre);
    *out = (arc){.u = u,
                 .v = v,
                 .centre = centre,
                 .start = atan2(a.y, a.x),
                 .radius = hypot(a.x, a.y),
                 .end_radius = hypot(b.x, b.y)};
    if (out->radius < 1e-9)
        return lam_fail(err, LAM_EDATA, "an arc needs its centre (I, J, K) or its radius (R)");
    if (fabs(out->radius - out->end_radius) > RADIUS_ERROR + out->radius / 1000)
        return lam_fail(err, LAM_EDATA,
                        "the arc starts %.4g mm from its centre, but ends %.4g mm "
                        "from it",
                        out->radius, out->end_radius);
    const double sense = clockwise ? -1 : 1;
    double angle = sense * atan2(lam_point_cross(a, b), lam_point_dot(a, b));
    if (angle < 1e-12) /* Equal ends make a full circle. */
        angle += 2 * M_PI;
    /* LinuxCNC's P counts the turns. Marlin's counts those added, but slicers write P1 for one. */
    out->sweep = sense * (angle + 2 * M_PI * fmax(0, floor(lam_gcode_value(block, 'P', 1)) - 1));
    return 0;
}

static int send_arc(const lam_gcode_reader *reader, const lam_program_move *whole, const arc *path,
                    lam_error *err)
{
    /* A chord over the angle a has a sagitta of about r a^2 / 8. */
    const double step = fmin(sqrt(8 * CHORD_ERROR / path->radius), M_PI / 8);
    const double wanted = ceil(fabs(path->sweep) / step);
    if (wanted > MAX_CHORDS)
        return lam_fail(err, LAM_ELIMIT, "the arc needs more than %d chords", MAX_CHORDS);
    const int count = (int)wanted;
    lam_program_move chord = *whole;
    chord.seconds /= count;
    chord.extruded /= count;
    for (int i = 1; i <= count; i++) {
        const double t = (double)i / count, angle = path->start + path->sweep * t;
        const double radius = path->radius + (path->end_radius - path->radius) * t;
        chord.to.at = lam_lerp(whole->from.at, whole->to.at, t);
        chord.to.angles = lam_lerp(whole->from.angles, whole->to.angles, t);
        chord.to.at.at[path->u] = path->centre.x + radius * cos(angle);
        chord.to.at.at[path->v] = path->centre.y + radius * sin(angle);
        if (i == count)
            chord.to = whole->to;
        if (reader->sink.take(reader->sink.context, &chord, err) < 0)
            return -1;
        chord.from = chord.to;
    }
    return 0;
}

/* Sets the ends of a move. A travel has no length along an axis whose position was unknown. */
static void set_ends(lam_gcode_reader *reader, const lam_gcode_block *block, bool travel,
                     lam_program_move *move)
{
    const unsigned axes = lam_gcode_axes(reader, block);
    move->from = move->to = reader->place;
    for (int axis = 0; axis < AXES; axis++) {
        if (!(axes >> axis & 1))
            continue;
        const double base = *axis_of(reader->relative ? &reader->place : &reader->shift, axis);
        *axis_of(&move->to, axis) = base + word_for(reader, block, axis);
        if (travel && !reader->relative && !(reader->known >> axis & 1))
            *axis_of(&move->from, axis) = *axis_of(&move->to, axis);
    }
    reader->known |= axes;
    reader->place = move->to;
}

static void set_speed(const lam_gcode_reader *reader, const lam_gcode_block *block,
                      lam_program_move *move)
{
    const lam_program_dialect dialect = reader->program->dialect;
    const bool has_feed = move->kind == LAM_DO_FEED || dialect == LAM_PROGRAM_MARLIN ||
                          (dialect == LAM_PROGRAM_GM && lam_gcode_has(block, 'F'));
    if (!has_feed || reader->feed < 1 / LAM_PROGRAM_REACH)
        return;
    /* When only rotary axes move, the feed is in degrees. */
    const bool turning = !(lam_distance(move->from.at, move->to.at) > 0) &&
                         lam_distance(move->from.angles, move->to.angles) > 0;
    if (reader->inverse_time)
        move->seconds = 60 / reader->feed;
    else
        move->speed = reader->feed * (turning ? 1 : reader->feed_unit) * reader->speed_factor / 60;
}

static int send_move(const lam_gcode_reader *reader, const lam_gcode_block *block,
                     lam_gcode_motion motion, const lam_program_move *move, lam_error *err)
{
    if (motion <= LAM_G1)
        return reader->sink.take(reader->sink.context, move, err);
    arc path;
    if (find_arc(reader, block, move, motion == LAM_G2, &path, err) < 0)
        return -1;
    return send_arc(reader, move, &path, err);
}

int lam_gcode_move(lam_gcode_reader *reader, const lam_gcode_block *block, lam_gcode_motion motion,
                   lam_error *err)
{
    assert(motion != LAM_G_NONE);
    lam_gcode_switches *switches = &reader->switches;
    switches->on = (switches->on & ~switches->queued) | (switches->queued_on & switches->queued);
    switches->queued = 0;
    lam_gcode_update_beam(reader);

    lam_program_move move = {.kind = motion == LAM_G0 ? LAM_DO_RAPID : LAM_DO_FEED,
                             .line = reader->program->lines,
                             .beam = reader->program->beam_on};
    if (lam_gcode_extrude(reader, block, &move.extruded, err) < 0)
        return -1;
    const bool lays = move.extruded > 0 || (move.beam && motion != LAM_G0);
    set_ends(reader, block, !lays && motion <= LAM_G1, &move);
    if (move.to.angles.x != 0 && move.to.angles.y != 0)
        return lam_fail(err, LAM_EDATA, "lamvox cannot follow a tilt by both A and B");
    set_speed(reader, block, &move);
    reader->moved = true;
    if (lays && lam_gcode_axes(reader, block)) {
        reader->laid = true;
        reader->program->ended = false;
    }
    if (send_move(reader, block, motion, &move, err) < 0)
        return -1;
    return reader->exact_stop ? lam_gcode_send_stationary(reader, LAM_DO_WAIT, 0, err) : 0;
}
