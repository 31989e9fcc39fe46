/* Reads one model part of a 3MF package. */
#include <stdio.h>

#include "base/number.h"
#include "format/mesh/3mf_groups.h"
#include "format/mesh/slicer_metadata.h"
#include "format/syntax/unit.h"

#define PRODUCTION LAM_3MF_SPACES "production/"

/* The extensions that add shape, which we cannot honour. */
static const struct {
    const char *space, *element, *name;
} unsupported[] = {
    {"/beamlattice/", "beamlattice", "beam lattice"},
    {"/slice/", "slicestack", "slice"},
    {"/booleanoperations/", "booleanshape", "boolean operations"},
    {"/displacement/", "displacementmesh", "displacement"},
    {"/volumetric/", "levelset", "volumetric"},
    {"/volumetric/", "volumedata", "volumetric"},
};

typedef struct {
    lam_3mf_package *package;
    lam_assembly *assembly;
    lam_3mf_groups groups;
    size_t entry;
    char core[128]; /* The namespace of the root. */
    double unit;
    int node; /* Of the object that is open, or -1. */
    size_t first_vertex;
    char pid[24];     /* The object's property group. */
    lam_word setting; /* The name of the object's metadata that is open. */
} reader;

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static int check_extension(const lam_xml_element *model, const char *prefix, size_t length,
                           lam_error *err)
{
    const char *space = NULL;
    for (size_t i = 0; i < model->attribute_count; i++) {
        const lam_xml_attribute *each = &model->attributes[i];
        if (strcmp(each->space, "xmlns") == 0 && strlen(each->name) == length &&
            strncmp(each->name, prefix, length) == 0)
            space = each->value;
    }
    if (!space)
        return lam_fail(err, LAM_EDATA, "it requires an extension '%.*s' that it does not declare",
                        (int)length, prefix);
    if (starts_with(space, PRODUCTION) || starts_with(space, LAM_3MF_SPACES "material/") ||
        starts_with(space, LAM_3MF_SPACES "trianglesets/"))
        return 0;
    for (size_t i = 0; i < LAM_COUNT(unsupported); i++)
        if (strstr(space, unsupported[i].space))
            space = unsupported[i].name;
    return lam_fail(err, LAM_EDATA,
                    "it requires the %s extension, which lamvox lacks; export it as a plain mesh",
                    space);
}

static int start_model(reader *self, const lam_xml_element *model, lam_error *err)
{
    if (!lam_xml_is(model, "model"))
        return lam_fail(err, LAM_EDATA, "the document is a <%s>, not a <model>", model->name);
    if ((size_t)snprintf(self->core, sizeof self->core, "%s", model->space) >= sizeof self->core)
        return lam_fail(err, LAM_EDATA, "the <model> is not in a namespace of 3MF");
    const char *required = lam_xml_get(model, "requiredextensions");
    for (const char *at = required ? required : ""; *(at = lam_skip_blanks(at));) {
        const size_t length = strcspn(at, " \t\r\n");
        if (check_extension(model, at, length, err) < 0)
            return -1;
        at += length;
    }
    return lam_unit_named(lam_xml_get(model, "unit"), &self->unit, err);
}

/* The production extension has one word for it, and the slice extension another. */
static bool is_stand_in(const lam_xml_element *element)
{
    for (size_t i = 0; i < element->attribute_count; i++) {
        const lam_xml_attribute *each = &element->attributes[i];
        if (lam_choice_find("modelresolution|meshresolution", each->name) >= 0)
            return lam_choice_find("lowres|obfuscated", each->value) >= 0;
    }
    return false;
}

static int start_object(reader *self, const lam_xml_element *element, lam_error *err)
{
    static const lam_volume_use uses[] = {LAM_USE_MODEL, LAM_USE_SUPPORT, LAM_USE_YIELDING_SUPPORT,
                                          LAM_USE_NOT_SOLID, LAM_USE_NOT_SOLID};
    const char *type = lam_xml_get(element, "type");
    const int choice = type ? lam_choice_find("model|solidsupport|support|surface|other", type) : 0;
    if (choice < 0)
        return lam_fail(err, LAM_EDATA, "an object has the unknown type '%.40s'", type);
    self->node = lam_3mf_node(self->package, self->entry, lam_xml_get(element, "id"), err);
    if (self->node < 0 || lam_assembly_define(self->assembly, (uint32_t)self->node, err) < 0)
        return -1;
    lam_3mf_object *object = &self->package->objects.at[self->node];
    object->use = uses[choice];
    object->stand_in = is_stand_in(element);
    object->faces.first = object->faces.end = self->assembly->geometry.faces.count;
    self->first_vertex = self->assembly->geometry.vertices.count;
    const char *pid = lam_xml_get(element, "pid");
    if (!pid)
        pid = lam_xml_get(element, "materialid");
    snprintf(self->pid, sizeof self->pid, "%s", pid ? pid : "");
    if (!pid)
        return 0;
    return lam_3mf_groups_find(&self->groups, pid, lam_xml_get(element, "pindex"),
                               &object->property, err);
}

static int read_vertex(reader *self, const lam_xml_element *element, lam_error *err)
{
    lam_vec point;
    for (int axis = 0; axis < 3; axis++) {
        const char *name = (const char *[]){"x", "y", "z"}[axis];
        const char *text = lam_xml_get(element, name);
        if (lam_read_coordinate(name, text ? text : "", &point.at[axis], err) < 0)
            return -1;
    }
    return lam_assembly_add_vertex(self->assembly, lam_scale(point, self->unit), err);
}

static int add_face(reader *self, lam_face face, uint32_t property, lam_error *err)
{
    lam_3mf_package *package = self->package;
    const lam_3mf_change change = {.face = self->assembly->geometry.faces.count,
                                   .property = property};
    const size_t changes = package->changes.count;
    const uint32_t previous = changes ? package->changes.at[changes - 1].property : 0;
    if (property != previous && LAM_PUSH(&package->changes, change, err) < 0)
        return -1;
    package->objects.at[self->node].faces.end = change.face + 1;
    return LAM_PUSH(&self->assembly->geometry.faces, face, err);
}

static bool is_paint_attribute(const char *name)
{
    return strcmp(name, "paint_color") == 0 || strcmp(name, "mmu_segmentation") == 0 ||
           strcmp(name, "colorid") == 0;
}

static int face_property(reader *self, const lam_xml_element *element, uint32_t *property,
                         lam_error *err)
{
    for (size_t i = 0; i < element->attribute_count; i++) {
        const lam_xml_attribute *each = &element->attributes[i];
        self->package->painted |= each->value[0] && is_paint_attribute(each->name);
    }
    const char *early = lam_xml_get(element, "materialid");
    if (early)
        return lam_3mf_groups_find(&self->groups, early, NULL, property, err);
    const char *pid = lam_xml_get(element, "pid"), *index = lam_xml_get(element, "p1");
    if (!index || (!pid && !self->pid[0]))
        return 0;
    if (lam_3mf_groups_find(&self->groups, pid ? pid : self->pid, index, property, err) < 0)
        return -1;
    const char *second = lam_xml_get(element, "p2"), *third = lam_xml_get(element, "p3");
    if ((second && strcmp(second, index) != 0) || (third && strcmp(third, index) != 0))
        *property = LAM_3MF_PAINT;
    return 0;
}

static int read_triangle(reader *self, const lam_xml_element *element, lam_error *err)
{
    lam_face face;
    for (int i = 0; i < 3; i++) {
        const char *text = lam_xml_get(element, (const char *[]){"v1", "v2", "v3"}[i]);
        if (lam_assembly_corner(self->assembly, self->first_vertex, text ? text : "",
                                &face.vertex[i], err) < 0)
            return -1;
    }
    uint32_t property = 0;
    if (element->attribute_count > 3 && face_property(self, element, &property, err) < 0)
        return -1;
    return add_face(self, face, property, err);
}

/* The twelve numbers are the rows of a matrix for row vectors. */
static int read_transform(const reader *self, const char *text, lam_affine *map, lam_error *err)
{
    double numbers[12];
    *map = lam_affine_identity();
    if (!text || !*lam_skip_blanks(text))
        return 0;
    if (lam_parse_numbers(text, numbers, LAM_COUNT(numbers)) != LAM_COUNT(numbers))
        return lam_fail(err, LAM_EDATA, "a transform needs twelve numbers, not '%.200s'", text);
    for (int to = 0; to < 3; to++) {
        map->row[to] = lam_xyz(numbers[to], numbers[3 + to], numbers[6 + to]);
        map->shift.at[to] = numbers[9 + to] * self->unit;
    }
    return 0;
}

static int read_instance(reader *self, const lam_xml_element *element,
                         lam_assembly_instance *instance, lam_error *err)
{
    int entry = (int)self->entry;
    for (size_t i = 0; i < element->attribute_count && entry >= 0; i++) {
        const lam_xml_attribute *each = &element->attributes[i];
        if (strcmp(each->name, "path") == 0 && starts_with(each->space, PRODUCTION))
            entry = lam_3mf_find_part(self->package, each->value, err);
    }
    if (entry < 0)
        return -1;
    const char *id = lam_xml_get(element, "objectid");
    const int node = lam_3mf_node(self->package, (size_t)entry, id, err);
    if (node < 0)
        return -1;
    instance->node = (uint32_t)node;
    return read_transform(self, lam_xml_get(element, "transform"), &instance->map, err);
}

static int read_component(reader *self, const lam_xml_element *element, lam_error *err)
{
    lam_assembly_instance instance = {0};
    if (read_instance(self, element, &instance, err) < 0)
        return -1;
    self->assembly->nodes.at[self->node].instances.end++;
    return LAM_PUSH(&self->assembly->instances, instance, err);
}

/* Alternatives come in the order of preference. */
static int read_alternative(reader *self, const lam_xml_element *element, lam_error *err)
{
    lam_3mf_package *package = self->package;
    const lam_3mf_object *object = &package->objects.at[self->node];
    if (!object->stand_in || object->alternative || is_stand_in(element))
        return 0;
    const char *path = lam_xml_get(element, "path");
    const int entry = path && *path ? lam_3mf_find_part(package, path, err) : (int)self->entry;
    if (entry < 0)
        return -1;
    const int node = lam_3mf_node(package, (size_t)entry, lam_xml_get(element, "objectid"), err);
    if (node < 0)
        return -1;
    package->objects.at[self->node].alternative = (uint32_t)node + 1;
    return 0;
}

static int read_item(reader *self, const lam_xml_element *element, lam_error *err)
{
    const char *printable = lam_xml_get(element, "printable");
    lam_assembly_instance instance = {.starts_object = true};
    if (printable && lam_choice_find("0|false", printable) >= 0)
        instance.use = LAM_USE_NOT_PRINTABLE;
    if (read_instance(self, element, &instance, err) < 0)
        return -1;
    return LAM_PUSH(&self->assembly->build, instance, err);
}

static void note_extension(lam_3mf_package *package, const lam_xml_element *element,
                           const lam_error *err)
{
    for (unsigned i = 0; i < LAM_COUNT(unsupported); i++) {
        if (package->ignored & 1U << i || !lam_xml_is(element, unsupported[i].element))
            continue;
        package->ignored |= 1U << i;
        lam_warn(err, "%s: what it holds in the %s extension is left out", package->name,
                 unsupported[i].name);
    }
}

static bool is_in(const lam_xml_element *element, const char *name, const char *parent)
{
    return strcmp(element->name, name) == 0 && strcmp(element->parent, parent) == 0;
}

/* Cura keeps an object's settings as its metadata, and once had elements of its own for them. */
static void start_setting(reader *self, const lam_xml_element *element)
{
    const char *name = NULL;
    if (is_in(element, "metadata", "metadatagroup"))
        name = lam_xml_get(element, "name");
    else if (is_in(element, "setting", "settings"))
        name = lam_xml_get(element, "key");
    if (name && starts_with(name, "cura:"))
        name += strlen("cura:");
    snprintf(self->setting.text, sizeof self->setting.text, "%s", name ? name : "");
}

static int on_end(void *context, const lam_xml_element *element, lam_error *err)
{
    reader *self = context;
    if (self->node < 0 || element->depth != 4)
        return 0;
    lam_3mf_object *object = &self->package->objects.at[self->node];
    return lam_slicer_cura_setting(&self->assembly->material_table, self->setting.text,
                                   element->text, &object->use, &object->filament, err);
}

static int start_in_object(reader *self, const lam_xml_element *element, lam_error *err)
{
    if (is_in(element, "triangle", "triangles"))
        return read_triangle(self, element, err);
    if (is_in(element, "vertex", "vertices"))
        return read_vertex(self, element, err);
    if (is_in(element, "component", "components"))
        return read_component(self, element, err);
    return 0;
}

static int on_start(void *context, const lam_xml_element *element, lam_error *err)
{
    reader *self = context;
    if (element->depth == 0)
        return start_model(self, element, err);
    if (element->depth <= 2)
        self->node = -1;
    if (self->node >= 0 && element->depth == 4)
        start_setting(self, element);
    if (strcmp(element->space, self->core) != 0) {
        if (self->node >= 0 && is_in(element, "alternative", "alternatives"))
            return read_alternative(self, element, err);
        note_extension(self->package, element, err);
    } else if (self->node >= 0) {
        return start_in_object(self, element, err);
    } else if (is_in(element, "object", "resources")) {
        return start_object(self, element, err);
    } else if (is_in(element, "item", "build")) {
        return self->entry == self->package->parts.at[0] ? read_item(self, element, err) : 0;
    }
    return self->node < 0 ? lam_3mf_groups_read(&self->groups, element, err) : 0;
}

/* Reads an empty element that is just three labelled numbers, and gives its end, or NULL. */
static const char *scan_row(const char *at, const char *const labels[3], lam_vec *numbers)
{
    at = lam_skip_blanks(at);
    for (int i = 0; i < 3; i++) {
        for (const char *label = labels[i]; *label; label++)
            if (*at++ != *label)
                return NULL;
        if (!lam_scan_number(&at, &numbers->at[i]) || *at++ != '"')
            return NULL;
    }
    at = lam_skip_blanks(at);
    return at[0] == '/' && at[1] == '>' ? at + 2 : NULL;
}

static bool to_face(const reader *self, lam_vec numbers, lam_face *face)
{
    const double count = (double)(self->assembly->geometry.vertices.count - self->first_vertex);
    for (int i = 0; i < 3; i++) {
        const double index = numbers.at[i];
        if (!(index >= 0 && index < count && index == (uint32_t)index))
            return false;
        face->vertex[i] = (uint32_t)(self->first_vertex + (uint32_t)index);
    }
    return true;
}

/* Nearly every program writes vertices and triangles in one way, which needs no XML parser. */
static int skim(void *context, const lam_xml_element *list, const char *text, lam_error *err)
{
    static const char *const vertex[] = {"<vertex x=\"", " y=\"", " z=\""};
    static const char *const triangle[] = {"<triangle v1=\"", " v2=\"", " v3=\""};
    reader *self = context;
    if (self->node < 0 || strcmp(list->space, self->core) != 0)
        return 0;
    const bool vertices = lam_xml_is(list, "vertices");
    const char *at = text;
    lam_vec row;
    lam_face face;
    for (const char *end; (end = scan_row(at, vertices ? vertex : triangle, &row)); at = end) {
        if (vertices) {
            if (lam_assembly_add_vertex(self->assembly, lam_scale(row, self->unit), err) < 0)
                return -1;
        } else if (!to_face(self, row, &face)) {
            break; /* The XML parser will report it. */
        } else if (add_face(self, face, 0, err) < 0) {
            return -1;
        }
    }
    return (int)(at - text);
}

int lam_3mf_read_model(lam_3mf_package *package, size_t entry, lam_error *err)
{
    static const char *const lists[] = {"<vertices>", "<triangles>", NULL};
    static const lam_xml_handler handler = {.start = on_start, .end = on_end};
    static const lam_xml_skimmer skimmer = {.tags = lists, .skim = skim};
    reader self = {.package = package,
                   .assembly = &package->assembly,
                   .groups.package = package,
                   .entry = entry,
                   .node = -1};
    const int result = lam_xml_read_entry(package->zip, entry, &handler, &skimmer, &self, err);
    lam_3mf_groups_free(&self.groups);
    return result;
}
