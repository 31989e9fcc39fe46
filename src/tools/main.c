/* lamvox VERB, or lamvox-VERB: finds the tool, and runs it. */
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "cli/complete.h"
#include "cli/console.h"
#include "cli/help.h"
#include "tools/driver.h"
#include "tools/tools.h"

#define LIST_TOOL(verb) &tool_##verb,
static const cli_tool *const tools[] = {FOR_EACH_TOOL(SKIP_HEADING, LIST_TOOL) NULL};

#define HEADING_ROW(text) {.heading = (text)},
#define TOOL_ROW(verb) {.tool = &tool_##verb},
static const cli_overview_row overview[] = {FOR_EACH_TOOL(HEADING_ROW, TOOL_ROW)};

static const cli_tool *find_tool(const char *verb)
{
    const cli_tool *const *tool = tools;
    while (*tool && strcmp((*tool)->name, verb) != 0)
        tool++;
    return *tool;
}

static int refuse_verb(const char *verb, lam_error *err)
{
    lam_guess guess = {.typed = verb};
    for (const cli_tool *const *tool = tools; *tool; tool++)
        lam_guess_offer(&guess, (*tool)->name);
    return lam_fail(err, LAM_EUSAGE, "unknown verb '%s'%s", verb,
                    verb[0] == '-' ? "; options come after the verb" : guess.hint);
}

/* The words after the program's name, when the first is no verb. */
static int run_without_tool(int count, char **words, lam_error *err)
{
    if (count <= 0)
        return lam_fail(err, LAM_EUSAGE, "a verb is needed, as in 'lamvox info part.stl'");
    if (strcmp(words[0], "--version") == 0)
        return cli_print_version(err);
    if (strcmp(words[0], "--complete") == 0)
        return cli_complete(tools, count - 1, words + 1, err);
    if (lam_choice_find("help|--help|-h", words[0]) < 0)
        return refuse_verb(words[0], err);
    if (count == 1)
        return cli_print_overview(overview, LAM_COUNT(overview), err);
    const cli_tool *tool = find_tool(words[1]);
    return tool ? cli_print_help(tool, err) : refuse_verb(words[1], err);
}

/* If a standard stream is closed, the first file that we open would take its place. */
static void hold_standard_streams(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0 && errno == EBADF)
            open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

int main(int argc, char **argv)
{
    hold_standard_streams();
    char *verb_in_name = argc > 0 ? strrchr(argv[0], '-') : NULL;
    if (verb_in_name && find_tool(++verb_in_name)) {
        if (argc < 2 || strcmp(argv[1], "--complete") != 0)
            return cli_main(find_tool(verb_in_name), argc - 1, argv + 1);
        argv[1] = verb_in_name;
        lam_error err = {0};
        return cli_console_close(cli_complete(tools, argc - 1, argv + 1, &err), &err);
    }
    if (argc > 1 && find_tool(argv[1]))
        return cli_main(find_tool(argv[1]), argc - 2, argv + 2);
    lam_error err = {0};
    return cli_console_close(run_without_tool(argc - 1, argv + 1, &err), &err);
}
