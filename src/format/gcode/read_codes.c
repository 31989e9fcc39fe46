/* The G codes, and the order in which the parts of a line are executed: modes and M codes as they
 * come, then the feed, a dwell, the move, and the program's end. */
#include <stdio.h>

#include "base/memory.h"
#include "format/gcode/read.h"
#include "model/units.h"

enum { LINEAR_AXES = 7, ALL_AXES = 63, NO_CODE = -1 };

/* Codes in tenths, as lam_gcode_code has them. */
enum {
    G0 = 0,      /* Rapid move. */
    G3 = 30,     /* Anticlockwise arc, the last of the motion codes. */
    G4 = 40,     /* Dwell. */
    G5 = 50,     /* Spline. */
    G8 = 80,     /* A lathe's radius mode. */
    G10 = 100,   /* Marlin: retract. */
    G11 = 110,   /* Marlin: recover. */
    G12 = 120,   /* Marlin: clean the nozzle. */
    G17 = 170,   /* Arcs in XY. */
    G18 = 180,   /* Arcs in ZX. */
    G19 = 190,   /* Arcs in YZ. */
    G20 = 200,   /* Inches. */
    G21 = 210,   /* Millimetres. */
    G27 = 270,   /* Marlin: park. */
    G28 = 280,   /* Home. */
    G29 = 290,   /* Marlin: level the bed. */
    G29_1 = 291, /* A variant of G29. */
    G29_2 = 292, /* Another. */
    G30 = 300,   /* Second home; Marlin: probe. */
    G32 = 320,   /* Marlin: probe the bed. */
    G34 = 340,   /* Marlin: align Z. */
    G40 = 400,   /* No cutter compensation. */
    G43 = 430,   /* Tool length offset. */
    G49 = 490,   /* No tool length offset. */
    G52 = 520,   /* Local offset. */
    G53 = 530,   /* Machine coordinates. */
    G54 = 540,   /* The first work offset. */
    G59_3 = 593, /* The last work offset. */
    G61 = 610,   /* Exact path. */
    G61_1 = 611, /* Exact stop. */
    G64 = 640,   /* Blending. */
    G68 = 680,   /* Rotate the coordinates. */
    G80 = 800,   /* Cancel motion; Prusa: level the bed. */
    G90 = 900,   /* Absolute coordinates. */
    G90_1 = 901, /* Absolute arc centres. */
    G91 = 910,   /* Relative coordinates. */
    G91_1 = 911, /* Relative arc centres. */
    G92 = 920,   /* Set the position. */
    G92_1 = 921, /* Reset the G92 offset. */
    G92_2 = 922, /* Suspend the G92 offset. */
    G93 = 930,   /* Inverse time feed. */
    G94 = 940,   /* Feed per minute. */
    G97 = 970,   /* Spindle speed in rpm. */
    G98 = 980,   /* Canned cycles return to their start. */
    G99 = 990,   /* Canned cycles return to R. */
    G161 = 1610, /* MakerBot: home to the minimum. */
    G162 = 1620, /* MakerBot: home to the maximum. */
};
enum { M2 = 20, M30 = 300 };   /* The program's end. */
enum { M66 = 660, M68 = 680 }; /* From one to the other, E is the number of an input or output. */

static int refuse(int tenths, lam_error *err)
{
    static const struct {
        int first, last;
        const char *what;
    } kinds[] = {
        {50, 53, "a spline"},
        {70, 70, "a lathe's diameter mode"},
        {100, 100, "a table of offsets"},
        {330, 331, "a thread"},
        {380, 385, "probing"},
        {410, 421, "cutter compensation"},
        {431, 432, "a tool's offset"},
        {520, 520, "a local offset"},
        {540, 593, "a change of work offsets"},
        {680, 690, "a turn of the coordinates"},
        {700, 890, "a canned cycle"},
        {950, 960, "a feed that follows the spindle"},
    };
    const char *what = "a code that it does not know";
    for (size_t i = 0; i < LAM_COUNT(kinds); i++)
        if (tenths >= kinds[i].first && tenths <= kinds[i].last)
            what = kinds[i].what;
    return lam_fail(err, LAM_EDATA, "lamvox cannot follow G%g, %s", tenths / 10.0, what);
}

/* Returns whether the code is a mode that all dialects share. */
static bool set_mode(lam_gcode_reader *reader, int tenths)
{
    switch (tenths) {
    case G17:
        reader->normal = LAM_Z;
        return true;
    case G18:
        reader->normal = LAM_Y;
        return true;
    case G19:
        reader->normal = LAM_X;
        return true;
    case G20:
    case G21:
        reader->unit = tenths == G20 ? LAM_MM_PER_INCH : 1;
        return true;
    case G90:
    case G91:
        reader->relative = tenths == G91;
        lam_gcode_set_e_mode(&reader->extruder, reader->relative);
        return true;
    case G90_1:
    case G91_1:
        reader->absolute_centres = tenths == G90_1;
        return true;
    case G92_1:
    case G92_2:
        reader->shift = (lam_program_place){0};
        return true;
    case G93:
    case G94:
        if (reader->inverse_time != (tenths == G93))
            reader->feed = 0;
        reader->inverse_time = tenths == G93;
        return true;
    default:
        return false;
    }
}

/* Returns whether the code is a mode of LinuxCNC or GM code that can be followed. */
static bool set_controller_mode(lam_gcode_reader *reader, int tenths)
{
    if (tenths >= G54 && tenths <= G59_3) {
        const bool same = !reader->moved || tenths == LAM_MAX(reader->work_system, G54);
        reader->work_system = tenths;
        return same;
    }
    if (tenths == G61 || tenths == G61_1 || tenths == G64) {
        reader->exact_stop = tenths != G64;
        return true;
    }
    if (tenths == G80)
        reader->motion = LAM_G_NONE;
    /* These are the usual state, or leave the tip where the words say. */
    switch (tenths) {
    case G8:
    case G40:
    case G43:
    case G49:
    case G80:
    case G97:
    case G98:
    case G99:
        return true;
    default:
        return false;
    }
}

static int dwell(lam_gcode_reader *reader, const lam_gcode_block *block, lam_error *err)
{
    double seconds = lam_gcode_value(block, 'P', 0) / (reader->dwells_in_seconds ? 1 : 1000);
    if (lam_gcode_is_marlin(reader))
        seconds = lam_gcode_value(block, 'S', seconds);
    else if (!lam_gcode_has(block, 'P'))
        return lam_fail(err, LAM_EDATA, "G4 needs its time after P");
    if (seconds < 0)
        return lam_fail(err, LAM_EDATA, "G4 has a negative time");
    return lam_gcode_send_stationary(reader, LAM_DO_WAIT, seconds, err);
}

/* A printer reports a code that it does not know, and goes on. */
static int ignore_code(lam_gcode_reader *reader, int tenths, lam_error *err)
{
    char name[16];
    snprintf(name, sizeof name, "G%g", tenths / 10.0);
    lam_gcode_warn_ignored(reader, name, err);
    return lam_gcode_send_stationary(reader, LAM_DO_WAIT, 0, err);
}

static int marlin_action(lam_gcode_reader *reader, const lam_gcode_block *block, int tenths,
                         lam_error *err)
{
    const unsigned axes = lam_gcode_axes(reader, block) & LINEAR_AXES;
    switch (tenths) {
    case G10:
    case G11:
        if (lam_gcode_has(block, 'L'))
            return ignore_code(reader, tenths, err);
        /* With P, RepRapFirmware sets a tool's temperatures. */
        if (lam_gcode_has(block, 'P') || reader->retracted == (tenths == G10))
            return 0;
        reader->retracted = tenths == G10;
        return lam_gcode_send_stationary(reader, LAM_DO_RETRACT, 0, err);
    case G28:
        return lam_gcode_home(reader, axes ? axes : ALL_AXES, err);
    case G12:
    case G27:
    case G29:
    case G29_1:
    case G29_2:
    case G30:
    case G32:
    case G34:
    case G80:
        /* Cleaning, parking and bed levelling, which take a time that only the machine knows. */
        return lam_gcode_send_stationary(reader, LAM_DO_WAIT, 0, err);
    case G5: /* With no words, Anycubic's firmware starts to keep a record against power loss. */
        return axes ? refuse(tenths, err) : ignore_code(reader, tenths, err);
    case G161: /* MakerBot's homing, after which G92 names the place. */
    case G162:
        reader->known &= ~axes;
        return lam_gcode_send_stationary(reader, LAM_DO_WAIT, 0, err);
    case G52: /* These would change the place of all later moves. */
    case G68:
        return refuse(tenths, err);
    default:
        return ignore_code(reader, tenths, err);
    }
}

/* G28, G30 and G53 go to a position that only the machine knows. */
static int go_to_machine_position(lam_gcode_reader *reader, const lam_gcode_block *block,
                                  int tenths, lam_error *err)
{
    const unsigned axes = lam_gcode_axes(reader, block);
    if (tenths != G53 && axes && lam_gcode_move(reader, block, LAM_G0, err) < 0)
        return -1;
    const bool all_axes = !axes && tenths != G53;
    reader->known &= all_axes ? 0 : ~axes;
    return lam_gcode_send_stationary(reader, LAM_DO_WAIT, 0, err);
}

/* Executes a code that takes the line's axis words for itself. */
static int run_action(lam_gcode_reader *reader, const lam_gcode_block *block, int tenths,
                      lam_error *err)
{
    if (tenths == G92) {
        lam_gcode_set_position(reader, block);
        return 0;
    }
    if (lam_gcode_is_marlin(reader))
        return marlin_action(reader, block, tenths, err);
    if (tenths == G28 || tenths == G30 || tenths == G53)
        return go_to_machine_position(reader, block, tenths, err);
    return refuse(tenths, err);
}

static int run_move(lam_gcode_reader *reader, const lam_gcode_block *block, bool named,
                    lam_error *err)
{
    for (const char *letter = "UVW"; *letter; letter++)
        if (lam_gcode_has(block, *letter))
            return lam_fail(err, LAM_EDATA, "lamvox cannot follow the axis %c", *letter);
    const bool centre =
        lam_gcode_has(block, 'I') || lam_gcode_has(block, 'J') || lam_gcode_has(block, 'K');
    const bool full_circle = named && centre && reader->motion >= LAM_G2;
    if (!lam_gcode_axes(reader, block) && !lam_gcode_extrudes(reader, block) && !full_circle)
        return 0;
    if (reader->motion == LAM_G_NONE)
        return lam_fail(err, LAM_EDATA, "coordinates need a G0, G1, G2 or G3 before them");
    return lam_gcode_move(reader, block, reader->motion, err);
}

/* What a line's G codes ask for, beyond their modes. */
typedef struct {
    int action;
    bool motion, dwell, m_codes, outputs, ends;
} request;

static int take_g(lam_gcode_reader *reader, int tenths, request *asked, lam_error *err)
{
    if (tenths >= G0 && tenths <= G3 && tenths % 10 == 0) {
        if (asked->motion)
            return lam_fail(err, LAM_EDATA, "two kinds of move stand on one line");
        asked->motion = true;
        reader->motion = (lam_gcode_motion)(tenths / 10);
    } else if (tenths == G4) {
        asked->dwell = true;
    } else if (!set_mode(reader, tenths) &&
               (lam_gcode_is_marlin(reader) || !set_controller_mode(reader, tenths))) {
        if (asked->action != NO_CODE && lam_gcode_is_marlin(reader))
            return ignore_code(reader, tenths, err);
        if (asked->action != NO_CODE || tenths < 0)
            return refuse(tenths, err);
        asked->action = tenths;
    }
    return 0;
}

static int take_codes(lam_gcode_reader *reader, const lam_gcode_block *block, request *asked,
                      lam_error *err)
{
    for (size_t i = 0; i < block->code_count; i++) {
        const int tenths = block->codes[i].tenths;
        int result = 0;
        if (block->codes[i].letter == 'G') {
            result = take_g(reader, tenths, asked, err);
        } else if (tenths == M2 || (tenths == M30 && !lam_gcode_is_marlin(reader))) {
            asked->ends = true;
        } else {
            asked->m_codes = true;
            asked->outputs |= tenths >= M66 && tenths <= M68;
            result = lam_gcode_run_m(reader, block, tenths, err);
        }
        if (result < 0)
            return -1;
    }
    return 0;
}

static int take_feed(lam_gcode_reader *reader, const lam_gcode_block *block, lam_error *err)
{
    const double feed = lam_gcode_value(block, 'F', 0);
    if (feed < 0)
        return lam_fail(err, LAM_EDATA, "the feed is negative");
    /* Marlin ignores F0. In inverse time, each move needs an F of its own. */
    if (feed > 0 || reader->inverse_time ||
        (lam_gcode_has(block, 'F') && !lam_gcode_is_marlin(reader))) {
        reader->feed = feed;
        reader->feed_unit = reader->unit;
    }
    return 0;
}

int lam_gcode_run(lam_gcode_reader *reader, const lam_gcode_block *block, lam_error *err)
{
    const bool marlin = lam_gcode_is_marlin(reader);
    request asked = {.action = NO_CODE};
    if (take_codes(reader, block, &asked, err) < 0)
        return -1;
    if (marlin && !asked.motion && (asked.m_codes || lam_gcode_has(block, 'T')))
        return 0; /* Its words were no coordinates. */
    if (!marlin && lam_gcode_has(block, 'E') && !asked.outputs)
        return lam_fail(err, LAM_EDATA,
                        "E stands here, but this dialect has no extruder, and "
                        "numbers take no exponent");
    if (!marlin && lam_gcode_has(block, 'S'))
        reader->switches.no_power = lam_gcode_value(block, 'S', 0) <= 0;
    lam_gcode_update_beam(reader);
    if (asked.action == NO_CODE && take_feed(reader, block, err) < 0)
        return -1;
    if (asked.dwell && dwell(reader, block, err) < 0)
        return -1;
    const int result = asked.action == NO_CODE ? run_move(reader, block, asked.motion, err)
                                               : run_action(reader, block, asked.action, err);
    if (result < 0)
        return -1;
    if (asked.ends) {
        /* The end stops the spindle, but leaves the outputs as they are. */
        reader->switches.on &= ~(unsigned)LAM_GCODE_BY_SPINDLE;
        lam_gcode_update_beam(reader);
        reader->program->ended = reader->stopped = true;
    }
    return 0;
}
