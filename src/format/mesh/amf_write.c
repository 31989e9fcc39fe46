/* Writes AMF as plain XML: an object for each of the mesh's, with a volume for each body. */
#include "format/mesh/amf.h"
#include "format/mesh/assembly.h"
#include "format/mesh/sink.h"
#include "format/syntax/digits.h"
#include "format/syntax/xml_write.h"

typedef struct {
    lam_vec origin;
    lam_indexed geometry;
} object;

static char *put_vertex(const void *context, size_t index, char *to)
{
    static const char *const labels[] = {"<vertex><coordinates><x>", "</x><y>", "</y><z>",
                                         "</z></coordinates></vertex>\n"};
    const object *self = context;
    return lam_put_position(to, labels, self->origin, self->geometry.vertices.at[index].at);
}

static char *put_face(const void *context, size_t index, char *to)
{
    static const char *const labels[] = {"<triangle><v1>", "</v1><v2>", "</v2><v3>",
                                         "</v3></triangle>\n"};
    const object *self = context;
    return lam_put_corners(to, labels, self->geometry.faces.at[index].vertex, 0);
}

static void put_material(lam_buffer *text, uint32_t id, const lam_material *material)
{
    lam_buffer_printf(text, "<material id=\"%u\">\n<metadata type=\"name\">", id);
    lam_xml_put_text(text, material->name);
    lam_buffer_puts(text, "</metadata>\n");
    if (material->role != LAM_ROLE_MODEL)
        lam_buffer_printf(text, "<metadata type=\"" LAM_AMF_ROLE "\">%s</metadata>\n",
                          lam_choice_name(LAM_ROLES, (int)material->role).text);
    lam_buffer_printf(text, "<color><r>%.4g</r><g>%.4g</g><b>%.4g</b></color>\n</material>\n",
                      material->color.r / 255.0, material->color.g / 255.0,
                      material->color.b / 255.0);
}

static int write_object(lam_mesh_sink *sink, const lam_mesh *mesh, lam_assembly_range bodies,
                        bool with_materials, lam_error *err)
{
    const size_t start = mesh->bodies.at[bodies.first].first;
    object self = {.origin = mesh->origin};
    lam_buffer_printf(&sink->text, "<object id=\"%zu\">\n<mesh>\n<vertices>\n", bodies.first + 1);
    int result = lam_indexed_from_mesh(&self.geometry, mesh, start,
                                       mesh->bodies.at[bodies.end - 1].end, err);
    if (result == 0)
        result = lam_mesh_sink_rows(sink, 0, self.geometry.vertices.count, put_vertex, &self, err);
    lam_buffer_puts(&sink->text, "</vertices>\n");
    for (size_t i = bodies.first; i < bodies.end && result == 0; i++) {
        const lam_body *body = &mesh->bodies.at[i];
        if (with_materials)
            lam_buffer_printf(&sink->text, "<volume materialid=\"%u\">\n", body->material);
        else
            lam_buffer_puts(&sink->text, "<volume>\n");
        result =
            lam_mesh_sink_rows(sink, body->first - start, body->end - start, put_face, &self, err);
        lam_buffer_puts(&sink->text, "</volume>\n");
    }
    lam_buffer_puts(&sink->text, "</mesh>\n</object>\n");
    lam_indexed_free(&self.geometry);
    return result;
}

int lam_amf_write(lam_output *out, const lam_mesh *mesh, lam_error *err)
{
    const lam_materials materials = lam_materials_to_write(&mesh->materials);
    lam_mesh_sink sink = {.out = out};
    lam_buffer_puts(&sink.text, LAM_XML_DECLARATION "<amf unit=\"millimeter\" version=\"1.1\">\n");
    for (uint32_t i = 0; i < materials.count; i++)
        put_material(&sink.text, i + 1, &materials.at[i]);
    int result = 0;
    for (lam_assembly_range bodies = {0}; bodies.end < mesh->bodies.count && result == 0;) {
        bodies = (lam_assembly_range){bodies.end, lam_assembly_object_end(mesh, bodies.end)};
        result = write_object(&sink, mesh, bodies, materials.count > 0, err);
    }
    lam_buffer_puts(&sink.text, "</amf>\n");
    return lam_mesh_sink_close(&sink, result, err);
}
