#include "voxel/formula.h"

#include <dlfcn.h>
#include <math.h>
#include <muParserDLL.h>
#include <stdbool.h>
#include <string.h>

#include "base/library.h"
#include "base/memory.h"

/* clang-format off */
#define CALLS(DO) \
    DO(mupCreate) DO(mupDefineBulkVar) DO(mupDefineConst) DO(mupDefineFun1) DO(mupDefineFun2) \
    DO(mupDefineFun3) DO(mupError) DO(mupEvalBulk) DO(mupEvalMulti) DO(mupGetErrorMsg) \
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

static void define_extras(muParserHandle_t parser)
{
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
    return 0;
}

lam_formula *lam_formula_new(const char *text, const char *variables, double *const *columns,
                             lam_error *err)
{
    if (lam_library_load(&muparser_library, err) < 0)
        return NULL;
    lam_formula *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    const void *symbol = dlsym(RTLD_DEFAULT, "omp_set_num_threads");
    memcpy((void *)&self->set_team_size, (const void *)&symbol, sizeof symbol);
    self->parser = muparser.mupCreate(muBASETYPE_FLOAT);
    define_extras(self->parser);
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
