/* Tells the dialects of G-code apart before any line is executed, by the codes and words in the
 * first few thousand commands. The input is only peeked at, so it may be a pipe. */
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/words.h"
#include "format/gcode/read.h"

/* A slicer's thumbnails may stand before the first command. */
enum { MIN_LOOK_AHEAD = 64 << 10, MAX_LOOK_AHEAD = 16 << 20, ENOUGH_COMMANDS = 2000 };

typedef struct {
    size_t commands;
    size_t e_moves, ab_moves; /* Lines that move in X or Y with E, and with A or B. */
    bool columns, marlin;
    bool rotary;     /* A move has C, or has E together with A or B. */
    bool sliced;     /* It has a slicer's comments. */
    bool makerbot;   /* It has MakerBot's own codes. */
    bool heats_by_p; /* As in Mach3 and Machinekit, whose M codes take no S. */
    lam_gcode_switches switches;
} evidence;

static void note_output(lam_gcode_switches *switches, unsigned kind, double *lowest, double number)
{
    *lowest = switches->used & kind ? fmin(*lowest, number) : number;
    switches->used |= kind;
}

static void scan_axes(evidence *found, const lam_gcode_block *block)
{
    if (block->code_count && (block->codes[0].letter != 'G' || block->codes[0].tenths > 30))
        return;
    const bool in_xy = lam_gcode_has(block, 'X') || lam_gcode_has(block, 'Y');
    const bool ab = lam_gcode_has(block, 'A') || lam_gcode_has(block, 'B');
    const bool e = lam_gcode_has(block, 'E');
    found->e_moves += in_xy && e;
    found->ab_moves += in_xy && ab;
    found->rotary |= lam_gcode_has(block, 'C') || (ab && e);
}

static bool is_makerbots(lam_gcode_code code)
{
    return code.letter == 'G' &&
           (code.tenths == 1300 || code.tenths == 1610 || code.tenths == 1620);
}

static void scan_block(evidence *found, const lam_gcode_block *block)
{
    lam_gcode_switches *switches = &found->switches;
    bool outputs = false;
    for (size_t i = 0; i < block->code_count; i++) {
        const int code = block->codes[i].letter == 'M' ? block->codes[i].tenths / 10 : 0;
        found->makerbot |= is_makerbots(block->codes[i]);
        found->heats_by_p |= (code == 104 || code == 109) && lam_gcode_has(block, 'P');
        outputs |= code >= 66 && code <= 68;
        if (code == 3 || code == 4)
            switches->used |= LAM_GCODE_BY_SPINDLE;
        else if (code >= 62 && code <= 65)
            note_output(switches, LAM_GCODE_BY_DIGITAL, &switches->digital,
                        lam_gcode_value(block, 'P', 0));
        else if (code == 67 || code == 68)
            note_output(switches, LAM_GCODE_BY_ANALOGUE, &switches->analogue,
                        lam_gcode_value(block, 'E', 0));
        /* LinuxCNC's users may define M100 to M199, but those take no S. */
        found->marlin |= (code >= 82 && code <= 84) || (code > 100 && lam_gcode_has(block, 'S'));
    }
    found->marlin |= lam_gcode_has(block, 'E') && !outputs && !switches->used;
}

static void scan_line(evidence *found, const char *text)
{
    double columns[2];
    lam_gcode_block block;
    text = lam_skip_blanks(text);
    found->marlin |= strncasecmp(text, ";FLAVOR:", 8) == 0;
    found->sliced |= strncasecmp(text, ";LAYER", 6) == 0;
    if (strchr(";(%", *text))
        return;
    if (found->commands++ == 0)
        found->columns = lam_gcode_columns(&text, columns);
    found->marlin |= memchr(text, '_', lam_gcode_macro(text)) != NULL;
    /* What was read before an error is evidence too. */
    const int ignored = lam_gcode_words(text, false, &block, &(lam_error){0});
    (void)ignored;
    scan_block(found, &block);
    scan_axes(found, &block);
}

static bool is_enough(const evidence *found)
{
    return found->columns || found->commands >= ENOUGH_COMMANDS;
}

static evidence scan_text(lam_bytes text)
{
    evidence found = {0};
    char line[LAM_GCODE_PREVIEW];
    while (!is_enough(&found) && lam_gcode_preview(&text, line))
        scan_line(&found, line);
    return found;
}

/* A printer with no laser, whose moves have A or B where others have E. */
static bool extrudes_on_a(const evidence *found)
{
    if (found->columns || found->rotary || found->switches.used)
        return false;
    const bool printer = found->marlin || found->heats_by_p || found->sliced;
    return found->makerbot || (printer && found->ab_moves > found->e_moves);
}

int lam_gcode_detect_flavour(lam_input *in, lam_gcode_flavour *flavour, lam_error *err)
{
    evidence found = {0};
    bool more = true;
    for (size_t wanted = MIN_LOOK_AHEAD; more && !is_enough(&found); wanted *= 4) {
        lam_bytes text;
        if (lam_input_peek(in, wanted, &text, err) < 0)
            return -1;
        more = text.size >= wanted && wanted < MAX_LOOK_AHEAD;
        text.size = LAM_MIN(text.size, wanted);
        found = scan_text(text);
    }
    *flavour = (lam_gcode_flavour){.dialect = LAM_PROGRAM_LINUXCNC,
                                   .switches = found.switches,
                                   .extrudes_on_a = extrudes_on_a(&found)};
    if (found.columns)
        flavour->dialect = LAM_PROGRAM_GM;
    else if (found.marlin || flavour->extrudes_on_a)
        flavour->dialect = LAM_PROGRAM_MARLIN;
    flavour->dwells_in_seconds =
        flavour->dialect == LAM_PROGRAM_LINUXCNC || (flavour->extrudes_on_a && found.heats_by_p);
    return 0;
}
