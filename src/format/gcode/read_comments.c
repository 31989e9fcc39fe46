#include "format/gcode/read_comments.h"

#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/words.h"
#include "format/gcode/read_words.h"

/* Moves past `start`, in any case, if the text has it there. */
static bool take_prefix(const char **text, const char *start)
{
    const size_t length = strlen(start);
    if ((**text | ' ') != (*start | ' ') || strncasecmp(*text, start, length) != 0)
        return false;
    *text = lam_skip_blanks(*text + length);
    return true;
}

/* A size, or 0 for anything else. It may have a decimal comma, and be the first of a list with one
 * size for each extruder: "1,75" is one size, and "3,3" and "3,2.85" are two. */
static double size_at(const char *text)
{
    static const char digits[] = "0123456789";
    text = lam_skip_blanks(text);
    const size_t whole = strspn(text, digits);
    double value = 0;
    bool comma = text[whole] == ',';
    if (comma) {
        const char *rest = text + whole + 1;
        const size_t length = strspn(rest, digits);
        comma = rest[length] != '.' && (length != whole || strncmp(text, rest, whole) != 0);
    }
    const bool found =
        comma ? lam_gcode_number(&text, false, &value) : lam_scan_number(&text, &value);
    return found && value >= 1e-6 && value < 1e6 ? value : 0;
}

static double area_of(double diameter)
{
    return M_PI / 4 * diameter * diameter;
}

static lam_purpose purpose_of(const char *name)
{
    static const struct {
        const char *start;
        lam_purpose purpose;
    } names[] = {
        {"perimeter", LAM_FOR_PERIMETER},
        {"external perimeter", LAM_FOR_PERIMETER},
        {"overhang", LAM_FOR_PERIMETER},
        {"wall", LAM_FOR_PERIMETER},
        {"outer wall", LAM_FOR_PERIMETER},
        {"inner wall", LAM_FOR_PERIMETER},
        {"internal infill", LAM_FOR_INFILL},
        {"sparse infill", LAM_FOR_INFILL},
        {"fill", LAM_FOR_INFILL},
        {"support", LAM_FOR_SUPPORT},
        {"skirt", LAM_FOR_SUPPORT},
        {"brim", LAM_FOR_SUPPORT},
        {"wipe tower", LAM_FOR_SUPPORT},
        {"prime", LAM_FOR_SUPPORT},
        {"custom", LAM_FOR_SUPPORT},
    };
    for (size_t i = 0; i < LAM_COUNT(names); i++)
        if (take_prefix(&name, names[i].start))
            return names[i].purpose;
    return LAM_FOR_SOLID;
}

static void start_layer(lam_program_marks *marks)
{
    marks->layers++;
    marks->thickness = 0;
    if (marks->custom)
        marks->purpose = LAM_FOR_SOLID;
    marks->custom = false;
}

static bool take_layer_change(const char **text)
{
    if (take_prefix(text, "LAYER:"))
        return true;
    return (take_prefix(text, "LAYER_CHANGE") || take_prefix(text, "CHANGE_LAYER")) && !**text;
}

static void slicer_comment(lam_program *program, const char *text)
{
    lam_program_marks *marks = &program->marks;
    if (take_prefix(&text, "WIDTH:") || take_prefix(&text, "LINE_WIDTH:")) {
        marks->width = size_at(text);
    } else if (take_prefix(&text, "TYPE:") || take_prefix(&text, "FEATURE:")) {
        marks->purpose = purpose_of(text);
        marks->custom = take_prefix(&text, "custom");
    } else if (take_prefix(&text, "HEIGHT:") || take_prefix(&text, "LAYER_HEIGHT:")) {
        /* Later ones in a layer are those of its bridges. */
        if (marks->thickness == 0)
            marks->thickness = size_at(text);
    } else if (take_layer_change(&text)) {
        start_layer(marks);
    } else if (take_prefix(&text, "filament_diameter =") ||
               take_prefix(&text, "filament_diameter:")) {
        program->filament_area = area_of(size_at(text));
    } else if (take_prefix(&text, "use_volumetric_e = 1") ||
               take_prefix(&text, "FLAVOR:UltiGCode")) {
        program->filament_area = 1;
    } else if (take_prefix(&text, "filament_density =") ||
               take_prefix(&text, "filament_density:")) {
        program->density = size_at(text);
    } else if (take_prefix(&text, "End of Gcode") ||
               take_prefix(&text, "prusaslicer_config = end")) {
        program->ended = true;
    }
}

static int read_choice(const char *choices, const char *key, const char *value, lam_error *err)
{
    const int index = lam_choice_find(choices, value);
    if (index < 0)
        return lam_fail(err, LAM_EDATA, "%s should be one of %s", key, choices);
    return index;
}

/* X,Y,Z of a setting of the table. */
static int read_vector(const char *key, const char *value, double *const to[3], lam_error *err)
{
    lam_vec place;
    if (lam_parse_numbers(value, place.at, 3) != 3 || lam_length(place) > LAM_PROGRAM_REACH)
        return lam_fail(err, LAM_EDATA, "%s should be X,Y,Z", key);
    for (int axis = 0; axis < 3; axis++)
        *to[axis] = place.at[axis];
    return 0;
}

static int set_table(lam_printer *stated, const char *key, const char *value, lam_error *err)
{
    double *const pivot[] = {&stated->table.pivot_x, &stated->table.pivot_y,
                             &stated->table.pivot_z};
    double *const offset[] = {&stated->table.offset_x, &stated->table.offset_y,
                              &stated->table.offset_z};
    if (strcasecmp(key, "signs") != 0)
        return read_vector(key, value, strcasecmp(key, "pivot") == 0 ? pivot : offset, err);
    double signs[2];
    if (lam_parse_numbers(value, signs, 2) != 2)
        return lam_fail(err, LAM_EDATA, "signs should be two of 1 and -1");
    stated->table.tilt_sense = signs[0] < 0 ? LAM_SENSE_TOOL : LAM_SENSE_TABLE;
    stated->table.turn_sense = signs[1] < 0 ? LAM_SENSE_TOOL : LAM_SENSE_TABLE;
    return 0;
}

/* Keys that we do not know are for a later version. */
static int apply_setting(lam_program *program, const char *key, const char *value, lam_error *err)
{
    int result = 0;
    if (strcasecmp(key, "kinematics") == 0) {
        result = lam_printer_set(&program->stated, "machine.kinematics", value, err);
        program->ours = true;
    } else if (strcasecmp(key, "coordinates") == 0) {
        result = read_choice("machine|part", key, value, err);
        program->part_coordinates = result == 1;
    } else if (lam_choice_find("pivot|offset|signs", key) >= 0) {
        result = set_table(&program->stated, key, value, err);
    } else if (strcasecmp(key, "thickness") == 0) {
        program->marks.thickness = size_at(value);
    } else if (strcasecmp(key, "width") == 0) {
        program->marks.width = size_at(value);
    } else if (strcasecmp(key, "filament") == 0) {
        program->filament_area = area_of(size_at(value));
    }
    return result < 0 ? -1 : 0;
}

/* Each KEY=VALUE of the text. */
static int read_settings(lam_program *program, const char *text, lam_error *err)
{
    while (*(text = lam_skip_blanks(text)) && *text != ')') {
        const size_t length = LAM_MAX(strcspn(text, " \t)"), 1);
        char word[128] = "";
        memcpy(word, text, LAM_MIN(length, sizeof word - 1));
        char *sign = strchr(word, '=');
        if (sign) {
            *sign = '\0';
            if (apply_setting(program, word, sign + 1, err) < 0)
                return -1;
        }
        text += length;
    }
    return 0;
}

int lam_gcode_read_comment(lam_program *program, const char *text, lam_error *err)
{
    text = lam_skip_blanks(text);
    if (lam_take_word(&text, "lamvox") || (program->ours && lam_take_word(&text, "bead")))
        return read_settings(program, text, err);
    const char *rest = text;
    double number;
    if (lam_take_word(&rest, "layer") && lam_scan_number(&rest, &number) &&
        (program->ours || strchr(rest, '='))) {
        start_layer(&program->marks);
        return read_settings(program, rest, err);
    }
    slicer_comment(program, text);
    return 0;
}
