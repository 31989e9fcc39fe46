/* Tells the dialects of G-code apart, before a line is carried out. */
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/words.h"
#include "format/gcode_read.h"

/* A slicer's pictures may stand before the first command. */
enum { FIRST_LOOK = 64 << 10, LONGEST_LOOK = 16 << 20, ENOUGH_COMMANDS = 2000 };

typedef struct {
    size_t commands;
    bool columns, marlin;
    lam_gcode_switches switches;
} evidence;

static void note_output(lam_gcode_switches *switches, unsigned kind, double *lowest, double number)
{
    *lowest = switches->used & kind ? fmin(*lowest, number) : number;
    switches->used |= kind;
}

static void weigh_block(evidence *found, const lam_gcode_block *block)
{
    lam_gcode_switches *switches = &found->switches;
    bool outputs = false;
    for (size_t i = 0; i < block->code_count; i++) {
        const int code = block->codes[i].letter == 'M' ? block->codes[i].tenths / 10 : 0;
        outputs |= code >= 66 && code <= 68;
        if (code == 3 || code == 4)
            switches->used |= LAM_BY_SPINDLE;
        else if (code >= 62 && code <= 65)
            note_output(switches, LAM_BY_DIGITAL, &switches->digital,
                        lam_gcode_value(block, 'P', 0));
        else if (code == 67 || code == 68)
            note_output(switches, LAM_BY_ANALOGUE, &switches->analogue,
                        lam_gcode_value(block, 'E', 0));
        /* LinuxCNC's users may define M100 to M199, but those take no S. */
        found->marlin |= (code >= 82 && code <= 84) || (code > 100 && lam_gcode_has(block, 'S'));
    }
    found->marlin |= lam_gcode_has(block, 'E') && !outputs && !switches->used;
}

static void weigh_line(evidence *found, const char *text)
{
    double columns[2];
    lam_gcode_block block;
    text = lam_skip_blanks(text);
    found->marlin |= strncasecmp(text, ";FLAVOR:", 8) == 0;
    if (strchr(";(%", *text))
        return;
    if (found->commands++ == 0)
        found->columns = lam_gcode_columns(&text, columns);
    found->marlin |= memchr(text, '_', lam_gcode_macro(text)) != NULL;
    /* What was read before a fault is evidence too. */
    lam_gcode_words(text, false, &block, &(lam_error){0});
    weigh_block(found, &block);
}

static bool is_enough(const evidence *found)
{
    return found->columns || found->marlin || found->commands >= ENOUGH_COMMANDS;
}

static evidence weigh(lam_bytes text)
{
    evidence found = {0};
    char line[256];
    size_t length = 0;
    for (size_t i = 0; i <= text.size && !is_enough(&found); i++) {
        const uint8_t byte = i < text.size ? text.data[i] : '\n';
        if (byte == '\n' || byte == '\r') {
            line[length] = '\0';
            weigh_line(&found, line);
            length = 0;
        } else if (length < sizeof line - 1) {
            line[length++] = (char)(byte < 0x80 ? byte : ' ');
        }
    }
    return found;
}

int lam_gcode_study(lam_input *in, lam_program_dialect *dialect, lam_gcode_switches *switches,
                    lam_error *err)
{
    evidence found = {0};
    bool more = true;
    for (size_t wanted = FIRST_LOOK; more && !is_enough(&found); wanted *= 4) {
        lam_bytes text;
        if (lam_input_peek(in, wanted, &text, err) < 0)
            return -1;
        more = text.size >= wanted && wanted < LONGEST_LOOK;
        text.size = LAM_MIN(text.size, wanted);
        found = weigh(text);
    }
    *dialect = found.columns  ? LAM_PROGRAM_GM
               : found.marlin ? LAM_PROGRAM_MARLIN
                              : LAM_PROGRAM_LINUXCNC;
    *switches = found.switches;
    return 0;
}
