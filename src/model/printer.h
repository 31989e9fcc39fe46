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

/* Who puts support under a part: we draw it, the printer's own software adds it, or none is used.
 */
typedef enum { LAM_SUPPORT_DRAWN = 1, LAM_SUPPORT_PRINTER, LAM_SUPPORT_NONE } lam_support_source;
#define LAM_SUPPORT_SOURCES "drawn|printer|none"

typedef struct {
    char name[LAM_NAME_SIZE], title[LAM_NAME_SIZE];
    lam_process process;
    struct {
        double dpi_x, dpi_y, layer;
    } grid;
    lam_vec tray;
    struct {
        lam_pixels pixels;
        double max_materials, min_layers;
        lam_support_source support;
    } stack;
    struct {
        double overhang, density;
    } support;
    struct {
        double min_wall, min_gap, min_hole_area, min_drain;
    } limits;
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
int lam_printer_set(lam_printer *printer, const char *key, const char *text, lam_error *err);

/* Gives setting number `index` as text, or false if it is absent. */
bool lam_printer_get(const lam_printer *printer, size_t index, char text[LAM_NAME_SIZE]);

/* The pitch that the profile implies. Any axis may be LAM_UNSET. */
lam_vec lam_printer_pitch(const lam_printer *printer);
