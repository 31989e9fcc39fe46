/* The voxelizer against closed forms, and against an exact point-in-solid test. That test looks up
 * along Z from one point at a time, in integers; the voxelizer sweeps rows along X. */
#include "base/pool.h"
#include "model/mesh_stats.h"
#include "unit.h"
#include "voxelize/mesh.h"

enum { MAX_TRIANGLES = 200, MAX_BODIES = 4 };

/* Coordinates are whole numbers of this many millimetres, and fit a float exactly. */
static const double STEP = 0x1p-16;

typedef struct {
    int64_t at[3];
} point;

typedef struct {
    point triangles[MAX_TRIANGLES][3];
    size_t count, body_count;
    lam_body bodies[MAX_BODIES];
    uint32_t size[3];
    point origin, pitch; /* The pitch is even, so centres are whole too. */
    lam_fill fill;
} scene;

/* The sign of gradient . (to - from + (e, e^2, e^3)), for an e above 0 but tiny. */
static int moved_sign(const int64_t gradient[3], point from, point to)
{
    lam_int128 value = 0;
    for (int axis = 0; axis < 3; axis++)
        value += (lam_int128)gradient[axis] * (to.at[axis] - from.at[axis]);
    for (int axis = 0; axis < 3 && value == 0; axis++)
        value = gradient[axis];
    return (value > 0) - (value < 0);
}

/* 1 if the ray up from `p` leaves through the triangle, -1 if it enters, and else 0. */
static int crossing_above(const point corner[3], point p)
{
    int side[3];
    int64_t normal[3] = {0};
    for (int i = 0; i < 3; i++) {
        const int64_t *a = corner[i].at, *b = corner[(i + 1) % 3].at;
        side[i] = moved_sign((int64_t[]){a[1] - b[1], b[0] - a[0], 0}, corner[i], p);
        if (side[i] != side[0])
            return 0;
        normal[0] += a[1] * b[2] - a[2] * b[1];
        normal[1] += a[2] * b[0] - a[0] * b[2];
        normal[2] += a[0] * b[1] - a[1] * b[0];
    }
    return moved_sign(normal, corner[0], p) == -side[0] ? side[0] : 0;
}

static uint32_t material_at(const scene *self, point p)
{
    for (size_t body = self->body_count; body-- > 0;) {
        int winding = 0;
        for (size_t i = self->bodies[body].first; i < self->bodies[body].end; i++)
            winding += crossing_above(self->triangles[i], p);
        if (self->fill == LAM_FILL_EVENODD ? winding % 2 : winding)
            return self->bodies[body].material;
    }
    return 0;
}

static lam_vec in_mm(point p)
{
    return lam_scale(lam_xyz((double)p.at[0], (double)p.at[1], (double)p.at[2]), STEP);
}

static void make_mesh(const scene *self, lam_mesh *mesh)
{
    lam_error err = {0};
    for (size_t body = 0; body < self->body_count; body++) {
        for (size_t i = self->bodies[body].first; i < self->bodies[body].end; i++) {
            lam_triangle triangle;
            for (int n = 0; n < 9; n++)
                triangle.corner[n / 3][n % 3] = (float)in_mm(self->triangles[i][n / 3]).at[n % 3];
            assert_ok(lam_mesh_add(mesh, &triangle, &err));
        }
        assert_ok(lam_mesh_close_body(mesh, self->bodies[body], &err));
    }
    while (mesh->materials.count < MAX_BODIES)
        assert_ok(lam_materials_add(&mesh->materials, "", NULL, LAM_ROLE_MODEL, &err));
}

/* Returns how many voxels are filled. */
static size_t check_scene(const scene *self, int number)
{
    lam_error err = {0};
    lam_mesh mesh = {0};
    lam_mesh_stats survey;
    make_mesh(self, &mesh);
    assert_ok(lam_mesh_stats_compute(&mesh, &survey, &err));
    assert_true(survey.watertight);
    const uint32_t *size = self->size;
    const lam_grid grid = {{size[0], size[1], size[2]}, in_mm(self->pitch), in_mm(self->origin)};
    uint16_t *dense =
        voxels_to_dense(lam_voxelize(&mesh, survey.box, &grid, self->fill, &err), &err);
    lam_mesh_free(&mesh);
    assert_that(dense, "scene %d: %s", number, err.message);
    size_t filled = 0;
    for (uint32_t i = 0; i < size[0] * size[1] * size[2]; i++) {
        const uint32_t voxel[3] = {i % size[0], i / size[0] % size[1], i / size[0] / size[1]};
        point centre = self->origin;
        for (int axis = 0; axis < 3; axis++)
            centre.at[axis] += (2 * voxel[axis] + 1) * self->pitch.at[axis] / 2;
        const uint32_t wanted = material_at(self, centre);
        assert_that(dense[i] == wanted, "scene %d: voxel %u %u %u is %u, not %u", number, voxel[0],
                    voxel[1], voxel[2], dense[i], wanted);
        filled += wanted != 0;
    }
    free(dense);
    return filled;
}

/* How the corners of random shells are placed. */
typedef struct {
    int parts;  /* On a lattice of this many steps to a voxel, which has the centres on it. */
    int jitter; /* And then moved by up to this many of the finest steps. */
    int beyond; /* Up to this many voxels outside the grid. */
    bool thin;  /* A shell's corners are nearly in one plane. */
    bool boxes;
    size_t bodies;
} recipe;

static point random_corner(uint64_t *seed, const scene *self, const recipe *how)
{
    point p = self->origin;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t pitch = self->pitch.at[axis];
        const uint32_t voxels = self->size[axis] + 2 * (uint32_t)how->beyond;
        p.at[axis] += pitch / 2 - how->beyond * pitch;
        p.at[axis] += random_below(seed, voxels * (uint32_t)how->parts) * pitch / how->parts;
    }
    return p;
}

static void add_triangle(scene *self, point a, point b, point c)
{
    memcpy(self->triangles[self->count++], (point[]){a, b, c}, sizeof self->triangles[0]);
}

/* Two cones on a ring, with corners anywhere: it is closed, and mostly crosses itself. */
static void add_spindle(uint64_t *seed, scene *self, const recipe *how)
{
    point p[8];
    const uint32_t ring = 3 + random_below(seed, 4);
    for (uint32_t i = 0; i < ring + 2; i++)
        p[i] = random_corner(seed, self, how);
    for (uint32_t i = 3; how->thin && i < ring + 2; i++)
        for (int axis = 0; axis < 3; axis++)
            p[i].at[axis] = p[i - 1].at[axis] + p[i - 3].at[axis] - p[i - 2].at[axis];
    for (uint32_t i = 0; i < 3 * (ring + 2); i++)
        p[i / 3].at[i % 3] += (int)random_below(seed, 2 * (uint32_t)how->jitter + 1) - how->jitter;
    for (uint32_t i = 0; i < ring; i++) {
        add_triangle(self, p[i], p[(i + 1) % ring], p[ring]);
        add_triangle(self, p[(i + 1) % ring], p[i], p[ring + 1]);
    }
}

/* The corners of a box's triangles; bit n tells which end of axis n. */
static const uint8_t BOX[12][3] = {{0, 2, 3}, {0, 3, 1}, {4, 5, 7}, {4, 7, 6},
                                   {0, 1, 5}, {0, 5, 4}, {2, 6, 7}, {2, 7, 3},
                                   {0, 4, 6}, {0, 6, 2}, {1, 3, 7}, {1, 7, 5}};

/* Half of them come out inside out, and so are cavities in the others. */
static void add_box(uint64_t *seed, scene *self, const recipe *how)
{
    const point ends[2] = {random_corner(seed, self, how), random_corner(seed, self, how)};
    point p[8];
    for (int i = 0; i < 8; i++)
        p[i] = (point){{ends[i & 1].at[0], ends[i >> 1 & 1].at[1], ends[i >> 2].at[2]}};
    for (size_t i = 0; i < LAM_COUNT(BOX); i++)
        add_triangle(self, p[BOX[i][0]], p[BOX[i][1]], p[BOX[i][2]]);
}

static void check_random_scenes(recipe how)
{
    static const int64_t pitches[] = {2, 4, 6, 10, 14, 16};
    const int finest = how.parts * (how.beyond > 10 ? 1 : LAM_MAX(1, 1024 / how.parts));
    size_t filled = 0;
    for (int number = 0; number < 200; number++) {
        uint64_t seed = (uint64_t)number;
        scene self = {.fill = number % 2 ? LAM_FILL_EVENODD : LAM_FILL_NONZERO};
        for (int axis = 0; axis < 3; axis++) {
            self.size[axis] = 2 + random_below(&seed, axis == number % 5 ? 36 : 8);
            self.pitch.at[axis] = finest * pitches[random_below(&seed, LAM_COUNT(pitches))];
            self.origin.at[axis] = (int64_t)random_below(&seed, 200001) - 100000;
        }
        while (self.body_count < LAM_MAX(how.bodies, 1)) {
            const size_t first = self.count;
            for (uint32_t shells = 1 + random_below(&seed, 3); shells > 0; shells--)
                (how.boxes ? add_box : add_spindle)(&seed, &self, &how);
            self.bodies[self.body_count++] =
                (lam_body){first, self.count, .material = 1 + random_below(&seed, MAX_BODIES)};
        }
        lam_threads_set(1 + (unsigned)number % 3);
        filled += check_scene(&self, number);
    }
    assert_that(filled > 200, "the scenes fill only %zu voxels", filled);
}

TEST(corners_anywhere)
{
    check_random_scenes((recipe){.parts = 1024, .jitter = 1});
}

TEST(corners_on_centres)
{
    check_random_scenes((recipe){.parts = 1});
}

TEST(corners_on_centres_and_between_them)
{
    check_random_scenes((recipe){.parts = 2});
    check_random_scenes((recipe){.parts = 4});
}

/* As when a part drawn in whole millimetres meets a pitch of 1.5. */
TEST(faces_through_centres_from_corners_at_thirds_of_a_voxel)
{
    check_random_scenes((recipe){.parts = 3});
}

TEST(corners_a_hair_from_centres)
{
    check_random_scenes((recipe){.parts = 1, .jitter = 1});
}

TEST(slivers_along_centres)
{
    check_random_scenes((recipe){.parts = 1, .jitter = 1, .thin = true});
}

TEST(boxes_and_cavities_with_faces_on_centres)
{
    check_random_scenes((recipe){.parts = 2, .boxes = true});
}

TEST(a_grid_that_cuts_the_part)
{
    check_random_scenes((recipe){.parts = 1, .beyond = 6});
    check_random_scenes((recipe){.parts = 1, .beyond = 300000});
}

TEST(the_later_body_wins)
{
    check_random_scenes((recipe){.parts = 1, .beyond = 2, .bodies = MAX_BODIES});
    check_random_scenes((recipe){.parts = 2, .boxes = true, .bodies = MAX_BODIES});
}

static void check_cube(uint32_t n, lam_vec pitch, lam_vec low)
{
    lam_error err = {0};
    lam_mesh mesh = {0};
    for (size_t i = 0; i < LAM_COUNT(BOX); i++) {
        lam_triangle triangle;
        for (int corner = 0; corner < 3; corner++)
            for (int axis = 0; axis < 3; axis++)
                triangle.corner[corner][axis] =
                    (float)(low.at[axis] + (BOX[i][corner] >> axis & 1 ? n * pitch.at[axis] : 0));
        assert_ok(lam_mesh_add(&mesh, &triangle, &err));
    }
    lam_mesh_stats survey;
    lam_grid grid;
    assert_ok(lam_mesh_close_body(&mesh, (lam_body){0}, &err));
    assert_ok(lam_mesh_stats_compute(&mesh, &survey, &err));
    assert_ok(lam_grid_fit(&grid, survey.box, pitch, &err));
    lam_voxels *voxels = lam_voxelize(&mesh, survey.box, &grid, LAM_FILL_NONZERO, &err);
    uint64_t *tally = voxels ? lam_voxels_tally(voxels, &err) : NULL;
    const uint64_t counts[2] = {tally ? tally[0] : 0, tally ? tally[1] : 0};
    assert_ok(tally ? 0 : -1);
    free(tally);
    lam_voxels_free(voxels);
    lam_mesh_free(&mesh);
    assert_that(counts[0] == 0 && counts[1] == (uint64_t)n * n * n,
                "a cube of %u pitches of %g at %.9g %.9g %.9g fills %ju voxels and leaves %ju", n,
                pitch.x, low.x, low.y, low.z, (uintmax_t)counts[1], (uintmax_t)counts[0]);
}

TEST(a_cube_of_n_pitches_has_n_cubed_voxels)
{
    static const double pitches[] = {1, 0.1, 0.3, 0.03, 0.014, 25.4 / 600, 1.0 / 3, 7};
    uint64_t seed = 1;
    for (uint32_t n = 1; n <= 130; n++) {
        for (size_t i = 0; i < LAM_COUNT(pitches); i++) {
            const double pitch = pitches[i], far = (double[]){0, 1, 100, 5000}[(n + i) % 4];
            lam_vec low;
            for (int axis = 0; axis < 3; axis++)
                low.at[axis] = random_between(&seed, -far, far);
            check_cube(n, lam_xyz(pitch, pitch, pitch), low);
        }
        check_cube(n, lam_xyz(25.4 / 600, 25.4 / 300, 0.027), lam_xyz(-0.5 * n, 0.05, 0.0135));
    }
    check_cube(1700, lam_xyz(0.1, 0.1, 0.1), lam_xyz(-85, 3.3, 0)); /* Over 2^32 voxels. */
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(corners_anywhere),
        cmocka_unit_test(corners_on_centres),
        cmocka_unit_test(corners_on_centres_and_between_them),
        cmocka_unit_test(faces_through_centres_from_corners_at_thirds_of_a_voxel),
        cmocka_unit_test(corners_a_hair_from_centres),
        cmocka_unit_test(slivers_along_centres),
        cmocka_unit_test(boxes_and_cavities_with_faces_on_centres),
        cmocka_unit_test(a_grid_that_cuts_the_part),
        cmocka_unit_test(the_later_body_wins),
        cmocka_unit_test(a_cube_of_n_pitches_has_n_cubed_voxels),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
