#include "base/words.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"

static int lower(char c)
{
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

char *lam_trim(char *text)
{
    text += lam_skip_blanks(text) - text;
    size_t length = strlen(text);
    while (length > 0 && lam_is_blank(text[length - 1]))
        length--;
    text[length] = '\0';
    return text;
}

bool lam_take_word(const char **text, const char *word)
{
    const char *at = lam_skip_blanks(*text);
    for (; *word; word++, at++)
        if (lower(*at) != *word)
            return false;
    if (*at && !lam_is_blank(*at))
        return false;
    *text = at;
    return true;
}

bool lam_ends_with(const char *text, const char *suffix)
{
    const size_t length = strlen(text), tail = strlen(suffix);
    return length >= tail && strcasecmp(text + length - tail, suffix) == 0;
}

lam_word lam_choice_name(const char *choices, int index)
{
    for (; index > 0 && *choices; index--) {
        choices += strcspn(choices, "|");
        choices += *choices == '|';
    }
    lam_word word;
    snprintf(word.text, sizeof word.text, "%.*s", (int)strcspn(choices, "|"), choices);
    return word;
}

int lam_choice_find(const char *choices, const char *word)
{
    for (int index = 0;; index++) {
        const lam_word choice = lam_choice_name(choices, index);
        if (!choice.text[0])
            return -1;
        if (strcasecmp(choice.text, word) == 0)
            return index;
    }
}

enum { MAX_GUESS_LENGTH = 47 };

/* The optimal string alignment distance: letters added, dropped, changed or swapped with a
 * neighbour. */
static size_t edit_distance(const char *a, size_t rows, const char *b, size_t columns)
{
    size_t cost[MAX_GUESS_LENGTH + 1][MAX_GUESS_LENGTH + 1];
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0) {
                best = cost[i - 1][j - 1] + (lower(a[i - 1]) != lower(b[j - 1]));
                best = LAM_MIN(best, LAM_MIN(cost[i - 1][j], cost[i][j - 1]) + 1);
            }
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                best = LAM_MIN(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    }
    return cost[rows][columns];
}

void lam_guess_offer(lam_guess *guess, const char *candidate)
{
    const size_t typed = strlen(guess->typed), length = strlen(candidate);
    if (typed > MAX_GUESS_LENGTH || length > MAX_GUESS_LENGTH)
        return;
    const size_t allowed = LAM_MAX(typed, 3) / 3;
    size_t distance = edit_distance(guess->typed, typed, candidate, length);
    if (typed >= 3 && strncasecmp(guess->typed, candidate, typed) == 0)
        distance = LAM_MIN(distance, allowed);
    if (distance > allowed || (guess->hint[0] && distance >= guess->distance))
        return;
    guess->distance = distance;
    snprintf(guess->hint, sizeof guess->hint, "; did you mean '%s'?", candidate);
}

static uint32_t from_windows_1252(uint8_t byte)
{
    static const uint16_t upper[32] = {
        0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};
    return byte >= 0x80 && byte < 0xa0 ? upper[byte - 0x80] : byte;
}

/* 1 for a byte that starts no longer sequence. */
static int sequence_length(uint8_t lead)
{
    if (lead < 0xc0 || lead >= 0xf8)
        return 1;
    return 2 + (lead >= 0xe0) + (lead >= 0xf0);
}

uint32_t lam_utf8_next(const char **text)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint8_t *at = (const uint8_t *)*text;
    const int length = sequence_length(*at);
    uint32_t character = *at & (0x7fU >> length);
    int used = 1;
    for (; used < length && (at[used] & 0xc0) == 0x80; used++)
        character = character << 6 | (at[used] & 0x3fU);
    const bool surrogate = character >= 0xd800 && character < 0xe000;
    const bool in_range = character >= smallest[length] && character <= 0x10ffff && !surrogate;
    if (length == 1 || used < length || !in_range) {
        *text += 1;
        return from_windows_1252(*at);
    }
    *text += length;
    return character;
}

size_t lam_utf8_put(uint32_t character, char to[4])
{
    static const uint8_t lead[] = {0, 0, 0xc0, 0xe0, 0xf0};
    const size_t length = 1U + (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    for (size_t i = length - 1; i > 0; i--, character >>= 6)
        to[i] = (char)(0x80 | (character & 0x3f));
    to[0] = (char)(lead[length] | character);
    return length;
}

bool lam_copy_name(char *to, size_t size, const char *name)
{
    size_t used = 0;
    bool whole = true;
    while (*name && whole) {
        const uint32_t character = lam_utf8_next(&name);
        const bool control = character < 0x20 || (character >= 0x7f && character < 0xa0) ||
                             character == 0xfffe || character == 0xffff;
        char bytes[4];
        const size_t length = lam_utf8_put(control ? ' ' : character, bytes);
        whole = used + length < size;
        if (whole) {
            memcpy(to + used, bytes, length);
            used += length;
        }
    }
    to[used] = '\0';
    return whole;
}
