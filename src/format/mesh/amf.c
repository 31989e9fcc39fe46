/* Reads AMF (ISO/ASTM 52915), plain or zipped, with what Slic3r and PrusaSlicer add to it. */
#include "format/mesh/amf.h"

#include <stdio.h>
#include <strings.h>

#include "base/decimals.h"
#include "base/encoding.h"
#include "base/number.h"
#include "format/core/format.h"
#include "format/mesh/slicer_metadata.h"
#include "format/syntax/unit.h"
#include "format/syntax/xml.h"

enum { MAX_SNIFFED = 8, SNIFF_SIZE = 4096, ALL_THREE = 7 };

/* The numbers of an instance. Those that multiply come last. */
#define PLACEMENT                                                                                  \
    "deltax|deltay|deltaz|rx|ry|rz|scalex|scaley|scalez|mirrorx|mirrory|mirrorz|scale|printable"
enum {
    DELTA = 0,
    ROTATION = 3,
    SCALE = 6,
    MIRROR = 9,
    UNIFORM_SCALE = 12,
    PRINTABLE,
    PLACEMENT_COUNT
};

typedef enum { ELSEWHERE, IN_OBJECT, IN_MATERIAL, IN_CONSTELLATION } section;

typedef struct {
    lam_assembly assembly;
    double unit;
    lam_decimals decimals;
    section section;
    uint32_t node;     /* The object or constellation that is open. */
    uint32_t material; /* The one that is open, or the default of the object that is. */
    size_t first_vertex;
    lam_assembly_volume volume;
    lam_assembly_instance instance;
    double placement[PLACEMENT_COUNT];
    lam_vec point, color;
    lam_face face;
    unsigned given, channels; /* A bit for each part of the point or face, and of the colour. */
    char type[32];            /* Of the metadata that is open. */
    bool by_slicer;           /* Which writes angles in radians. */
    bool curved, has_composites, painted;
    bool uses_zero, defines_zero; /* The standard keeps that id for void; not all programs do. */
} reader;

static bool is_child(const lam_xml_element *element, const char *parent)
{
    return (element->parent[0] | ' ') == parent[0] && strcasecmp(element->parent, parent) == 0;
}

static const char *id_of(const lam_xml_element *element, const char *name)
{
    const char *id = lam_xml_get(element, name);
    return id ? lam_skip_blanks(id) : "";
}

static bool parse_number(lam_decimals *decimals, const char *text, double *value)
{
    return lam_decimals_scan(decimals, &text, value) && !*text;
}

static int read_number(lam_decimals *decimals, const lam_xml_element *element, double *value,
                       lam_error *err)
{
    if (parse_number(decimals, element->text, value))
        return 0;
    return lam_fail(err, LAM_EDATA, "%s must be a number, not '%.40s'%s", element->name,
                    element->text, lam_decimals_hint(element->text + strcspn(element->text, ",")));
}

/* Until it is defined, a material is named by its id. */
static int find_material(reader *self, const char *id, uint32_t *material, lam_error *err)
{
    lam_material_table *material_table = &self->assembly.material_table;
    char key[LAM_NAME_SIZE];
    snprintf(key, sizeof key, "material-%s", id);
    const size_t known = material_table->materials.count;
    const int number = lam_material_table_number(material_table, key, err);
    if (number < 0)
        return -1;
    *material = (uint32_t)number;
    if (material_table->materials.count > known)
        lam_material_set_name(lam_material_table_at(material_table, *material), key, err);
    return 0;
}

static int start_section(reader *self, const lam_xml_element *element, lam_error *err)
{
    self->section = (section)(lam_choice_find("object|material|constellation", element->name) + 1);
    self->material = 0;
    if (self->section == ELSEWHERE)
        return 0;
    const char *id = id_of(element, "id");
    self->defines_zero |= self->section == IN_MATERIAL && strcmp(id, "0") == 0;
    if (self->section == IN_MATERIAL)
        return find_material(self, id, &self->material, err);
    /* Slicers give an object and a constellation the same id. */
    const char *kind = self->section == IN_OBJECT ? "object" : "constellation";
    const int node = *id ? lam_assembly_find_node(&self->assembly, err, "%s %s", kind, id)
                         : lam_assembly_find_node(&self->assembly, err, "%s #%zu", kind,
                                                  self->assembly.nodes.count);
    if (node < 0)
        return -1;
    self->node = (uint32_t)node;
    self->first_vertex = self->assembly.geometry.vertices.count;
    if (self->section == IN_OBJECT && self->by_slicer &&
        lam_slicer_filament(&self->assembly.material_table, "1", &self->material, err) < 0)
        return -1;
    return lam_assembly_define(&self->assembly, self->node, err);
}

static int start_instance(reader *self, const lam_xml_element *element, lam_error *err)
{
    const int node =
        lam_assembly_find_node(&self->assembly, err, "object %s", id_of(element, "objectid"));
    if (node < 0)
        return -1;
    self->instance = (lam_assembly_instance){.node = (uint32_t)node, .starts_object = true};
    for (int i = 0; i < PLACEMENT_COUNT; i++)
        self->placement[i] = i >= SCALE;
    return 0;
}

static int on_start(void *context, const lam_xml_element *element, lam_error *err)
{
    reader *self = context;
    if (element->depth == 0) {
        if (!lam_xml_is(element, "amf"))
            return lam_fail(err, LAM_EDATA, "the document is a <%s>, not an <amf>", element->name);
        const char *unit = lam_xml_get(element, "unit");
        return lam_unit_named(unit ? unit : lam_xml_get(element, "units"), &self->unit, err);
    }
    if (lam_xml_is(element, "metadata"))
        lam_copy_name(self->type, sizeof self->type, id_of(element, "type"));
    if (element->depth == 1)
        return start_section(self, element, err);
    if (self->section == IN_CONSTELLATION && lam_xml_is(element, "instance"))
        return start_instance(self, element, err);
    if (self->section != IN_OBJECT || !lam_xml_is(element, "volume"))
        return 0;
    const size_t faces = self->assembly.geometry.faces.count;
    self->volume = (lam_assembly_volume){.faces = {faces, faces}};
    const char *id = id_of(element, "materialid");
    self->uses_zero |= strcmp(id, "0") == 0;
    return *id ? find_material(self, id, &self->volume.material, err) : 0;
}

/* The index of an element's name among three, or -1. */
static int index_among(const lam_xml_element *element, const char *const names[3])
{
    for (int i = 0; i < 3; i++)
        if (lam_xml_is(element, names[i]))
            return i;
    return -1;
}

static int end_color(reader *self, const lam_xml_element *element, lam_error *err)
{
    const bool plain = self->channels == ALL_THREE; /* A channel may also be a formula. */
    const lam_color color = {lam_color_channel(self->color.x), lam_color_channel(self->color.y),
                             lam_color_channel(self->color.z)};
    self->channels = 0;
    if (plain && self->section == IN_MATERIAL) {
        lam_material *material =
            lam_material_table_at(&self->assembly.material_table, self->material);
        material->color = color;
        material->has_color = true;
        return 0;
    }
    uint32_t *owner = NULL;
    if (is_child(element, "volume"))
        owner = &self->volume.material;
    else if (is_child(element, "object"))
        owner = &self->material;
    self->painted |= !plain || !owner;
    if (!plain || !owner || *owner)
        return 0;
    const int number = lam_material_table_of_color(&self->assembly.material_table, color, err);
    if (number < 0)
        return -1;
    *owner = (uint32_t)number;
    return 0;
}

static int end_metadata(reader *self, const lam_xml_element *element, lam_error *err)
{
    lam_material_table *material_table = &self->assembly.material_table;
    const char *type = self->type, *text = element->text;
    const bool of_volume = is_child(element, "volume");
    if (self->section == IN_MATERIAL) {
        lam_material *material = lam_material_table_at(material_table, self->material);
        if (strcasecmp(type, "name") == 0 && *text)
            lam_material_set_name(material, text, err);
        const int role = lam_choice_find(LAM_ROLES, text);
        if (strcasecmp(type, LAM_AMF_ROLE) == 0 && role >= 0)
            material->role = (lam_role)role;
    } else if (strcasecmp(type, "cad") == 0) {
        self->by_slicer |= strcasestr(text, "Slic3r") || strcasestr(text, "PrusaSlicer");
    } else if (strcasecmp(type, "slic3rpe_config") == 0) {
        return lam_slicer_colors(material_table, text, err);
    } else if (strcasecmp(type, "slic3r.extruder") == 0 && !(of_volume && self->volume.material)) {
        return lam_slicer_filament(material_table, text,
                                   of_volume ? &self->volume.material : &self->material, err);
    } else if (of_volume && strcasecmp(type, "slic3r.volume_type") == 0) {
        return lam_slicer_use(text, &self->volume.use, err);
    } else if (of_volume && strcasecmp(type, "slic3r.modifier") == 0 && strcmp(text, "1") == 0) {
        self->volume.use = LAM_USE_SETTINGS;
    }
    return 0;
}

static int end_triple(reader *self, const lam_xml_element *element, lam_error *err)
{
    const bool vertex = lam_xml_is(element, "vertex");
    if (self->given != (vertex ? ALL_THREE : ALL_THREE << 3))
        return lam_fail(err, LAM_EDATA, "a <%s> lacks one of %s", element->name,
                        vertex ? "x, y and z" : "v1, v2 and v3");
    self->given = 0;
    if (vertex)
        return lam_assembly_add_vertex(&self->assembly, lam_scale(self->point, self->unit), err);
    return LAM_PUSH(&self->assembly.geometry.faces, self->face, err);
}

static int end_in_object(reader *self, const lam_xml_element *element, lam_error *err)
{
    lam_assembly *assembly = &self->assembly;
    int i = index_among(element, (const char *const[]){"v1", "v2", "v3"});
    if (i >= 0 && is_child(element, "triangle")) {
        self->given |= 8U << i;
        return lam_assembly_corner(assembly, self->first_vertex, element->text,
                                   &self->face.vertex[i], err);
    }
    i = index_among(element, (const char *const[]){"x", "y", "z"});
    if (i >= 0 && is_child(element, "coordinates")) {
        self->given |= 1U << i;
        return read_number(&self->decimals, element, &self->point.at[i], err);
    }
    if (lam_xml_is(element, "triangle") && !is_child(element, "volume"))
        return lam_fail(err, LAM_EDATA, "a <triangle> stands outside any <volume>");
    if (lam_xml_is(element, "triangle") || lam_xml_is(element, "vertex"))
        return end_triple(self, element, err);
    if (lam_xml_is(element, "volume")) {
        self->volume.faces.end = assembly->geometry.faces.count;
        if (!self->volume.material)
            self->volume.material = self->material;
        assembly->nodes.at[self->node].volumes.end++;
        return LAM_PUSH(&assembly->volumes, self->volume, err);
    }
    self->curved |= lam_xml_is(element, "normal") || lam_xml_is(element, "edge");
    self->painted |= lam_xml_is(element, "texmap") || lam_xml_is(element, "map");
    return 0;
}

/* An instance is scaled and mirrored, then rotated, then translated. */
static int end_instance(reader *self, lam_error *err)
{
    const double *numbers = self->placement;
    lam_vec factors, degrees, shift;
    for (int axis = 0; axis < 3; axis++) {
        factors.at[axis] = numbers[SCALE + axis] * numbers[UNIFORM_SCALE];
        factors.at[axis] *= numbers[MIRROR + axis] < 0 ? -1 : 1;
        degrees.at[axis] = numbers[ROTATION + axis] / (self->by_slicer ? lam_radians(1) : 1);
        shift.at[axis] = numbers[DELTA + axis] * self->unit;
    }
    self->instance.map = lam_affine_then(lam_affine_scaling(factors), lam_affine_rotation(degrees));
    self->instance.map.shift = shift;
    self->instance.use = numbers[PRINTABLE] == 0 ? LAM_USE_NOT_PRINTABLE : LAM_USE_MODEL;
    self->assembly.nodes.at[self->node].instances.end++;
    return LAM_PUSH(&self->assembly.instances, self->instance, err);
}

static int end_in_constellation(reader *self, const lam_xml_element *element, lam_error *err)
{
    if (lam_xml_is(element, "instance"))
        return end_instance(self, err);
    const int i = lam_choice_find(PLACEMENT, element->name);
    if (i < 0)
        return 0;
    if (read_number(&self->decimals, element, &self->placement[i], err) < 0)
        return -1;
    if (!isfinite(self->placement[i]))
        return lam_fail(err, LAM_EDATA, "%s must be finite", element->name);
    return 0;
}

static int on_end(void *context, const lam_xml_element *element, lam_error *err)
{
    reader *self = context;
    if (is_child(element, "color")) {
        const int i = index_among(element, (const char *const[]){"r", "g", "b"});
        if (i >= 0 && parse_number(&(lam_decimals){0}, element->text, &self->color.at[i]) &&
            isfinite(self->color.at[i]))
            self->channels |= 1U << i;
        return 0;
    }
    if (lam_xml_is(element, "color"))
        return end_color(self, element, err);
    if (lam_xml_is(element, "metadata"))
        return end_metadata(self, element, err);
    if (element->depth <= 1) {
        self->section = ELSEWHERE;
        return 0;
    }
    switch (self->section) {
    case IN_OBJECT:
        return end_in_object(self, element, err);
    case IN_CONSTELLATION:
        return end_in_constellation(self, element, err);
    case IN_MATERIAL:
        self->has_composites |= lam_xml_is(element, "composite");
        break;
    case ELSEWHERE:
        break;
    }
    return 0;
}

/* An instance whose id is that of no object means a constellation. What no instance places is
 * printed where it stands. */
static int make_build(lam_assembly *assembly, lam_error *err)
{
    bool *placed = lam_alloc(assembly->nodes.count, sizeof *placed, err);
    if (!placed)
        return -1;
    for (size_t i = 0; i < assembly->instances.count; i++) {
        uint32_t *node = &assembly->instances.at[i].node;
        char name[LAM_MESSAGE_SIZE];
        snprintf(name, sizeof name, "constellation%s",
                 strchr(assembly->names.texts.at[*node], ' '));
        const int other = lam_names_find(&assembly->names, name);
        if (!assembly->nodes.at[*node].defined && other >= 0)
            *node = (uint32_t)other;
        placed[*node] = true;
    }
    int result = 0;
    for (uint32_t i = 0; i < assembly->nodes.count && result == 0; i++) {
        const lam_assembly_instance whole = {
            .node = i, .starts_object = true, .map = lam_affine_identity()};
        if (assembly->nodes.at[i].defined && !placed[i])
            result = LAM_PUSH(&assembly->build, whole, err);
    }
    free(placed);
    return result;
}

static bool detect(const lam_head *head)
{
    return lam_xml_has_root(head->text, "amf");
}

/* The entry that is named as AMF, or else one of the first few that starts as AMF. */
static int find_entry(lam_zip *zip)
{
    int found = lam_zip_find_ending(zip, ".amf", 0);
    for (size_t i = 0; found < 0 && i < LAM_MIN(lam_zip_count(zip), MAX_SNIFFED); i++) {
        lam_error ignored = {0};
        lam_input *in = lam_zip_name(zip, i)[0] ? lam_zip_open(zip, i, &ignored) : NULL;
        lam_bytes head;
        char text[SNIFF_SIZE];
        if (in && lam_input_peek(in, sizeof text, &head, &ignored) == 0 &&
            lam_decode_sample(head, text, sizeof text) && lam_xml_has_root(text, "amf"))
            found = (int)i;
        lam_input_close(in);
    }
    return found;
}

static bool detect_zip(lam_zip *zip)
{
    return find_entry(zip) >= 0;
}

static int parse_text(reader *self, lam_input *in, lam_error *err)
{
    static const lam_xml_handler handler = {.start = on_start, .end = on_end};
    if (lam_xml_forgive_encoding(in, err) < 0)
        return -1;
    return lam_xml_read(in, &handler, self, err);
}

static int parse(reader *self, lam_input *in, lam_error *err)
{
    lam_zip *zip = lam_input_attachment(in);
    if (!zip)
        return parse_text(self, in, err);
    const int entry = find_entry(zip);
    if (entry < 0)
        return lam_input_fail(in, err, "the zip holds no AMF");
    if (lam_zip_find_ending(zip, ".amf", (size_t)entry + 1) >= 0)
        lam_warn(err, "%s: the zip holds several AMF files, and only '%s' is read",
                 lam_input_name(in), lam_zip_name(zip, (size_t)entry));
    lam_input *text = lam_zip_open(zip, (size_t)entry, err);
    const int result = text ? parse_text(self, text, err) : -1;
    lam_input_close(text);
    return result;
}

static int read_mesh(lam_input *in, const lam_read_options *options, lam_mesh *mesh, lam_error *err)
{
    (void)options;
    reader self = {0};
    int result = parse(&self, in, err);
    const char *name = lam_input_name(in);
    if (result == 0 && lam_decimals_check(&self.decimals, err) < 0)
        result = lam_fail_in(err, "%s", name);
    if (result == 0)
        result = make_build(&self.assembly, err);
    if (result == 0)
        result = lam_assembly_place(&self.assembly, name, mesh, err);
    lam_slicer_forget_lone_filament(&self.assembly.material_table, mesh);
    if (result == 0 && self.uses_zero && !self.defines_zero)
        lam_warn(err, "%s: material 0 may mean void, but its volumes are taken as solid", name);
    lam_assembly_free(&self.assembly);
    if (result == 0 && self.curved)
        lam_warn(err, "%s: curved triangles are taken as flat", name);
    if (result == 0 && self.has_composites)
        lam_warn(err, "%s: each composite is taken as one plain material", name);
    if (result == 0 && self.painted)
        lam_warn(err, "%s: surface colours, textures and colour formulas are ignored", name);
    return result;
}

const lam_format lam_format_amf = {
    .name = "amf",
    .extension = ".amf",
    .kind = LAM_KIND_MESH,
    .detect = detect,
    .detect_zip = detect_zip,
    .read_mesh = read_mesh,
    .write_mesh = lam_amf_write,
    .holds_materials = true,
};
