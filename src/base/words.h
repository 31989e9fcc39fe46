/* Small operations on C strings. Letter case means that of ASCII. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline bool lam_is_blank(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static inline const char *lam_skip_blanks(const char *text)
{
    while (lam_is_blank(*text))
        text++;
    return text;
}

/* Cuts blanks from both ends, in place. */
char *lam_trim(char *text);

/* If the next word at *text is `word`, in any case, moves past it and returns true.
 * `word` is in lower case. */
bool lam_take_word(const char **text, const char *word);

bool lam_ends_with(const char *text, const char *suffix); /* In any case. */

/* Choices are written as one string, "rgba|palette|grey", and counted from 0. */
typedef struct {
    char text[48];
} lam_word;

int lam_choice_find(const char *choices, const char *word); /* In any case; -1 if absent. */
lam_word lam_choice_name(const char *choices, int index);   /* Empty past the last. */

/* Finds what a mistyped word was meant to be. Set `typed`, offer every candidate, and read
 * `hint`: either "; did you mean 'WORD'?" or nothing. */
typedef struct {
    const char *typed;
    size_t distance;
    char hint[96];
} lam_guess;

void lam_guess_offer(lam_guess *guess, const char *candidate);

/* Reads one character of UTF-8 and moves past it. A byte that is not UTF-8 is read as
 * Windows-1252, the likeliest source of one. */
uint32_t lam_utf8_next(const char **text);

/* Writes one character, and returns its length. */
size_t lam_utf8_put(uint32_t character, char to[4]);

/* Copies a name from outside as one line of valid UTF-8, with blanks for control characters.
 * Returns false if it had to be cut to fit. */
bool lam_copy_name(char *to, size_t size, const char *name);

/* The ending of an English plural. */
static inline const char *lam_plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}
