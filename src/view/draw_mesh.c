/* A z-buffer rasterizer with edge functions in fixed point (Pineda, "A Parallel Algorithm for
 * Polygon Rasterization"). Shading is deferred: triangles first leave their index in the
 * samples, and only those that are seen in the end are given normals and a material. The cost is
 * linear in the triangles and the samples that they cover. */
#include "view/draw_mesh.h"

#include "base/pool.h"
#include "view/draw_voxels.h"
#include "view/smooth_normals.h"
#include "voxelize/mesh.h"

enum { SUBSTEPS = 4096, BACK = 1 << 30, SEEN_SLOTS = 1024, BAND = 48 };

/* In samples. Where faces coincide, a later body is seen before an earlier one, and a front before
 * a back. */
static const double BODY_LIFT = 0.1, BACK_DROP = 0.2;

/* A back within so many samples of a cut is that of a sliver too thin for the section to find. */
static const double SLIVER = 2;

typedef struct {
    const lam_framebuffer *framebuffer;
    const lam_mesh *mesh;
    lam_vertex_fans fans;
} drawer;

/* A corner on the framebuffer. Its place is in whole substeps, so that no sample slips between two
 * triangles, and counts from the first sample's centre. */
typedef struct {
    int64_t x, y;
    double nearness;
    double beyond; /* Above 0 on the side that is cut away. */
} corner;

/* The camera keeps corners on the framebuffer, but for rounding in a tiny part that is very far
 * away. */
static int64_t substeps(double place, int samples)
{
    return (int64_t)(LAM_MIN(LAM_MAX(place - 0.5, 0), samples) * SUBSTEPS);
}

static void place_corners(const lam_framebuffer *framebuffer, const lam_mesh *mesh,
                          const lam_triangle *triangle, corner to[3])
{
    const lam_cut cut = framebuffer->cut;
    double side = 0;
    if (cut.show != LAM_SHOW_WHOLE)
        side = lam_camera_sees_high(&framebuffer->camera, cut.axis) ? 1 : -1;
    for (int i = 0; i < 3; i++) {
        const lam_vec point = lam_mesh_place(mesh, lam_corner(triangle, i));
        const lam_vec seen = lam_affine_point(&framebuffer->camera.map, point);
        to[i] = (corner){.x = substeps(seen.x, framebuffer->width),
                         .y = substeps(seen.y, framebuffer->height),
                         .nearness = seen.z,
                         .beyond = side * (point.at[cut.axis] - cut.at)};
    }
}

/* Twice the area from an edge to a place: above 0 for a triangle that is seen from behind. */
static int64_t edge_area(const corner *a, const corner *b, int64_t x, int64_t y)
{
    return (b->x - a->x) * (y - a->y) - (b->y - a->y) * (x - a->x);
}

/* The samples, of `count`, from the minimum of three places to their maximum. */
static lam_span samples_among(int64_t a, int64_t b, int64_t c, int count)
{
    const int64_t first = (LAM_MIN(a, LAM_MIN(b, c)) + SUBSTEPS - 1) / SUBSTEPS;
    const int64_t end = LAM_MAX(a, LAM_MAX(b, c)) / SUBSTEPS + 1;
    return (lam_span){(uint32_t)LAM_MAX(first, 0), (uint32_t)LAM_MAX(LAM_MIN(end, count), 0)};
}

/* Narrows a row's samples to those where `start` + `step` x is at least 0. */
static void narrow(int64_t start, int64_t step, int64_t *first, int64_t *end)
{
    if (start + step * *first < 0)
        *first = step > 0 ? (step - 1 - start) / step : *end;
    else if (start + step * (*end - 1) < 0)
        *end = start / -step + 1;
}

static void draw_triangle(const lam_framebuffer *framebuffer, corner at[3], unsigned buffers,
                          uint32_t tag, double lift)
{
    const lam_span columns = samples_among(at[0].x, at[1].x, at[2].x, framebuffer->width);
    const lam_span rows = samples_among(at[0].y, at[1].y, at[2].y, framebuffer->height);
    const int64_t area = edge_area(&at[0], &at[1], at[2].x, at[2].y), sign = area < 0 ? -1 : 1;
    if (area == 0 || columns.first >= columns.end)
        return;
    tag |= area > 0 ? BACK : 0;
    lift -= area > 0 ? BACK_DROP : 0;
    const double per_area = 1 / (double)(sign * area);
    for (uint32_t y = rows.first; y < rows.end; y++) {
        int64_t first = columns.first, end = columns.end, start[3], step[3];
        for (int i = 0; i < 3; i++) {
            const corner *a = &at[(i + 1) % 3], *b = &at[(i + 2) % 3];
            start[i] = sign * edge_area(a, b, 0, (int64_t)y * SUBSTEPS);
            step[i] = sign * (a->y - b->y) * SUBSTEPS;
            if (first < end)
                narrow(start[i], step[i], &first, &end);
        }
        for (int64_t x = first; x < end; x++) {
            double nearness = lift, beyond = 0;
            for (int i = 0; i < 3; i++) {
                const double weight = (double)(start[i] + step[i] * x) * per_area;
                nearness += weight * at[i].nearness;
                beyond += weight * at[i].beyond;
            }
            if (beyond <= 0)
                lam_framebuffer_put(framebuffer, buffers,
                                    lam_framebuffer_index(framebuffer, (int)x, (int)y), nearness,
                                    tag);
        }
    }
}

static int draw_triangles(void *context, lam_chunk chunk, lam_error *err)
{
    (void)err;
    const drawer *self = context;
    const lam_mesh *mesh = self->mesh;
    size_t body = lam_mesh_body_of(mesh, chunk.first);
    for (size_t i = chunk.first; i < chunk.end; i++) {
        while (i >= mesh->bodies.at[body].end)
            body++;
        const lam_triangle triangle = lam_mesh_get(mesh, i);
        if (!lam_triangle_is_finite(&triangle))
            continue;
        corner at[3];
        place_corners(self->framebuffer, self->mesh, &triangle, at);
        const lam_role role = mesh->materials.at[mesh->bodies.at[body].material - 1].role;
        if (at[0].beyond <= 0 || at[1].beyond <= 0 || at[2].beyond <= 0)
            draw_triangle(self->framebuffer, at, lam_depth_buffers_of(role), (uint32_t)i,
                          BODY_LIFT * (double)body / (double)mesh->bodies.count);
    }
    return 0;
}

/* What the samples of one triangle share. */
typedef struct {
    uint32_t number; /* Its index plus 1. */
    uint32_t material;
    corner at[3];
    lam_vec normals[3]; /* In the camera's axes. */
} seen_triangle;

static void load_triangle(const drawer *self, uint32_t index, seen_triangle *seen)
{
    const lam_triangle triangle = lam_mesh_get(self->mesh, index);
    seen->number = index + 1;
    seen->material = self->mesh->bodies.at[lam_mesh_body_of(self->mesh, index)].material;
    place_corners(self->framebuffer, self->mesh, &triangle, seen->at);
    const lam_vec flat = lam_unit_vec(lam_area_normal(&triangle));
    for (int i = 0; i < 3; i++)
        seen->normals[i] = lam_affine_direction(&self->framebuffer->camera.turn,
                                                lam_smooth_normal(&self->fans, index, i, flat));
}

static void finish_row(const drawer *self, const lam_depth_buffer *buffer, int y,
                       seen_triangle *slots)
{
    for (int x = 0; x < self->framebuffer->width; x++) {
        const lam_sample sample = lam_framebuffer_get(self->framebuffer, buffer, x, y);
        if (!sample)
            continue;
        const uint32_t index = (uint32_t)sample & (BACK - 1);
        /* A direct-mapped cache, by Fibonacci hashing. */
        seen_triangle *seen =
            &slots[(uint32_t)(index * 0x9e3779b1U) / (UINT32_MAX / SEEN_SLOTS + 1)];
        if (seen->number != index + 1)
            load_triangle(self, index, seen);
        /* The areas change their sign with the side, which turns a back's normal round. */
        lam_vec normal = {0};
        double whole = 0, beyond = 0;
        for (int i = 0; i < 3; i++) {
            const int64_t area = edge_area(&seen->at[(i + 1) % 3], &seen->at[(i + 2) % 3],
                                           (int64_t)x * SUBSTEPS, (int64_t)y * SUBSTEPS);
            normal = lam_sub(normal, lam_scale(seen->normals[i], (double)area));
            whole += (double)area;
            beyond += (double)area * seen->at[i].beyond;
        }
        const size_t place = lam_framebuffer_index(self->framebuffer, x, y);
        const bool sliver = self->framebuffer->cut.show == LAM_SHOW_CUT &&
                            -beyond * self->framebuffer->camera.scale < SLIVER * whole;
        const uint32_t back = sliver ? LAM_TAG_CUT : LAM_TAG_BACK;
        const uint32_t tag = seen->material | (sample & BACK ? back : 0);
        buffer->normals[place] = lam_normal_encode(normal);
        atomic_store_explicit(&buffer->samples[place], sample >> 32 << 32 | tag,
                              memory_order_relaxed);
    }
}

static int finish_band(void *context, lam_chunk chunk, lam_error *err)
{
    const drawer *self = context;
    seen_triangle *slots = lam_alloc(SEEN_SLOTS, sizeof *slots, err);
    if (!slots)
        return -1;
    for (int i = 0; i < LAM_DEPTH_BUFFERS; i++)
        for (size_t y = chunk.first; self->framebuffer->buffers[i].samples && y < chunk.end; y++)
            finish_row(self, &self->framebuffer->buffers[i], (int)y, slots);
    free(slots);
    return 0;
}

int lam_draw_mesh(lam_framebuffer *framebuffer, const lam_mesh *mesh, lam_error *err)
{
    drawer self = {.framebuffer = framebuffer, .mesh = mesh};
    int result = lam_pool_for(mesh->count, 4096, draw_triangles, &self, err);
    if (result == 0)
        result = lam_vertex_fans_build(&self.fans, mesh, err);
    if (result == 0)
        result = lam_pool_for((size_t)framebuffer->height, BAND, finish_band, &self, err);
    lam_vertex_fans_free(&self.fans);
    return result;
}

/* The section is one layer of voxels, finer than the samples. So it follows the voxelizer's rules
 * for overlaps, cavities and negative bodies. */
int lam_draw_section(lam_framebuffer *framebuffer, const lam_mesh *mesh, lam_box box, lam_box reach,
                     lam_fill fill, lam_error *err)
{
    const lam_cut cut = framebuffer->cut;
    const double pitch =
        fmax(0.5 / framebuffer->camera.scale, lam_max_component(lam_box_size(box)) / 30000);
    double middle = cut.at;
    if (cut.show == LAM_SHOW_CUT)
        middle += lam_camera_sees_high(&framebuffer->camera, cut.axis) ? -pitch / 2 : pitch / 2;
    const double low = box.min.at[cut.axis], high = box.max.at[cut.axis];
    const double inset = fmin(pitch / 16, (high - low) / 2);
    middle = fmin(fmax(middle, low + inset), high - inset);
    box.min.at[cut.axis] = box.max.at[cut.axis] = middle - pitch / 2;

    lam_grid grid;
    lam_error quiet = {0}; /* An empty section is nothing to warn of. */
    lam_voxels *voxels = NULL;
    if (lam_grid_fit(&grid, box, lam_xyz(pitch, pitch, pitch), &quiet) == 0)
        voxels = lam_voxelize(mesh, reach, &grid, fill, &quiet);
    /* Without a margin, the backs of the walls would show round the edge of a cap. */
    const double margin = cut.show == LAM_SHOW_CUT ? 1.5 * pitch : 0;
    const int result = voxels ? lam_draw_voxel_cut(framebuffer, voxels, margin, &quiet) : -1;
    lam_voxels_free(voxels);
    return result < 0 ? lam_fail(err, quiet.code, "%s", quiet.message) : 0;
}
