/* Splits a line of G-code into its words. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"
#include "model/program.h"

enum { LAM_GCODE_MAX_CODES = 16, LAM_GCODE_PREVIEW = 256 };

/* A G or M code, in tenths: G91.1 is 911. */
typedef struct {
    char letter;
    int tenths;
} lam_gcode_code;

typedef struct {
    size_t code_count;
    lam_gcode_code codes[LAM_GCODE_MAX_CODES];
    uint32_t letters; /* A bit for each of the other words. */
    double values[26];
    bool points, commas; /* The decimal marks that its numbers have. */
} lam_gcode_block;

static inline uint32_t lam_gcode_bit(char letter)
{
    return UINT32_C(1) << (letter - 'A');
}

static inline bool lam_gcode_has(const lam_gcode_block *block, char letter)
{
    return block->letters & lam_gcode_bit(letter);
}

static inline double lam_gcode_value(const lam_gcode_block *block, char letter, double otherwise)
{
    return lam_gcode_has(block, letter) ? block->values[letter - 'A'] : otherwise;
}

/* Reads a number without an exponent, and moves past it. It may have a decimal comma, and if
 * `spaced`, blanks. */
bool lam_gcode_number(const char **text, bool spaced, double *value);

/* Reads the laser's power and the rate of powder, if a line starts with them. */
bool lam_gcode_columns(const char **text, double columns[2]);

/* Reads words up to a semicolon or the end, skipping comments in brackets. Marlin's differ: a
 * letter may lack its number, and after an M code that takes text nothing is read. */
LAM_CHECKED int lam_gcode_words(const char *text, bool marlin, lam_gcode_block *block,
                                lam_error *err);

/* For looking ahead: takes a line off `text`, and copies its start as ASCII. False at the end. */
bool lam_gcode_preview(lam_bytes *text, char line[LAM_GCODE_PREVIEW]);

/* The length of the name that a line starts with, as in "PRINT_START BED=60"; else 0. */
size_t lam_gcode_macro(const char *text);
