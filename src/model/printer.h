/* A printer's profile. formats/printer.md says what each setting means.
 *
 * Any setting may be absent: a number is then LAM_UNSET, a choice is 0 and a text is empty. A
 * profile with no name is no profile. */
#pragma once

#include "base/error.h"
#include "base/number.h"
#include "base/words.h"
#include "geom/vec.h"
#include "model/material.h"

typedef enum { LAM_JETTING = 1, LAM_BINDER, LAM_EXTRUSION, LAM_DEPOSITION } lam_process;
#define LAM_PROCESSES "jetting|binder|extrusion|deposition"

typedef enum {
    LAM_PIXELS_RGBA = 1,
    LAM_PIXELS_PALETTE,
    LAM_PIXELS_GREY,
    LAM_PIXELS_MONO,
} lam_pixels;
#define LAM_PIXEL_TYPES "rgba|palette|grey|mono"

typedef enum { LAM_IMAGE_PNG = 1, LAM_IMAGE_BMP, LAM_IMAGE_TIFF } lam_image_format;
#define LAM_IMAGE_FORMATS "png|bmp|tiff"

typedef enum { LAM_BITS_1 = 1, LAM_BITS_2, LAM_BITS_4, LAM_BITS_8 } lam_grey_bits;
#define LAM_GREY_BITS "1|2|4|8"

/* Who puts support under a part: we draw it, the printer's own software adds it, or none is used.
 */
typedef enum { LAM_SUPPORT_DRAWN = 1, LAM_SUPPORT_PRINTER, LAM_SUPPORT_NONE } lam_support_source;
#define LAM_SUPPORT_SOURCES "drawn|printer|none"

/* Where the speeds, densities and prices come from. */
typedef enum { LAM_FIGURES_ASSUMED = 1, LAM_FIGURES_MEASURED } lam_figure_source;
#define LAM_FIGURE_SOURCES "assumed|measured"

/* Three slides, alone or with a table that tilts about X (A) or Y (B) and turns about itself (C).
 */
typedef enum { LAM_XYZ = 1, LAM_XYZAC, LAM_XYZBC } lam_kinematics;
#define LAM_KINEMATICS "xyz|xyzac|xyzbc"

/* What turns right-handedly as a rotary axis grows: the table, or the tool as the part sees it. */
typedef enum { LAM_SENSE_TABLE = 1, LAM_SENSE_TOOL } lam_rotary_sense;
#define LAM_ROTARY_SENSES "table|tool"

typedef struct {
    char name[LAM_NAME_SIZE], title[LAM_NAME_SIZE];
    lam_process process;
    lam_figure_source figures;
    struct {
        double dpi_x, dpi_y, layer;
    } grid;
    lam_vec tray;
    struct {
        lam_image_format format;
        lam_pixels pixels;
        lam_grey_bits bits;
        double max_materials, min_layers, width_multiple;
        lam_support_source support;
    } stack;
    struct {
        double overhang, density, price;
    } support;
    struct {
        double min_wall, min_gap, min_hole_area, min_drain;
    } limits;
    struct {
        double density, price;
    } material;
    struct {
        double width, top_width, first_width, first_layer, perimeters, top_layers, bottom_layers,
            infill, solid_below, support_fill, small_loop, retract, min_layer_time;
    } extrusion;
    struct {
        double outer_speed, perimeter_speed, small_speed, infill_speed, solid_speed, top_speed,
            bridge_speed, support_speed, first_speed, min_speed, travel_speed, z_speed,
            retract_speed, corner_speed, acceleration;
    } motion;
    struct {
        double head_width, head_speed, head_passes, turn_time, layer_time;
    } jetting;
    struct {
        double diameter, nozzle_temperature, bed_temperature;
    } filament;
    struct {
        double feed, travel, power, powder, powder_delay, min_feed_ratio, max_feed_ratio;
    } deposition;
    struct {
        lam_kinematics kinematics;
        double lift, clearance, rotary_speed;
    } machine;
    struct {
        double min_x, max_x, min_y, max_y, min_z, max_z, min_tilt, max_tilt, min_turn, max_turn;
    } axes;
    struct {
        double pivot_x, pivot_y, pivot_z, offset_x, offset_y, offset_z;
        lam_rotary_sense tilt_sense, turn_sense;
    } table;
    struct {
        double min_layer, max_layer, alpha, beta, nozzle_angle, nozzle_length, max_lean, max_tilt;
    } multiaxis;
    struct {
        double hourly;
    } cost;
} lam_printer;

/* Makes every setting absent. */
void lam_printer_clear(lam_printer *printer);

static inline bool lam_has_printer(const lam_printer *printer)
{
    return printer->name[0] != '\0';
}

/* Settings have keys such as "name" and "grid.dpi-x", which are the same in every document.
 * This gives them in order, those of one group together, and NULL after the last. */
const char *lam_printer_key(size_t index);

/* Sets one from text. Returns 1, or 0 if there is no such key, or -1 for a bad value. */
LAM_CHECKED int lam_printer_set(lam_printer *printer, const char *key, const char *text,
                                lam_error *err);

/* Gives setting number `index` as text, or false if it is absent. */
bool lam_printer_get(const lam_printer *printer, size_t index, char text[LAM_NAME_SIZE]);

/* Copies from `other` the numbers that `printer` lacks, of those whose keys start with `prefix`.
 * Returns how many it copied. */
size_t lam_printer_fill(lam_printer *printer, const lam_printer *other, const char *prefix);

/* The pitch that the profile implies. Any axis may be LAM_UNSET. */
lam_vec lam_printer_pitch(const lam_printer *printer);

/* Whether a pitch is the printer's, on the axes where that has one. */
bool lam_printer_has_pitch(const lam_printer *printer, lam_vec pitch);
