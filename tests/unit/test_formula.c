/* Expressions against C, and their bounds against every voxel. */
#include <float.h>

#include "formula/elementary.h"
#include "formula/parse.h"
#include "formula/range.h"
#include "formula/sampler.h"
#include "unit.h"

enum { WIDTH = 700, HEIGHT = 3 };

static lam_node_id parse(lam_formula *formula, const char *text, lam_error *err)
{
    lam_formula_names names = {.letters = "xyzv"};
    if (lam_formula_bind(formula, &names, err) < 0)
        return LAM_NO_NODE;
    return lam_formula_parse(formula, text, &names, err);
}

TEST(precedence_and_functions)
{
    const struct {
        const char *text;
        double value;
    } cases[] = {
        {"-2^2", -4},
        {"2^3^2", 512},
        {"2^-1*4", 2},
        {"1-2-3", -4},
        {"8/4/2", 1},
        {"2*-3", -6},
        {"1+2<4", 1},
        {"1<2==2<3", 1},
        {"3>2>1", 1},
        {"1<3<2", 0},
        {"1||0&&0", 1},
        {"0.5&&2", 1},
        {"!0+!(2>1)", 1},
        {"0?1:0?2:3", 3},
        {"1?0?1:2:3", 2},
        {"mod(-1,3)", 2},
        {"rint(-1.5)", -1},
        {"ceil(-1.5)+floor(-1.5)", -3},
        {"clamp(5,1,2)", 2},
        {"avg(1,2,6)+sum(1,2)", 6},
        {"min(3,sqrt(-1),2)", 2},
        {"sign(-3)+abs(-3)", 2},
        {" hypot ( 3 , 4. )\t", 5},
        {"log(_e)+log2(8)+log10(1e2)", 6},
        {"atan2(1,0)", M_PI / 2},
        {"pow(4,.5)", 2},
    };
    for (size_t i = 0; i < LAM_COUNT(cases); i++) {
        lam_error err = {0};
        lam_formula formula = {0};
        const lam_node_id node = parse(&formula, cases[i].text, &err);
        assert_ok(node);
        assert_that(formula.at[node].value == cases[i].value, "%s is %g", cases[i].text,
                    formula.at[node].value);
        free(formula.at);
    }
}

TEST(mistakes_are_named)
{
    static char deep[1000];
    memset(deep, '(', sizeof deep - 1);
    const char *const cases[][2] = {
        {"", "a value is missing"},
        {"2x", "an operator is missing before 'x'"},
        {"(x", "a parenthesis is missing"},
        {"x?1", "':' is missing"},
        {"x=1", "'=='"},
        {"0,5", "decimals with a point"},
        {"sin(1,5)", "decimals with a point"},
        {"pow(x)", "more arguments"},
        {"sine(x)", "no function 'sine'"},
        {"w", "'w' is unknown"},
        {"x!=y!=z", "two meanings"},
        {deep, "limit of 200"},
    };
    for (size_t i = 0; i < LAM_COUNT(cases); i++) {
        lam_error err = {0};
        lam_formula formula = {0};
        assert_fails(parse(&formula, cases[i][0], &err), cases[i][1]);
        free(formula.at);
    }
}

TEST(vector_functions_match_the_library)
{
    enum { COUNT = 20000 };
    static double x[COUNT], y[COUNT];
    const struct {
        void (*many)(const double *, double *, size_t);
        double (*one)(double);
    } functions[] = {{lam_sin_many, sin}, {lam_cos_many, cos}, {lam_exp_many, exp}};
    uint64_t seed = 1;
    for (size_t i = 0; i < COUNT; i++)
        x[i] = i < 100 ? (double)i * M_PI_2
                       : random_between(&seed, -1, 1) * pow(10, random_between(&seed, -5, 8));
    for (size_t f = 0; f < LAM_COUNT(functions); f++) {
        functions[f].many(x, y, COUNT);
        for (size_t i = 0; i < COUNT; i++) {
            const double wanted = functions[f].one(x[i]);
            assert_that(y[i] == wanted || fabs(y[i] - wanted) <= 2 * DBL_EPSILON * fabs(wanted),
                        "function %zu of %.17g is %.17g, not %.17g", f, x[i], y[i], wanted);
        }
    }
}

/* In a form, # stands for another expression. */
static void write_random(uint64_t *seed, lam_buffer *text, unsigned depth)
{
    static const char *const leaves[] = {"x", "x", "y", "z", "(v/99)", "0.3", "2", "-1.5"};
    static const char *const forms[] = {
        "(#+#)",      "(#-#)",      "(#*#)",    "(#/#)",       "(#<#)",    "(#==#)",
        "(#>=#?#:#)", "min(#,#)",   "max(#,#)", "abs(#)",      "floor(#)", "mod(#,#)",
        "sqrt(#)",    "hypot(#,#)", "(#)^2",    "(#)^1.7",     "(#)^-2",   "0.6^(#)",
        "pow(#,#)",   "atan2(#,#)", "sign(#)",  "clamp(#,#,#)"};
    if (depth == 0) {
        lam_buffer_puts(text, leaves[random_below(seed, LAM_COUNT(leaves))]);
        return;
    }
    const char *form = forms[random_below(seed, LAM_COUNT(forms))];
    if (random_below(seed, 4) == 0) {
        lam_buffer_puts(text, lam_functions[random_below(seed, (uint32_t)lam_function_count)].name);
        form = "(#)";
    }
    for (; *form; form++)
        if (*form == '#')
            write_random(seed, text, random_below(seed, depth));
        else
            lam_buffer_append(text, form, 1);
}

typedef struct {
    size_t chords, ranges;
} finite_bounds;

static void check_strip(const lam_formula *formula, lam_node_id node, lam_sampler *sampler,
                        const lam_grid *grid, lam_voxel_strip strip, const int32_t *greys,
                        const char *text, finite_bounds *finite)
{
    const lam_sampler_inputs inputs = {.of = {[LAM_VARIABLE_GREY] = greys}};
    lam_sampler_run_chords(sampler, &strip, 1, &inputs);
    const lam_chords chords = lam_sampler_chords(sampler, node);
    const double first = *chords.first, last = *chords.last, error = *chords.error;

    const uint32_t end = strip.x + strip.count - 1;
    const double y = lam_grid_centre(grid, LAM_Y, strip.y), z = lam_grid_centre(grid, LAM_Z, 0);
    const lam_interval box[LAM_VARIABLE_COUNT] = {
        {lam_grid_centre(grid, LAM_X, strip.x), lam_grid_centre(grid, LAM_X, end)},
        {y, y},
        {z, z},
        {greys[strip.x], greys[end]}};
    lam_range *ranges = must_alloc(formula->count, sizeof *ranges);
    lam_formula_ranges(formula, box, ranges);
    const lam_interval range = ranges[node].values;
    free(ranges);

    const bool bounded = isfinite(first + last + error), ranged = isfinite(range.low + range.high);
    finite->chords += bounded;
    finite->ranges += ranged;
    lam_sampler_run_voxels(sampler, &strip, 1, &inputs);
    const double *values = lam_sampler_values(sampler, node);
    for (uint32_t i = 0; i < strip.count; i++) {
        const double line = first + (last - first) * i / LAM_MAX(strip.count - 1, 1);
        const double rounding = 1e-9 * (1 + fabs(first) + fabs(last));
        assert_that(!bounded || fabs(values[i] - line) <= error + rounding,
                    "%s is %g, not within %g of %g", text, values[i], error, line);
        assert_that(!ranged || (values[i] >= range.low && values[i] <= range.high),
                    "%s is %.17g, not from %.17g to %.17g", text, values[i], range.low, range.high);
    }
}

TEST(bounds_hold_at_every_voxel)
{
    enum { FORMULAS = 3000, STRIPS = 12 };
    uint64_t seed = 2;
    int32_t greys[WIDTH + LAM_SAMPLER_PADDING] = {0};
    for (size_t x = 0; x < WIDTH; x++)
        greys[x] = (int32_t)(x * x / 2000);
    const lam_grid grid = {
        .size = {WIDTH, HEIGHT, 1}, .pitch = lam_xyz(0.01, 0.9, 1), .origin = lam_xyz(-3, -1, 0.2)};
    finite_bounds finite = {0};
    for (size_t i = 0; i < FORMULAS; i++) {
        lam_error err = {0};
        lam_buffer text = {0};
        lam_formula formula = {0};
        write_random(&seed, &text, 4);
        const lam_node_id node = parse(&formula, lam_buffer_text(&text), &err);
        assert_ok(node);
        lam_sampler *sampler = lam_sampler_new(&formula, &node, 1, &grid, &err);
        assert_non_null(sampler);
        lam_sampler_start_layer(sampler, 0);
        for (uint32_t k = 0; k < STRIPS; k++) {
            const uint32_t count = 1 + random_below(&seed, k % 2 ? LAM_SAMPLER_BATCH : 20);
            const uint32_t x = random_below(&seed, WIDTH - count + 1);
            const lam_voxel_strip strip = {.x = x, .y = k % HEIGHT, .count = count, .start = x};
            check_strip(&formula, node, sampler, &grid, strip, greys, lam_buffer_text(&text),
                        &finite);
        }
        lam_sampler_free(sampler);
        free(formula.at);
        lam_buffer_free(&text);
    }
    assert_true(finite.chords > FORMULAS * STRIPS / 2 && finite.ranges > FORMULAS * STRIPS / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(precedence_and_functions),
        cmocka_unit_test(mistakes_are_named),
        cmocka_unit_test(vector_functions_match_the_library),
        cmocka_unit_test(bounds_hold_at_every_voxel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
