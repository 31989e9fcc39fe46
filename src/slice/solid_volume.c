/* Integrates the area of horizontal sections by the midpoint rule. Layers end at horizontal faces,
 * so prisms are exact, and they are thinnest where the surface is nearly horizontal. The cost is
 * that of slicing the mesh into FINE layers at most, and one more for each horizontal face. */
#include "slice/solid_volume.h"

#include "mesh/measure.h"
#include "mesh/shells.h"
#include "model/mesh_stats.h"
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

int lam_body_winds_inside_out(const lam_mesh *mesh, const lam_body *body, lam_error *err)
{
    lam_body own = {.end = body->end - body->first, .material = body->material};
    lam_mesh alone = *mesh; /* It shares the triangles. */
    alone.triangles += body->first * mesh->stride;
    alone.count = own.end;
    alone.bodies.at = &own;
    alone.bodies.count = 1;

    const int inward = lam_body_has_inward_shell(mesh, body, err);
    const int watertight = inward > 0 ? lam_mesh_is_watertight(&alone, err) : inward;
    if (watertight <= 0)
        return watertight;
    double nonzero, positive;
    if (integrate(&alone, 0, COARSE, &nonzero, err) < 0)
        return -1;
    own.outward_only = true;
    if (integrate(&alone, 0, COARSE, &positive, err) < 0)
        return -1;
    return nonzero - positive > 1e-6 * nonzero;
}
