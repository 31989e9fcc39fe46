/* The G codes, and the order in which the parts of a line are carried out. */
#include <stdio.h>

#include "base/memory.h"
#include "format/gcode/read.h"

enum { ALL_AXES = 63, NO_CODE = -1 };
static const double INCH = 25.4;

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
    case 170:
    case 180:
    case 190:
        reader->normal = tenths == 170 ? LAM_Z : tenths == 180 ? LAM_Y : LAM_X;
        return true;
    case 200:
    case 210:
        reader->unit = tenths == 200 ? INCH : 1;
        return true;
    case 900:
    case 910:
        reader->relative = tenths == 910;
        lam_gcode_set_e_mode(&reader->extruder, reader->relative);
        return true;
    case 901:
    case 911:
        reader->absolute_centres = tenths == 901;
        return true;
    case 921:
    case 922:
        reader->shift = (lam_program_place){0};
        return true;
    case 930:
    case 940:
        if (reader->inverse_time != (tenths == 930))
            reader->feed = 0;
        reader->inverse_time = tenths == 930;
        return true;
    default:
        return false;
    }
}

static bool set_controller_mode(lam_gcode_reader *reader, int tenths)
{
    if (tenths >= 540 && tenths <= 593) {
        const bool same = !reader->moved || tenths == LAM_MAX(reader->work_system, 540);
        reader->work_system = tenths;
        return same;
    }
    if (tenths == 610 || tenths == 611 || tenths == 640) {
        reader->exact_stop = tenths != 640;
        return true;
    }
    if (tenths == 800)
        reader->motion = LAM_G_NONE;
    /* These are the usual state, or leave the tip where the words say. */
    return tenths == 80 || tenths == 400 || tenths == 430 || tenths == 490 || tenths == 800 ||
           tenths == 970 || tenths == 980 || tenths == 990;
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
    return lam_gcode_stand(reader, LAM_DO_WAIT, seconds, err);
}

/* A printer reports a code that it does not know, and goes on. */
static int pass_over(lam_gcode_reader *reader, int tenths, lam_error *err)
{
    char name[16];
    snprintf(name, sizeof name, "G%g", tenths / 10.0);
    lam_gcode_pass_over(reader, name, err);
    return lam_gcode_stand(reader, LAM_DO_WAIT, 0, err);
}

static int marlin_action(lam_gcode_reader *reader, const lam_gcode_block *block, int tenths,
                         lam_error *err)
{
    const unsigned axes = lam_gcode_axes(reader, block) & 7;
    switch (tenths) {
    case 100:
    case 110:
        if (lam_gcode_has(block, 'L'))
            return pass_over(reader, tenths, err);
        /* With P, RepRapFirmware sets a tool's temperatures. */
        if (lam_gcode_has(block, 'P') || reader->retracted == (tenths == 100))
            return 0;
        reader->retracted = tenths == 100;
        return lam_gcode_stand(reader, LAM_DO_RETRACT, 0, err);
    case 280:
        return lam_gcode_home(reader, axes ? axes : ALL_AXES, err);
    case 120: /* Cleaning, parking and levelling, which take a time that only the machine knows. */
    case 270:
    case 290:
    case 291:
    case 292:
    case 300:
    case 320:
    case 340:
    case 800:
        return lam_gcode_stand(reader, LAM_DO_WAIT, 0, err);
    case 50: /* With no words, Anycubic's firmware starts to keep a record against power loss. */
        return axes ? refuse(tenths, err) : pass_over(reader, tenths, err);
    case 1610: /* MakerBot's homing, after which G92 names the place. */
    case 1620:
        reader->known &= ~axes;
        return lam_gcode_stand(reader, LAM_DO_WAIT, 0, err);
    case 520: /* These would change the place of all later moves. */
    case 680:
        return refuse(tenths, err);
    default:
        return pass_over(reader, tenths, err);
    }
}

/* G28, G30 and G53 go to a place that only the machine knows. */
static int leave(lam_gcode_reader *reader, const lam_gcode_block *block, int tenths, lam_error *err)
{
    const unsigned axes = lam_gcode_axes(reader, block);
    if (tenths != 530 && axes && lam_gcode_move(reader, block, LAM_G0, err) < 0)
        return -1;
    reader->known &= axes || tenths == 530 ? ~axes : 0;
    return lam_gcode_stand(reader, LAM_DO_WAIT, 0, err);
}

/* Carries out a code that takes the line's axis words for itself. */
static int act(lam_gcode_reader *reader, const lam_gcode_block *block, int tenths, lam_error *err)
{
    if (tenths == 920) {
        lam_gcode_rename(reader, block);
        return 0;
    }
    if (lam_gcode_is_marlin(reader))
        return marlin_action(reader, block, tenths, err);
    return tenths == 280 || tenths == 300 || tenths == 530 ? leave(reader, block, tenths, err)
                                                           : refuse(tenths, err);
}

static int move(lam_gcode_reader *reader, const lam_gcode_block *block, bool named, lam_error *err)
{
    for (const char *letter = "UVW"; *letter; letter++)
        if (lam_gcode_has(block, *letter))
            return lam_fail(err, LAM_EDATA, "lamvox cannot follow the axis %c", *letter);
    const bool centre =
        lam_gcode_has(block, 'I') || lam_gcode_has(block, 'J') || lam_gcode_has(block, 'K');
    if (!lam_gcode_axes(reader, block) && !lam_gcode_extrudes(reader, block) &&
        !(named && centre && reader->motion >= LAM_G2))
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
    if (tenths >= 0 && tenths <= 30 && tenths % 10 == 0) {
        if (asked->motion)
            return lam_fail(err, LAM_EDATA, "two kinds of move stand on one line");
        asked->motion = true;
        reader->motion = (lam_gcode_motion)(tenths / 10);
    } else if (tenths == 40) {
        asked->dwell = true;
    } else if (!set_mode(reader, tenths) &&
               (lam_gcode_is_marlin(reader) || !set_controller_mode(reader, tenths))) {
        if (asked->action != NO_CODE && lam_gcode_is_marlin(reader))
            return pass_over(reader, tenths, err);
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
        } else if (tenths == 20 || (tenths == 300 && !lam_gcode_is_marlin(reader))) {
            asked->ends = true;
        } else {
            asked->m_codes = true;
            asked->outputs |= tenths >= 660 && tenths <= 680;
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
    lam_gcode_settle_beam(reader);
    if ((asked.action == NO_CODE && take_feed(reader, block, err) < 0) ||
        (asked.dwell && dwell(reader, block, err) < 0))
        return -1;
    if ((asked.action == NO_CODE ? move(reader, block, asked.motion, err)
                                 : act(reader, block, asked.action, err)) < 0)
        return -1;
    if (asked.ends) {
        /* The end stops the spindle, but leaves the outputs as they are. */
        reader->switches.on &= ~(unsigned)LAM_BY_SPINDLE;
        lam_gcode_settle_beam(reader);
        reader->program->ended = reader->stopped = true;
    }
    return 0;
}
