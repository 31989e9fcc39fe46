/* Numbers to and from text. The program never leaves the C locale, so a point is a point. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Reads a decimal number, "nan" or "inf" at *text, after any blanks, and moves *text past it.
 * The result is correctly rounded. Returns false, and moves nothing, if there is none. */
bool lam_scan_number(const char **text, double *value);

/* Each is true if the whole text, blanks around it aside, is what the name says. */
bool lam_parse_number(const char *text, double *value); /* Finite. */
bool lam_parse_count(const char *text, uint64_t max, uint64_t *value);

/* Reads finite numbers separated by a comma or by blanks. Returns how many there are, or 0 if the
 * text is anything else or has more than `max`. */
size_t lam_parse_numbers(const char *text, double *values, size_t max);

/* A number as text, by value, so that several can stand in one printf call. */
typedef struct {
    char text[32];
} lam_digits;

/* The fewest digits that read back as the same double, or the same float. */
lam_digits lam_format_double(double value);
lam_digits lam_format_float(float value);

/* Rounded to `digits` significant ones, for people: no exponent from 0.0001 up to 1e15. */
lam_digits lam_format_rounded(double value, int digits);

/* A setting that nobody gave is LAM_UNSET; lam_default() falls back from it. */
#define LAM_UNSET ((double)NAN)

static inline bool lam_is_set(double setting)
{
    return !isnan(setting);
}

static inline double lam_default(double setting, double fallback)
{
    return lam_is_set(setting) ? setting : fallback;
}
