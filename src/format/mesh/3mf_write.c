/* Writes 3MF. Each object of the mesh is a build item, and each body an object of the file. But
 * 3MF itself has no negative bodies, so an object that has some is written as PrusaSlicer writes
 * it: as one mesh, with a list of its volumes in another entry. */
#include <assert.h>

#include "base/number.h"
#include "format/mesh/3mf.h"
#include "format/mesh/sink.h"
#include "format/syntax/digits.h"
#include "format/syntax/xml_write.h"

#define OPC "http://schemas.openxmlformats.org/package/2006/"

/* The id of the base materials, and bounds on the size of the model's text. */
enum { MATERIALS_ID = 1, MAX_PER_TRIANGLE = 320, MAX_PER_BODY = 512, MAX_FOR_HEAD = 1 << 20 };

static const char content_types[] = LAM_XML_DECLARATION
    "<Types xmlns=\"" OPC "content-types\">\n"
    "<Default Extension=\"rels\" "
    "ContentType=\"application/vnd.openxmlformats-package.relationships+xml\"/>\n"
    "<Default Extension=\"model\" "
    "ContentType=\"application/vnd.ms-package.3dmanufacturing-3dmodel+xml\"/>\n"
    "<Default Extension=\"config\" ContentType=\"application/xml\"/>\n"
    "</Types>\n";

static const char relationships[] = LAM_XML_DECLARATION
    "<Relationships xmlns=\"" OPC "relationships\">\n"
    "<Relationship Id=\"rel0\" Target=\"/" LAM_3MF_MODEL "\" Type=\"" LAM_3MF_START_PART "\"/>\n"
    "</Relationships>\n";

typedef struct {
    const lam_mesh *mesh;
    lam_materials materials;
    lam_mesh_sink sink;
    lam_buffer build, volumes;
    unsigned last_id;
    lam_indexed geometry, body; /* Of the mesh that is being written, and of one of its bodies. */
    uint32_t face_material;     /* For faces that differ from their object; else 0. */
} writer;

static char *put_vertex(const void *context, size_t index, char *to)
{
    static const char *const labels[] = {"<vertex x=\"", "\" y=\"", "\" z=\"", "\"/>\n"};
    const writer *self = context;
    return lam_put_point(to, labels, self->geometry.vertices.at[index].at);
}

static char *put_face(const void *context, size_t index, char *to)
{
    static const char *const labels[] = {"<triangle v1=\"", "\" v2=\"", "\" v3=\"", "\""};
    const writer *self = context;
    to = lam_put_corners(to, labels, self->geometry.faces.at[index].vertex, 0);
    if (self->face_material) {
        to = stpcpy(to, " p1=\"");
        to = lam_put_count(to, self->face_material - 1);
        to = stpcpy(to, "\"");
    }
    return stpcpy(to, "/>\n");
}

static bool is_support(const writer *self, const lam_body *body)
{
    return !body->negative && self->mesh->materials.at[body->material - 1].role == LAM_ROLE_SUPPORT;
}

static int index_body(const writer *self, const lam_body *body, lam_indexed *into, lam_error *err)
{
    if (lam_indexed_from_mesh(into, self->mesh, body->first, body->end, err) < 0)
        return -1;
    return lam_indexed_separate_shells(into, err);
}

/* Bodies share no vertices, which keeps each one manifold. */
static int index_bodies(writer *self, const lam_body *first, const lam_body *end, lam_error *err)
{
    assert(first < end);
    lam_indexed *all = &self->geometry, *one = &self->body;
    if (index_body(self, first, all, err) < 0)
        return -1;
    for (const lam_body *body = first + 1; body < end; body++) {
        if (index_body(self, body, one, err) < 0)
            return -1;
        if (LAM_RESERVE(&all->vertices, all->vertices.count + one->vertices.count, err) < 0 ||
            LAM_RESERVE(&all->faces, all->faces.count + one->faces.count, err) < 0)
            return -1;
        for (size_t i = 0; i < one->faces.count; i++, all->faces.count++)
            for (int k = 0; k < 3; k++)
                all->faces.at[all->faces.count].vertex[k] =
                    one->faces.at[i].vertex[k] + (uint32_t)all->vertices.count;
        for (size_t i = 0; i < one->vertices.count; i++)
            all->vertices.at[all->vertices.count++] = one->vertices.at[i];
    }
    return 0;
}

static void list_volumes(writer *self, const lam_body *first, const lam_body *end)
{
    lam_buffer_printf(&self->volumes, "<object id=\"%u\">\n", self->last_id);
    for (const lam_body *body = first; body < end; body++)
        lam_buffer_printf(&self->volumes,
                          "<volume firstid=\"%zu\" lastid=\"%zu\"><metadata type=\"volume\" "
                          "key=\"volume_type\" value=\"%s\"/></volume>\n",
                          body->first - first->first, body->end - 1 - first->first,
                          body->negative ? "NegativeVolume" : "ModelPart");
    lam_buffer_puts(&self->volumes, "</object>\n");
}

static int write_mesh_object(writer *self, const lam_body *first, const lam_body *end,
                             lam_error *err)
{
    lam_buffer *text = &self->sink.text;
    lam_buffer_printf(text, "<object id=\"%u\" type=\"%s\"", ++self->last_id,
                      is_support(self, first) ? "solidsupport" : "model");
    if (self->materials.count > 0) {
        lam_xml_put_attribute(text, "name", self->materials.at[first->material - 1].name);
        lam_buffer_printf(text, " pid=\"%d\" pindex=\"%u\"", MATERIALS_ID, first->material - 1);
    }
    lam_buffer_puts(text, ">\n<mesh>\n<vertices>\n");
    if (index_bodies(self, first, end, err) < 0)
        return -1;
    if (lam_mesh_sink_rows(&self->sink, 0, self->geometry.vertices.count, put_vertex, self, err) <
        0)
        return -1;
    lam_buffer_puts(text, "</vertices>\n<triangles>\n");
    for (const lam_body *body = first; body < end; body++) {
        self->face_material = body->material == first->material ? 0 : body->material;
        if (lam_mesh_sink_rows(&self->sink, body->first - first->first, body->end - first->first,
                               put_face, self, err) < 0)
            return -1;
    }
    lam_buffer_puts(text, "</triangles>\n</mesh>\n</object>\n");
    if (end - first > 1 || first->negative)
        list_volumes(self, first, end);
    return 0;
}

static int write_item(writer *self, const lam_body *first, const lam_body *end, lam_error *err)
{
    bool joined = false;
    for (const lam_body *body = first; body < end; body++)
        joined |= body->negative;
    const unsigned first_id = self->last_id + 1;
    for (const lam_body *body = first, *next; body < end; body = next) {
        next = body + 1;
        while (joined && next < end && is_support(self, next) == is_support(self, body))
            next++;
        if (write_mesh_object(self, body, next, err) < 0)
            return -1;
    }
    if (self->last_id > first_id) {
        lam_buffer *text = &self->sink.text;
        lam_buffer_printf(text, "<object id=\"%u\">\n<components>\n", ++self->last_id);
        for (unsigned id = first_id; id < self->last_id; id++)
            lam_buffer_printf(text, "<component objectid=\"%u\"/>\n", id);
        lam_buffer_puts(text, "</components>\n</object>\n");
    }
    lam_buffer_printf(&self->build, "<item objectid=\"%u\"", self->last_id);
    const lam_vec origin = self->mesh->origin;
    if (lam_mesh_has_origin(self->mesh))
        lam_buffer_printf(&self->build, " transform=\"1 0 0 0 1 0 0 0 1 %s %s %s\"",
                          lam_format_double(origin.x).text, lam_format_double(origin.y).text,
                          lam_format_double(origin.z).text);
    lam_buffer_puts(&self->build, "/>\n");
    return 0;
}

static void put_materials(lam_buffer *text, const lam_materials *materials)
{
    lam_buffer_printf(text, "<basematerials id=\"%d\">\n", MATERIALS_ID);
    for (uint32_t i = 0; i < materials->count; i++) {
        const lam_color color = materials->at[i].color;
        lam_buffer_puts(text, "<base");
        lam_xml_put_attribute(text, "name", materials->at[i].name);
        lam_buffer_printf(text, " displaycolor=\"#%02X%02X%02X\"/>\n", color.r, color.g, color.b);
    }
    lam_buffer_puts(text, "</basematerials>\n");
}

static int write_model(writer *self, lam_error *err)
{
    lam_buffer *text = &self->sink.text;
    lam_buffer_puts(text, LAM_XML_DECLARATION "<model unit=\"millimeter\" xmlns=\"" LAM_3MF_SPACES
                                              "core/2015/02\">\n<resources>\n");
    if (self->materials.count > 0)
        put_materials(text, &self->materials);
    const lam_body *bodies = self->mesh->bodies.at;
    for (size_t first = 0, end; first < self->mesh->bodies.count; first = end) {
        end = lam_assembly_object_end(self->mesh, first);
        if (write_item(self, bodies + first, bodies + end, err) < 0)
            return -1;
    }
    lam_buffer_printf(text, "</resources>\n<build>\n%s</build>\n</model>\n",
                      lam_buffer_text(&self->build));
    return lam_buffer_status(&self->build, err);
}

static void store_text(lam_zip_writer *zip, const char *name, const char *text)
{
    lam_zip_store(zip, name, (lam_bytes){(const uint8_t *)text, strlen(text)});
}

static int write_package(writer *self, lam_zip_writer *zip, lam_error *err)
{
    store_text(zip, "[Content_Types].xml", content_types);
    store_text(zip, LAM_3MF_RELATIONSHIPS, relationships);
    lam_buffer_puts(&self->volumes, LAM_XML_DECLARATION "<config>\n");
    const size_t no_volumes = self->volumes.size;
    lam_zip_begin(zip, LAM_3MF_MODEL,
                  MAX_FOR_HEAD + self->mesh->count * MAX_PER_TRIANGLE +
                      self->mesh->bodies.count * (MAX_PER_BODY + 6 * LAM_NAME_SIZE));
    if (lam_mesh_sink_close(&self->sink, write_model(self, err), err) < 0)
        return -1;
    lam_zip_end(zip);
    if (self->volumes.size > no_volumes) {
        lam_buffer_puts(&self->volumes, "</config>\n");
        store_text(zip, LAM_3MF_PRUSA_VOLUMES, lam_buffer_text(&self->volumes));
    }
    if (lam_buffer_status(&self->volumes, err) < 0)
        return -1;
    return lam_zip_finish(zip, err);
}

int lam_3mf_write(lam_output *out, const lam_mesh *mesh, lam_error *err)
{
    lam_zip_writer zip = {.out = out};
    writer self = {.mesh = mesh,
                   .materials = lam_materials_to_write(&mesh->materials),
                   .sink = {.out = out, .zip = &zip},
                   .last_id = MATERIALS_ID};
    if (lam_materials_find_role(&mesh->materials, LAM_ROLE_MARK))
        lam_warn(err, "3mf has no role for marks, so they become part of the model; amf keeps it");
    const int result = write_package(&self, &zip, err);
    lam_zip_writer_free(&zip);
    lam_buffer_free(&self.build);
    lam_buffer_free(&self.volumes);
    lam_indexed_free(&self.geometry);
    lam_indexed_free(&self.body);
    return result;
}
