/* Writes JSON into a buffer. All zero is a writer at the start.
 * Each value takes a key, which is NULL in an array and at the top. */
#pragma once

#include "base/buffer.h"
#include "geom/vec.h"

enum { LAM_JSON_DEPTH = 16 };

typedef struct {
    lam_buffer text;
    unsigned depth;
    char closers[LAM_JSON_DEPTH];
    bool after_value;
} lam_json;

void lam_json_object(lam_json *json, const char *key);
void lam_json_array(lam_json *json, const char *key);
void lam_json_close(lam_json *json); /* The innermost object or array. */

void lam_json_string(lam_json *json, const char *key, const char *text); /* NULL is null. */
void lam_json_bool(lam_json *json, const char *key, bool value);
void lam_json_count(lam_json *json, const char *key, uint64_t value);

/* To 15 significant digits. What is not finite is null. */
void lam_json_number(lam_json *json, const char *key, double value);
void lam_json_numbers(lam_json *json, const char *key, const double *values, size_t count);
void lam_json_vec(lam_json *json, const char *key, lam_vec value);
