/* 3MF: finds the model parts of the package, and turns their objects into bodies. */
#include "format/mesh/3mf.h"

#include <assert.h>
#include <ctype.h>
#include <strings.h>

#include "base/number.h"
#include "format/core/format.h"
#include "format/mesh/slicer_metadata.h"
#include "format/syntax/xml.h"

static bool detect_zip(lam_zip *zip)
{
    for (size_t i = 0; i < lam_zip_count(zip); i++)
        if (strncasecmp(lam_zip_name(zip, i), "3D/", 3) == 0)
            return true;
    return lam_zip_find_ending(zip, ".model", 0) >= 0;
}

int lam_3mf_node(lam_3mf_package *package, size_t entry, const char *id, lam_error *err)
{
    uint64_t number;
    if (!id || !lam_parse_count(id, UINT32_MAX, &number))
        return lam_fail(err, LAM_EDATA, "an object's id must be a whole number, not '%.40s'",
                        id ? id : "");
    const bool root = entry == package->parts.at[0];
    const int node =
        lam_assembly_find_node(&package->assembly, err, "object %u%s%s", (unsigned)number,
                               root ? "" : " of ", root ? "" : lam_zip_name(package->zip, entry));
    if ((size_t)node == package->objects.count &&
        LAM_PUSH(&package->objects, (lam_3mf_object){.id = (uint32_t)number}, err) < 0)
        return -1;
    return node;
}

/* Some programs escape a part's name as in a URL, but not that of its entry. */
static int find_unescaped(const lam_zip *zip, const char *path)
{
    char plain[LAM_MESSAGE_SIZE] = "";
    for (size_t length = 0; *path && length < sizeof plain - 1; path++) {
        plain[length++] = *path;
        if (*path == '%' && isxdigit((uint8_t)path[1]) && isxdigit((uint8_t)path[2])) {
            plain[length - 1] = (char)strtol((const char[]){path[1], path[2], '\0'}, NULL, 16);
            path += 2;
        }
    }
    return lam_zip_find(zip, plain);
}

int lam_3mf_find_part(lam_3mf_package *package, const char *path, lam_error *err)
{
    int entry = lam_zip_find(package->zip, path);
    if (entry < 0)
        entry = find_unescaped(package->zip, path);
    if (entry < 0)
        return lam_fail(err, LAM_EDATA, "the package lacks its model part '%.200s'", path);
    if (!package->is_part[entry] && LAM_PUSH(&package->parts, (size_t)entry, err) < 0)
        return -1;
    package->is_part[entry] = true;
    return entry;
}

static int on_relationship(void *context, const lam_xml_element *element, lam_error *err)
{
    lam_3mf_package *package = context;
    const char *type = lam_xml_get(element, "Type"), *target = lam_xml_get(element, "Target");
    if (package->parts.count > 0 || !type || !target || strcasecmp(type, LAM_3MF_START_PART) != 0)
        return 0;
    return lam_3mf_find_part(package, target, err) < 0 ? -1 : 0;
}

static int read_parts(lam_3mf_package *package, lam_error *err)
{
    package->is_part = lam_alloc(lam_zip_count(package->zip), sizeof *package->is_part, err);
    const int entry = lam_zip_find(package->zip, LAM_3MF_RELATIONSHIPS);
    const lam_xml_handler handler = {.start = on_relationship};
    if (!package->is_part)
        return -1;
    if (entry >= 0 &&
        lam_xml_read_entry(package->zip, (size_t)entry, &handler, NULL, package, err) < 0)
        return -1;
    if (package->parts.count == 0 && lam_3mf_find_part(package, LAM_3MF_MODEL, err) < 0)
        return lam_fail_in(err, "%s", package->name);
    /* Reading a part may add others to the list. */
    for (size_t i = 0; i < package->parts.count; i++)
        if (lam_3mf_read_model(package, package->parts.at[i], err) < 0)
            return -1;
    return 0;
}

/* The property that all these faces have, or LAM_3MF_PAINT. Those without one have `fallback`. */
static uint32_t common_property(const lam_3mf_package *package, lam_assembly_range faces,
                                uint32_t fallback)
{
    const lam_3mf_change *changes = package->changes.at;
    size_t next = 0; /* By bisection, the first change after the first face. */
    for (size_t high = package->changes.count; next < high;) {
        const size_t middle = (next + high) / 2;
        if (changes[middle].face <= faces.first)
            next = middle + 1;
        else
            high = middle;
    }
    const uint32_t first =
        next && changes[next - 1].property ? changes[next - 1].property : fallback;
    for (; next < package->changes.count && changes[next].face < faces.end; next++)
        if ((changes[next].property ? changes[next].property : fallback) != first)
            return LAM_3MF_PAINT;
    return first;
}

static int resolve_material(lam_3mf_package *package, const lam_3mf_object *object,
                            lam_assembly_volume *volume, lam_error *err)
{
    uint32_t number = common_property(package, volume->faces, object->property);

    /* A colour on every face does not change what the object is made of. */
    const bool has_base = object->property && object->property != LAM_3MF_PAINT &&
                          package->properties.at[object->property - 1].material;
    if (number == LAM_3MF_PAINT || (has_base && !package->properties.at[number - 1].material)) {
        package->painted = true;
        number = object->property;
    }
    if (number == 0 || number == LAM_3MF_PAINT)
        return 0;
    const lam_3mf_property property = package->properties.at[number - 1];
    const int material =
        property.material
            ? (int)property.material
            : lam_material_table_of_color(&package->assembly.material_table, property.color, err);
    if (material < 0)
        return -1;
    volume->material = (uint32_t)material;
    return 0;
}

static int place_alternative(lam_3mf_package *package, size_t number, lam_error *err)
{
    lam_assembly *assembly = &package->assembly;
    const lam_3mf_object *object = &package->objects.at[number];
    const lam_assembly_instance instance = {.node = object->alternative - 1,
                                            .material = object->filament,
                                            .use = object->use,
                                            .map = lam_affine_identity()};
    lam_assembly_node *node = &assembly->nodes.at[number];
    node->volumes.end = node->volumes.first;
    node->instances =
        (lam_assembly_range){assembly->instances.count, assembly->instances.count + 1};
    return LAM_PUSH(&assembly->instances, instance, err);
}

/* The instances are known to have no cycle, and not to nest too deep. */
static int refuse_stand_ins(lam_3mf_package *package, const lam_assembly_instance *instance,
                            lam_error *err)
{
    const lam_assembly *assembly = &package->assembly;
    lam_3mf_object *object = &package->objects.at[instance->node];
    if (object->checked || LAM_MAX(instance->use, object->use) > LAM_USE_NEGATIVE)
        return 0;
    object->checked = true;
    if (object->stand_in && !object->alternative)
        return lam_fail(err, LAM_EDATA,
                        "%s: %s is only a simplified or obfuscated stand-in, and no mesh of full "
                        "resolution comes with it; export the part as a plain mesh",
                        package->name, assembly->names.texts.at[instance->node]);
    const lam_assembly_range inner = assembly->nodes.at[instance->node].instances;
    for (size_t i = inner.first; i < inner.end; i++)
        if (refuse_stand_ins(package, &assembly->instances.at[i], err) < 0)
            return -1;
    return 0;
}

/* An object that no project has split is one volume. */
static int resolve_object(lam_3mf_package *package, size_t number, lam_error *err)
{
    lam_assembly *assembly = &package->assembly;
    const lam_3mf_object *object = &package->objects.at[number];
    if (object->alternative)
        return place_alternative(package, number, err);
    lam_assembly_range *volumes = &assembly->nodes.at[number].volumes;
    if (volumes->first == volumes->end && object->faces.first < object->faces.end) {
        *volumes = (lam_assembly_range){assembly->volumes.count, assembly->volumes.count + 1};
        const lam_assembly_volume whole = {.faces = object->faces, .material = object->filament};
        if (LAM_PUSH(&assembly->volumes, whole, err) < 0)
            return -1;
    }
    for (size_t i = volumes->first; i < volumes->end; i++) {
        lam_assembly_volume *volume = &assembly->volumes.at[i];
        volume->use = LAM_MAX(volume->use, object->use);
        if (volume->use == LAM_USE_YIELDING_SUPPORT) {
            const int closed = lam_assembly_is_watertight(assembly, volume, err);
            if (closed < 0)
                return -1;
            if (!closed)
                volume->use = LAM_USE_OPEN_SUPPORT;
        }
        if (resolve_material(package, object, volume, err) < 0)
            return -1;
    }
    return 0;
}

static int read_package(lam_3mf_package *package, lam_mesh *mesh, lam_error *err)
{
    if (read_parts(package, err) < 0)
        return -1;
    if (package->assembly.geometry.faces.count == 0 &&
        lam_zip_find_ending(package->zip, ".gcode", 0) >= 0)
        return lam_fail(err, LAM_EDATA,
                        "%s: a sliced project with G-code and no mesh; save the project itself",
                        package->name);
    if (lam_3mf_read_project(package, err) < 0)
        return -1;
    assert(package->objects.count == package->assembly.nodes.count);
    for (size_t i = 0; i < package->objects.count; i++)
        if (resolve_object(package, i, err) < 0)
            return lam_fail_in(err, "%s", package->name);
    if (lam_assembly_place(&package->assembly, package->name, mesh, err) < 0)
        return -1;
    for (size_t i = 0; i < package->assembly.build.count; i++)
        if (refuse_stand_ins(package, &package->assembly.build.at[i], err) < 0)
            return -1;
    lam_slicer_forget_lone_filament(&package->assembly.material_table, mesh);
    if (package->painted)
        lam_warn(err,
                 "%s: surface colours, textures and mixtures are ignored; "
                 "each body is of one material",
                 package->name);
    return 0;
}

static int read_mesh(lam_input *in, const lam_read_options *options, lam_mesh *mesh, lam_error *err)
{
    (void)options;
    lam_3mf_package package = {
        .name = lam_input_name(in), .zip = lam_zip_of(in, err), .assembly.outward_only = true};
    const int result = package.zip ? read_package(&package, mesh, err) : -1;
    lam_assembly_free(&package.assembly);
    free(package.objects.at);
    free(package.properties.at);
    free(package.changes.at);
    free(package.parts.at);
    free(package.is_part);
    return result;
}

const lam_format lam_format_3mf = {
    .name = "3mf",
    .extension = ".3mf",
    .kind = LAM_KIND_MESH,
    .binary = true,
    .detect_zip = detect_zip,
    .read_mesh = read_mesh,
    .write_mesh = lam_3mf_write,
    .holds_materials = true,
    .holds_negative_bodies = true,
    .outward_only = true,
};
