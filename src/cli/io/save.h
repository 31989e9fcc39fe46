/* A tool's output and report. Neither is put in place unless the tool returns without error. */
#pragma once

#include "cli/run.h"
#include "format/core/format.h"

/* The output that -o names, or standard output. `binary` data is kept off a terminal. */
lam_output *cli_output(cli_run *run, bool binary, lam_error *err);

/* Where a tool's text or JSON goes. That is its output, unless its data is optional: then it is
 * standard output, or standard error if the data goes there. */
lam_output *cli_text_output(cli_run *run, lam_error *err);

/* Whether that is standard error. */
bool cli_text_is_aside(const cli_run *run);

/* One more file of binary data, which an option names. */
lam_output *cli_side_output(cli_run *run, const char *path, lam_error *err);

/* For a tool whose answer is no: what -o names is left as it was. */
void cli_withhold_output(cli_run *run);

/* The format that --to or the extension names, or else that of a pipe for this kind. */
const lam_format *cli_output_format(const cli_run *run, lam_kind kind);

/* The format that --to or the extension names, or else the one that these materials need on a pipe.
 * Warns if it loses them. */
const lam_format *cli_mesh_format(const cli_run *run, const lam_materials *materials,
                                  const lam_error *err);

/* Writes a mesh in a format that can hold it, after dropping any collapsed triangles that the
 * format forbids. */
LAM_CHECKED int cli_write_mesh_as(cli_run *run, const lam_format *format, lam_mesh *mesh,
                                  lam_error *err);

/* Each writes in the format that --to or the extension names, or else in that of a pipe. */
LAM_CHECKED int cli_write_mesh(cli_run *run, lam_mesh *mesh, lam_error *err);
LAM_CHECKED int cli_write_voxels(cli_run *run, lam_voxels *voxels, lam_error *err);

/* The steps of cli_main() before and after the tool. */
LAM_CHECKED int cli_prepare_outputs(cli_run *run, lam_error *err);
LAM_CHECKED int cli_commit_outputs(cli_run *run, lam_error *err);
