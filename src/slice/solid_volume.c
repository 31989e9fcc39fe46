/* Integrates the area of horizontal sections by the midpoint rule. Layers end at horizontal faces,
 * so prisms are exact, and they are thinnest where the surface is nearly horizontal. The cost is
 * that of slicing the mesh into FINE layers at most, and one more for each horizontal face. */
#include "slice/solid_volume.h"

#include "mesh/measure.h"
#include "slice/from_mesh.h"
#include "slice/inspect.h"

enum { FINE = 2000, COARSE = 64 };

static int integrate(const lam_mesh *mesh, uint32_t material, int layers, double *volume,
                     lam_error *err)
{
    lam_box box = lam_box_empty();
    for (size_t i = 0; i < mesh->bodies.count; i++)
        if (!mesh->bodies.at[i].negative)
            box = lam_box_union(box, lam_body_box(mesh, &mesh->bodies.at[i]));
    const double height = box.max.z - box.min.z;
    *volume = 0;
    if (!(height > 0))
        return 0;
    /* The heights of layers are floats. */
    const double min_layer = fmax(1e-5 * height, 0x1p-19 * fmax(-box.min.z, box.max.z));
    const lam_cusp_rule rule = {.cusp = fmax(height / layers, min_layer),
                                .min_layer = min_layer,
                                .max_layer = fmax(4 * height / layers, min_layer)};
    lam_bands bands = {0};
    const lam_slicing_request request = {.bands = &bands, .material = material};
    lam_slices *slices = NULL;
    if (lam_bands_adaptive(&bands, mesh, box.min.z, box.max.z, &rule, err) == 0)
        slices = lam_slices_from_mesh(mesh, &request, err);
    lam_slice_tally tally = {0};
    const int result = slices ? lam_slices_tally(slices, &tally, err) : -1;
    *volume = tally.volume;
    lam_slices_free(slices);
    free(bands.at);
    return result;
}

int lam_solid_volume(const lam_mesh *mesh, uint32_t material, double *volume, lam_error *err)
{
    return integrate(mesh, material, FINE, volume, err);
}

int lam_solid_volume_roughly(const lam_mesh *mesh, double *volume, lam_error *err)
{
    return integrate(mesh, 0, COARSE, volume, err);
}
