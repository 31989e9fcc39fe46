#include "cli/parse.h"

#include <stdio.h>

#include "base/hash.h"

typedef struct {
    cli_run *run;
    void *args;
    char **next, **end;
} parser;

const cli_option *cli_option_named(const cli_tool *tool, const char *name, size_t length)
{
    const cli_option *option;
    for (size_t i = 0; (option = cli_tool_option(tool, i)); i++)
        if (strlen(option->name) == length && memcmp(option->name, name, length) == 0)
            break;
    return option;
}

const cli_option *cli_option_lettered(const cli_tool *tool, char letter)
{
    const cli_option *option;
    for (size_t i = 0; (option = cli_tool_option(tool, i)) && option->letter != letter;)
        i++;
    return option;
}

static int refuse_unknown(const cli_tool *tool, const char *word, lam_error *err)
{
    char typed[64], candidate[64];
    const char *name = word + strspn(word, "-");
    snprintf(typed, sizeof typed, "--%.*s", (int)strcspn(name, "="), name);
    lam_guess guess = {.typed = typed};
    const cli_option *option;
    for (size_t i = 0; name[0] && name[1] && (option = cli_tool_option(tool, i)); i++) {
        snprintf(candidate, sizeof candidate, "--%s", option->name);
        lam_guess_offer(&guess, candidate);
    }
    const bool by_report = strcmp(typed, "--json") == 0 && tool->shared & CLI_REPORT;
    return lam_fail(err, LAM_EUSAGE, "unknown option '%.*s'%s", (int)strcspn(word, "="), word,
                    by_report ? "; its output is data, so figures go to --report FILE"
                              : guess.hint);
}

/* Writes a word as a shell would take it, on one line. */
static void record_word(lam_buffer *history, const char *text)
{
    const bool plain = *text && !text[strspn(text, "abcdefghijklmnopqrstuvwxyz0123456789+-.,:=_")];
    lam_buffer_puts(history, plain ? " " : " '");
    while (*text) {
        const uint32_t character = lam_utf8_next(&text);
        char bytes[4];
        if (character == '\'')
            lam_buffer_puts(history, "'\\''");
        else
            lam_buffer_append(history, bytes, lam_utf8_put(LAM_MAX(character, ' '), bytes));
    }
    lam_buffer_puts(history, plain ? "" : "'");
}

static void record(lam_buffer *history, const cli_option *option, const char *text)
{
    lam_buffer_printf(history, " --%s", option->name);
    if (text)
        record_word(history, text);
}

static bool is_own(const cli_tool *tool, const cli_option *option)
{
    for (const cli_option *own = tool->options; own && own->name; own++)
        if (own == option)
            return true;
    return false;
}

/* `text` is the value that was joined to the option, or NULL. */
static int apply(parser *self, const cli_option *option, const char *text, lam_error *err)
{
    if (!option->value && text)
        return lam_fail(err, LAM_EUSAGE, "--%s takes no value", option->name);
    if (option->value && !text) {
        if (self->next == self->end)
            return lam_fail(err, LAM_EUSAGE, "--%s needs a value: %s", option->name, option->value);
        text = *self->next++;
    }
    char *fields = is_own(self->run->tool, option) ? self->args : (void *)&self->run->shared;
    if (option->parse(option, text, fields + option->offset, err) < 0)
        return lam_fail_in(err, "--%s '%s'", option->name, text ? text : "");
    if (!option->unrecorded)
        record(&self->run->history, option, text);
    uint64_t *hash = &self->run->options_hash;
    if (!option->unrecorded && is_own(self->run->tool, option))
        *hash = lam_hash_text(lam_hash_text(*hash, option->name), text ? text : "");
    return 0;
}

static int parse_long(parser *self, const char *word, lam_error *err)
{
    const char *name = word + 2;
    const size_t length = strcspn(name, "=");
    const cli_option *option = cli_option_named(self->run->tool, name, length);
    if (!option)
        return refuse_unknown(self->run->tool, word, err);
    return apply(self, option, name[length] ? name + length + 1 : NULL, err);
}

static int parse_letters(parser *self, const char *word, lam_error *err)
{
    /* "-output" would otherwise write to the file "utput". */
    if (cli_option_named(self->run->tool, word + 1, strcspn(word + 1, "=")))
        return refuse_unknown(self->run->tool, word, err);
    for (const char *letter = word + 1; *letter; letter++) {
        const cli_option *option = cli_option_lettered(self->run->tool, *letter);
        if (!option)
            return refuse_unknown(self->run->tool, word, err);
        if (option->value)
            return apply(self, option, letter[1] ? letter + 1 : NULL, err);
        if (apply(self, option, NULL, err) < 0)
            return -1;
    }
    return 0;
}

/* Tells "-x+1" and "-hypot(x,y)" from "-q", "-j2" and a mistyped "-bounds". */
static bool is_negated_formula(const cli_tool *tool, const char *word)
{
    if (!tool->operand_is_formula || word[1] == '-' ||
        cli_option_named(tool, word + 1, strcspn(word + 1, "=")))
        return false;
    const cli_option *option = cli_option_lettered(tool, word[1]);
    return !option || (!option->value && strchr(word, '('));
}

static int add_operand(cli_run *run, const char *word, lam_error *err)
{
    if (run->tool->operand_is_formula)
        record_word(&run->history, word);
    return LAM_PUSH(&run->operands, word, err);
}

int cli_parse(cli_run *run, void *args, int count, char **words, lam_error *err)
{
    parser self = {.run = run, .args = args, .next = words, .end = words + count};
    lam_buffer_printf(&run->history, "lamvox %s", run->tool->name);
    run->options_hash = lam_hash_text(0, run->tool->name);
    for (bool options = true; self.next < self.end && !run->shared.help;) {
        const char *word = *self.next++;
        int result = 0;
        if (!options || word[0] != '-' || !word[1] || is_negated_formula(run->tool, word))
            result = add_operand(run, word, err);
        else if (strcmp(word, "--") == 0)
            options = false;
        else if (word[1] == '-')
            result = parse_long(&self, word, err);
        else
            result = parse_letters(&self, word, err);
        if (result < 0)
            return -1;
    }
    if (run->operands.count > run->tool->max_operands && !run->shared.help)
        return lam_fail(err, LAM_EUSAGE, "'%s' is one operand too many",
                        run->operands.at[run->tool->max_operands]);
    return 0;
}
