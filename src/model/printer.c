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
    double least, most;
    const char *choices;
} setting;

#define AT(member) offsetof(lam_printer, member)

static const setting settings[] = {
    {"name", AT(name), .type = TEXT},
    {"title", AT(title), .type = TEXT},
    {"process", AT(process), CHOICE, .choices = LAM_PROCESSES},
    {"figures", AT(figures), CHOICE, .choices = LAM_FIGURE_SOURCES},
    {"grid.dpi-x", AT(grid.dpi_x), NUMBER, .least = 0.1, .most = 1e6},
    {"grid.dpi-y", AT(grid.dpi_y), NUMBER, .least = 0.1, .most = 1e6},
    {"grid.layer", AT(grid.layer), NUMBER, .least = 1e-5, .most = 1000},
    {"tray.x", AT(tray.x), NUMBER, .least = 0.001, .most = 1e6},
    {"tray.y", AT(tray.y), NUMBER, .least = 0.001, .most = 1e6},
    {"tray.z", AT(tray.z), NUMBER, .least = 0.001, .most = 1e6},
    {"stack.format", AT(stack.format), CHOICE, .choices = LAM_IMAGE_FORMATS},
    {"stack.pixels", AT(stack.pixels), CHOICE, .choices = LAM_PIXEL_TYPES},
    {"stack.bits", AT(stack.bits), CHOICE, .choices = LAM_GREY_BITS},
    {"stack.max-materials", AT(stack.max_materials), WHOLE, .least = 1, .most = LAM_MAX_MATERIALS},
    {"stack.min-layers", AT(stack.min_layers), WHOLE, .least = 0, .most = 10000},
    {"stack.width-multiple", AT(stack.width_multiple), WHOLE, .least = 1, .most = 1024},
    {"stack.support", AT(stack.support), CHOICE, .choices = LAM_SUPPORT_SOURCES},
    {"support.overhang", AT(support.overhang), NUMBER, .least = 0, .most = 90},
    {"support.density", AT(support.density), NUMBER, .least = 0, .most = 30},
    {"support.price", AT(support.price), NUMBER, .least = 0, .most = 1e12},
    {"limits.min-wall", AT(limits.min_wall), NUMBER, .least = 0, .most = 1e4},
    {"limits.min-gap", AT(limits.min_gap), NUMBER, .least = 0, .most = 1e4},
    {"limits.min-hole-area", AT(limits.min_hole_area), NUMBER, .least = 0, .most = 1e8},
    {"limits.min-drain", AT(limits.min_drain), NUMBER, .least = 0, .most = 1e4},
    {"material.density", AT(material.density), NUMBER, .least = 0, .most = 30},
    {"material.price", AT(material.price), NUMBER, .least = 0, .most = 1e12},
    {"extrusion.width", AT(extrusion.width), NUMBER, .least = 0.01, .most = 100},
    {"extrusion.top-width", AT(extrusion.top_width), NUMBER, .least = 0.01, .most = 100},
    {"extrusion.first-width", AT(extrusion.first_width), NUMBER, .least = 0.01, .most = 100},
    {"extrusion.first-layer", AT(extrusion.first_layer), NUMBER, .least = 0.01, .most = 100},
    {"extrusion.perimeters", AT(extrusion.perimeters), WHOLE, .least = 0, .most = 100},
    {"extrusion.top-layers", AT(extrusion.top_layers), WHOLE, .least = 0, .most = 100},
    {"extrusion.bottom-layers", AT(extrusion.bottom_layers), WHOLE, .least = 0, .most = 100},
    {"extrusion.infill", AT(extrusion.infill), NUMBER, .least = 0, .most = 1},
    {"extrusion.solid-below", AT(extrusion.solid_below), NUMBER, .least = 0, .most = 1e8},
    {"extrusion.support-fill", AT(extrusion.support_fill), NUMBER, .least = 0, .most = 1},
    {"extrusion.small-loop", AT(extrusion.small_loop), NUMBER, .least = 0, .most = 1e4},
    {"extrusion.retract", AT(extrusion.retract), NUMBER, .least = 0, .most = 100},
    {"extrusion.min-layer-time", AT(extrusion.min_layer_time), NUMBER, .least = 0, .most = 1e4},
    {"motion.outer-speed", AT(motion.outer_speed), NUMBER, .least = 0.01, .most = 1e5},
    {"motion.perimeter-speed", AT(motion.perimeter_speed), NUMBER, .least = 0.01, .most = 1e5},
    {"motion.small-speed", AT(motion.small_speed), NUMBER, .least = 0.01, .most = 1e5},
    {"motion.infill-speed", AT(motion.infill_speed), NUMBER, .least = 0.01, .most = 1e5},
    {"motion.solid-speed", AT(motion.solid_speed), NUMBER, .least = 0.01, .most = 1e5},
    {"motion.top-speed", AT(motion.top_speed), NUMBER, .least = 0.01, .most = 1e5},
    {"motion.bridge-speed", AT(motion.bridge_speed), NUMBER, .least = 0.01, .most = 1e5},
    {"motion.support-speed", AT(motion.support_speed), NUMBER, .least = 0.01, .most = 1e5},
    {"motion.first-speed", AT(motion.first_speed), NUMBER, .least = 0.01, .most = 1e5},
    {"motion.min-speed", AT(motion.min_speed), NUMBER, .least = 0.01, .most = 1e5},
    {"motion.travel-speed", AT(motion.travel_speed), NUMBER, .least = 0.01, .most = 1e5},
    {"motion.z-speed", AT(motion.z_speed), NUMBER, .least = 0.01, .most = 1e5},
    {"motion.retract-speed", AT(motion.retract_speed), NUMBER, .least = 0.01, .most = 1e5},
    {"motion.corner-speed", AT(motion.corner_speed), NUMBER, .least = 0.01, .most = 1e5},
    {"motion.acceleration", AT(motion.acceleration), NUMBER, .least = 0.01, .most = 1e12},
    {"jetting.head-width", AT(jetting.head_width), NUMBER, .least = 0.01, .most = 1e6},
    {"jetting.head-speed", AT(jetting.head_speed), NUMBER, .least = 0.01, .most = 1e5},
    {"jetting.head-passes", AT(jetting.head_passes), WHOLE, .least = 1, .most = 100},
    {"jetting.turn-time", AT(jetting.turn_time), NUMBER, .least = 0, .most = 1e4},
    {"jetting.layer-time", AT(jetting.layer_time), NUMBER, .least = 0, .most = 1e4},
    {"filament.diameter", AT(filament.diameter), NUMBER, .least = 0.01, .most = 100},
    {"filament.nozzle-temperature", AT(filament.nozzle_temperature), NUMBER, .least = 0,
     .most = 1000},
    {"filament.bed-temperature", AT(filament.bed_temperature), NUMBER, .least = 0, .most = 1000},
    {"deposition.feed", AT(deposition.feed), NUMBER, .least = 0.01, .most = 1e6},
    {"deposition.travel", AT(deposition.travel), NUMBER, .least = 0.01, .most = 1e6},
    {"deposition.power", AT(deposition.power), NUMBER, .least = 0, .most = 1e6},
    {"deposition.powder", AT(deposition.powder), NUMBER, .least = 0, .most = 1e4},
    {"deposition.powder-delay", AT(deposition.powder_delay), NUMBER, .least = 0, .most = 1e4},
    {"deposition.min-feed-ratio", AT(deposition.min_feed_ratio), NUMBER, .least = 0.01, .most = 1},
    {"deposition.max-feed-ratio", AT(deposition.max_feed_ratio), NUMBER, .least = 1, .most = 100},
    {"machine.kinematics", AT(machine.kinematics), CHOICE, .choices = LAM_KINEMATICS},
    {"machine.lift", AT(machine.lift), NUMBER, .least = 0, .most = 1e4},
    {"machine.clearance", AT(machine.clearance), NUMBER, .least = 0, .most = 1e4},
    {"machine.rotary-speed", AT(machine.rotary_speed), NUMBER, .least = 0.01, .most = 1e6},
    {"axes.min-x", AT(axes.min_x), NUMBER, .least = -1e6, .most = 1e6},
    {"axes.max-x", AT(axes.max_x), NUMBER, .least = -1e6, .most = 1e6},
    {"axes.min-y", AT(axes.min_y), NUMBER, .least = -1e6, .most = 1e6},
    {"axes.max-y", AT(axes.max_y), NUMBER, .least = -1e6, .most = 1e6},
    {"axes.min-z", AT(axes.min_z), NUMBER, .least = -1e6, .most = 1e6},
    {"axes.max-z", AT(axes.max_z), NUMBER, .least = -1e6, .most = 1e6},
    {"axes.min-tilt", AT(axes.min_tilt), NUMBER, .least = -180, .most = 180},
    {"axes.max-tilt", AT(axes.max_tilt), NUMBER, .least = -180, .most = 180},
    {"axes.min-turn", AT(axes.min_turn), NUMBER, .least = -1e6, .most = 1e6},
    {"axes.max-turn", AT(axes.max_turn), NUMBER, .least = -1e6, .most = 1e6},
    {"table.pivot-x", AT(table.pivot_x), NUMBER, .least = -1e6, .most = 1e6},
    {"table.pivot-y", AT(table.pivot_y), NUMBER, .least = -1e6, .most = 1e6},
    {"table.pivot-z", AT(table.pivot_z), NUMBER, .least = -1e6, .most = 1e6},
    {"table.offset-x", AT(table.offset_x), NUMBER, .least = -1e6, .most = 1e6},
    {"table.offset-y", AT(table.offset_y), NUMBER, .least = -1e6, .most = 1e6},
    {"table.offset-z", AT(table.offset_z), NUMBER, .least = -1e6, .most = 1e6},
    {"table.tilt-sense", AT(table.tilt_sense), CHOICE, .choices = LAM_ROTARY_SENSES},
    {"table.turn-sense", AT(table.turn_sense), CHOICE, .choices = LAM_ROTARY_SENSES},
    {"multiaxis.min-layer", AT(multiaxis.min_layer), NUMBER, .least = 1e-5, .most = 1000},
    {"multiaxis.max-layer", AT(multiaxis.max_layer), NUMBER, .least = 1e-5, .most = 1000},
    {"multiaxis.alpha", AT(multiaxis.alpha), NUMBER, .least = 0, .most = 90},
    {"multiaxis.beta", AT(multiaxis.beta), NUMBER, .least = 0, .most = 90},
    {"multiaxis.nozzle-angle", AT(multiaxis.nozzle_angle), NUMBER, .least = 0, .most = 90},
    {"multiaxis.nozzle-length", AT(multiaxis.nozzle_length), NUMBER, .least = 0.001, .most = 1e6},
    {"multiaxis.max-lean", AT(multiaxis.max_lean), NUMBER, .least = 0, .most = 90},
    {"multiaxis.max-tilt", AT(multiaxis.max_tilt), NUMBER, .least = 0, .most = 180},
    {"cost.hourly", AT(cost.hourly), NUMBER, .least = 0, .most = 1e12},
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

static int set_number(const setting *which, char *field, const char *text, lam_error *err)
{
    double number;
    if (!lam_parse_number(text, &number) || number < which->least || number > which->most ||
        (which->type == WHOLE && number != floor(number)))
        return lam_fail(err, LAM_EDATA, "%s is '%s', but must be a %s from %.10g to %.10g%s",
                        which->key, text, which->type == WHOLE ? "whole number" : "number",
                        which->least, which->most,
                        strchr(text, ',') ? ", written with a point and no comma" : "");
    memcpy(field, &number, sizeof number);
    return 1;
}

static int set_field(const setting *which, char *field, const char *text, lam_error *err)
{
    char copy[LAM_NAME_SIZE];
    if (!lam_copy_name(copy, sizeof copy, text))
        return lam_fail(err, LAM_ELIMIT, "%s is longer than the limit of %d bytes", which->key,
                        LAM_NAME_SIZE - 1);
    text = lam_trim(copy);
    if (which->type == TEXT) {
        memcpy(field, text, strlen(text) + 1);
        return 1;
    }
    if (which->type != CHOICE)
        return set_number(which, field, text, err);
    const int choice = lam_choice_find(which->choices, text) + 1;
    if (choice == 0)
        return lam_fail(err, LAM_EDATA, "%s is '%s', but must be one of %s", which->key, text,
                        which->choices);
    memcpy(field, &choice, sizeof choice);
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
    if (which->type == TEXT) {
        snprintf(text, LAM_NAME_SIZE, "%s", field);
    } else if (which->type == CHOICE) {
        int choice;
        memcpy(&choice, field, sizeof choice);
        if (choice > 0)
            snprintf(text, LAM_NAME_SIZE, "%s", lam_choice_name(which->choices, choice - 1).text);
    } else {
        double number;
        memcpy(&number, field, sizeof number);
        if (lam_is_set(number))
            snprintf(text, LAM_NAME_SIZE, "%s", lam_format_double(number).text);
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
