/* The distance field against brute force. */
#include "unit.h"
#include "voxel/morph/distance_field.h"

typedef struct {
    int32_t size[3];
    uint16_t *dense;
    lam_distance_options options;
} example;

static int dense_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                       lam_layer *layer, lam_error *err)
{
    (void)scratch;
    const example *self = context;
    const uint32_t width = (uint32_t)self->size[LAM_X], height = (uint32_t)self->size[LAM_Y];
    return lam_layer_from_dense(layer, self->dense + (size_t)z * width * height, width, height,
                                err);
}

static bool is_measured(const example *self, int32_t x, int32_t y, int32_t z)
{
    const int32_t *size = self->size;
    const bool in_grid = x >= 0 && y >= 0 && z >= 0 && x < size[0] && y < size[1] && z < size[2];
    const bool set = in_grid && self->dense[(z * size[1] + y) * size[0] + x];
    return set == (self->options.side == LAM_SIDE_INSIDE);
}

static double square_of(const example *self, lam_voxel_offset offset)
{
    const int32_t steps[3] = {offset.x, offset.y, offset.z};
    double sum = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double apart = fmax(abs(steps[axis]) - (self->options.to_centres ? 0 : 0.5), 0);
        sum += apart * apart * self->options.pitch.at[axis] * self->options.pitch.at[axis];
    }
    return sum;
}

static double brute_force(const example *self, int32_t x, int32_t y, int32_t z)
{
    double least = self->options.band * self->options.band;
    for (int32_t k = -1; k <= self->size[LAM_Z]; k++)
        for (int32_t j = -1; j <= self->size[LAM_Y]; j++)
            for (int32_t i = -1; i <= self->size[LAM_X]; i++)
                if (!is_measured(self, i, j, k))
                    least = fmin(least, square_of(self, (lam_voxel_offset){i - x, j - y, k - z}));
    return least;
}

/* One axis is long, and a few boxes are of the other side. */
static example random_example(uint64_t *seed, uint32_t round)
{
    example self = {.options = {.side = round % 2 ? LAM_SIDE_INSIDE : LAM_SIDE_OUTSIDE,
                                .band = round % 5 ? HUGE_VAL : random_between(seed, 0.1, 3),
                                .to_centres = random_below(seed, 2),
                                .nearest = random_below(seed, 2)}};
    size_t count = 1;
    for (uint32_t axis = 0; axis < 3; axis++) {
        const bool is_long = axis == round % 3;
        self.size[axis] = 1 + (int32_t)random_below(seed, is_long ? 300 : axis ? 6 : 40);
        self.options.pitch.at[axis] = random_between(seed, 0.1, 1) * (is_long ? 0.1 : 3);
        count *= (size_t)self.size[axis];
    }
    self.dense = must_alloc(count, sizeof *self.dense);
    for (size_t i = 0; i < count; i++)
        self.dense[i] = self.options.side == LAM_SIDE_INSIDE;
    for (uint32_t boxes = 1 + random_below(seed, round % 7 ? 4 : 200); boxes > 0; boxes--) {
        const size_t first = random_below(seed, (uint32_t)count);
        const size_t length = 1 + random_below(seed, 70);
        for (size_t i = first; i < LAM_MIN(first + length, count); i++)
            self.dense[i] = self.options.side != LAM_SIDE_INSIDE;
    }
    return self;
}

static void check_voxel(const example *self, const lam_distance_layer *layer, int32_t x, int32_t y,
                        int32_t z)
{
    float room;
    const double found = (double)*lam_distance_squares(layer, (uint32_t)x, (uint32_t)y, 1, &room);
    const double wanted = brute_force(self, x, y, z);
    assert_that(fabs(found - wanted) <= 1e-5 * wanted, "voxel %d %d %d has the square %g, not %g",
                x, y, z, found, wanted);
    if (!self->options.nearest || wanted >= 0.999 * self->options.band * self->options.band)
        return;
    const lam_voxel_offset step = *lam_distance_nearest(layer, (uint32_t)x, (uint32_t)y);
    assert_false(is_measured(self, x + step.x, y + step.y, z + step.z));
    assert_true(fabs(square_of(self, step) - wanted) <= 1e-5 * wanted);
}

TEST(distances_and_nearest_voxels_are_exact)
{
    uint64_t seed = 1;
    lam_error err = {0};
    size_t checked = 0;
    for (uint32_t round = 0; round < 210; round++) {
        const example self = random_example(&seed, round);
        const uint32_t size[3] = {(uint32_t)self.size[0], (uint32_t)self.size[1],
                                  (uint32_t)self.size[2]};
        lam_scope scope = {.err = &err};
        const lam_volume_generator generator = {.size = {size[0], size[1], size[2]},
                                                .largest = 1,
                                                .make = dense_layer,
                                                .context = &self};
        lam_distance_field field;
        assert_ok(lam_distance_field_init(&field, &scope, lam_volume_make(&scope, &generator),
                                          &self.options));
        lam_distance_layer layer = {0};
        lam_distance_meter *meter = lam_distance_meter_new(&field, &err);
        assert_non_null(meter);
        for (uint32_t visit = 0, z = 0; visit < 6; visit++) {
            z = (z + random_below(&seed, size[2] / 2 + 2)) % size[2];
            assert_ok(lam_distance_measure(meter, z, &layer, &err));
            for (int sample = 0; sample < 25; sample++) {
                const int32_t x = (int32_t)random_below(&seed, size[0]);
                const int32_t y = (int32_t)random_below(&seed, size[1]);
                if (is_measured(&self, x, y, (int32_t)z)) {
                    check_voxel(&self, &layer, x, y, (int32_t)z);
                    checked++;
                }
            }
        }
        lam_distance_layer_free(&layer);
        lam_distance_meter_free(meter);
        lam_scope_free(&scope);
        free(self.dense);
    }
    assert_true(checked > 10000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(distances_and_nearest_voxels_are_exact)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
