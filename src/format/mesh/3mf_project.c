/* What a slicer's project says of the objects in a 3MF package. PrusaSlicer joins an object's
 * volumes in one mesh, and lists their ranges of triangles. Bambu Studio and OrcaSlicer make each a
 * component, and list them as parts. */
#include "base/buffer.h"
#include "base/number.h"
#include "format/mesh/3mf.h"
#include "format/mesh/slicer_metadata.h"
#include "format/syntax/xml.h"

/* Parts are listed in the order of the components, so the search for one is short. */
enum { MAX_PART_SEARCH = 1000, MAX_SETTINGS_SIZE = 16 << 20 };

typedef struct {
    lam_3mf_package *package;
    lam_assembly *assembly;
    int node; /* Of the object that is open, or -1. */
    size_t next_face, next_component;
    /* What the metadata at hand is about. */
    lam_volume_use *use;
    uint32_t *filament;
    bool hollowed; /* The slicer is to hollow some object. */
} reader;

static int start_object(reader *self, const lam_xml_element *element, lam_error *err)
{
    lam_3mf_package *package = self->package;
    self->node = lam_3mf_node(package, package->parts.at[0], lam_xml_get(element, "id"), err);
    if (self->node < 0)
        return -1;
    lam_3mf_object *object = &package->objects.at[self->node];
    const size_t volumes = self->assembly->volumes.count;
    self->assembly->nodes.at[self->node].volumes = (lam_assembly_range){volumes, volumes};
    self->next_face = object->faces.first;
    self->next_component = 0;
    return lam_slicer_filament(&self->assembly->material_table, "1", &object->filament, err);
}

static int mismatch(const reader *self, lam_error *err)
{
    return lam_fail(err, LAM_EDATA,
                    "the volumes listed for %s do not match its triangles; "
                    "save the project again in the slicer",
                    self->assembly->names.texts.at[self->node]);
}

static int start_volume(reader *self, const char *first_text, const char *last_text, lam_error *err)
{
    const lam_3mf_object *object = &self->package->objects.at[self->node];
    uint64_t first, last;
    if (!lam_parse_count(first_text, UINT32_MAX, &first) ||
        !lam_parse_count(last_text, UINT32_MAX, &last))
        return mismatch(self, err);
    const bool follows = object->faces.first + first == self->next_face;
    if (!follows || last < first || object->faces.first + last >= object->faces.end)
        return mismatch(self, err);
    const lam_assembly_volume volume = {.faces = {self->next_face, object->faces.first + last + 1},
                                        .material = object->filament};
    if (LAM_PUSH(&self->assembly->volumes, volume, err) < 0)
        return -1;
    self->next_face = volume.faces.end;
    const size_t index = self->assembly->nodes.at[self->node].volumes.end++;
    self->use = &self->assembly->volumes.at[index].use;
    self->filament = &self->assembly->volumes.at[index].material;
    return 0;
}

/* A part's id is that of the object which its component places. */
static void start_part(reader *self, const char *id_text)
{
    lam_3mf_object *object = &self->package->objects.at[self->node];
    const lam_assembly_range span = self->assembly->nodes.at[self->node].instances;
    const size_t count = span.end - span.first;
    uint64_t id;
    if (count == 0) {
        self->use = &object->use;
        self->filament = &object->filament;
    }
    if (!id_text || !lam_parse_count(id_text, UINT32_MAX, &id))
        return;
    for (size_t step = 0; step < LAM_MIN(count, MAX_PART_SEARCH); step++) {
        const size_t index = (self->next_component + step) % count;
        lam_assembly_instance *instance = &self->assembly->instances.at[span.first + index];
        if (self->package->objects.at[instance->node].id == id) {
            instance->material = object->filament;
            self->use = &instance->use;
            self->filament = &instance->material;
            self->next_component = index + 1;
            return;
        }
    }
}

static int read_metadata(reader *self, const lam_xml_element *element, lam_error *err)
{
    const char *key = lam_xml_get(element, "key"), *value = lam_xml_get(element, "value");
    if (!key || !value)
        return 0;
    if (strcmp(key, "hollowing_enable") == 0 && strcmp(value, "1") == 0)
        self->hollowed = true;
    uint32_t *filament =
        element->depth == 2 ? &self->package->objects.at[self->node].filament : self->filament;
    if (filament && strcmp(key, "extruder") == 0)
        return lam_slicer_filament(&self->assembly->material_table, value, filament, err);
    if (self->use && strcmp(key, "modifier") == 0 && strcmp(value, "1") == 0)
        *self->use = LAM_MAX(*self->use, LAM_USE_SETTINGS);
    const bool is_type = strcmp(key, "volume_type") == 0 || strcmp(key, "part_type") == 0;
    if (self->use && is_type)
        return lam_slicer_use(value, self->use, err);
    return 0;
}

static int on_start(void *context, const lam_xml_element *element, lam_error *err)
{
    reader *self = context;
    if (element->depth <= 2) {
        self->use = NULL;
        self->filament = NULL;
    }
    if (element->depth == 1 && lam_xml_is(element, "object"))
        return start_object(self, element, err);
    if (self->node < 0)
        return 0;
    if (lam_xml_is(element, "metadata"))
        return read_metadata(self, element, err);
    if (element->depth != 2 || lam_choice_find("volume|part", element->name) < 0)
        return 0;
    const char *first = lam_xml_get(element, "firstid"), *last = lam_xml_get(element, "lastid");
    if (!first || !last)
        start_part(self, lam_xml_get(element, "id"));
    else if (start_volume(self, first, last, err) < 0)
        return -1;
    const char *type = lam_xml_get(element, "subtype");
    if (!type)
        return 0;
    if (self->use)
        return lam_slicer_use(type, self->use, err);
    /* A part that no component places does no harm, unless it was not to be solid. */
    return strcmp(type, "normal_part") == 0 ? 0 : mismatch(self, err);
}

static int on_end(void *context, const lam_xml_element *element, lam_error *err)
{
    reader *self = context;
    if (element->depth != 1 || self->node < 0)
        return 0;
    const lam_assembly_range faces = self->package->objects.at[self->node].faces;
    if (self->next_face != faces.first && self->next_face != faces.end)
        return mismatch(self, err);
    self->node = -1;
    return 0;
}

static int read_settings(reader *self, const char *name, lam_error *err)
{
    lam_3mf_package *package = self->package;
    const int entry = lam_zip_find(package->zip, name);
    if (entry < 0)
        return 0;
    lam_input *in = lam_zip_open(package->zip, (size_t)entry, err);
    lam_bytes view;
    lam_buffer text = {0};
    int result = in ? lam_input_peek(in, MAX_SETTINGS_SIZE, &view, err) : -1;
    if (result == 0) {
        lam_buffer_append(&text, view.data, view.size);
        const char *settings = lam_buffer_text(&text);
        self->hollowed = strstr(settings, " printer_technology = SLA") &&
                         strstr(settings, " hollowing_enable = 1");
        result = lam_slicer_colors(&package->assembly.material_table, settings, err);
    }
    if (result == 0)
        result = lam_buffer_status(&text, err);
    lam_buffer_free(&text);
    lam_input_close(in);
    return result;
}

int lam_3mf_read_project(lam_3mf_package *package, lam_error *err)
{
    static const struct {
        const char *objects, *settings;
    } slicers[] = {
        {"Metadata/model_settings.config", "Metadata/project_settings.config"},
        {LAM_3MF_PRUSA_VOLUMES, "Metadata/Slic3r_PE.config"},
    };
    static const lam_xml_handler handler = {.start = on_start, .end = on_end};
    if (lam_zip_find(package->zip, "Metadata/Slic3r_PE_sla_drain_holes.txt") >= 0)
        lam_warn(err, "%s: the project's drain holes are not in its mesh, and are not drilled",
                 package->name);
    for (size_t i = 0; i < LAM_COUNT(slicers); i++) {
        const int entry = lam_zip_find(package->zip, slicers[i].objects);
        reader self = {.package = package, .assembly = &package->assembly, .node = -1};
        if (entry < 0)
            continue;
        if (read_settings(&self, slicers[i].settings, err) < 0)
            return -1;
        if (lam_xml_read_entry(package->zip, (size_t)entry, &handler, NULL, &self, err) < 0)
            return -1;
        if (self.hollowed)
            lam_warn(err, "%s: the project's hollowing is not in its mesh, and is not done",
                     package->name);
        break;
    }
    return 0;
}
