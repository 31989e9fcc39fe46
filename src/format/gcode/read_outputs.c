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

void lam_gcode_update_beam(lam_gcode_reader *reader)
{
    const lam_gcode_switches *switches = &reader->switches;
    const unsigned on = switches->on & ~(switches->no_power ? (unsigned)LAM_GCODE_BY_SPINDLE : 0);
    /* In our programs, what else is switched belongs to the user's own lines. */
    const unsigned needed = reader->program->ours ? LAM_GCODE_BY_DIGITAL : switches->used;
    if (reader->program->dialect == LAM_PROGRAM_LINUXCNC)
        reader->program->beam_on = needed && (on & needed) == needed;
}

static void set_switch(lam_gcode_switches *switches, unsigned kind, bool on, bool with_next_move)
{
    if (!switches->used) /* The look ahead has met none. */
        switches->used = on ? kind : 0;
    kind &= switches->used;
    unsigned *state = with_next_move ? &switches->queued_on : &switches->on;
    *state = on ? *state | kind : *state & ~kind;
    switches->queued |= with_next_move ? kind : 0;
}

/* Pauses, tool changes, mist coolant, overrides and inputs. */
static bool only_waits(int code)
{
    switch (code) {
    case 0:
    case 1:
    case 6:
    case 7:
    case 60:
    case 61:
    case 66:
        return true;
    default:
        return code >= 48 && code <= 53;
    }
}

/* M3 to M5 switch the spindle, M62 to M65 a digital output, M67 and M68 an analogue one, and M8 and
 * M9 the coolant. M62, M63 and M67 act as the next move starts; the others stop the motion. */
static int controller_m(lam_gcode_reader *reader, const lam_gcode_block *block, int tenths,
                        lam_error *err)
{
    lam_gcode_switches *switches = &reader->switches;
    const int code = tenths % 10 ? -1 : tenths / 10;
    if (code >= 3 && code <= 5) {
        set_switch(switches, LAM_GCODE_BY_SPINDLE, code != 5, false);
    } else if (code >= 62 && code <= 65) {
        if (lam_gcode_value(block, 'P', 0) == switches->digital)
            set_switch(switches, LAM_GCODE_BY_DIGITAL, code % 2 == 0, code < 64);
    } else if (code == 67 || code == 68) {
        if (lam_gcode_value(block, 'E', 0) == switches->analogue)
            set_switch(switches, LAM_GCODE_BY_ANALOGUE, lam_gcode_value(block, 'Q', 0) > 0,
                       code == 67);
    } else if (code == 8 || code == 9) {
        reader->program->ended = code == 9 && reader->program->dialect == LAM_PROGRAM_GM;
    } else if (code == 98 || code == 99 || (code >= 70 && code <= 73)) {
        return refuse(tenths, "which belongs to subroutines", err);
    } else if (code >= 100) {
        char name[16];
        snprintf(name, sizeof name, "M%d", code);
        if (code != 428 && code != 429) /* These switch the kinematics of LinuxCNC's samples. */
            lam_gcode_warn_ignored(reader, name, err);
    } else if (!only_waits(code)) {
        return refuse(tenths, "a code that it does not know", err);
    }
    lam_gcode_update_beam(reader);
    if (code == 62 || code == 63 || code == 67)
        return 0;
    return lam_gcode_send_stationary(reader, LAM_DO_WAIT, 0, err);
}

/* Sets a limit if the line has a sensible one. */
static void take_limit(const lam_gcode_block *block, char letter, double unit, double *limit)
{
    const double value = lam_gcode_value(block, letter, 0);
    if (value >= 1e-3)
        *limit = value * unit;
}

static void set_limits(lam_gcode_reader *reader, const lam_gcode_block *block, int code)
{
    lam_program_limits *limits = &reader->program->limits;
    if (code == 204) {
        /* With S, Marlin 1 took T for the acceleration of retraction. */
        const bool old = lam_gcode_has(block, 'S');
        take_limit(block, 'S', reader->unit, &limits->travel_acceleration);
        take_limit(block, old ? 'S' : 'P', reader->unit, &limits->laying_acceleration);
        take_limit(block, old ? 'T' : 'R', reader->unit, &limits->retract_acceleration);
        take_limit(block, old ? 'S' : 'T', reader->unit, &limits->travel_acceleration);
    } else if (code == 205) {
        take_limit(block, 'X', reader->unit, &limits->corner_speed);
    } else {
        lam_vec *top = code == 201 ? &limits->top_acceleration : &limits->top_speed;
        for (int axis = 0; axis < 3; axis++)
            take_limit(block, (char)('X' + axis), reader->unit, &top->at[axis]);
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

/* Marlin's codes in tenths, as lam_gcode_code has them. */
enum {
    M0 = 0,      /* Pause. */
    M1 = 10,     /* Optional pause. */
    M18 = 180,   /* Motors off. */
    M32 = 320,   /* Run a file. */
    M81 = 810,   /* Power off. */
    M82 = 820,   /* Absolute E. */
    M83 = 830,   /* Relative E. */
    M84 = 840,   /* Motors off. */
    M98 = 980,   /* Call a macro. */
    M99 = 990,   /* Return from a macro. */
    M104 = 1040, /* Set the nozzle's temperature. */
    M109 = 1090, /* The same, and wait. */
    M132 = 1320, /* Recall the home position. */
    M190 = 1900, /* Wait for the bed's temperature. */
    M200 = 2000, /* Volumetric E. */
    M201 = 2010, /* Maximum acceleration. */
    M203 = 2030, /* Maximum speed. */
    M204 = 2040, /* Accelerations by kind of move. */
    M205 = 2050, /* Jerk. */
    M220 = 2200, /* Speed factor. */
    M221 = 2210, /* Flow factor. */
    M400 = 4000, /* Finish all moves. */
    M600 = 6000, /* Change the filament. */
    M601 = 6010, /* Pause the print. */
    M808 = 8080, /* Repeat. */
};

static int marlin_m(lam_gcode_reader *reader, const lam_gcode_block *block, int tenths,
                    lam_error *err)
{
    switch (tenths) {
    case M82:
    case M83:
        reader->extruder.stated = true;
        reader->extruder.m83 = tenths == M83;
        lam_gcode_set_e_mode(&reader->extruder, tenths == M83);
        return 0;
    case M18:
    case M81:
    case M84:
        reader->program->ended |= reader->laid;
        return 0;
    case M104:
    case M109:
        reader->program->ended |=
            reader->laid && lam_gcode_value(block, lam_gcode_has(block, 'S') ? 'S' : 'P', 1) == 0;
        return tenths == M109 ? lam_gcode_send_stationary(reader, LAM_DO_WAIT, 0, err) : 0;
    case M0:
    case M1:
    case M190:
    case M400:
    case M600:
    case M601:
        return lam_gcode_send_stationary(reader, LAM_DO_WAIT, 0, err);
    case M132: /* A MakerBot recalls where its homes are. */
        if (reader->extruder.on_a)
            reader->known = 0;
        return 0;
    case M200:
        set_volumetric(reader, block);
        return 0;
    case M201:
    case M203:
    case M204:
    case M205:
        set_limits(reader, block, tenths / 10);
        return 0;
    case M220:
    case M221:
        take_limit(block, 'S', 0.01,
                   tenths == M220 ? &reader->speed_factor : &reader->extruder.flow);
        return 0;
    case M98: /* RepRapFirmware calls a macro. */
        lam_gcode_warn_ignored(reader, "M98", err);
        return 0;
    case M32:
    case M99:
    case M808:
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
        if (*rest++ != '=' || !lam_scan_number(&rest, &value))
            continue;
        if (!(value >= 1e-3 && value <= LAM_PROGRAM_REACH))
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
        lam_gcode_warn_ignored(reader, name, err);
    return 0;
}
