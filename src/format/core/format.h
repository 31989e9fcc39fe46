/* The table of formats, which tells them apart by content. */
#pragma once

#include "base/input.h"
#include "base/output.h"
#include "format/core/slice_read.h"
#include "format/syntax/zip.h"
#include "model/mesh_stream.h"
#include "model/program.h"
#include "model/slices.h"
#include "model/voxels.h"

/* Slices are a plan whose layers are all level, and both are read and written alike. */
typedef enum {
    LAM_KIND_MESH,
    LAM_KIND_VOXELS,
    LAM_KIND_SLICES,
    LAM_KIND_PLAN,
    LAM_KIND_PROGRAM
} lam_kind;
#define LAM_KINDS "mesh|voxels|slices|plan|program"

/* The start of a file. */
typedef struct {
    lam_bytes bytes;
    const char *text; /* The same as UTF-8, or "" if it is not text. */
    int64_t size;     /* Of the whole file, or -1. */
} lam_head;

/* A format has the functions of its kind. Writers leave the commit to the caller. */
typedef struct {
    const char *name;
    const char *extension;       /* With its dot; NULL if another format has the claim to it. */
    const char *other_extension; /* May be NULL. */
    lam_kind kind;
    bool binary;
    /* Either may be NULL. A zip is told by its entries, and its reader has it by lam_zip_of(). */
    bool (*detect)(const lam_head *head);
    bool (*detect_zip)(lam_zip *zip);

    /* `mesh` starts empty, and is the caller's to free whatever the result. */
    int (*read_mesh)(lam_input *in, lam_mesh *mesh, lam_error *err);

    /* The mesh is finite. Unless the format says that it holds them, the mesh has no negative
     * bodies, and the caller has warned that materials are lost. */
    int (*write_mesh)(lam_output *out, const lam_mesh *mesh, lam_error *err);
    /* The same, for a mesh that is never whole in memory. May be NULL. */
    int (*stream_mesh)(lam_output *out, const lam_mesh_stream *mesh, lam_error *err);
    bool holds_materials, holds_negative_bodies;

    /* `in` must outlive the source. */
    lam_voxels *(*open_voxels)(lam_input *in, lam_error *err);
    int (*write_voxels)(lam_output *out, lam_voxels *voxels, lam_error *err);
    bool solid_only; /* It holds no grey values, and is given their solid. */
    bool prints_all; /* Other programs take all its filled voxels for solid, so it gets no marks. */
    bool unitless;   /* Its voxels have no unit, and are read as if in mm. */

    /* `in` and `reading` must outlive the source. Contours come as the file has them, sound or
     * not. */
    lam_slices *(*open_slices)(lam_input *in, lam_slice_reading *reading, lam_error *err);
    int (*write_slices)(lam_output *out, lam_slices *slices, lam_error *err);

    /* Starts `program`, and keeps it up to date for each move that the sink takes. */
    int (*read_program)(lam_input *in, lam_program *program, lam_program_sink sink, lam_error *err);
} lam_format;

extern const lam_format lam_format_3mf;
extern const lam_format lam_format_amf;
extern const lam_format lam_format_apt;
extern const lam_format lam_format_binvox;
extern const lam_format lam_format_cli;
extern const lam_format lam_format_cli_ascii;
extern const lam_format lam_format_dicom;
extern const lam_format lam_format_gcode;
extern const lam_format lam_format_lvox;
extern const lam_format lam_format_nrrd;
extern const lam_format lam_format_obj;
extern const lam_format lam_format_plan;
extern const lam_format lam_format_ply;
extern const lam_format lam_format_slc;
extern const lam_format lam_format_slc_stratasys;
extern const lam_format lam_format_stack; /* Has no functions: see format/stack/stack.h. */
extern const lam_format lam_format_step;  /* Nor has this: see format/brep/step.h. */
extern const lam_format lam_format_stl;
extern const lam_format lam_format_stl_ascii;
extern const lam_format lam_format_svx;
extern const lam_format lam_format_vox;

/* Looks ahead in an input, and leaves it ready for the format's reader. From then on, an input
 * that holds a mesh refuses bombs. */
const lam_format *lam_format_detect(lam_input *in, lam_error *err);

/* Each gives NULL if there is none. */
const lam_format *lam_format_named(const char *name);
const lam_format *lam_format_of_path(const char *path);
