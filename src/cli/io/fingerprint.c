#include "cli/io/fingerprint.h"

#include "base/hash.h"
#include "cli/io/save.h"
#include "cli/own.h"
#include "cli/scope.h"
#include "format/stack/stack.h"
#include "model/fingerprint.h"
#include "voxel/recode.h"

static bool awaits_fingerprint(const lam_header *header)
{
    return !header->fingerprint && lam_header_is_whole(header);
}

lam_voxels *cli_fingerprinted(cli_run *run, lam_voxels *voxels, lam_error *err)
{
    if (!voxels || !awaits_fingerprint(&voxels->header))
        return voxels;
    const lam_stack *stack = lam_stack_of(voxels);
    if (!stack)
        return cli_own_voxels(run, lam_voxels_fingerprinting(voxels, err), err);
    uint64_t hash;
    if (lam_stack_digest(stack, &hash, err) < 0)
        return NULL;
    voxels->header.fingerprint = lam_fingerprint(&voxels->header, hash);
    return voxels;
}

int cli_write_unchanged(cli_run *run, lam_voxels *voxels, lam_error *err)
{
    run->fingerprint = voxels->header.fingerprint;
    return cli_write_voxels(run, voxels, err);
}

int cli_write_filtered(cli_run *run, const lam_voxels *input, lam_voxels *result, lam_error *err)
{
    /* The header goes out first, so the result is stored until the input has all been seen. */
    const lam_format *format = cli_output_format(run, LAM_KIND_VOXELS);
    if (format->holds_fingerprint && awaits_fingerprint(&input->header))
        result = cli_stored(run, result, err);
    if (!result)
        return -1;
    const uint64_t before = input->header.fingerprint;
    if (before)
        run->fingerprint = lam_fingerprint(&result->header, lam_hash(before, run->options_hash));
    return cli_write_voxels(run, result, err);
}
