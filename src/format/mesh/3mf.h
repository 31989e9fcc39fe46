/* What the parts of the 3MF reader and the writer share. */
#pragma once

#include "base/output.h"
#include "format/mesh/assembly.h"
#include "format/syntax/zip.h"

#define LAM_3MF_SPACES "http://schemas.microsoft.com/3dmanufacturing/"
#define LAM_3MF_START_PART LAM_3MF_SPACES "2013/01/3dmodel"
#define LAM_3MF_MODEL "3D/3dmodel.model"
#define LAM_3MF_RELATIONSHIPS "_rels/.rels"
#define LAM_3MF_PRUSA_VOLUMES "Metadata/Slic3r_PE_model.config"

/* A property is 0 for none, or 1 plus an index into the package's properties, or this for anything
 * that only paints a surface. */
#define LAM_3MF_PAINT UINT32_MAX

/* A base material, by its number in the material table, or else a colour. */
typedef struct {
    uint32_t material;
    lam_color color;
} lam_3mf_property;

typedef struct {
    uint32_t id, property;
    uint32_t filament; /* In the material table. */
    lam_assembly_range faces;
    lam_volume_use use;
    bool stand_in;        /* Its shape is simplified or obfuscated, and is not to be printed. */
    uint32_t alternative; /* 1 plus the node of the true shape, or 0. */
    bool checked;         /* For stand-ins, with all that it places. */
} lam_3mf_object;

/* From this face on, faces have this property of their own. */
typedef struct {
    size_t face;
    uint32_t property;
} lam_3mf_change;

typedef struct {
    const char *name;
    lam_zip *zip;
    lam_assembly assembly;
    LAM_ARRAY(lam_3mf_object) objects; /* One for each node. */
    LAM_ARRAY(lam_3mf_property) properties;
    LAM_ARRAY(lam_3mf_change) changes;
    LAM_ARRAY(size_t) parts; /* The entries that hold models, with the root first. */
    bool *is_part;           /* By entry. */
    bool painted;
    unsigned ignored; /* A bit for each extension that was met and ignored. */
} lam_3mf_package;

/* The number of the node for the object with this id in that entry. */
LAM_CHECKED int lam_3mf_node(lam_3mf_package *package, size_t entry, const char *id,
                             lam_error *err);

/* The entry that a part's name stands for, which is listed as a part to read. */
LAM_CHECKED int lam_3mf_find_part(lam_3mf_package *package, const char *path, lam_error *err);

/* Reads the objects of one model part, and the build of the root. */
LAM_CHECKED int lam_3mf_read_model(lam_3mf_package *package, size_t entry, lam_error *err);

/* Splits objects into volumes, and gives uses and filaments, as a slicer's project says. */
LAM_CHECKED int lam_3mf_read_project(lam_3mf_package *package, lam_error *err);

LAM_CHECKED int lam_3mf_write(lam_output *out, const lam_mesh *mesh, lam_error *err);
