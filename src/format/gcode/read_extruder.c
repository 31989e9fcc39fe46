/* How much filament a move feeds.
 *
 * Firmwares differ on whether E is relative: in Marlin 2 the latest of G90, G91, M82 and M83
 * decides, while in Klipper, Marlin 1 and Prusa's firmware either of G91 and M83 is enough. Where
 * the two rules disagree, or no mode is stated, the next moves decide: most absolute values exceed
 * all before them, and few relative ones do. That costs a look at 16 KB for each change of mode. */
#include <assert.h>
#include <inttypes.h>

#include "base/memory.h"
#include "format/gcode/read.h"

enum { LOOK_AHEAD = 16 << 10, ENOUGH_VALUES = 64, MIN_TO_OVERRULE = 8 };

/* The values of E on moves in X or Y. `compared` counts those that have one before them. */
typedef struct {
    double highest;
    unsigned compared, rising;
} trend;

static void add_value(trend *values, const lam_gcode_block *block, char letter)
{
    const double value = lam_gcode_value(block, letter, 0);
    if (value <= 0 || !(lam_gcode_has(block, 'X') || lam_gcode_has(block, 'Y')))
        return;
    if (values->highest > 0) {
        values->compared++;
        values->rising += value > values->highest;
    }
    values->highest = fmax(values->highest, value);
}

static bool sets_mode(lam_gcode_code code)
{
    if (code.letter == 'G')
        return code.tenths == 900 || code.tenths == 910;
    return code.tenths == 820 || code.tenths == 830;
}

static trend find_trend(lam_bytes ahead, const lam_gcode_block *first, char letter)
{
    trend values = {0};
    add_value(&values, first, letter);
    char line[LAM_GCODE_PREVIEW];
    while (values.compared < ENOUGH_VALUES && lam_gcode_preview(&ahead, line)) {
        lam_gcode_block block;
        if (lam_gcode_words(line, true, &block, &(lam_error){0}) < 0)
            continue;
        const lam_gcode_code code =
            block.code_count ? block.codes[0] : (lam_gcode_code){.letter = 'G', .tenths = 10};
        if (sets_mode(code))
            break;
        if (code.letter == 'G' && code.tenths == 920)
            values.highest = 0;
        else if (code.letter == 'G' && code.tenths <= 30)
            add_value(&values, &block, letter);
    }
    return values;
}

static int resolve_mode(lam_gcode_reader *reader, const lam_gcode_block *block, char letter,
                        lam_error *err)
{
    lam_gcode_extruder *extruder = &reader->extruder;
    const bool by_marlin = extruder->latest_relative;
    const bool by_klipper = reader->relative || extruder->m83;
    const bool agreed = by_marlin == by_klipper;
    extruder->resolved = true;
    extruder->relative = by_marlin;
    if (agreed && (extruder->stated || by_marlin))
        return 0;

    lam_bytes ahead;
    if (lam_input_peek(reader->in, LOOK_AHEAD, &ahead, err) < 0)
        return -1;
    ahead.size = LAM_MIN(ahead.size, LOOK_AHEAD);
    const trend values = find_trend(ahead, block, letter);
    if (values.compared >= (agreed ? MIN_TO_OVERRULE : 1))
        extruder->relative = 3 * values.rising < values.compared;
    else if (reader->laid)
        extruder->relative = by_klipper;

    const bool feeds = values.compared > 0 || lam_gcode_value(block, letter, 0) > 0;
    if (extruder->warned || !feeds || (agreed && !extruder->relative))
        return 0;
    const char *cause = reader->relative ? "firmwares differ on M82 after G91"
                                         : "firmwares differ on G90 after M83";
    lam_warn(err, "%s: line %" PRIu64 ": %s; from here %c is read as %s", reader->name,
             reader->program->lines, agreed ? "there is no M83, but the values do not rise" : cause,
             letter, extruder->relative ? "relative" : "absolute");
    extruder->warned = true;
    extruder->m83 |= extruder->relative && agreed;
    return 0;
}

static const char *letters_of(const lam_gcode_reader *reader)
{
    if (!lam_gcode_is_marlin(reader))
        return "";
    return reader->extruder.on_a ? "EAB" : "E";
}

/* A is another name for E, and B is a second extruder. */
static double *position_of(lam_gcode_extruder *extruder, char letter)
{
    assert(letter == 'E' || letter == 'A' || letter == 'B');
    return &extruder->positions[letter == 'B'];
}

bool lam_gcode_extrudes(const lam_gcode_reader *reader, const lam_gcode_block *block)
{
    for (const char *letter = letters_of(reader); *letter; letter++)
        if (lam_gcode_has(block, *letter))
            return true;
    return false;
}

void lam_gcode_set_e_mode(lam_gcode_extruder *extruder, bool relative)
{
    extruder->latest_relative = relative;
    extruder->resolved = false;
}

void lam_gcode_set_e_position(lam_gcode_reader *reader, const lam_gcode_block *block)
{
    if (!lam_gcode_extrudes(reader, block) && !lam_gcode_axes(reader, block))
        reader->extruder.positions[0] = reader->extruder.positions[1] = 0;
    for (const char *letter = letters_of(reader); *letter; letter++)
        if (lam_gcode_has(block, *letter))
            *position_of(&reader->extruder, *letter) =
                lam_gcode_value(block, *letter, 0) * reader->unit;
}

int lam_gcode_extrude(lam_gcode_reader *reader, const lam_gcode_block *block, double *extruded,
                      lam_error *err)
{
    lam_gcode_extruder *extruder = &reader->extruder;
    *extruded = 0;
    for (const char *letter = letters_of(reader); *letter; letter++) {
        if (!lam_gcode_has(block, *letter))
            continue;
        if (!extruder->resolved && resolve_mode(reader, block, *letter, err) < 0)
            return -1;
        double *position = position_of(extruder, *letter);
        const double word = lam_gcode_value(block, *letter, 0) * reader->unit;
        const double change = extruder->relative ? word : word - *position;
        *position = extruder->relative ? *position + word : word;
        *extruded += change * extruder->scale * extruder->flow;
    }
    return 0;
}
