/* muparser takes a<b<c for (a<b)<c, ranks == with <, and cuts the constant operands of && and || to
 * whole numbers. So a<b<c becomes a<b&&b<c, a<b==c becomes (a<b)==c, and a&&b becomes a!=0&&b!=0.
 *
 * The text is split at the operators of each rank in turn, and again within each bracket, in time
 * that follows its length times its depth. */
#include "voxel/formula_logic.h"

#include <string.h>

/* The length is that of muparser's longest expression. */
enum { MAX_DEPTH = 1000, MAX_LENGTH = 20000 };

/* From the loosest to the tightest. */
typedef enum { SEPARATOR, LOGIC, EQUALITY, ORDER, ARITHMETIC } rank;

typedef struct {
    const char *begin, *end;
} span;

typedef struct {
    lam_buffer *out;
    lam_error *err;
    unsigned depth;
} writer;

static rank rank_at(const char *at)
{
    if (strchr(",?:", *at))
        return SEPARATOR;
    if (strchr("&|", *at))
        return LOGIC;
    if (strchr("=!", *at))
        return EQUALITY;
    return strchr("<>", *at) ? ORDER : ARITHMETIC;
}

static span token_at(const char *at)
{
    const rank own = rank_at(at);
    const bool pair = own == LOGIC || own == EQUALITY || (own == ORDER && at[1] == '=');
    return (span){at, at + 1 + pair};
}

/* The first operator of a rank outside brackets, or an empty span at the end. */
static span find(span text, rank wanted)
{
    int depth = 0;
    for (const char *at = text.begin; at < text.end; at = token_at(at).end) {
        depth += (*at == '(') - (*at == ')');
        if (depth == 0 && rank_at(at) == wanted)
            return token_at(at);
    }
    return (span){text.end, text.end};
}

static bool has(span text, rank wanted)
{
    return find(text, wanted).begin < text.end;
}

static void copy(writer *self, span text)
{
    lam_buffer_append(self->out, text.begin, (size_t)(text.end - text.begin));
}

static int rewrite(writer *self, span text, rank level);

static int rewrite_brackets(writer *self, span text)
{
    int depth = 0;
    const char *done = text.begin;
    for (const char *at = text.begin; at < text.end; at++) {
        if (*at == '(' && depth++ == 0) {
            copy(self, (span){done, at + 1});
            done = at + 1;
        } else if (*at == ')' && --depth == 0) {
            if (++self->depth > MAX_DEPTH)
                return lam_fail(self->err, LAM_EUSAGE, "brackets are nested over %d deep",
                                MAX_DEPTH);
            if (rewrite(self, (span){done, at}, SEPARATOR) < 0)
                return -1;
            self->depth--;
            done = at;
        }
    }
    copy(self, (span){done, text.end});
    return 0;
}

/* One of several operands of the operators of `level`. */
static int rewrite_operand(writer *self, span text, rank level)
{
    const bool bracket = level == EQUALITY && has(text, ORDER);
    if (bracket)
        lam_buffer_puts(self->out, "(");
    if (rewrite(self, text, level + 1) < 0)
        return -1;
    if (bracket)
        lam_buffer_puts(self->out, ")");
    if (level == LOGIC && !has(text, EQUALITY) && !has(text, ORDER))
        lam_buffer_puts(self->out, "!=0");
    return 0;
}

static int rewrite(writer *self, span text, rank level)
{
    if (self->out->size > MAX_LENGTH)
        return lam_fail(self->err, LAM_EUSAGE,
                        "with its comparisons written out, the expression has over %d characters",
                        MAX_LENGTH);
    while (level < ARITHMETIC && !has(text, level))
        level++;
    if (level == ARITHMETIC)
        return rewrite_brackets(self, text);
    for (const char *before = NULL;;) {
        const span sign = find(text, level), operand = {text.begin, sign.begin};
        if (rewrite_operand(self, operand, level) < 0)
            return -1;
        if (sign.begin == text.end)
            return 0;
        if (before && level >= EQUALITY) {
            if (*before == '!' || *sign.begin == '!')
                return lam_fail(self->err, LAM_EUSAGE,
                                "a chain with '!=' has two meanings; write a!=b && b!=c, or "
                                "(a!=b)!=c");
            lam_buffer_puts(self->out, "&&");
            if (rewrite_operand(self, operand, level) < 0)
                return -1;
        }
        copy(self, sign);
        before = sign.begin;
        text.begin = sign.end;
    }
}

int lam_formula_rewrite_logic(const char *text, lam_buffer *out, lam_error *err)
{
    writer self = {.out = out, .err = err};
    if (rewrite(&self, (span){text, text + strlen(text)}, SEPARATOR) < 0)
        return -1;
    return lam_buffer_status(out, err);
}
