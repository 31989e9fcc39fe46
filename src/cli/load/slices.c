#include "cli/load/slices.h"

#include <stdatomic.h>

#include "cli/io/save.h"
#include "cli/load/programs.h"
#include "geom/polygons.h"

lam_slices *cli_read_slices(cli_run *run, const cli_input *input, lam_error *err)
{
    if (cli_holds_program(input))
        return cli_program_slices(run, input, NULL, err);
    if (!cli_holds_slices(input)) {
        lam_input_fail(input->in, err, "this holds %s, not slices; make them with 'lamvox slice'",
                       input->format->kind == LAM_KIND_MESH ? "a mesh" : "voxels");
        return NULL;
    }
    const lam_read_options options = cli_read_options(run, input);
    lam_slices *slices =
        cli_own_slices(run, input->format->open_slices(input->in, &options, err), err);
    if (slices && run->shared.units && input->notes->has_unit)
        cli_warn_units_ignored(input, err);
    if (slices && lam_has_printer(&run->printer))
        slices->header.printer = run->printer;
    return slices;
}

static int resolve(void *fill, void *scratch, uint32_t index, lam_slice *slice, lam_error *err)
{
    (void)scratch;
    (void)index;
    return lam_rings_resolve(&slice->contours, *(const lam_fill *)fill, err);
}

lam_slices *cli_valid_slices(cli_run *run, lam_slices *slices, lam_error *err)
{
    const lam_slice_filter filter = {.change = resolve, .context = &run->shared.fill};
    return slices ? cli_own_slices(run, lam_slices_filter(slices, &filter, err), err) : NULL;
}

static int note_widths(void *context, void *scratch, uint32_t index, lam_slice *slice,
                       lam_error *err)
{
    (void)scratch;
    (void)index;
    (void)err;
    atomic_bool *found = context;
    for (size_t i = 0; i < slice->paths.list.count; i++) {
        const lam_path *path = &slice->paths.list.at[i];
        if (path->width > 0 || path->role == LAM_PATH_SUPPORT)
            *found = true;
    }
    return 0;
}

static int write_bare_paths(const lam_format *format, lam_output *out, lam_slices *slices,
                            lam_error *err)
{
    atomic_bool found = false;
    const lam_slice_filter filter = {.change = note_widths, .context = &found};
    lam_slices *noted = lam_slices_filter(slices, &filter, err);
    const int result = noted ? format->write_slices(out, noted, err) : -1;
    lam_slices_free(noted);
    if (result == 0 && found)
        lam_warn(err, "%s holds no widths or roles of paths, so they are dropped; plan keeps them",
                 format->name);
    return result;
}

int cli_write_slices(cli_run *run, lam_slices *slices, lam_kind kind, lam_error *err)
{
    const lam_format *format = cli_output_format(run, kind);
    lam_output *out = cli_output(run, format->binary, err);
    if (!out)
        return -1;
    if (format->bare_paths)
        return write_bare_paths(format, out, slices, err);
    return format->write_slices(out, slices, err);
}
