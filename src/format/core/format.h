/* The interface of a file format: its properties, and its readers and writers. The formats are
 * listed in format/registry/. */
#pragma once

#include "base/input.h"
#include "base/output.h"
#include "format/core/read_options.h"
#include "format/syntax/zip.h"
#include "model/brep.h"
#include "model/mesh_stream.h"
#include "model/program.h"
#include "model/slices.h"
#include "model/voxels.h"

/* Slices are a plan whose layers are all horizontal, and both are read and written alike. */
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

/* A format has the functions of its kind, and leaves the rest NULL. Code outside format/ asks for a
 * property, and never for a particular format. An input must outlive the source that is opened on
 * it. Writers leave the commit to the caller. */
typedef struct {
    const char *name;
    const char *extension;       /* With its dot; NULL if another format has the claim to it. */
    const char *other_extension; /* May be NULL. */
    lam_kind kind;
    bool binary;

    /* Detection, by content. Each may be NULL. */
    bool (*detect)(const lam_head *head);
    bool (*detect_zip)(lam_zip *zip); /* The reader then has the zip by lam_zip_of(). */
    int (*detect_folder)(const char *path, lam_error *err); /* 1, 0, or -1 on failure. */

    /* Meshes. `mesh` starts empty, and is the caller's to free whatever the result. */
    int (*read_mesh)(lam_input *in, const lam_read_options *options, lam_mesh *mesh,
                     lam_error *err);
    /* The mesh is finite, and the caller has dealt with whatever the format does not hold. */
    int (*write_mesh)(lam_output *out, const lam_mesh *mesh, lam_error *err);
    /* The same, for a mesh that is never whole in memory. May be NULL. */
    int (*stream_mesh)(lam_output *out, const lam_mesh_stream *mesh, lam_error *err);
    /* For a format of exact surfaces, in place of write_mesh. `name` is the product's, in UTF-8. */
    int (*write_brep)(lam_output *out, const lam_brep *brep, const char *name, lam_error *err);
    bool holds_materials, holds_negative_bodies;
    bool holds_collapsed;   /* Triangles with two equal corners. */
    bool float_coordinates; /* They have 32 bits, so a part far from the origin loses its shape. */
    bool outward_only;      /* Space that is wound inside out is empty, and not solid. */

    /* Voxels. */
    lam_voxels *(*open_voxels)(lam_input *in, const lam_read_options *options, lam_error *err);
    int (*write_voxels)(lam_output *out, lam_voxels *voxels, lam_error *err);
    /* For a print job, whose files can have defects that its voxels do not show. Adds those to
     * `findings`, and gives the job's grid and printer. May be NULL. */
    int (*check_job)(lam_input *in, const lam_read_options *options, lam_findings *findings,
                     lam_grid *grid, lam_printer *printer, lam_error *err);
    bool holds_fingerprint;
    bool solid_only; /* It holds no grey values, and is given their solid. */
    bool prints_all; /* Other programs take all its filled voxels for solid, so it gets no marks. */
    bool unitless;   /* Its voxels have no unit, and are read as if in mm. */

    /* Slices and plans. Contours come as the file has them, valid or not. */
    lam_slices *(*open_slices)(lam_input *in, const lam_read_options *options, lam_error *err);
    int (*write_slices)(lam_output *out, lam_slices *slices, lam_error *err);
    bool bare_paths; /* It holds paths, but not their widths or roles. */

    /* Programs. Starts `program`, and keeps it up to date for each move that the sink takes. */
    int (*read_program)(lam_input *in, const lam_read_options *options, lam_program *program,
                        lam_program_sink sink, lam_error *err);
} lam_format;
