#include "format/stack/folder.h"

#include "format/stack/manifest.h"

static bool is_shard(const lam_stack_layout *layout)
{
    return layout->files.names.count < layout->total;
}

static lam_span span_of(const lam_stack_files *files)
{
    return (lam_span){files->names.first, files->names.first + files->names.count};
}

/* Whether `found` is the manifest that this job would write, given that range and fingerprint. */
static bool is_like_ours(const lam_stack_destination *self, lam_bytes found, uint64_t fingerprint)
{
    lam_header header = *self->header;
    header.fingerprint = fingerprint;
    lam_buffer ours = {0};
    lam_manifest_write(&ours, &header, self->layout, span_of(&self->earlier));
    const bool alike =
        found.size > 0 && found.size == ours.size && memcmp(found.data, ours.data, ours.size) == 0;
    lam_buffer_free(&ours);
    return alike;
}

/* A manifest that is missing, or not ours, names no files. Before the voxels have been read, they
 * may still lack their fingerprint. */
static void read_earlier_job(lam_stack_destination *self, bool voxels_read)
{
    lam_error ignored = {0};
    lam_buffer found = {0};
    lam_input *in = lam_folder_get(self->folder, LAM_MANIFEST_NAME, &found)
                        ? lam_input_from_bytes(lam_buffer_bytes(&found), "", &ignored)
                        : NULL;
    if (!in || lam_manifest_read_files(in, &self->earlier, &ignored) < 0)
        self->earlier = (lam_stack_files){0};
    lam_input_close(in);

    const uint64_t theirs = self->earlier.fingerprint, ours = self->header->fingerprint;
    const bool alike =
        is_shard(self->layout) && is_like_ours(self, lam_buffer_bytes(&found), theirs);
    lam_buffer_free(&found);
    self->other_input = alike && theirs != ours && (ours || voxels_read);
    self->joins = alike && !self->other_input;

    const lam_span before = span_of(&self->earlier), own = span_of(&self->layout->files);
    self->covered = own;
    if (self->joins)
        self->covered = (lam_span){LAM_MIN(before.first, own.first), LAM_MAX(before.end, own.end)};
}

static int check_folder(lam_stack_destination *self, bool voxels_read, lam_error *err)
{
    read_earlier_job(self, voxels_read);
    if (self->force || self->joins || lam_folder_is_empty(self->folder))
        return 0;
    return lam_fail(
        err, LAM_EDATA, "%s: the folder is not empty%s%s; add --force to replace the job in it",
        lam_folder_path(self->folder),
        is_shard(self->layout) ? ", and holds no shard of this job" : "",
        self->other_input ? ": the fingerprint differs, as when the part has changed" : "");
}

int lam_stack_check_folder(lam_stack_destination *destination, lam_error *err)
{
    if (is_shard(destination->layout) &&
        lam_folder_lock(destination->folder, LAM_LOCK_IF_THERE, err) < 0)
        return -1;
    const int result = check_folder(destination, false, err);
    lam_folder_unlock(destination->folder);
    return result;
}

int lam_stack_join_shards(lam_stack_destination *destination, lam_error *err)
{
    if (!is_shard(destination->layout))
        return 0;
    if (lam_folder_lock(destination->folder, LAM_LOCK_ALWAYS, err) < 0)
        return -1;
    if (check_folder(destination, true, err) < 0)
        return -1;
    return destination->force ? 0 : lam_folder_need_no_change(destination->folder, err);
}

static bool is_stale(const char *name, const void *context)
{
    const lam_stack_destination *self = context;
    const lam_stack_files *files = &self->layout->files;
    if (self->joins)
        return lam_stack_lists(files, name);
    for (uint32_t stack = 0; stack < lam_stack_count(files); stack++) {
        const lam_stack_names names = lam_stack_names_of(files, stack);
        if (lam_stack_has_name(&names, name))
            return true;
    }
    return lam_stack_lists(files, name) || lam_stack_lists(&self->earlier, name);
}

static bool is_lost(const char *name, const void *context)
{
    const lam_stack_destination *self = context;
    return is_stale(name, context) && !lam_stack_lists(&self->layout->files, name);
}

static bool is_of_earlier_job(const char *name, const void *context)
{
    const lam_stack_destination *self = context;
    return lam_stack_lists(&self->earlier, name);
}

/* How many files a shard removes that may be meant for its own job. A finished job with another
 * layout is not that: to replace one is what the user forces. */
static size_t count_lost_work(const lam_stack_destination *self)
{
    const lam_stack_files *earlier = &self->earlier;
    const size_t listed = (size_t)earlier->names.count * lam_stack_count(earlier) + earlier->connex;
    const bool finished = listed > 0 && !earlier->partial &&
                          lam_folder_count(self->folder, is_of_earlier_job, self) == listed;
    return finished && !self->other_input ? 0 : lam_folder_count(self->folder, is_lost, self);
}

int lam_stack_commit(lam_stack_destination *destination, lam_error *err)
{
    lam_folder *folder = destination->folder;
    const bool shard = is_shard(destination->layout);
    if (!shard) {
        const int created = lam_folder_commit_new(folder, err);
        if (created != 0)
            return created < 0 ? -1 : 0;
        if (lam_folder_lock(folder, LAM_LOCK_IF_ABLE, err) < 0)
            return -1;
        if (check_folder(destination, true, err) < 0)
            return -1;
    }
    const size_t lost = shard && !destination->joins ? count_lost_work(destination) : 0;
    const lam_handover handover = {.seal = LAM_MANIFEST_NAME,
                                   .joins = destination->joins,
                                   .is_stale = is_stale,
                                   .context = destination};
    if (lam_folder_commit(folder, &handover, err) < 0)
        return -1;
    if (lost > 0)
        lam_warn(err,
                 "%s held another job%s, so %zu file%s beside this shard's had to go; every other "
                 "shard must run after this one",
                 lam_folder_path(folder), destination->other_input ? ", by its fingerprint" : "",
                 lost, lam_plural(lost));
    return 0;
}
