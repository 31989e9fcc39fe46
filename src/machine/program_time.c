/* Gives each move of a program its speed and acceleration, from the program's own limits or the
 * printer's, and passes it to the look-ahead planner of machine/timing.h. */
#include "machine/program_time.h"

_Static_assert((int)LAM_ACTIVITY_COUNT <= (int)LAM_TIMING_ACCOUNTS, "each needs an account");

static lam_activity activity_of(const lam_traced_move *step)
{
    static const lam_activity activities[LAM_PURPOSE_COUNT] = {[LAM_FOR_SOLID] = LAM_ON_SOLID,
                                                               [LAM_FOR_PERIMETER] =
                                                                   LAM_ON_PERIMETERS,
                                                               [LAM_FOR_INFILL] = LAM_ON_INFILL,
                                                               [LAM_FOR_SUPPORT] = LAM_ON_SUPPORT};
    return step->lays ? activities[step->purpose] : LAM_ON_TRAVEL;
}

static double choose_setting(double program, double printer, bool printer_first)
{
    return program > 0 && !printer_first ? program : printer;
}

/* Lowers a speed or an acceleration along `way`, so that each axis with a limit keeps to it. */
static double limit_by_axes(double value, lam_vec way, lam_vec limits)
{
    for (int axis = 0; axis < 3; axis++)
        if (limits.at[axis] > 0 && way.at[axis] != 0)
            value = fmin(value, limits.at[axis] * lam_length(way) / fabs(way.at[axis]));
    return value;
}

static lam_timed_move usual_move(const lam_program_clock *clock, const lam_tracer *tracer,
                                 const lam_traced_move *step, double acceleration)
{
    const lam_printer *printer = tracer->printer;
    return (lam_timed_move){
        .speed = step->move->speed,
        .acceleration =
            choose_setting(acceleration, printer->motion.acceleration, clock->own_acceleration),
        .corner_speed = choose_setting(tracer->program->limits.corner_speed,
                                       printer->motion.corner_speed, clock->own_corner_speed),
        .account = activity_of(step)};
}

/* The filament moves while the nozzle stands. */
static void retract(lam_program_clock *clock, const lam_tracer *tracer, const lam_traced_move *step,
                    double length)
{
    lam_timed_move move =
        usual_move(clock, tracer, step, tracer->program->limits.retract_acceleration);
    move.way = lam_xyz(length, 0, 0);
    move.speed = choose_setting(move.speed, tracer->printer->motion.retract_speed, false);
    lam_timing_halt(&clock->timing, 0, move.account);
    lam_timing_add(&clock->timing, &move);
    lam_timing_halt(&clock->timing, 0, move.account);
}

static void slide(lam_program_clock *clock, const lam_tracer *tracer, const lam_traced_move *step,
                  lam_vec way, double least_seconds)
{
    const lam_program_limits *limits = &tracer->program->limits;
    const lam_printer *printer = tracer->printer;
    lam_timed_move move =
        usual_move(clock, tracer, step,
                   step->lays ? limits->laying_acceleration : limits->travel_acceleration);
    move.way = way;
    if (step->move->seconds > 0)
        move.speed = HUGE_VAL;
    move.speed = choose_setting(move.speed, printer->motion.travel_speed, false);
    if (least_seconds > 0)
        move.speed = fmin(move.speed, lam_length(way) / least_seconds);
    lam_vec top = limits->top_speed;
    top.z = choose_setting(top.z, lam_default(printer->motion.z_speed, 0), clock->own_z_speed);
    move.speed = limit_by_axes(move.speed, way, top);
    if (!clock->own_acceleration)
        move.acceleration = limit_by_axes(move.acceleration, way, limits->top_acceleration);
    lam_timing_add(&clock->timing, &move);
}

void lam_program_clock_add(lam_program_clock *clock, const lam_tracer *tracer,
                           const lam_traced_move *step)
{
    const lam_program_move *move = step->move;
    if (move->kind == LAM_DO_WAIT) {
        lam_timing_halt(&clock->timing, move->seconds, LAM_ON_COOLING);
        return;
    }
    if (move->kind == LAM_DO_RETRACT) {
        retract(clock, tracer, step, tracer->printer->extrusion.retract);
        return;
    }
    if (lam_step_lacks_feed(step) && clock->unfed++ == 0)
        clock->first_unfed = move->line;
    const lam_vec way = lam_sub(move->to.at, move->from.at);
    const lam_vec turn = lam_sub(move->to.angles, move->from.angles);
    const double widest = lam_box_max_abs((lam_box){turn, turn});
    const double seconds = fmax(
        move->seconds, 60 * widest / lam_default(tracer->printer->machine.rotary_speed, HUGE_VAL));
    if (lam_length(way) > 0)
        slide(clock, tracer, step, way, seconds);
    else if (widest > 0)
        lam_timing_halt(&clock->timing,
                        fmax(seconds, move->speed > 0 ? lam_length(turn) / move->speed : 0),
                        activity_of(step));
    else if (move->extruded != 0)
        retract(clock, tracer, step, move->extruded);
}
