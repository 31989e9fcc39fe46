#include "format/syntax/json.h"

#include <assert.h>
#include <inttypes.h>

#include "base/number.h"
#include "base/words.h"

static void put_string(lam_buffer *out, const char *text)
{
    lam_buffer_puts(out, "\"");
    while (*text) {
        const uint32_t character = lam_utf8_next(&text);
        char bytes[4];
        if (character == '"' || character == '\\')
            lam_buffer_printf(out, "\\%c", (char)character);
        else if (character < ' ' || (character >= 0x7f && character < 0xa0))
            lam_buffer_printf(out, "\\u%04x", character);
        else
            lam_buffer_append(out, bytes, lam_utf8_put(character, bytes));
    }
    lam_buffer_puts(out, "\"");
}

static void put_number(lam_buffer *out, double value)
{
    lam_buffer_puts(out, isfinite(value) ? lam_format_rounded(value, 15).text : "null");
}

static void new_line(lam_json *json)
{
    lam_buffer_printf(&json->text, "\n%*s", 2 * (int)json->depth, "");
}

static void begin_value(lam_json *json, const char *key)
{
    if (json->after_value)
        lam_buffer_puts(&json->text, ",");
    if (json->depth > 0)
        new_line(json);
    if (key) {
        put_string(&json->text, key);
        lam_buffer_puts(&json->text, ": ");
    }
    json->after_value = true;
}

static void open_container(lam_json *json, const char *key, const char brackets[2])
{
    assert(json->depth < LAM_JSON_DEPTH);
    begin_value(json, key);
    lam_buffer_append(&json->text, &brackets[0], 1);
    json->closers[json->depth++] = brackets[1];
    json->after_value = false;
}

void lam_json_object(lam_json *json, const char *key)
{
    open_container(json, key, "{}");
}

void lam_json_array(lam_json *json, const char *key)
{
    open_container(json, key, "[]");
}

void lam_json_close(lam_json *json)
{
    assert(json->depth > 0);
    json->depth--;
    if (json->after_value)
        new_line(json);
    lam_buffer_append(&json->text, &json->closers[json->depth], 1);
    json->after_value = true;
    if (json->depth == 0)
        lam_buffer_puts(&json->text, "\n");
}

void lam_json_string(lam_json *json, const char *key, const char *text)
{
    begin_value(json, key);
    if (text)
        put_string(&json->text, text);
    else
        lam_buffer_puts(&json->text, "null");
}

void lam_json_bool(lam_json *json, const char *key, bool value)
{
    begin_value(json, key);
    lam_buffer_puts(&json->text, value ? "true" : "false");
}

void lam_json_count(lam_json *json, const char *key, uint64_t value)
{
    begin_value(json, key);
    lam_buffer_printf(&json->text, "%" PRIu64, value);
}

void lam_json_number(lam_json *json, const char *key, double value)
{
    begin_value(json, key);
    put_number(&json->text, value);
}

void lam_json_numbers(lam_json *json, const char *key, const double *values, size_t count)
{
    begin_value(json, key);
    lam_buffer_puts(&json->text, "[");
    for (size_t i = 0; i < count; i++) {
        lam_buffer_puts(&json->text, i ? ", " : "");
        put_number(&json->text, values[i]);
    }
    lam_buffer_puts(&json->text, "]");
}

void lam_json_vec(lam_json *json, const char *key, lam_vec value)
{
    lam_json_numbers(json, key, value.at, 3);
}
