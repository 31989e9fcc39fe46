/* Operations on volumes, against brute force on dense arrays. */
#include "unit.h"
#include "voxel/components.h"
#include "voxel/morph/dilate.h"
#include "voxel/regrid.h"

typedef struct {
    int size[3];
    uint16_t *at;
} dense;

static size_t count_of(const dense *d)
{
    return (size_t)d->size[0] * (size_t)d->size[1] * (size_t)d->size[2];
}

/* A voxel's place, from its index. */
static void place_of(const dense *d, size_t index, int p[3])
{
    for (int axis = 0; axis < 3; index /= (size_t)d->size[axis++])
        p[axis] = (int)(index % (size_t)d->size[axis]);
}

static uint16_t *layer_at(const dense *d, int z)
{
    return &d->at[(ptrdiff_t)z * d->size[1] * d->size[0]];
}

static uint16_t *cell(const dense *d, int x, int y, int z)
{
    if (x < 0 || y < 0 || z < 0 || x >= d->size[0] || y >= d->size[1] || z >= d->size[2])
        return NULL;
    return &d->at[(z * d->size[1] + y) * d->size[0] + x];
}

/* Boxes with values below `values`, and scattered single voxels. */
static dense random_volume(uint64_t *seed, uint32_t widest, uint32_t values)
{
    dense d = {.size = {1 + (int)random_below(seed, widest), 1 + (int)random_below(seed, 14),
                        1 + (int)random_below(seed, 40)}};
    d.at = must_alloc(count_of(&d), sizeof *d.at);
    for (uint32_t boxes = random_below(seed, 9); boxes > 0; boxes--) {
        int a[3], b[3], p[3];
        place_of(&d, random_bits(seed), a);
        place_of(&d, random_bits(seed), b);
        const uint16_t value = (uint16_t)random_below(seed, values);
        for (size_t i = 0; i < count_of(&d); i++) {
            place_of(&d, i, p);
            if ((p[0] < a[0]) != (p[0] < b[0]) && (p[1] < a[1]) != (p[1] < b[1]) &&
                (p[2] < a[2]) != (p[2] < b[2]))
                d.at[i] = value;
        }
    }
    for (size_t n = count_of(&d) >> (2 + random_below(seed, 12)); n > 0; n--)
        d.at[random_bits(seed) % count_of(&d)] = (uint16_t)random_below(seed, values);
    return d;
}

static int make_from_dense(const void *context, lam_volume_scratch *scratch, uint32_t z,
                           lam_layer *layer, lam_error *err)
{
    (void)scratch;
    (void)err;
    const dense *d = context;
    layer_from_dense(layer, layer_at(d, (int)z), (uint32_t)d->size[0], (uint32_t)d->size[1]);
    return 0;
}

static const lam_volume *volume_of(lam_scope *scope, const dense *d, uint32_t largest)
{
    const lam_volume_generator generator = {
        {(uint32_t)d->size[0], (uint32_t)d->size[1], (uint32_t)d->size[2]},
        largest,
        make_from_dense,
        .context = d};
    return lam_volume_make(scope, &generator);
}

static dense dense_of(const lam_scope *scope, const lam_volume *volume)
{
    assert_that(volume, "%s", scope->err->message);
    lam_error err = {0};
    dense d = {.size = {(int)volume->size[0], (int)volume->size[1], (int)volume->size[2]}};
    d.at = must_alloc(count_of(&d), sizeof *d.at);
    lam_layer_buffer page = {0};
    for (int z = 0; z < d.size[2]; z++) {
        const lam_layer *layer = lam_volume_read(volume, (uint32_t)z, &page, &err);
        assert_ok(layer ? layer_to_dense(layer, layer_at(&d, z), &err) : -1);
    }
    lam_layer_buffer_free(&page);
    uint64_t filled = 0;
    for (size_t i = 0; i < count_of(&d); i++)
        filled += d.at[i] != 0;
    assert_int_equal(volume->filled, filled);
    return d;
}

/* Whether a voxel of that value lies within radii of so many half voxels. */
static bool has_near(const dense *d, const int p[3], const int64_t half[3], uint16_t value)
{
    const int64_t a = half[0] * half[0], b = half[1] * half[1], c = half[2] * half[2];
    for (int64_t z = -half[2] / 2; z <= half[2] / 2; z++)
        for (int64_t y = -half[1] / 2; y <= half[1] / 2; y++)
            for (int64_t x = -half[0] / 2; x <= half[0] / 2; x++) {
                const uint16_t *other = cell(d, p[0] + (int)x, p[1] + (int)y, p[2] + (int)z);
                if (other && *other == value &&
                    4 * (x * x * b * c + y * y * a * c + z * z * a * b) <= a * b * c)
                    return true;
            }
    return false;
}

TEST(dilation_and_erosion_reach_just_as_far_as_the_ellipsoid)
{
    lam_error err = {0};
    for (uint64_t round = 0, seed = 1; round < 40; round++) {
        lam_scope scope = {.err = &err};
        const dense d = random_volume(&seed, round % 16 == 5 ? 4500 : 100, 2);
        int64_t half[3];
        for (int axis = 0; axis < 3; axis++)
            half[axis] = round % 4 ? 1 + random_below(&seed, 8) : 10;
        const lam_vec radii =
            lam_xyz((double)half[0] / 2, (double)half[1] / 2, (double)half[2] / 2);
        const uint16_t spreads = round % 3 != 0;
        const lam_volume *mask = volume_of(&scope, &d, 1);
        const dense got = dense_of(&scope, spreads ? lam_mask_dilate(&scope, mask, radii)
                                                   : lam_mask_erode(&scope, mask, radii));
        for (size_t i = 0; i < count_of(&d); i++) {
            int p[3];
            place_of(&d, i, p);
            assert_that((got.at[i] == spreads) ==
                            (d.at[i] == spreads || has_near(&d, p, half, spreads)),
                        "round %ju: voxel %d %d %d is wrong", (uintmax_t)round, p[0], p[1], p[2]);
        }
        free(got.at);
        free(d.at);
        lam_scope_free(&scope);
    }
}

TEST(swapping_axes_moves_every_voxel)
{
    lam_error err = {0};
    for (uint64_t round = 0, seed = 2; round < 20; round++) {
        lam_scope scope = {.err = &err};
        const dense d = random_volume(&seed, 400, 4);
        const lam_volume *across = lam_volume_swap_xy(&scope, volume_of(&scope, &d, 3));
        const dense got = dense_of(&scope, lam_volume_swap_yz(&scope, across));
        for (size_t i = 0; i < count_of(&d); i++) {
            int p[3];
            place_of(&d, i, p);
            const uint16_t *moved = cell(&got, p[1], p[2], p[0]);
            assert_that(moved && *moved == d.at[i], "voxel %zu is lost", i);
        }
        free(got.at);
        free(d.at);
        lam_scope_free(&scope);
    }
}

TEST(a_cell_is_set_if_any_of_its_voxels_is)
{
    lam_error err = {0};
    for (uint64_t round = 0, seed = 3; round < 30; round++) {
        lam_scope scope = {.err = &err};
        const dense d = random_volume(&seed, 40, 2);
        lam_regridding how = {.border_set = round % 2};
        for (int axis = 0; axis < 3; axis++) {
            how.factor[axis] = 1 + random_below(&seed, 4);
            how.border[axis] = random_below(&seed, 3);
        }
        const lam_volume *mask = volume_of(&scope, &d, 1);
        const lam_volume *coarse = lam_mask_coarsen(&scope, mask, &how);
        const dense cells = dense_of(&scope, coarse);
        const dense back = dense_of(&scope, lam_volume_refine(&scope, coarse, &how, mask));
        dense due = cells; /* 0 for the border, and else 1 + the value. */
        due.at = must_alloc(count_of(&cells), sizeof *due.at);
        for (size_t i = 0; i < count_of(&d); i++) {
            int p[3];
            place_of(&d, i, p);
            for (int axis = 0; axis < 3; axis++)
                p[axis] = p[axis] / (int)how.factor[axis] + (int)how.border[axis];
            const ptrdiff_t index = cell(&cells, p[0], p[1], p[2]) - cells.at;
            due.at[index] = LAM_MAX(due.at[index], (uint16_t)(1 + d.at[i]));
            assert_int_equal(back.at[i], cells.at[index]);
        }
        for (size_t i = 0; i < count_of(&cells); i++)
            assert_int_equal(cells.at[i], due.at[i] ? due.at[i] - 1 : how.border_set);
        free(due.at);
        free(back.at);
        free(cells.at);
        free(d.at);
        lam_scope_free(&scope);
    }
}

/* Clears the piece that holds a voxel, and returns its extent. */
static lam_extent flood(const dense *d, size_t start, lam_connectivity touch, size_t *stack)
{
    lam_extent extent = LAM_NO_EXTENT;
    size_t depth = 0;
    d->at[stack[depth++] = start] = 0;
    while (depth > 0) {
        int p[3];
        place_of(d, stack[--depth], p);
        const uint32_t x = (uint32_t)p[0], y = (uint32_t)p[1], z = (uint32_t)p[2];
        lam_extent_add(&extent, &(lam_extent){1, {x, y, z}, {x + 1, y + 1, z + 1}});
        for (int k = 0; k < 27; k++) {
            const int dx = k % 3 - 1, dy = k / 3 % 3 - 1, dz = k / 9 - 1;
            uint16_t *next = cell(d, p[0] + dx, p[1] + dy, p[2] + dz);
            if (next && *next && (touch == LAM_CONNECT_CORNERS || abs(dx) + abs(dy) + abs(dz) == 1))
                d->at[stack[depth++] = (size_t)(next - d->at)] = 0;
        }
    }
    return extent;
}

static bool is_odd(const lam_extent *piece, const void *context)
{
    (void)context;
    return piece->voxels % 2;
}

TEST(pieces_are_those_of_a_flood_fill)
{
    lam_error err = {0};
    for (uint64_t round = 0, seed = 4; round < 60; round++) {
        lam_scope scope = {.err = &err};
        const dense d = random_volume(&seed, 30, 2);
        const lam_connectivity touch = round % 2 ? LAM_CONNECT_CORNERS : LAM_CONNECT_FACES;
        lam_components found;
        assert_ok(lam_components_find(&found, volume_of(&scope, &d, 1), touch, &err));
        const dense odd = dense_of(&scope, lam_components_choose(&scope, &found, is_odd, NULL));
        size_t *stack = must_alloc(count_of(&d), sizeof *stack), count = 0;
        for (size_t i = 0; i < count_of(&d); i++) {
            if (!d.at[i])
                continue;
            const lam_extent due = flood(&d, i, touch, stack);
            assert_that(count < found.extents.count, "a piece is missing");
            assert_memory_equal(&found.extents.at[count++], &due, sizeof due);
            assert_int_equal(odd.at[i] ? flood(&odd, i, touch, stack).voxels : 0,
                             due.voxels % 2 ? due.voxels : 0);
        }
        assert_int_equal(found.extents.count, count);
        free(stack);
        free(odd.at);
        free(d.at);
        lam_components_free(&found);
        lam_scope_free(&scope);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dilation_and_erosion_reach_just_as_far_as_the_ellipsoid),
        cmocka_unit_test(swapping_axes_moves_every_voxel),
        cmocka_unit_test(a_cell_is_set_if_any_of_its_voxels_is),
        cmocka_unit_test(pieces_are_those_of_a_flood_fill),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
