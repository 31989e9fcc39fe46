/* A determinant in doubles decides unless it is within its bound of error; then its terms are
 * summed exactly. See Shewchuk, "Adaptive Precision Floating-Point Arithmetic and Fast Robust
 * Geometric Predicates". A product of three floats neither overflows nor underflows a double. */
#include "geom/predicates.h"

#include <float.h>

/* Bounds of the error, as fractions of the sum of the terms' magnitudes. */
#define ORIENT2D_ERROR (2 * DBL_EPSILON)
#define ORIENT3D_ERROR (4 * DBL_EPSILON)

/* An exact sum, in parts that are not zero and do not overlap, the smallest first. */
typedef struct {
    double part[48];
    int count;
} expansion;

static int sign_of(double value)
{
    return (value > 0) - (value < 0);
}

static int sign_of_sum(const expansion *sum)
{
    return sum->count ? sign_of(sum->part[sum->count - 1]) : 0;
}

/* Shewchuk's Grow-Expansion, which drops zeros. */
static void add(expansion *sum, double term)
{
    int kept = 0;
    for (int i = 0; i < sum->count; i++) {
        const double part = sum->part[i], total = term + part, taken = total - term;
        const double lost = (term - (total - taken)) + (part - taken);
        if (lost != 0)
            sum->part[kept++] = lost;
        term = total;
    }
    if (term != 0)
        sum->part[kept++] = term;
    sum->count = kept;
}

/* Two floats multiply exactly, and so does either half of their product with a third. */
static void add_product(expansion *sum, double a, double b, double c)
{
    const double product = a * b, spread = product * (0x1p27 + 1);
    const double high = spread - (spread - product);
    add(sum, high * c);
    add(sum, (product - high) * c);
}

static void add_determinant(expansion *sum, lam_vec a, lam_vec b, lam_vec c)
{
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3, k = (i + 2) % 3;
        add_product(sum, a.at[i], b.at[j], c.at[k]);
        add_product(sum, -a.at[i], b.at[k], c.at[j]);
    }
}

int lam_orient2d(lam_vec a, lam_vec b, lam_vec c, lam_axis axis)
{
    const unsigned u = (axis + 1) % 3, v = (axis + 2) % 3;
    const double left = (b.at[u] - a.at[u]) * (c.at[v] - a.at[v]);
    const double right = (b.at[v] - a.at[v]) * (c.at[u] - a.at[u]);
    if (fabs(left - right) >= ORIENT2D_ERROR * (fabs(left) + fabs(right)))
        return sign_of(left - right);

    const lam_vec ring[] = {a, b, c, a};
    expansion sum = {0};
    for (int i = 0; i < 3; i++) {
        add(&sum, ring[i].at[u] * ring[i + 1].at[v]);
        add(&sum, -ring[i].at[v] * ring[i + 1].at[u]);
    }
    return sign_of_sum(&sum);
}

static int exact_side(const lam_vec plane[3], lam_vec point)
{
    expansion sum = {0};
    add_determinant(&sum, plane[0], plane[1], point);
    add_determinant(&sum, plane[1], plane[2], point);
    add_determinant(&sum, plane[2], plane[0], point);
    add_determinant(&sum, plane[2], plane[1], plane[0]);
    return sign_of_sum(&sum);
}

typedef struct {
    lam_vec value, error;
} rounded_normal;

static inline rounded_normal normal_of(const lam_vec plane[3])
{
    const lam_vec u = lam_sub(plane[1], plane[0]), v = lam_sub(plane[2], plane[0]);
    const lam_vec size =
        lam_xyz(fabs(u.y * v.z) + fabs(u.z * v.y), fabs(u.z * v.x) + fabs(u.x * v.z),
                fabs(u.x * v.y) + fabs(u.y * v.x));
    return (rounded_normal){.value = lam_cross(u, v), .error = lam_scale(size, ORIENT3D_ERROR)};
}

static inline bool same_point(lam_vec a, lam_vec b)
{
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

static inline int side_of(const lam_vec plane[3], const rounded_normal *normal, lam_vec point)
{
    const lam_vec offset = lam_sub(point, plane[0]);
    const double height = lam_dot(normal->value, offset);
    if (fabs(height) >=
        lam_dot(normal->error, lam_xyz(fabs(offset.x), fabs(offset.y), fabs(offset.z))))
        return sign_of(height);
    if (same_point(point, plane[1]) || same_point(point, plane[2]) ||
        same_point(plane[1], plane[2]))
        return 0;
    return exact_side(plane, point);
}

int lam_orient3d(lam_vec a, lam_vec b, lam_vec c, lam_vec point)
{
    const lam_vec plane[] = {a, b, c};
    const rounded_normal normal = normal_of(plane);
    return side_of(plane, &normal, point);
}

void lam_orient3d_three(const lam_vec plane[3], const lam_vec points[3], int sides[3])
{
    const rounded_normal normal = normal_of(plane);
    for (int i = 0; i < 3; i++)
        sides[i] = side_of(plane, &normal, points[i]);
}
