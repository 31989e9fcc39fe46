/* Nothing before BEGIN BULK looks like a card that is wanted, so a deck is read from its first
 * line, and needs no such mark. */
#include "format/fem/bulk_cards.h"

#include <ctype.h>
#include <unistd.h>

#include "base/lines.h"
#include "base/output.h"
#include "base/words.h"

typedef struct {
    lam_card_reader *reader;
    lam_card card;
    int choice; /* Of the card being read, or -1. */
    bool begun, ended, warned;
    const char *open[LAM_MAX_INCLUDE_DEPTH + 1]; /* Paths, the deck's first; "" for a pipe. */
    unsigned depth;
} scanner;

static int read_file(scanner *self, lam_input *in, lam_error *err);

static int finish_card(scanner *self, lam_error *err)
{
    const int choice = self->choice;
    self->choice = -1;
    if (choice >= 0 && self->reader->take(self->reader->context, choice, &self->card, err) < 0)
        return lam_fail_at_card(err, self->card.place);
    return 0;
}

/* A name in quotes may run over several lines, without the blanks at their ends. */
static int read_include_name(lam_lines *lines, const char *text, lam_buffer *name, lam_error *err)
{
    text = lam_skip_blanks(text + (*text == ','));
    const bool quoted = *text == '\'' || *text == '"';
    const char stop[] = {(char)(quoted ? *text : '$'), '\0'};
    const uint64_t first = lines->number;
    for (text += quoted;;) {
        const size_t length = strcspn(text, stop);
        lam_buffer_append(name, text, length);
        while (name->size > 0 && lam_is_blank((char)name->data[name->size - 1]))
            name->size--;
        if (!quoted || text[length])
            break;
        char *line;
        const int got = lam_lines_next(lines, &line, err);
        if (got < 0)
            return -1;
        if (got == 0)
            return lam_input_fail(lines->in, err,
                                  "line %" PRIu64 ": the name after INCLUDE has no closing quote",
                                  first);
        text = lam_skip_blanks(line);
    }
    for (char *at = lam_buffer_text(name); (at = strchr(at, '\\'));)
        *at = '/';
    if (lam_buffer_status(name, err) < 0)
        return -1;
    return name->size ? 0 : lam_lines_fail(lines, err, "INCLUDE names no file");
}

static const char *path_beside(const char *file, const char *name, lam_buffer *path)
{
    const char *slash = *name == '/' ? NULL : strrchr(file, '/');
    path->size = 0;
    lam_buffer_append(path, file, slash ? (size_t)(slash + 1 - file) : 0);
    lam_buffer_puts(path, !slash && strcmp(name, "-") == 0 ? "./-" : name);
    return lam_buffer_text(path);
}

/* Solvers differ on where a nested name starts from: the file that has it, or the deck. */
static lam_input *open_included(const scanner *self, const char *name, lam_buffer *path,
                                lam_error *err)
{
    const char *found = path_beside(self->open[self->depth], name, path);
    if (access(found, F_OK) != 0)
        found = path_beside(self->open[0], name, path);
    if (lam_buffer_status(path, err) < 0)
        return NULL;
    for (unsigned i = 0; i <= self->depth; i++)
        if (*self->open[i] && lam_same_file(found, self->open[i])) {
            lam_fail(err, LAM_EDATA, "%s includes itself", found);
            return NULL;
        }
    if (self->depth == LAM_MAX_INCLUDE_DEPTH)
        lam_fail(err, LAM_ELIMIT, "files are nested past the limit of %d", LAM_MAX_INCLUDE_DEPTH);
    else if (self->reader->files.count > LAM_MAX_INCLUDES)
        lam_fail(err, LAM_ELIMIT, "more files than the limit of %d", LAM_MAX_INCLUDES);
    else
        return lam_input_open(found, err);
    return NULL;
}

static int include(scanner *self, lam_lines *lines, const char *text, lam_card_place place,
                   lam_error *err)
{
    lam_buffer name = {0}, path = {0};
    lam_input *in = NULL;
    int result = read_include_name(lines, text, &name, err);
    if (result == 0)
        in = open_included(self, lam_buffer_text(&name), &path, err);
    if (in) {
        self->depth++;
        result = read_file(self, in, err);
        self->depth--;
    } else if (result == 0) {
        lam_error_prefix(err, "INCLUDE");
        result = lam_fail_at_card(err, place);
    }
    lam_input_close(in);
    lam_buffer_free(&name);
    lam_buffer_free(&path);
    return result;
}

/* Copies the word that a line starts with, in capitals, and returns what follows it. Leaves the
 * name empty if there is none, or if the line is a statement such as "GRID = ALL". */
static const char *read_card_name(const char *line, lam_card *card)
{
    size_t length = 0;
    if (isalpha((unsigned char)*line))
        for (; length < sizeof card->name - 1 && isalnum((unsigned char)line[length]); length++)
            card->name[length] = (char)toupper((unsigned char)line[length]);
    const char next = *lam_skip_blanks(line + length);
    card->name[next == '=' || next == '(' ? 0 : length] = '\0';
    return line + length;
}

/* Whether a line goes on with the card before it. A name that is indented, but starts within the
 * first field or has a comma after it, begins a card. */
static bool is_continuation(const char *line)
{
    const char *start = lam_skip_blanks(line);
    if (!isalpha((unsigned char)*start))
        return true;
    const size_t indent = (size_t)(start - line);
    return (indent >= 8 || memchr(line, '\t', indent)) && start[strcspn(start, ", \t$")] != ',';
}

static int begin(scanner *self, const char *rest, lam_error *err)
{
    static const char *const parts[] = {"super", "auxmodel", "module", "femodel", "afpm"};
    self->begun = self->begun || strcasestr(rest, "bulk");
    for (size_t i = 0; i < LAM_COUNT(parts); i++)
        if (strcasestr(rest, parts[i]))
            return lam_fail(err, LAM_EDATA,
                            "BEGIN%s starts a part with its own numbers and place, which is not "
                            "read; export the model as one part",
                            rest);
    return 0;
}

static int continue_card(scanner *self, const char *line, lam_error *err)
{
    if (self->choice < 0)
        return 0;
    if (*lam_skip_blanks(line) == '=')
        return lam_fail(err, LAM_EDATA, "replication with '=' is not read; write the cards out");
    return lam_card_add_line(&self->card, line, err);
}

static void cut_comment(char *line)
{
    char *end = line + strcspn(line, "$");
    while (end > line && lam_is_blank(end[-1]))
        end--;
    *end = '\0';
}

static int read_line(scanner *self, lam_lines *lines, char *line, lam_card_place place,
                     lam_error *err)
{
    if (is_continuation(line)) {
        cut_comment(line);
        return continue_card(self, line, err) < 0 ? lam_fail_at_card(err, place) : 0;
    }
    if (finish_card(self, err) < 0)
        return -1;
    lam_card *card = &self->card;
    const char *rest = read_card_name(lam_skip_blanks(line), card);
    if (strcmp(card->name, "INCLUDE") == 0)
        return include(self, lines, rest, place, err);
    cut_comment(line);
    if (strcmp(card->name, "BEGIN") == 0)
        return begin(self, rest, err) < 0 ? lam_fail_at_card(err, place) : 0;
    self->ended = strcmp(card->name, "ENDDATA") == 0;
    self->choice = self->reader->choose(card->name);
    card->place = place;
    card->count = card->written = 0;
    return continue_card(self, line, err) < 0 ? lam_fail_at_card(err, place) : 0;
}

static bool is_blank_or_comment(const char *line)
{
    const char *start = lam_skip_blanks(line);
    return !*start || *start == '$' || *start == '#' || strncmp(start, "//", 2) == 0;
}

static int read_lines(scanner *self, lam_lines *lines, const char *file, lam_error *err)
{
    char *line;
    int got;
    while ((got = lam_lines_next(lines, &line, err)) > 0) {
        if (is_blank_or_comment(line))
            continue;
        if (self->ended) {
            if (!self->warned && !strcasestr(line, "enddata"))
                lam_warn(err,
                         "%s: line %" PRIu64 ": an included file has ENDDATA, so the deck is not "
                         "read from here on",
                         file, lines->number);
            self->warned = true;
            return 0;
        }
        const size_t files = self->reader->files.count;
        if (read_line(self, lines, line, (lam_card_place){.file = file, .line = lines->number},
                      err) < 0)
            return -1;
        if (self->ended && files == self->reader->files.count)
            return 0;
    }
    return got < 0 ? -1 : finish_card(self, err);
}

static int read_file(scanner *self, lam_input *in, lam_error *err)
{
    char *file = lam_strdup(lam_input_name(in), err);
    if (!file || LAM_PUSH(&self->reader->files, file, err) < 0) {
        free(file);
        return -1;
    }
    self->open[self->depth] = lam_input_path(in) ? file : "";
    lam_lines lines;
    int result = lam_lines_open(&lines, in, err);
    if (result == 0)
        result = read_lines(self, &lines, file, err);
    lam_lines_free(&lines);
    return result;
}

int lam_cards_read(lam_card_reader *reader, lam_input *in, lam_error *err)
{
    scanner self = {.reader = reader, .choice = -1};
    if (read_file(&self, in, err) < 0)
        return -1;
    if (self.begun && !self.ended)
        return lam_input_fail(in, err,
                              "there is BEGIN BULK but no ENDDATA, so the deck may be cut short; "
                              "if it is whole, add that line");
    return 0;
}

void lam_card_reader_free(lam_card_reader *reader)
{
    for (size_t i = 0; i < reader->files.count; i++)
        free(reader->files.at[i]);
    free(reader->files.at);
}
