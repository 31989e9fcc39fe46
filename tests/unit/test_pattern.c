/* Tool paths against closed forms, and against brute force on random layers. */
#include "unit.h"

#include "geom/polygons.h"
#include "toolpath/pattern.h"

typedef struct {
    lam_rings contours, region;
    lam_paths paths;
} layer;

static void layer_free(layer *self)
{
    lam_rings_free(&self->contours);
    lam_rings_free(&self->region);
    free(self->paths.points.at);
    free(self->paths.list.at);
    *self = (layer){0};
}

static void add_box(lam_rings *rings, double x, double y, double width, double height)
{
    lam_error err = {0};
    const lam_point corners[] = {{x, y}, {x + width, y}, {x + width, y + height}, {x, y + height}};
    assert_ok(lam_rings_add(rings, (lam_polyline){corners, 4}, &err));
}

static void add_polygon(lam_rings *rings, lam_point centre, double radius, uint32_t sides,
                        double turn)
{
    lam_error err = {0};
    for (uint32_t i = 0; i < sides; i++) {
        const double angle = turn + 2 * M_PI * i / sides;
        const lam_point p = {(float)(centre.x + radius * cos(angle)),
                             (float)(centre.y + radius * sin(angle))};
        assert_ok(LAM_PUSH(&rings->points, p, &err));
    }
    assert_ok(lam_rings_close(rings, &err));
}

/* Some have corners on a lattice of half beads, so that lines run through them and along edges. */
static layer random_layer(uint64_t *seed, bool on_lattice)
{
    lam_error err = {0};
    layer self = {0};
    for (int i = 0; i < 9; i++) {
        lam_rings shape = {0};
        const double size = i < 3 ? 12 : 5;
        const lam_point at = {random_between(seed, -8, 8), random_between(seed, -8, 8)};
        if (on_lattice && random_below(seed, 2)) {
            const double width = random_between(seed, 0.5, size);
            add_box(&shape, at.x, at.y, width, random_between(seed, 0.5, size));
        } else {
            const double radius = random_between(seed, 1, size * 0.7);
            const uint32_t sides = 3 + random_below(seed, on_lattice ? 2 : 12);
            add_polygon(&shape, at, radius, sides, random_between(seed, 0, 7));
        }
        for (lam_point *p = shape.points.at; on_lattice && p < shape.points.at + shape.points.count;
             p++)
            *p = (lam_point){round(2 * p->x) / 2, round(2 * p->y) / 2};
        assert_ok(
            lam_rings_combine(&self.contours, &shape, i < 3 ? LAM_UNION : LAM_SUBTRACT, &err));
        lam_rings_free(&shape);
    }
    return self;
}

static void lay(layer *self, lam_path_style style, double degrees)
{
    lam_error err = {0};
    assert_ok(lam_fill_region(&self->region, &self->contours, &style, &err));
    assert_ok(lam_lay_paths(&self->paths, &self->contours, &self->region, &style, degrees, &err));
}

static double laid_length(const lam_paths *paths)
{
    double length = 0;
    for (size_t i = 0; i < paths->list.count; i++) {
        const lam_polyline line = lam_path_line(paths, i);
        for (size_t k = 1; k < line.count; k++)
            length += lam_point_distance(line.at[k - 1], line.at[k]);
    }
    return length;
}

static double travel_length(const lam_paths *paths)
{
    double length = 0;
    for (size_t i = 1; i < paths->list.count; i++) {
        const lam_point *start = lam_path_line(paths, i).at;
        length += lam_point_distance(start[-1], *start);
    }
    return length;
}

static lam_point between(lam_point a, lam_point b, double share)
{
    return lam_point_add(a, lam_point_scale(lam_point_sub(b, a), share));
}

static double to_line(lam_point p, lam_polyline line, bool closed)
{
    double least = HUGE_VAL;
    for (size_t i = closed ? 0 : 1; i < line.count; i++) {
        const lam_point a = line.at[i ? i - 1 : line.count - 1], d = lam_point_sub(line.at[i], a);
        const double share = lam_point_dot(lam_point_sub(p, a), d) / (lam_point_dot(d, d) + 1e-30);
        const lam_point nearest = between(a, line.at[i], share < 0 ? 0 : LAM_MIN(share, 1));
        least = LAM_MIN(least, lam_point_distance(p, nearest));
    }
    return least;
}

static double to_outline(lam_point p, const lam_rings *rings)
{
    double least = HUGE_VAL;
    for (size_t i = 0; i < rings->ends.count; i++)
        least = fmin(least, to_line(p, lam_ring(rings, i), true));
    return least;
}

static double to_paths(lam_point p, const lam_paths *paths)
{
    double least = HUGE_VAL;
    for (size_t i = 0; i < paths->list.count; i++)
        least = fmin(least, to_line(p, lam_path_line(paths, i), false));
    return least;
}

static bool holds(const lam_rings *rings, lam_point p)
{
    return lam_rings_winding(rings, p) == 1 || to_outline(p, rings) < 1e-5;
}

/* Tries the ends and the middle of a move, and both sides of wherever it meets an edge. */
static bool holds_move(const lam_rings *rings, lam_point a, lam_point b)
{
    bool inside = holds(rings, a) && holds(rings, b) && holds(rings, between(a, b, 0.5));
    for (size_t r = 0; r < rings->ends.count; r++) {
        const lam_polyline ring = lam_ring(rings, r);
        for (size_t i = 0; i < ring.count; i++) {
            const lam_point c = ring.at[i], d = ring.at[(i + 1) % ring.count];
            const double from = lam_orient2d_fast(c, d, a), to = lam_orient2d_fast(c, d, b);
            if (from * to > 0 || from == to ||
                lam_orient2d_fast(a, b, c) * lam_orient2d_fast(a, b, d) > 1e-9)
                continue;
            const double share = from / (from - to);
            inside &= holds(rings, between(a, b, fmax(0, share - 1e-3))) &&
                      holds(rings, between(a, b, fmin(1, share + 1e-3)));
        }
    }
    return inside;
}

#define assert_near(value, wanted, slack)                                                          \
    assert_that(fabs((value) - (wanted)) <= (slack), "%s is %.9g, not %.9g", #value,               \
                (double)(value), (double)(wanted))

TEST(lines_are_centred_and_stop_short)
{
    layer self = {0};
    add_box(&self.contours, 0, 0, 30, 10.3);
    lay(&self, (lam_path_style){1, 0, 1, 0, LAM_LINES}, 0);
    assert_int_equal(self.paths.list.count, 10);
    for (size_t i = 0; i < 20; i++) {
        assert_near(self.paths.points.at[i].y, 0.65 + floor((double)i / 2), 1e-9);
        assert_near(fabs(self.paths.points.at[i].x - 15), 14.5, 1e-9);
    }
    assert_near(travel_length(&self.paths), 9, 1e-9);
    lay(&self, (lam_path_style){1, 0, 1, 0, LAM_ZIGZAG}, 90);
    assert_int_equal(self.paths.list.count, 1);
    assert_near(laid_length(&self.paths), 30 * 9.3 + 29, 1e-9);
    lay(&self, (lam_path_style){1, 0, 1, 0, LAM_LINES}, 30);
    for (size_t i = 0; i < self.paths.list.count; i++) {
        const lam_point *at = lam_path_line(&self.paths, i).at;
        assert_near(at[1].y - at[0].y, (at[1].x - at[0].x) / sqrt(3), 1e-9);
    }
    layer_free(&self);
}

TEST(overlap_and_infill_set_the_spacing)
{
    layer self = {0};
    add_box(&self.contours, 0, 0.3, 30, 24);
    lay(&self, (lam_path_style){1, 0.25, 1, 0, LAM_LINES}, 0);
    assert_int_equal(self.paths.list.count, 32);
    lay(&self, (lam_path_style){1, 0.25, 0.25, 0, LAM_LINES}, 0);
    assert_int_equal(self.paths.list.count, 8);
    for (size_t i = 0; i < self.paths.points.count; i++)
        assert_near(fmod(self.paths.points.at[i].y, 3), 1.5, 1e-9);
    lay(&self, (lam_path_style){1, 0, 0, 0, LAM_OFFSET}, 0);
    assert_int_equal(self.paths.list.count, 0);
    layer_free(&self);
}

TEST(perimeters_come_first_at_their_depths)
{
    layer self = {0};
    add_box(&self.contours, 0, 0, 20, 10);
    lay(&self, (lam_path_style){1, 0, 1, 2, LAM_ZIGZAG}, 0);
    assert_near(lam_rings_area(&self.region), 16 * 6, 1e-6);
    assert_int_equal(self.paths.list.count, 3);
    for (size_t i = 0; i < 3; i++)
        assert_int_equal(self.paths.list.at[i].role, i < 2 ? LAM_PATH_PERIMETER : LAM_PATH_FILL);
    for (size_t i = 0; i < 2; i++)
        assert_near(lam_ring_area(lam_path_line(&self.paths, i)), i ? 17 * 7 : 19 * 9, 1e-6);
    assert_near(laid_length(&self.paths), 56 + 48 + 6 * 15 + 5, 1e-6);
    layer_free(&self);
}

TEST(a_wall_gets_the_nearest_number_of_beads)
{
    for (int tenths = 2; tenths < 70; tenths += tenths % 5 == 4 ? 2 : 1)
        for (uint32_t perimeters = 0; perimeters < 3; perimeters++) {
            layer self = {0};
            add_box(&self.contours, 0, 0, 100, tenths / 10.0);
            lay(&self, (lam_path_style){1, 0, 1, perimeters, perimeters ? LAM_LINES : LAM_OFFSET},
                0);
            assert_near(laid_length(&self.paths) / 100, fmax(1, round(tenths / 10.0)), 0.3);
            layer_free(&self);
        }
}

TEST(no_speck_vanishes)
{
    uint64_t seed = 1;
    for (int round = 0; round < 300; round++) {
        layer self = {0};
        const double radius = random_between(&seed, 0.05, 1.6);
        add_polygon(&self.contours, (lam_point){0, 0}, radius, 3 + random_below(&seed, 6), round);
        add_box(&self.contours, 10, 0, 5, 1.2);
        lay(&self, (lam_path_style){1, 0, 0, 1, LAM_ZIGZAG}, 0);
        assert_that(to_paths((lam_point){0, 0}, &self.paths) < radius, "round %d", round);
        layer_free(&self);
    }
}

TEST(no_move_leaves_the_material)
{
    uint64_t seed = 2;
    for (uint32_t round = 0; round < 360; round++) {
        const bool on_lattice = round % 2;
        layer self = random_layer(&seed, on_lattice);
        const lam_path_style style = {1, round % 7 ? 0 : 0.3, round % 5 ? 1 : 0.3, round / 6 % 3,
                                      (lam_pattern)(round % 3)};
        lay(&self, style, on_lattice ? 45 * random_below(&seed, 8) : random_between(&seed, 0, 360));
        for (size_t i = 0; i < self.paths.list.count; i++) {
            const lam_polyline line = lam_path_line(&self.paths, i);
            assert_true(line.count >= 2);
            for (size_t k = 1; k < line.count; k++)
                assert_that(holds_move(&self.contours, line.at[k - 1], line.at[k]),
                            "round %u, path %zu, move %zu", round, i, k);
        }
        layer_free(&self);
    }
}

TEST(no_link_spans_a_slot_between_two_lines)
{
    lam_error err = {0};
    layer self = {0};
    lam_rings slot = {0};
    add_box(&self.contours, 0, 0, 10, 4);
    add_box(&slot, 0, 1.9, 9.9, 0.2);
    assert_ok(lam_rings_combine(&self.contours, &slot, LAM_SUBTRACT, &err));
    lay(&self, (lam_path_style){1, 0, 1, 0, LAM_ZIGZAG}, 0);
    assert_int_equal(self.paths.list.count, 2);
    assert_near(laid_length(&self.paths), 4 * 9 + 2, 1e-9);
    lam_rings_free(&slot);
    layer_free(&self);
}

/* A gap wider than a bead would hold a point that is over a width from every path. */
TEST(loops_leave_no_gap_wider_than_a_bead)
{
    uint64_t seed = 3;
    for (int round = 0; round < 40; round++) {
        layer self = random_layer(&seed, round % 2);
        lay(&self, (lam_path_style){1, 0, 1, (uint32_t)round % 3, LAM_OFFSET}, 0);
        for (int i = 0; i < 4000; i++) {
            const lam_point p = {random_between(&seed, -12, 12), random_between(&seed, -12, 12)};
            if (lam_rings_winding(&self.contours, p) && to_outline(p, &self.contours) > 0.5)
                assert_that(to_paths(p, &self.paths) <= 1, "round %d: %g from %g, %g", round,
                            to_paths(p, &self.paths), p.x, p.y);
        }
        layer_free(&self);
    }
}

TEST(fine_beads_lay_the_area)
{
    uint64_t seed = 4;
    for (uint32_t round = 0; round < 24; round++) {
        layer self = random_layer(&seed, false);
        const lam_path_style style = {0.08, 0, 1, round / 3 % 2 * 2, (lam_pattern)(round % 3)};
        lay(&self, style, random_between(&seed, 0, 180));
        assert_near(laid_length(&self.paths) * style.width / lam_rings_area(&self.contours), 1,
                    style.pattern == LAM_LINES ? 0.05 : 0.01);
        layer_free(&self);
    }
}

/* Each square needs 5 of travel between its lines, and about a pitch of 10 to reach. */
TEST(islands_are_finished_one_by_one)
{
    layer self = {0};
    for (int y = 0; y < 30; y++)
        for (int x = 0; x < 30; x++)
            add_box(&self.contours, 10 * x, 10 * y, 8, 8);
    lay(&self, (lam_path_style){1, 0, 1, 1, LAM_LINES}, 0);
    size_t changes = 0;
    for (size_t i = 1; i < self.paths.list.count; i++) {
        const lam_point *p = lam_path_line(&self.paths, i).at;
        const bool moves_on =
            floor(p->x / 10) != floor(p[-1].x / 10) || floor(p->y / 10) != floor(p[-1].y / 10);
        assert_int_equal(moves_on, self.paths.list.at[i].role == LAM_PATH_PERIMETER);
        changes += moves_on;
    }
    assert_int_equal(changes, 899);
    assert_that(travel_length(&self.paths) < 900 * 17, "%g", travel_length(&self.paths));
    layer_free(&self);
}

TEST(empty_and_absurd_layers)
{
    lam_error err = {0};
    layer self = {0};
    lay(&self, (lam_path_style){1, 0, 1, 2, LAM_ZIGZAG}, 0);
    assert_int_equal(self.paths.list.count, 0);
    add_box(&self.contours, 0, 0, 4, 4);
    lay(&self, (lam_path_style){1, 0, 1, UINT32_MAX, LAM_ZIGZAG}, 0);
    assert_near(laid_length(&self.paths), 16, 1e-6);
    const lam_path_style hair = {1e-9, 0, 1, 0, LAM_LINES};
    assert_fails(lam_fill_region(&self.region, &self.contours, &hair, &err), "widen the bead");
    layer_free(&self);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lines_are_centred_and_stop_short),
        cmocka_unit_test(overlap_and_infill_set_the_spacing),
        cmocka_unit_test(perimeters_come_first_at_their_depths),
        cmocka_unit_test(a_wall_gets_the_nearest_number_of_beads),
        cmocka_unit_test(no_speck_vanishes),
        cmocka_unit_test(no_move_leaves_the_material),
        cmocka_unit_test(no_link_spans_a_slot_between_two_lines),
        cmocka_unit_test(loops_leave_no_gap_wider_than_a_bead),
        cmocka_unit_test(fine_beads_lay_the_area),
        cmocka_unit_test(islands_are_finished_one_by_one),
        cmocka_unit_test(empty_and_absurd_layers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
