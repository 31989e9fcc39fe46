#include "cli/load/slices.h"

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

int cli_write_slices(cli_run *run, lam_slices *slices, lam_kind kind, lam_error *err)
{
    const lam_format *format = cli_output_format(run, kind);
    lam_output *out = cli_output(run, format->binary, err);
    return out ? format->write_slices(out, slices, err) : -1;
}
