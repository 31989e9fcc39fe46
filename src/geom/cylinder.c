/* Least-squares cylinders: an algebraic circle fit for a start, then Gauss-Newton steps on the
 * distances to the surface. Each step is one pass over the points. */
#include "geom/cylinder.h"

/* The unknowns: two shifts, two tilts and the radius. */
enum { UNKNOWNS = 5, MAX_STEPS = 12 };

typedef struct {
    lam_vec u, v;
} frame;

static frame frame_about(lam_vec axis)
{
    const lam_vec other = fabs(axis.x) < 0.6 ? lam_xyz(1, 0, 0) : lam_xyz(0, 1, 0);
    const lam_vec u = lam_unit_vec(lam_cross(axis, other));
    return (frame){u, lam_cross(axis, u)};
}

static lam_vec mean_of(const lam_vec *points, size_t count)
{
    lam_vec sum = {0};
    for (size_t i = 0; i < count; i++)
        sum = lam_add(sum, points[i]);
    return lam_scale(sum, 1 / (double)count);
}

/* The circle is the algebraic one of I. Kasa, "A circle fitting procedure and its error
 * analysis". */
bool lam_cylinder_along(lam_vec axis, const lam_vec *points, size_t count, lam_cylinder *cylinder)
{
    const frame f = frame_about(axis);
    const lam_vec mean = mean_of(points, count);
    double xx = 0, xy = 0, yy = 0, xq = 0, yq = 0;
    for (size_t i = 0; i < count; i++) {
        const lam_vec offset = lam_sub(points[i], mean);
        const double x = lam_dot(offset, f.u), y = lam_dot(offset, f.v), q = x * x + y * y;
        xx += x * x;
        xy += x * y;
        yy += y * y;
        xq += x * q;
        yq += y * q;
    }
    const double determinant = xx * yy - xy * xy;
    if (!(determinant > 1e-12 * (xx + yy) * (xx + yy)))
        return false;
    const double x = (xq * yy - yq * xy) / (2 * determinant);
    const double y = (yq * xx - xq * xy) / (2 * determinant);
    *cylinder =
        (lam_cylinder){.point = lam_add(mean, lam_add(lam_scale(f.u, x), lam_scale(f.v, y))),
                       .axis = axis,
                       .radius = sqrt(x * x + y * y + (xx + yy) / (double)count)};
    return true;
}

/* The upper half of symmetric normal equations, with their right side as the last column. */
typedef struct {
    double at[UNKNOWNS][UNKNOWNS + 1];
} equations;

/* Returns the root mean square of the residuals. */
static double linearize(const lam_cylinder *cylinder, const lam_vec *points, size_t count,
                        equations *system)
{
    const frame f = frame_about(cylinder->axis);
    *system = (equations){0};
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        const lam_vec offset = lam_sub(points[i], cylinder->point);
        const double x = lam_dot(offset, f.u), y = lam_dot(offset, f.v);
        const double z = lam_dot(offset, cylinder->axis), distance = sqrt(x * x + y * y);
        const double c = x / distance, s = y / distance, residual = distance - cylinder->radius;
        const double row[UNKNOWNS + 1] = {c, s, c * z, s * z, 1, residual};
        for (int j = 0; j < UNKNOWNS; j++)
            for (int k = j; k <= UNKNOWNS; k++)
                system->at[j][k] += row[j] * row[k];
        squares += residual * residual;
    }
    return sqrt(squares / (double)count);
}

/* Gaussian elimination. False unless the matrix is positive definite. */
static bool solve(equations *system, double step[UNKNOWNS])
{
    for (int j = 0; j < UNKNOWNS; j++) {
        if (!(system->at[j][j] > 0))
            return false;
        for (int i = j + 1; i < UNKNOWNS; i++) {
            const double factor = system->at[j][i] / system->at[j][j];
            for (int k = i; k <= UNKNOWNS; k++)
                system->at[i][k] -= factor * system->at[j][k];
        }
    }
    for (int j = UNKNOWNS - 1; j >= 0; j--) {
        step[j] = system->at[j][UNKNOWNS];
        for (int k = j + 1; k < UNKNOWNS; k++)
            step[j] -= system->at[j][k] * step[k];
        step[j] /= system->at[j][j];
    }
    return true;
}

static lam_cylinder stepped(const lam_cylinder *cylinder, const double step[UNKNOWNS])
{
    const frame f = frame_about(cylinder->axis);
    const lam_vec shift = lam_add(lam_scale(f.u, step[0]), lam_scale(f.v, step[1]));
    const lam_vec tilt = lam_add(lam_scale(f.u, step[2]), lam_scale(f.v, step[3]));
    return (lam_cylinder){.point = lam_add(cylinder->point, shift),
                          .axis = lam_unit_vec(lam_add(cylinder->axis, tilt)),
                          .radius = cylinder->radius + step[4]};
}

/* Gauss-Newton steps. The first may overshoot, so the best of all is kept. */
double lam_cylinder_refine(lam_cylinder *cylinder, const lam_vec *points, size_t count,
                           double noise)
{
    const lam_vec mean = mean_of(points, count);
    lam_cylinder trial = *cylinder;
    double best = HUGE_VAL, last = HUGE_VAL;
    for (int i = 0; i < MAX_STEPS && trial.radius > 0; i++) {
        /* Tilting about the middle of the points keeps the equations well conditioned. */
        trial.point = lam_sub(mean, lam_cylinder_radial(&trial, mean));
        equations system;
        const double residual = linearize(&trial, points, count, &system);
        if (residual < best) {
            best = residual;
            *cylinder = trial;
        }
        double step[UNKNOWNS];
        const bool converged =
            fabs(last - residual) < 0.05 * (residual + noise) || (i > 1 && residual > last);
        if (converged || !solve(&system, step))
            break;
        last = residual;
        trial = stepped(&trial, step);
    }
    return best;
}
