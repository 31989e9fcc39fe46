/* The M codes, and Klipper's named commands. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/words.h"
#include "format/gcode/read.h"

static int refuse(int tenths, const char *what, lam_error *err)
{
    return lam_fail(err, LAM_EDATA, "lamvox cannot follow M%g, %s", tenths / 10.0, what);
}

void lam_gcode_settle_beam(lam_gcode_reader *reader)
{
    const lam_gcode_switches *switches = &reader->switches;
    const unsigned on = switches->on & ~(switches->no_power ? (unsigned)LAM_BY_SPINDLE : 0);
    /* In our programs, what else is switched belongs to the user's own lines. */
    const unsigned needed = reader->program->ours ? LAM_BY_DIGITAL : switches->used;
    if (reader->program->dialect == LAM_PROGRAM_LINUXCNC)
        reader->program->beam_on = needed && (on & needed) == needed;
}

static void flip(lam_gcode_switches *switches, unsigned kind, bool on, bool with_next_move)
{
    if (!switches->used) /* The look ahead has met none. */
        switches->used = on ? kind : 0;
    kind &= switches->used;
    unsigned *state = with_next_move ? &switches->queued_on : &switches->on;
    *state = on ? *state | kind : *state & ~kind;
    switches->queued |= with_next_move ? kind : 0;
}

static int controller_m(lam_gcode_reader *reader, const lam_gcode_block *block, int tenths,
                        lam_error *err)
{
    lam_gcode_switches *switches = &reader->switches;
    const int code = tenths % 10 ? -1 : tenths / 10;
    if (code >= 3 && code <= 5) {
        flip(switches, LAM_BY_SPINDLE, code != 5, false);
    } else if (code >= 62 && code <= 65) {
        if (lam_gcode_value(block, 'P', 0) == switches->digital)
            flip(switches, LAM_BY_DIGITAL, code % 2 == 0, code < 64);
    } else if (code == 67 || code == 68) {
        if (lam_gcode_value(block, 'E', 0) == switches->analogue)
            flip(switches, LAM_BY_ANALOGUE, lam_gcode_value(block, 'Q', 0) > 0, code == 67);
    } else if (code == 8 || code == 9) {
        reader->program->ended = code == 9 && reader->program->dialect == LAM_PROGRAM_GM;
    } else if (code == 98 || code == 99 || (code >= 70 && code <= 73)) {
        return refuse(tenths, "which belongs to subroutines", err);
    } else if (code >= 100) {
        char name[16];
        snprintf(name, sizeof name, "M%d", code);
        if (code != 428 && code != 429) /* These switch the kinematics of LinuxCNC's samples. */
            lam_gcode_pass_over(reader, name, err);
    } else if (code != 0 && code != 1 && code != 6 && code != 7 && !(code >= 48 && code <= 53) &&
               code != 60 && code != 61 && code != 66) {
        return refuse(tenths, "a code that it does not know", err);
    }
    lam_gcode_settle_beam(reader);
    return code == 62 || code == 63 || code == 67 ? 0
                                                  : lam_gcode_stand(reader, LAM_DO_WAIT, 0, err);
}

/* Sets a limit if the line has a sensible one. */
static void take(const lam_gcode_block *block, char letter, double unit, double *limit)
{
    const double value = lam_gcode_value(block, letter, 0);
    *limit = value >= 1e-3 ? value * unit : *limit;
}

static void set_limits(lam_gcode_reader *reader, const lam_gcode_block *block, int code)
{
    lam_program_limits *limits = &reader->program->limits;
    if (code == 204) {
        /* With S, Marlin 1 took T for the acceleration of retraction. */
        const bool old = lam_gcode_has(block, 'S');
        take(block, 'S', reader->unit, &limits->travel_acceleration);
        take(block, old ? 'S' : 'P', reader->unit, &limits->laying_acceleration);
        take(block, old ? 'T' : 'R', reader->unit, &limits->retract_acceleration);
        take(block, old ? 'S' : 'T', reader->unit, &limits->travel_acceleration);
    } else if (code == 205) {
        take(block, 'X', reader->unit, &limits->corner_speed);
    } else {
        lam_vec *top = code == 201 ? &limits->top_acceleration : &limits->top_speed;
        for (int axis = 0; axis < 3; axis++)
            take(block, "XYZ"[axis], reader -> unit, &top -> at[axis]);
    }
}

/* After M200 with a diameter, E is in mm3. */
static void set_volumetric(lam_gcode_reader *reader, const lam_gcode_block *block)
{
    const double diameter = lam_gcode_value(block, 'D', 0) * reader->unit;
    reader->extruder.scale = 1;
    if (diameter >= 1e-3) {
        reader->program->filament_area = M_PI / 4 * diameter * diameter;
        if (lam_gcode_value(block, 'S', 1) != 0)
            reader->extruder.scale = reader->unit * reader->unit / reader->program->filament_area;
    }
}

static int marlin_m(lam_gcode_reader *reader, const lam_gcode_block *block, int tenths,
                    lam_error *err)
{
    switch (tenths) {
    case 820:
    case 830:
        reader->extruder.stated = true;
        reader->extruder.m83 = tenths == 830;
        lam_gcode_set_e_mode(&reader->extruder, tenths == 830);
        return 0;
    case 180:
    case 810:
    case 840:
        reader->program->ended |= reader->laid;
        return 0;
    case 1040:
    case 1090:
        reader->program->ended |=
            reader->laid && lam_gcode_value(block, lam_gcode_has(block, 'S') ? 'S' : 'P', 1) == 0;
        return tenths == 1090 ? lam_gcode_stand(reader, LAM_DO_WAIT, 0, err) : 0;
    case 0:
    case 10:
    case 1900:
    case 4000:
    case 6000:
    case 6010:
        return lam_gcode_stand(reader, LAM_DO_WAIT, 0, err);
    case 1320: /* A MakerBot recalls where its homes are. */
        if (reader->extruder.on_a)
            reader->known = 0;
        return 0;
    case 2000:
        set_volumetric(reader, block);
        return 0;
    case 2010:
    case 2030:
    case 2040:
    case 2050:
        set_limits(reader, block, tenths / 10);
        return 0;
    case 2200:
    case 2210:
        take(block, 'S', 0.01, tenths == 2200 ? &reader->pace : &reader->extruder.flow);
        return 0;
    case 980: /* RepRapFirmware calls a macro. */
        lam_gcode_pass_over(reader, "M98", err);
        return 0;
    case 320:
    case 990:
    case 8080:
        return refuse(tenths, "which runs other lines or files", err);
    default: /* Heaters, fans, displays and the like. */
        return 0;
    }
}

int lam_gcode_run_m(lam_gcode_reader *reader, const lam_gcode_block *block, int tenths,
                    lam_error *err)
{
    return lam_gcode_is_marlin(reader) ? marlin_m(reader, block, tenths, err)
                                       : controller_m(reader, block, tenths, err);
}

static void set_velocity_limit(lam_program_limits *limits, const char *text)
{
    for (; *text && *text != ';'; text++) {
        if (!lam_is_blank(*text))
            continue;
        const char *rest = text + 1 + strcspn(text + 1, "= \t");
        double value;
        if (*rest++ != '=' || !lam_scan_number(&rest, &value) ||
            !(value >= 1e-3 && value <= LAM_PROGRAM_REACH))
            continue;
        if (strncasecmp(text + 1, "ACCEL=", 6) == 0)
            limits->laying_acceleration = limits->travel_acceleration = value;
        else if (strncasecmp(text + 1, "SQUARE_CORNER_VELOCITY=", 23) == 0)
            limits->corner_speed = value;
        else if (strncasecmp(text + 1, "VELOCITY=", 9) == 0)
            limits->top_speed.x = limits->top_speed.y = value;
    }
}

int lam_gcode_run_macro(lam_gcode_reader *reader, const char *text, size_t length, lam_error *err)
{
    char name[48] = "";
    memcpy(name, text, LAM_MIN(length, sizeof name - 1));
    if (lam_choice_find("if|elif|else|while|var|set|global", name) >= 0)
        return lam_fail(err, LAM_EDATA, "lamvox cannot follow conditions and variables ('%s')",
                        name);
    if (lam_choice_find("print_end|end_print|turn_off_heaters", name) >= 0)
        reader->program->ended |= reader->laid;
    if (strcasecmp(name, "set_velocity_limit") == 0)
        set_velocity_limit(&reader->program->limits, text + length);
    else if (strncasecmp(name, "exclude_object", 14) != 0 &&
             lam_choice_find("set_pressure_advance|set_print_stats_info|set_fan_speed|"
                             "set_heater_temperature|temperature_wait|turn_off_heaters",
                             name) < 0)
        lam_gcode_pass_over(reader, name, err);
    return 0;
}
