#include "model/printer.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "model/units.h"

typedef enum { TEXT, CHOICE, NUMBER, WHOLE } setting_type;

typedef struct {
    const char *key;
    size_t offset;
    setting_type type;
    double min, max;
    const char *choices;
} setting;

#define AT(member) offsetof(lam_printer, member)

/* Key, member, type, the range of a number, and the names of a choice. */
static const setting settings[] = {
    {"name", AT(name), TEXT, 0, 0, NULL},
    {"title", AT(title), TEXT, 0, 0, NULL},
    {"process", AT(process), CHOICE, 0, 0, LAM_PROCESSES},
    {"figures", AT(figures), CHOICE, 0, 0, LAM_FIGURE_SOURCES},
    {"grid.dpi-x", AT(grid.dpi_x), NUMBER, 0.1, 1e6, NULL},
    {"grid.dpi-y", AT(grid.dpi_y), NUMBER, 0.1, 1e6, NULL},
    {"grid.layer", AT(grid.layer), NUMBER, 1e-5, 1000, NULL},
    {"tray.x", AT(tray.x), NUMBER, 0.001, 1e6, NULL},
    {"tray.y", AT(tray.y), NUMBER, 0.001, 1e6, NULL},
    {"tray.z", AT(tray.z), NUMBER, 0.001, 1e6, NULL},
    {"stack.format", AT(stack.format), CHOICE, 0, 0, LAM_IMAGE_FORMATS},
    {"stack.pixels", AT(stack.pixels), CHOICE, 0, 0, LAM_PIXEL_TYPES},
    {"stack.bits", AT(stack.bits), CHOICE, 0, 0, LAM_GREY_BITS},
    {"stack.max-materials", AT(stack.max_materials), WHOLE, 1, LAM_MAX_MATERIALS, NULL},
    {"stack.min-layers", AT(stack.min_layers), WHOLE, 0, 10000, NULL},
    {"stack.width-multiple", AT(stack.width_multiple), WHOLE, 1, 1024, NULL},
    {"stack.support", AT(stack.support), CHOICE, 0, 0, LAM_SUPPORT_SOURCES},
    {"support.overhang", AT(support.overhang), NUMBER, 0, 90, NULL},
    {"support.density", AT(support.density), NUMBER, 0, 30, NULL},
    {"support.price", AT(support.price), NUMBER, 0, 1e12, NULL},
    {"limits.min-wall", AT(limits.min_wall), NUMBER, 0, 1e4, NULL},
    {"limits.min-gap", AT(limits.min_gap), NUMBER, 0, 1e4, NULL},
    {"limits.min-hole-area", AT(limits.min_hole_area), NUMBER, 0, 1e8, NULL},
    {"limits.min-drain", AT(limits.min_drain), NUMBER, 0, 1e4, NULL},
    {"material.density", AT(material.density), NUMBER, 0, 30, NULL},
    {"material.price", AT(material.price), NUMBER, 0, 1e12, NULL},
    {"extrusion.width", AT(extrusion.width), NUMBER, 0.01, 100, NULL},
    {"extrusion.top-width", AT(extrusion.top_width), NUMBER, 0.01, 100, NULL},
    {"extrusion.first-width", AT(extrusion.first_width), NUMBER, 0.01, 100, NULL},
    {"extrusion.first-layer", AT(extrusion.first_layer), NUMBER, 0.01, 100, NULL},
    {"extrusion.perimeters", AT(extrusion.perimeters), WHOLE, 0, 100, NULL},
    {"extrusion.top-layers", AT(extrusion.top_layers), WHOLE, 0, 100, NULL},
    {"extrusion.bottom-layers", AT(extrusion.bottom_layers), WHOLE, 0, 100, NULL},
    {"extrusion.infill", AT(extrusion.infill), NUMBER, 0, 1, NULL},
    {"extrusion.solid-below", AT(extrusion.solid_below), NUMBER, 0, 1e8, NULL},
    {"extrusion.support-fill", AT(extrusion.support_fill), NUMBER, 0, 1, NULL},
    {"extrusion.small-loop", AT(extrusion.small_loop), NUMBER, 0, 1e4, NULL},
    {"extrusion.retract", AT(extrusion.retract), NUMBER, 0, 100, NULL},
    {"extrusion.min-layer-time", AT(extrusion.min_layer_time), NUMBER, 0, 1e4, NULL},
    {"motion.outer-speed", AT(motion.outer_speed), NUMBER, 0.01, 1e5, NULL},
    {"motion.perimeter-speed", AT(motion.perimeter_speed), NUMBER, 0.01, 1e5, NULL},
    {"motion.small-speed", AT(motion.small_speed), NUMBER, 0.01, 1e5, NULL},
    {"motion.infill-speed", AT(motion.infill_speed), NUMBER, 0.01, 1e5, NULL},
    {"motion.solid-speed", AT(motion.solid_speed), NUMBER, 0.01, 1e5, NULL},
    {"motion.top-speed", AT(motion.top_speed), NUMBER, 0.01, 1e5, NULL},
    {"motion.bridge-speed", AT(motion.bridge_speed), NUMBER, 0.01, 1e5, NULL},
    {"motion.support-speed", AT(motion.support_speed), NUMBER, 0.01, 1e5, NULL},
    {"motion.first-speed", AT(motion.first_speed), NUMBER, 0.01, 1e5, NULL},
    {"motion.min-speed", AT(motion.min_speed), NUMBER, 0.01, 1e5, NULL},
    {"motion.travel-speed", AT(motion.travel_speed), NUMBER, 0.01, 1e5, NULL},
    {"motion.z-speed", AT(motion.z_speed), NUMBER, 0.01, 1e5, NULL},
    {"motion.retract-speed", AT(motion.retract_speed), NUMBER, 0.01, 1e5, NULL},
    {"motion.corner-speed", AT(motion.corner_speed), NUMBER, 0.01, 1e5, NULL},
    {"motion.acceleration", AT(motion.acceleration), NUMBER, 0.01, 1e12, NULL},
    {"jetting.head-width", AT(jetting.head_width), NUMBER, 0.01, 1e6, NULL},
    {"jetting.head-speed", AT(jetting.head_speed), NUMBER, 0.01, 1e5, NULL},
    {"jetting.head-passes", AT(jetting.head_passes), WHOLE, 1, 100, NULL},
    {"jetting.turn-time", AT(jetting.turn_time), NUMBER, 0, 1e4, NULL},
    {"jetting.layer-time", AT(jetting.layer_time), NUMBER, 0, 1e4, NULL},
    {"filament.diameter", AT(filament.diameter), NUMBER, 0.01, 100, NULL},
    {"filament.nozzle-temperature", AT(filament.nozzle_temperature), NUMBER, 0, 1000, NULL},
    {"filament.bed-temperature", AT(filament.bed_temperature), NUMBER, 0, 1000, NULL},
    {"deposition.feed", AT(deposition.feed), NUMBER, 0.01, 1e6, NULL},
    {"deposition.travel", AT(deposition.travel), NUMBER, 0.01, 1e6, NULL},
    {"deposition.power", AT(deposition.power), NUMBER, 0, 1e6, NULL},
    {"deposition.powder", AT(deposition.powder), NUMBER, 0, 1e4, NULL},
    {"deposition.powder-delay", AT(deposition.powder_delay), NUMBER, 0, 1e4, NULL},
    {"deposition.min-feed-ratio", AT(deposition.min_feed_ratio), NUMBER, 0.01, 1, NULL},
    {"deposition.max-feed-ratio", AT(deposition.max_feed_ratio), NUMBER, 1, 100, NULL},
    {"machine.kinematics", AT(machine.kinematics), CHOICE, 0, 0, LAM_KINEMATICS},
    {"machine.lift", AT(machine.lift), NUMBER, 0, 1e4, NULL},
    {"machine.clearance", AT(machine.clearance), NUMBER, 0, 1e4, NULL},
    {"machine.rotary-speed", AT(machine.rotary_speed), NUMBER, 0.01, 1e6, NULL},
    {"axes.min-x", AT(axes.min_x), NUMBER, -1e6, 1e6, NULL},
    {"axes.max-x", AT(axes.max_x), NUMBER, -1e6, 1e6, NULL},
    {"axes.min-y", AT(axes.min_y), NUMBER, -1e6, 1e6, NULL},
    {"axes.max-y", AT(axes.max_y), NUMBER, -1e6, 1e6, NULL},
    {"axes.min-z", AT(axes.min_z), NUMBER, -1e6, 1e6, NULL},
    {"axes.max-z", AT(axes.max_z), NUMBER, -1e6, 1e6, NULL},
    {"axes.min-tilt", AT(axes.min_tilt), NUMBER, -180, 180, NULL},
    {"axes.max-tilt", AT(axes.max_tilt), NUMBER, -180, 180, NULL},
    {"axes.min-turn", AT(axes.min_turn), NUMBER, -1e6, 1e6, NULL},
    {"axes.max-turn", AT(axes.max_turn), NUMBER, -1e6, 1e6, NULL},
    {"table.pivot-x", AT(table.pivot_x), NUMBER, -1e6, 1e6, NULL},
    {"table.pivot-y", AT(table.pivot_y), NUMBER, -1e6, 1e6, NULL},
    {"table.pivot-z", AT(table.pivot_z), NUMBER, -1e6, 1e6, NULL},
    {"table.offset-x", AT(table.offset_x), NUMBER, -1e6, 1e6, NULL},
    {"table.offset-y", AT(table.offset_y), NUMBER, -1e6, 1e6, NULL},
    {"table.offset-z", AT(table.offset_z), NUMBER, -1e6, 1e6, NULL},
    {"table.tilt-sense", AT(table.tilt_sense), CHOICE, 0, 0, LAM_ROTARY_SENSES},
    {"table.turn-sense", AT(table.turn_sense), CHOICE, 0, 0, LAM_ROTARY_SENSES},
    {"multiaxis.min-layer", AT(multiaxis.min_layer), NUMBER, 1e-5, 1000, NULL},
    {"multiaxis.max-layer", AT(multiaxis.max_layer), NUMBER, 1e-5, 1000, NULL},
    {"multiaxis.alpha", AT(multiaxis.alpha), NUMBER, 0, 90, NULL},
    {"multiaxis.beta", AT(multiaxis.beta), NUMBER, 0, 90, NULL},
    {"multiaxis.nozzle-angle", AT(multiaxis.nozzle_angle), NUMBER, 0, 90, NULL},
    {"multiaxis.nozzle-length", AT(multiaxis.nozzle_length), NUMBER, 0.001, 1e6, NULL},
    {"multiaxis.max-lean", AT(multiaxis.max_lean), NUMBER, 0, 90, NULL},
    {"multiaxis.max-tilt", AT(multiaxis.max_tilt), NUMBER, 0, 180, NULL},
    {"cost.hourly", AT(cost.hourly), NUMBER, 0, 1e12, NULL},
};

void lam_printer_clear(lam_printer *printer)
{
    *printer = (lam_printer){0};
    const double unset = LAM_UNSET;
    for (size_t i = 0; i < LAM_COUNT(settings); i++)
        if (settings[i].type == NUMBER || settings[i].type == WHOLE)
            memcpy((char *)printer + settings[i].offset, &unset, sizeof unset);
}

const char *lam_printer_key(size_t index)
{
    return index < LAM_COUNT(settings) ? settings[index].key : NULL;
}

static bool allows(const setting *which, double number)
{
    if (number < which->min || number > which->max)
        return false;
    return which->type != WHOLE || number == floor(number);
}

static int set_number(const setting *which, char *field, const char *text, lam_error *err)
{
    double number;
    if (!lam_parse_number(text, &number) || !allows(which, number))
        return lam_fail(err, LAM_EDATA, "%s is '%s', but must be a %s from %.10g to %.10g%s",
                        which->key, text, which->type == WHOLE ? "whole number" : "number",
                        which->min, which->max,
                        strchr(text, ',') ? ", written with a point and no comma" : "");
    memcpy(field, &number, sizeof number);
    return 1;
}

static int set_choice(const setting *which, char *field, const char *text, lam_error *err)
{
    const int choice = lam_choice_find(which->choices, text) + 1;
    if (choice == 0)
        return lam_fail(err, LAM_EDATA, "%s is '%s', but must be one of %s", which->key, text,
                        which->choices);
    memcpy(field, &choice, sizeof choice);
    return 1;
}

static int set_field(const setting *which, char *field, const char *text, lam_error *err)
{
    char copy[LAM_NAME_SIZE];
    if (!lam_copy_name(copy, sizeof copy, text))
        return lam_fail(err, LAM_ELIMIT, "%s is longer than the limit of %d bytes", which->key,
                        LAM_NAME_SIZE - 1);
    text = lam_trim(copy);
    switch (which->type) {
    case NUMBER:
    case WHOLE:
        return set_number(which, field, text, err);
    case CHOICE:
        return set_choice(which, field, text, err);
    case TEXT:
        memcpy(field, text, strlen(text) + 1);
        break;
    }
    return 1;
}

int lam_printer_set(lam_printer *printer, const char *key, const char *text, lam_error *err)
{
    for (size_t i = 0; i < LAM_COUNT(settings); i++)
        if (strcasecmp(settings[i].key, key) == 0)
            return set_field(&settings[i], (char *)printer + settings[i].offset, text, err);
    return 0;
}

bool lam_printer_get(const lam_printer *printer, size_t index, char text[LAM_NAME_SIZE])
{
    const setting *which = &settings[index];
    const char *field = (const char *)printer + which->offset;
    text[0] = '\0';
    switch (which->type) {
    case TEXT:
        snprintf(text, LAM_NAME_SIZE, "%s", field);
        break;
    case CHOICE: {
        int choice;
        memcpy(&choice, field, sizeof choice);
        if (choice > 0)
            snprintf(text, LAM_NAME_SIZE, "%s", lam_choice_name(which->choices, choice - 1).text);
        break;
    }
    case NUMBER:
    case WHOLE: {
        double number;
        memcpy(&number, field, sizeof number);
        if (lam_is_set(number))
            snprintf(text, LAM_NAME_SIZE, "%s", lam_format_double(number).text);
        break;
    }
    }
    return text[0] != '\0';
}

size_t lam_printer_fill(lam_printer *printer, const lam_printer *other, const char *prefix)
{
    size_t copied = 0;
    for (size_t i = 0; i < LAM_COUNT(settings); i++) {
        const setting *which = &settings[i];
        if (which->type < NUMBER || strncmp(which->key, prefix, strlen(prefix)) != 0)
            continue;
        double own, offered;
        memcpy(&own, (char *)printer + which->offset, sizeof own);
        memcpy(&offered, (const char *)other + which->offset, sizeof offered);
        if (!lam_is_set(own) && lam_is_set(offered)) {
            memcpy((char *)printer + which->offset, &offered, sizeof offered);
            copied++;
        }
    }
    return copied;
}

lam_vec lam_printer_pitch(const lam_printer *printer)
{
    const double dpi_y = lam_default(printer->grid.dpi_y, printer->grid.dpi_x);
    return lam_xyz(LAM_MM_PER_INCH / printer->grid.dpi_x, LAM_MM_PER_INCH / dpi_y,
                   printer->grid.layer);
}

bool lam_printer_has_pitch(const lam_printer *printer, lam_vec pitch)
{
    const lam_vec own = lam_printer_pitch(printer);
    for (int axis = 0; axis < 3; axis++)
        if (fabs(pitch.at[axis] / own.at[axis] - 1) > 1e-4)
            return false;
    return true;
}
