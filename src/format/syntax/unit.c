#include "format/syntax/unit.h"

#include <string.h>

#include "base/memory.h"
#include "base/number.h"
#include "base/words.h"
#include "model/units.h"

int lam_unit_named(const char *name, double *length, lam_error *err)
{
    static const struct {
        const char *names;
        double length;
    } units[] = {
        {"millimeter|millimeters|millimetre|millimetres|mm", 1},
        {"micron|microns|micrometer|micrometers|micrometre|micrometres", 0.001},
        {"centimeter|centimeters|centimetre|centimetres|cm", 10},
        {"meter|meters|metre|metres|m", 1000},
        {"inch|inches|in", LAM_MM_PER_INCH},
        {"foot|feet|ft", 12 * LAM_MM_PER_INCH},
    };
    char word[40];
    lam_copy_name(word, sizeof word, name ? name : "mm");
    for (size_t i = 0; i < LAM_COUNT(units); i++) {
        *length = units[i].length;
        if (lam_choice_find(units[i].names, lam_trim(word)) >= 0)
            return 0;
    }
    return lam_fail(err, LAM_EDATA, "the unit '%s' is not known", word);
}

int lam_read_coordinate(const char *name, const char *text, double *value, lam_error *err)
{
    const char *end = text;
    if (lam_scan_number(&end, value) && !*lam_skip_blanks(end))
        return 0;
    return lam_fail(err, LAM_EDATA, "%s must be a number, not '%.40s'%s", name, text,
                    *end == ',' ? "; write decimals with a point" : "");
}
