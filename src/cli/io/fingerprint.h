/* How a job's fingerprint travels down a pipe.
 *
 * A shard of a mesh or of slices is made without the other layers, so their voxels get a
 * fingerprint of the geometry. A filter that accepts shards derives its own from its input's and
 * its options. Every other verb writes none: its voxels are all read by whichever verb takes a
 * shard of them, and that one computes the fingerprint from their values. A stack of images
 * gives a digest of its files instead, so that only the shard's images are decoded. */
#pragma once

#include "cli/run.h"

/* The same voxels, with a fingerprint by the time that they have been read, unless they are a shard
 * that came without one. Passes NULL through. */
lam_voxels *cli_fingerprinted(cli_run *run, lam_voxels *voxels, lam_error *err);

/* Writes voxels that the verb has not changed, with their fingerprint. */
LAM_CHECKED int cli_write_unchanged(cli_run *run, lam_voxels *voxels, lam_error *err);

/* Writes what a filter that accepts shards has made of `input`, from cli_fingerprinted(). */
LAM_CHECKED int cli_write_filtered(cli_run *run, const lam_voxels *input, lam_voxels *result,
                                   lam_error *err);
