#include "cli/complete.h"

#include "cli/help.h"
#include "cli/parse.h"
#include "format/profile/profile.h"

typedef struct {
    const char *typed;
    lam_buffer lines;
} offers;

static void offer(offers *self, const char *dashes, const char *word)
{
    const size_t start = self->lines.size;
    lam_buffer_printf(&self->lines, "%s%s\n", dashes, word);
    if (!self->lines.failed &&
        strncmp(lam_buffer_text(&self->lines) + start, self->typed, strlen(self->typed)) != 0)
        self->lines.size = start;
}

static void offer_printers(offers *self)
{
    for (size_t i = 0; lam_profile_builtin(i); i++)
        offer(self, "", lam_profile_builtin(i)->name);
}

/* Choices are in lower case, and the names of values in capitals. */
static void offer_values(offers *self, const cli_option *option)
{
    if (strcmp(option->name, "printer") == 0)
        offer_printers(self);
    for (int i = 0; lam_choice_name(option->value, i).text[0]; i++) {
        const lam_word choice = lam_choice_name(option->value, i);
        if (!strpbrk(choice.text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"))
            offer(self, "", choice.text);
    }
}

static void offer_arguments(offers *self, const cli_tool *tool, const char *before)
{
    const cli_option *option = NULL;
    if (before[0] == '-' && before[1] == '-')
        option = cli_option_named(tool, before + 2, strlen(before + 2));
    else if (before[0] == '-' && before[1] && !before[2])
        option = cli_option_lettered(tool, before[1]);

    if (option && option->value) {
        offer_values(self, option);
    } else if (self->typed[0] == '-') {
        for (size_t i = 0; (option = cli_tool_option(tool, i)); i++)
            offer(self, "--", option->name);
    } else if (strcmp(tool->name, "printers") == 0) {
        offer_printers(self);
    }
}

int cli_complete(const cli_tool *const *tools, int count, char **words, lam_error *err)
{
    offers self = {.typed = count > 0 ? words[count - 1] : ""};
    /* Bash cuts "--name=value" into three words. */
    const bool joined = count > 3 && strcmp(words[count - 2], "=") == 0;
    if (strcmp(self.typed, "=") == 0)
        self.typed = "";
    for (; *tools; tools++) {
        if (count <= 1 || (count == 2 && strcmp(words[0], "help") == 0))
            offer(&self, "", (*tools)->name);
        else if (strcmp(words[0], (*tools)->name) == 0)
            offer_arguments(&self, *tools, words[count - 2 - joined]);
    }
    return cli_print(&self.lines, err);
}
