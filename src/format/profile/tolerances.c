#include "format/profile/tolerances.h"

#include <stdio.h>
#include <strings.h>

#include "base/number.h"
#include "format/syntax/xml.h"

/* The attributes of each kind. The first is its direction. Those from "area" on only describe. */
static const char *const attributes[] = {
    [LAM_PLANE] = "normal|name|tolerance|weight|area|centre",
    [LAM_CYLINDER] = "axis|name|tolerance|weight|chord|area|centre|kind|radius|length|arc",
};

/* Leaves *value as it is if the attribute is absent. */
static int read_amount(const lam_xml_element *element, const char *key, double *value,
                       lam_error *err)
{
    const char *text = lam_xml_get(element, key);
    if (!text || (lam_parse_number(text, value) && *value >= 0 && *value <= LAM_MAX_AMOUNT))
        return 0;
    return lam_fail(err, LAM_EDATA, "%s is '%.40s', but must be a number from 0 to %d%s", key, text,
                    LAM_MAX_AMOUNT, strchr(text, ',') ? ", written with a point and no comma" : "");
}

static int read_direction(const lam_xml_element *element, const char *key, lam_vec *direction,
                          lam_error *err)
{
    const char *text = lam_xml_get(element, key);
    if (!text)
        return lam_fail(err, LAM_EDATA, "<%s> needs its %s, as in %s=\"0 0 1\"", element->name, key,
                        key);
    /* Three numbers with just one comma, as in "0,5 1", may be two with a decimal comma. */
    const char *comma = strchr(text, ',');
    lam_vec typed;
    if (lam_parse_numbers(text, typed.at, 3) != 3 || (comma && !strchr(comma + 1, ',')))
        return lam_fail(err, LAM_EDATA, "%s is '%.80s', but must be three finite numbers%s", key,
                        text, comma ? ", with a point for decimals" : "");
    const double size = fmax(fabs(typed.x), fmax(fabs(typed.y), fabs(typed.z)));
    if (size == 0)
        return lam_fail(err, LAM_EDATA, "%s is '%.80s', which has no direction", key, text);
    *direction = lam_unit_vec(lam_xyz(typed.x / size, typed.y / size, typed.z / size));
    return 0;
}

static bool is_taken(const lam_tolerances *tolerances, const char *name)
{
    for (size_t i = 0; i < tolerances->count; i++)
        if (strcmp(tolerances->at[i].name, name) == 0)
            return true;
    return false;
}

static int read_name(const lam_xml_element *element, const lam_tolerances *tolerances,
                     char name[LAM_NAME_SIZE], lam_error *err)
{
    const char *text = lam_xml_get(element, "name");
    char copy[LAM_NAME_SIZE];
    if (!lam_copy_name(copy, sizeof copy, text ? text : ""))
        return lam_fail(err, LAM_ELIMIT, "name is longer than the limit of %d bytes",
                        LAM_NAME_SIZE - 1);
    snprintf(name, LAM_NAME_SIZE, "%s", lam_trim(copy));
    if (name[0] && is_taken(tolerances, name))
        return lam_fail(err, LAM_EDATA, "an earlier feature is named '%s' too", name);
    return 0;
}

static int read_element(void *context, const lam_xml_element *element, lam_error *err)
{
    lam_tolerances *tolerances = context;
    if (element->depth == 0) {
        if (lam_xml_check_root(element, "tolerances", LAM_TOLERANCES_VERSION, err) < 0)
            return -1;
        return lam_xml_check_attributes(element, "version", err);
    }
    if (element->depth > 1)
        return lam_fail(err, LAM_EDATA, "<%s> holds a <%s>, but must be empty", element->parent,
                        element->name);
    const int kind = lam_choice_find(LAM_FEATURE_KINDS, element->name);
    if (kind < 0)
        return lam_fail(err, LAM_EDATA, "<%s> is neither a <plane> nor a <cylinder>%s",
                        element->name, lam_xml_guess(LAM_FEATURE_KINDS, element->name).hint);
    if (tolerances->count == LAM_MAX_FEATURES)
        return lam_fail(err, LAM_ELIMIT, "there are more features than the limit of %d",
                        LAM_MAX_FEATURES);
    lam_feature feature = {
        .kind = (lam_feature_kind)kind, .tolerance = LAM_UNSET, .weight = LAM_UNSET};
    const lam_word direction = lam_choice_name(attributes[kind], 0);
    if (lam_xml_check_attributes(element, attributes[kind], err) < 0)
        return -1;
    if (read_name(element, tolerances, feature.name, err) < 0)
        return -1;
    if (read_direction(element, direction.text, &feature.direction, err) < 0)
        return -1;
    if (read_amount(element, "tolerance", &feature.tolerance, err) < 0)
        return -1;
    if (read_amount(element, "weight", &feature.weight, err) < 0)
        return -1;
    if (read_amount(element, "chord", &feature.chord, err) < 0)
        return -1;
    return LAM_PUSH(tolerances, feature, err);
}

static int refuse_text(void *context, const lam_xml_element *element, lam_error *err)
{
    (void)context;
    if (!element->text[0])
        return 0;
    return lam_fail(err, LAM_EDATA, "<%s> holds the text '%.40s', but values are attributes",
                    element->name, element->text);
}

static void fill_defaults(lam_tolerances *tolerances)
{
    size_t numbers[] = {[LAM_PLANE] = 0, [LAM_CYLINDER] = 0};
    for (size_t i = 0; i < tolerances->count; i++) {
        lam_feature *feature = &tolerances->at[i];
        feature->weight = lam_default(feature->weight, 1 / (double)tolerances->count);
        while (!feature->name[0]) {
            const lam_word name = lam_feature_name(feature->kind, ++numbers[feature->kind]);
            if (!is_taken(tolerances, name.text))
                memcpy(feature->name, name.text, sizeof name.text);
        }
    }
}

int lam_tolerances_read(lam_input *in, lam_tolerances *tolerances, lam_error *err)
{
    lam_bytes head;
    if (lam_input_peek(in, 1, &head, err) < 0)
        return -1;
    if (head.size == 0)
        return lam_input_fail(in, err, "there is no data");
    const lam_xml_handler handler = {.start = read_element, .end = refuse_text};
    if (lam_xml_read(in, &handler, tolerances, err) < 0)
        return -1;
    fill_defaults(tolerances);
    return 0;
}
