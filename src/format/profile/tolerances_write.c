#include "base/number.h"
#include "format/profile/tolerances.h"
#include "format/syntax/xml_write.h"

enum { DIRECTION_DECIMALS = 6, POSITION_DECIMALS = 3 };

static lam_digits to_decimals(double value, int decimals)
{
    const double scale = pow(10, decimals);
    return lam_format_double(round(value * scale) / scale);
}

/* Unlike lam_format_double(), it never has an exponent, which is hard to read among weights. */
static lam_digits fixed_point(double value, int decimals)
{
    lam_digits digits = to_decimals(value, decimals);
    if (strstr(digits.text, "e-"))
        snprintf(digits.text, sizeof digits.text, "%.*f", decimals, value);
    return digits;
}

static void put_vec(lam_buffer *out, const char *name, lam_vec value, int decimals)
{
    lam_buffer_printf(out, " %s=\"%s %s %s\"", name, fixed_point(value.x, decimals).text,
                      fixed_point(value.y, decimals).text, fixed_point(value.z, decimals).text);
}

static void put_feature(lam_buffer *out, const lam_found_feature *found)
{
    const lam_feature *feature = &found->feature;
    const bool cylinder = feature->kind == LAM_CYLINDER;
    lam_buffer_printf(out, "  <%s", lam_choice_name(LAM_FEATURE_KINDS, (int)feature->kind).text);
    lam_xml_put_attribute(out, "name", feature->name);
    put_vec(out, cylinder ? "axis" : "normal", feature->direction, DIRECTION_DECIMALS);
    if (lam_is_set(feature->tolerance))
        lam_xml_put_attribute(out, "tolerance", lam_format_double(feature->tolerance).text);
    lam_xml_put_attribute(out, "weight", fixed_point(feature->weight, 6).text);
    if (cylinder) {
        lam_xml_put_attribute(out, "chord", fixed_point(feature->chord, 4).text);
        lam_xml_put_attribute(out, "kind", lam_cylinder_kind(found));
        lam_xml_put_attribute(out, "radius", lam_format_rounded(found->radius, 5).text);
        lam_xml_put_attribute(out, "length", lam_format_rounded(found->length, 5).text);
        lam_xml_put_attribute(out, "arc", fixed_point(found->arc, 1).text);
    }
    lam_xml_put_attribute(out, "area", lam_format_rounded(found->area, 5).text);
    put_vec(out, "centre", found->centre, POSITION_DECIMALS);
    lam_buffer_puts(out, "/>\n");
}

void lam_tolerances_write(lam_buffer *out, const lam_found_features *features)
{
    lam_buffer_printf(out,
                      LAM_XML_DECLARATION
                      "<!-- Delete the lines that do not matter. A tolerance, as in "
                      "tolerance=\"0.1\", is a limit that\n"
                      "     must be met; a weight is a wish. Lengths are in mm, areas in mm2 and "
                      "arcs in degrees. -->\n"
                      "<tolerances version=\"%d\">\n",
                      LAM_TOLERANCES_VERSION);
    for (size_t i = 0; i < features->count; i++)
        put_feature(out, &features->at[i]);
    lam_buffer_puts(out, "</tolerances>\n");
}
