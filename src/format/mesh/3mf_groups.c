#include "format/mesh/3mf_groups.h"

#include <assert.h>
#include <stdio.h>

#include "base/number.h"

static int add_property(lam_3mf_groups *groups, lam_3mf_property property, lam_error *err)
{
    if (groups->spans.count == 0)
        return lam_fail(err, LAM_EDATA, "a group of materials or colours has no id");
    if (groups->package->properties.count == LAM_MAX_TRIANGLES)
        return lam_fail(err, LAM_ELIMIT, "more colours than the limit of %d", LAM_MAX_TRIANGLES);
    groups->spans.at[groups->spans.count - 1].end = groups->package->properties.count + 1;
    return LAM_PUSH(&groups->package->properties, property, err);
}

static int add_base(lam_3mf_groups *groups, const char *name, const lam_color *color,
                    lam_error *err)
{
    lam_material_table *material_table = &groups->package->assembly.material_table;
    char key[32];
    snprintf(key, sizeof key, "base %zu", groups->package->properties.count);
    const int number = lam_material_table_number(material_table, key, err);
    if (number < 0)
        return -1;
    lam_material *material = lam_material_table_at(material_table, (uint32_t)number);
    *material = (lam_material){.color = color ? *color : (lam_color){0}, .has_color = color};
    lam_material_set_name(material, name ? name : "", err);
    return add_property(groups, (lam_3mf_property){.material = (uint32_t)number}, err);
}

static bool get_color(const lam_xml_element *element, const char *name, lam_color *color)
{
    const char *text = lam_xml_get(element, name);
    return text && lam_color_parse(text, color);
}

/* Before 3MF 1.0, each colour and each material was a resource by itself. */
static int read_early_resource(lam_3mf_groups *groups, const lam_xml_element *element,
                               lam_error *err)
{
    lam_color color;
    if (lam_xml_is(element, "color") && get_color(element, "value", &color))
        return add_property(groups, (lam_3mf_property){.color = color}, err);
    if (!lam_xml_is(element, "material"))
        return 0;
    const char *id = lam_xml_get(element, "colorid");
    uint32_t found = LAM_3MF_PAINT;
    if (id && lam_3mf_groups_find(groups, id, NULL, &found, err) < 0)
        return -1;
    const lam_3mf_property *known = groups->package->properties.at;
    return add_base(groups, lam_xml_get(element, "name"),
                    found == LAM_3MF_PAINT ? NULL : &known[found - 1].color, err);
}

static int start_group(lam_3mf_groups *groups, const lam_xml_element *element, lam_error *err)
{
    const char *id = lam_xml_get(element, "id");
    if (!id || (element->space[0] && !strstr(element->space, LAM_3MF_SPACES)))
        return 0;
    if (lam_names_find(&groups->ids, id) >= 0)
        return lam_fail(err, LAM_EDATA, "resource %.40s is defined twice", id);
    const size_t next = groups->package->properties.count;
    if (lam_names_add(&groups->ids, id, err) < 0)
        return -1;
    if (LAM_PUSH(&groups->spans, ((lam_assembly_range){next, next}), err) < 0)
        return -1;
    return read_early_resource(groups, element, err);
}

int lam_3mf_groups_read(lam_3mf_groups *groups, const lam_xml_element *element, lam_error *err)
{
    lam_color color = {0};
    if (strcmp(element->parent, "resources") == 0)
        return start_group(groups, element, err);
    if (strcmp(element->parent, "basematerials") == 0 && lam_xml_is(element, "base"))
        return add_base(groups, lam_xml_get(element, "name"),
                        get_color(element, "displaycolor", &color) ? &color : NULL, err);
    if (strcmp(element->parent, "colorgroup") != 0 || !lam_xml_is(element, "color"))
        return 0;
    if (!get_color(element, "color", &color))
        return lam_fail(err, LAM_EDATA, "a colour must be written as #RRGGBB");
    return add_property(groups, (lam_3mf_property){.color = color}, err);
}

int lam_3mf_groups_find(const lam_3mf_groups *groups, const char *id, const char *index,
                        uint32_t *property, lam_error *err)
{
    const int number = lam_names_find(&groups->ids, id);
    if (number < 0)
        return lam_fail(err, LAM_EDATA, "the property group '%.40s' is not defined", id);
    assert((size_t)number < groups->spans.count);
    const lam_assembly_range span = groups->spans.at[number];
    uint64_t offset = 0;
    if (span.first < span.end && index &&
        !lam_parse_count(index, span.end - span.first - 1, &offset))
        return lam_fail(err, LAM_EDATA, "the property group '%.40s' has no entry '%.40s'", id,
                        index);
    *property = span.first < span.end ? (uint32_t)(span.first + offset + 1) : LAM_3MF_PAINT;
    return 0;
}

void lam_3mf_groups_free(lam_3mf_groups *groups)
{
    lam_names_free(&groups->ids);
    free(groups->spans.at);
}
