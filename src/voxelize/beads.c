/* Outlines the beads of tool paths. Each segment of a path becomes a polygon with two round
 * ends, so time and size are linear in the segments. */
#include "voxelize/beads.h"

enum { END_SIDES = 4 };

static int add_bead(lam_rings *rings, lam_point from, lam_point to, double radius, lam_error *err)
{
    const double heading = atan2(to.y - from.y, to.x - from.x);
    for (int end = 0; end < 2; end++) {
        for (int i = 0; i <= END_SIDES; i++) {
            const double angle = heading + M_PI * (end - 0.5 + (double)i / END_SIDES);
            const lam_point out = {radius * cos(angle), radius * sin(angle)};
            if (LAM_PUSH(&rings->points, lam_point_add(end ? from : to, out), err) < 0)
                return -1;
        }
    }
    return lam_rings_close(rings, err);
}

static int add_beads(void *context, void *scratch, uint32_t index, lam_slice *slice, lam_error *err)
{
    const double *width = context;
    (void)scratch;
    if (slice->contours.ends.count > 0)
        return 0;
    for (size_t i = 0; i < slice->paths.list.count; i++) {
        lam_path *path = &slice->paths.list.at[i];
        path->width = lam_default(*width, path->width);
        const lam_polyline line = lam_path_line(&slice->paths, i);
        if (!(path->width > 0))
            return lam_fail(err, LAM_EDATA, "layer %u has no outline, and a path with no width",
                            index);
        for (size_t k = 1; path->role != LAM_PATH_SUPPORT && k < line.count; k++)
            if (add_bead(&slice->contours, line.at[k - 1], line.at[k], path->width / 2, err) < 0)
                return -1;
    }
    return 0;
}

lam_slices *lam_slices_of_beads(lam_slices *from, double *width, lam_error *err)
{
    if (!from)
        return NULL;
    return lam_slices_filter(from, &(lam_slice_filter){.change = add_beads, .context = width}, err);
}

/* Adds the length of a slice's paths, and the area that they cover. */
static void measure_paths(const lam_slice *slice, double *length, double *area)
{
    for (size_t path = 0; path < slice->paths.list.count; path++) {
        const lam_polyline line = lam_path_line(&slice->paths, path);
        for (size_t k = 1; k < line.count; k++) {
            const double step = lam_point_distance(line.at[k - 1], line.at[k]);
            *length += step;
            *area += step * slice->paths.list.at[path].width;
        }
    }
}

double lam_slice_store_bead_width(const lam_slice_store *store, lam_error *err)
{
    lam_slice_buffer buffer = {0};
    double length = 0, area = 0;
    bool failed = false;
    for (size_t i = 0; i < store->entries.count && !failed; i++) {
        const lam_slice *slice = lam_slice_store_read(store, i, &buffer, err);
        failed = !slice;
        if (slice)
            measure_paths(slice, &length, &area);
    }
    lam_slice_buffer_free(&buffer);
    if (failed)
        return -1;
    return length > 0 ? area / length : 0;
}
