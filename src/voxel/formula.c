#include "voxel/formula.h"

#include <dlfcn.h>
#include <math.h>
#include <muParserDLL.h>
#include <stdbool.h>
#include <string.h>

#include "base/library.h"
#include "base/memory.h"
#include "voxel/formula_logic.h"

/* clang-format off */
#define CALLS(DO) \
    DO(mupCreate) DO(mupDefineBulkVar) DO(mupDefineConst) DO(mupDefineFun1) DO(mupDefineFun2) \
    DO(mupDefineFun3) DO(mupDefineMultFun) \
    DO(mupError) DO(mupEvalBulk) DO(mupEvalMulti) DO(mupGetErrorMsg) \
    DO(mupGetExprVar) DO(mupGetExprVarNum) DO(mupRelease) DO(mupSetExpr)
/* clang-format on */
LAM_LIBRARY(muparser, LIBMUPARSER_FILE, CALLS);

struct lam_formula {
    muParserHandle_t parser;
    unsigned uses;
    /* muparser may be built with OpenMP, and would then start a team in each of our threads. */
    void (*set_team_size)(int threads);
};

static double modulo(double value, double period)
{
    return value - period * floor(value / period);
}

static double clamp(double value, double least, double most)
{
    return value < least ? least : value > most ? most : value;
}

static double sign(double value)
{
    return isnan(value) ? value : (value > 0) - (value < 0);
}

/* These two pass over what is not a number. */
static double least_of(const double *values, int count)
{
    double least = values[0];
    for (int i = 1; i < count; i++)
        least = values[i] < least || isnan(least) ? values[i] : least;
    return least;
}

static double most_of(const double *values, int count)
{
    double most = values[0];
    for (int i = 1; i < count; i++)
        most = values[i] > most || isnan(most) ? values[i] : most;
    return most;
}

/* What is not a number is empty space, and so is any intersection with it. */
static double intersection_of(const double *values, int count)
{
    double most = values[0];
    for (int i = 1; i < count; i++)
        most = values[i] > most || isnan(values[i]) ? values[i] : most;
    return most;
}

/* Some replace muparser's own, which lose digits, or treat what is not a number by its place. */
static void define_extras(muParserHandle_t parser, lam_formula_kind kind)
{
    muparser.mupDefineMultFun(parser, "min", least_of, true);
    muparser.mupDefineMultFun(parser, "max", kind == LAM_FORMULA_SOLID ? intersection_of : most_of,
                              true);
    muparser.mupDefineFun1(parser, "sign", sign, true);
    muparser.mupDefineFun1(parser, "log2", log2, true);
    muparser.mupDefineFun1(parser, "asinh", asinh, true);
    muparser.mupDefineConst(parser, "_pi", M_PI);
    muparser.mupDefineConst(parser, "pi", M_PI);
    muparser.mupDefineFun1(parser, "floor", floor, true);
    muparser.mupDefineFun1(parser, "ceil", ceil, true);
    muparser.mupDefineFun2(parser, "pow", pow, true);
    muparser.mupDefineFun2(parser, "hypot", hypot, true);
    muparser.mupDefineFun2(parser, "mod", modulo, true);
    muparser.mupDefineFun3(parser, "clamp", clamp, true);
}

/* muparser would take "d=1" for an assignment, which is true everywhere. */
static bool assigns(const char *text)
{
    for (const char *at = text; *at; at++)
        if (strchr("<>!=", *at) && at[1] == '=')
            at++;
        else if (*at == '=')
            return true;
    return false;
}

static int check(const lam_formula *self, lam_error *err)
{
    if (!muparser.mupError(self->parser))
        return 0;
    return lam_fail(err, LAM_EUSAGE, "bad expression: %s", muparser.mupGetErrorMsg(self->parser));
}

static int note_variables(lam_formula *self, const char *variables, lam_error *err)
{
    const int count = muparser.mupGetExprVarNum(self->parser);
    if (check(self, err) < 0)
        return -1;
    for (int i = 0; i < count; i++) {
        const char *name = "";
        double *column;
        muparser.mupGetExprVar(self->parser, (unsigned)i, &name, &column);
        const char *known = strlen(name) == 1 ? strchr(variables, *name) : NULL;
        if (!known)
            return lam_fail(err, LAM_EUSAGE,
                            "'%s' is unknown; the variables are the letters of '%s'", name,
                            variables);
        self->uses |= 1U << (known - variables);
    }
    return 0;
}

static int compile(lam_formula *self, const char *text, const char *variables, lam_error *err)
{
    if (assigns(text))
        return lam_fail(err, LAM_EUSAGE, "a single '=' is no comparison; write '==', '<=' or '>='");
    muparser.mupSetExpr(self->parser, text);
    if (check(self, err) < 0 || note_variables(self, variables, err) < 0)
        return -1;
    int results = 0;
    muparser.mupEvalMulti(self->parser, &results);
    if (check(self, err) < 0)
        return -1;
    if (results != 1)
        return lam_fail(err, LAM_EUSAGE,
                        "a comma stands outside a function; write decimals with a point");
    if (!strpbrk(text, "<>=&|"))
        return 0;
    lam_buffer rewritten = {0};
    const int status = lam_formula_rewrite_logic(text, &rewritten, err);
    if (status == 0) {
        muparser.mupSetExpr(self->parser, lam_buffer_text(&rewritten));
        muparser.mupEvalMulti(self->parser, &results);
    }
    lam_buffer_free(&rewritten);
    return status < 0 ? -1 : check(self, err);
}

lam_formula *lam_formula_new(lam_formula_kind kind, const char *text, const char *variables,
                             double *const *columns, lam_error *err)
{
    if (lam_library_load(&muparser_library, err) < 0)
        return NULL;
    lam_formula *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    const void *symbol = dlsym(RTLD_DEFAULT, "omp_set_num_threads");
    memcpy((void *)&self->set_team_size, (const void *)&symbol, sizeof symbol);
    self->parser = muparser.mupCreate(muBASETYPE_FLOAT);
    define_extras(self->parser, kind);
    for (size_t i = 0; variables[i]; i++)
        muparser.mupDefineBulkVar(self->parser, (const char[]){variables[i], '\0'}, columns[i]);
    if (compile(self, text, variables, err) == 0)
        return self;
    lam_formula_free(self);
    return NULL;
}

unsigned lam_formula_uses(const lam_formula *formula)
{
    return formula->uses;
}

int lam_formula_run(lam_formula *formula, double *results, size_t count, lam_error *err)
{
    if (formula->set_team_size)
        formula->set_team_size(1);
    muparser.mupEvalBulk(formula->parser, results, (int)count);
    if (muparser.mupError(formula->parser))
        return lam_fail(err, LAM_EUSAGE, "the expression could not be worked out");
    return 0;
}

void lam_formula_free(lam_formula *formula)
{
    if (formula)
        muparser.mupRelease(formula->parser);
    free(formula);
}
