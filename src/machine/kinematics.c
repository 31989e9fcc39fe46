/* Forward and inverse kinematics of a table that tilts (A or B) and turns (C), in closed form.
 * Each tool axis has two solutions, of which the one that needs less rotation is taken. */
#include "machine/kinematics.h"

static const double STEPS_PER_DEGREE = 1000;
static const double POLE = 0.002;       /* Degrees of tilt within which C is left alone. */
static const double SLACK = 1e-6;       /* A position this far past a limit is at the limit. */
static const double MAX_POSITION = 1e7; /* In mm. No program holds a larger number. */

lam_affine lam_table_map(const lam_printer *printer, lam_rotaries rotaries)
{
    if (printer->machine.kinematics == LAM_XYZ)
        return lam_affine_identity();
    const double tilt = rotaries.tilt * lam_rotary_sign(printer->table.tilt_sense);
    const double turn = rotaries.turn * lam_rotary_sign(printer->table.turn_sense);
    const lam_vec pivot = lam_table_pivot(printer), offset = lam_table_offset(printer);
    const lam_vec tilting =
        printer->machine.kinematics == LAM_XYZAC ? lam_xyz(tilt, 0, 0) : lam_xyz(0, tilt, 0);

    lam_affine map = lam_affine_translation(lam_scale(pivot, -1));
    map = lam_affine_then(map, lam_affine_rotation(lam_xyz(0, 0, turn)));
    map = lam_affine_then(map, lam_affine_translation(lam_scale(offset, -1)));
    map = lam_affine_then(map, lam_affine_rotation(tilting));
    return lam_affine_then(map, lam_affine_translation(lam_add(pivot, offset)));
}

static double tilt_of(lam_vec direction)
{
    return lam_degrees(atan2(hypot(direction.x, direction.y), direction.z));
}

bool lam_is_vertical(lam_vec direction)
{
    return tilt_of(direction) < POLE;
}

/* An absent limit is NaN, which nothing is beyond. */
static bool is_beyond(double value, double min, double max)
{
    return value < min - SLACK || value > max + SLACK;
}

static double in_steps(double degrees)
{
    return round(degrees * STEPS_PER_DEGREE) / STEPS_PER_DEGREE;
}

/* Adds whole turns to C, to bring it nearest to `last` within its limits. */
static double unwrap_turn(const lam_printer *printer, double turn, double last)
{
    const double min = printer->axes.min_turn - SLACK, max = printer->axes.max_turn + SLACK;
    if (fabs(last - turn) > 180)
        turn += 360 * round((last - turn) / 360);
    if (turn < min)
        turn += 360 * ceil((min - turn) / 360);
    if (turn > max)
        turn -= 360 * ceil((turn - max) / 360);
    return in_steps(turn);
}

static int refuse_axis(const lam_printer *printer, char letter, double value, double min,
                       double max, const char *advice, lam_error *err)
{
    const bool low = value < min;
    return lam_fail(err, LAM_ELIMIT, "%c would go to %s, %s the limit of %s on %s; %s", letter,
                    lam_format_rounded(value, 7).text, low ? "below" : "above",
                    lam_format_rounded(low ? min : max, 7).text, printer->name, advice);
}

static int refuse_aim(const lam_printer *printer, const lam_rotaries solutions[2], lam_error *err)
{
    const double min = printer->axes.min_tilt, max = printer->axes.max_tilt;
    for (int i = 0; i < 2; i++)
        if (!is_beyond(solutions[i].tilt, min, max))
            return refuse_axis(printer, 'C', solutions[i].turn, printer->axes.min_turn,
                               printer->axes.max_turn, "turn the part about Z", err);
    return refuse_axis(printer, lam_tilt_letter(printer->machine.kinematics), solutions[0].tilt,
                       min, max, "plan with a smaller --max-tilt", err);
}

int lam_table_aim(const lam_printer *printer, lam_vec tool, const lam_rotaries *last,
                  lam_rotaries *rotaries, lam_error *err)
{
    *rotaries = (lam_rotaries){0, 0};
    if (printer->machine.kinematics == LAM_XYZ && lam_is_vertical(tool))
        return 0;
    if (printer->machine.kinematics == LAM_XYZ)
        return lam_fail(err, LAM_EDATA,
                        "the tool tilts by %s degrees, which three axes cannot do; it needs "
                        "--kinematics xyzac or xyzbc, and a dialect other than marlin",
                        lam_format_rounded(tilt_of(tool), 4).text);

    const double last_turn = last ? last->turn : 0;
    double tilt = in_steps(tilt_of(tool)) * lam_rotary_sign(printer->table.tilt_sense);
    double turn = lam_degrees(printer->machine.kinematics == LAM_XYZAC ? atan2(tool.x, tool.y)
                                                                       : atan2(tool.y, -tool.x)) *
                  lam_rotary_sign(printer->table.turn_sense);
    if (lam_is_vertical(tool)) {
        tilt = 0;
        turn = fmin(fmax(last_turn, printer->axes.min_turn), printer->axes.max_turn);
    }
    /* The second solution passes the pole by tilting on, where the first would swing C half round.
     */
    const lam_rotaries solutions[2] = {{tilt, unwrap_turn(printer, turn, last_turn)},
                                       {-tilt, unwrap_turn(printer, turn + 180, last_turn)}};
    double shortest = HUGE_VAL;
    for (int i = 0; i < 2; i++) {
        if (is_beyond(solutions[i].tilt, printer->axes.min_tilt, printer->axes.max_tilt) ||
            is_beyond(solutions[i].turn, printer->axes.min_turn, printer->axes.max_turn))
            continue;
        const double rotation =
            last ? fabs(solutions[i].tilt - last->tilt) + fabs(solutions[i].turn - last->turn) : 0;
        if (rotation < shortest - SLACK) {
            shortest = rotation;
            *rotaries = solutions[i];
        }
    }
    return shortest < HUGE_VAL ? 0 : refuse_aim(printer, solutions, err);
}

int lam_slides_check(const lam_printer *printer, lam_vec slides, lam_error *err)
{
    const lam_vec min = lam_xyz(printer->axes.min_x, printer->axes.min_y, printer->axes.min_z);
    const lam_vec max = lam_xyz(printer->axes.max_x, printer->axes.max_y, printer->axes.max_z);
    for (int axis = 0; axis < 3; axis++) {
        if (is_beyond(slides.at[axis], min.at[axis], max.at[axis]))
            return refuse_axis(printer, "XYZ"[axis], slides.at[axis], min.at[axis], max.at[axis],
                               "move the part with 'lamvox transform --translate'", err);
        if (!(fabs(slides.at[axis]) <= MAX_POSITION))
            return lam_fail(err, LAM_ELIMIT, "%c would go farther than %.0f mm from the origin",
                            "XYZ"[axis], MAX_POSITION);
    }
    return 0;
}
