#include "format/stack_folder.h"

#include "format/manifest.h"

static bool is_share(const lam_stack_layout *layout)
{
    return layout->files.names.count < layout->total;
}

static lam_span span_of(const lam_stack_files *files)
{
    return (lam_span){files->names.first, files->names.first + files->names.count};
}

/* A manifest that is missing, or not ours, names no files. */
static void learn_earlier_job(lam_stack_arrival *self)
{
    lam_error ignored = {0};
    lam_buffer found = {0}, ours = {0};
    lam_input *in = lam_folder_get(self->folder, LAM_MANIFEST_NAME, &found)
                        ? lam_input_from_bytes(lam_buffer_bytes(&found), "", &ignored)
                        : NULL;
    if (!in || lam_manifest_read_files(in, &self->earlier, &ignored) < 0)
        self->earlier = (lam_stack_files){0};
    lam_input_close(in);

    const lam_span before = span_of(&self->earlier), own = span_of(&self->layout->files);
    lam_manifest_write(&ours, self->header, self->layout, before);
    self->joins = is_share(self->layout) && found.size > 0 && found.size == ours.size &&
                  memcmp(found.data, ours.data, ours.size) == 0;
    self->covered = self->joins
                        ? (lam_span){LAM_MIN(before.first, own.first), LAM_MAX(before.end, own.end)}
                        : own;
    lam_buffer_free(&found);
    lam_buffer_free(&ours);
}

static int judge_folder(lam_stack_arrival *self, lam_error *err)
{
    learn_earlier_job(self);
    if (self->force || self->joins || lam_folder_is_empty(self->folder))
        return 0;
    return lam_fail(err, LAM_EDATA,
                    "%s: the folder is not empty%s; add --force to replace the job in it",
                    lam_folder_path(self->folder),
                    is_share(self->layout) ? ", and holds no share of this job" : "");
}

int lam_stack_look_ahead(lam_stack_arrival *arrival, lam_error *err)
{
    if (is_share(arrival->layout) && lam_folder_lock(arrival->folder, false, err) < 0)
        return -1;
    const int result = judge_folder(arrival, err);
    lam_folder_unlock(arrival->folder);
    return result;
}

int lam_stack_arrive(lam_stack_arrival *arrival, lam_error *err)
{
    if (!is_share(arrival->layout))
        return 0;
    if (lam_folder_lock(arrival->folder, true, err) < 0 || judge_folder(arrival, err) < 0)
        return -1;
    return arrival->force ? 0 : lam_folder_need_no_change(arrival->folder, err);
}

static bool is_stale(const char *name, const void *context)
{
    const lam_stack_arrival *self = context;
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

lam_handover lam_stack_handover(const lam_stack_arrival *arrival)
{
    return (lam_handover){LAM_MANIFEST_NAME, arrival->joins, is_stale, arrival};
}
