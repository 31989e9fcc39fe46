#include "cli/option.h"

#include <string.h>

#include "base/memory.h"
#include "base/number.h"
#include "base/words.h"
#include "model/material.h"

int cli_flag(const cli_option *option, const char *text, void *field, lam_error *err)
{
    (void)option;
    (void)text;
    (void)err;
    *(bool *)field = true;
    return 0;
}

int cli_text(const cli_option *option, const char *text, void *field, lam_error *err)
{
    (void)option;
    (void)err;
    *(const char **)field = text;
    return 0;
}

int cli_path(const cli_option *option, const char *text, void *field, lam_error *err)
{
    return *text ? cli_text(option, text, field, err) : lam_fail(err, LAM_EUSAGE, "it is empty");
}

static int check_range(const cli_option *option, double value, lam_error *err)
{
    if (option->positive && value <= 0)
        return lam_fail(err, LAM_EUSAGE, "it must be above 0");
    if (option->min == option->max || (value >= option->min && value <= option->max))
        return 0;
    if (isinf(option->max))
        return lam_fail(err, LAM_EUSAGE, "it must be at least %.10g", option->min);
    return lam_fail(err, LAM_EUSAGE, "it must be from %.10g to %.10g", option->min, option->max);
}

int cli_number(const cli_option *option, const char *text, void *field, lam_error *err)
{
    if (!lam_parse_number(text, field))
        return lam_fail(err, LAM_EUSAGE, "expected a number%s",
                        strchr(text, ',') ? ", with a point for decimals" : "");
    return check_range(option, *(double *)field, err);
}

int cli_whole(const cli_option *option, const char *text, void *field, lam_error *err)
{
    uint64_t value;
    if (!lam_parse_count(text, UINT64_MAX, &value))
        return lam_fail(err, LAM_EUSAGE, "expected a whole number");
    if (check_range(option, (double)value, err) < 0)
        return -1;
    if (value > UINT32_MAX)
        return lam_fail(err, LAM_EUSAGE, "it must be under 2^32");
    *(uint32_t *)field = (uint32_t)value;
    return 0;
}

int cli_numbers(const cli_option *option, const char *text, void *field, lam_error *err)
{
    cli_list *list = field;
    list->count = lam_parse_numbers(text, list->at, LAM_COUNT(list->at));
    if (!(option->counts & CLI_COUNT(list->count)))
        return lam_fail(err, LAM_EUSAGE, "expected numbers in the form %s", option->value);
    for (size_t i = 0; i < list->count; i++)
        if (check_range(option, list->at[i], err) < 0)
            return -1;
    for (size_t i = 1; list->count == 1 && i < LAM_COUNT(list->at); i++)
        list->at[i] = list->at[0];
    return 0;
}

int cli_choice(const cli_option *option, const char *text, void *field, lam_error *err)
{
    const int index = lam_choice_find(option->value, text);
    if (index >= 0) {
        const int value = option->first + index;
        memcpy(field, &value, sizeof value);
        return 0;
    }
    lam_guess guess = {.typed = text};
    for (int i = 0; lam_choice_name(option->value, i).text[0]; i++)
        lam_guess_offer(&guess, lam_choice_name(option->value, i).text);
    return lam_fail(err, LAM_EUSAGE, "expected one of %s%s", option->value, guess.hint);
}

int cli_choices(const cli_option *option, const char *text, void *field, lam_error *err)
{
    unsigned bits = 0;
    const int result = cli_choice(option, text, &bits, err);
    *(unsigned *)field |= bits;
    return result;
}

int cli_material(const cli_option *option, const char *text, void *field, lam_error *err)
{
    (void)option;
    const char *equals = strrchr(text, '=');
    lam_color color;
    if (equals && !lam_color_parse(equals + 1, &color))
        return lam_fail(err, LAM_EUSAGE, "expected a colour such as #ff8000 after the '='");
    char name[LAM_NAME_SIZE] = {0};
    const size_t length = equals ? (size_t)(equals - text) : strlen(text);
    if (length >= sizeof name)
        return lam_fail(err, LAM_EUSAGE, "a name has at most %d bytes", LAM_NAME_SIZE - 1);
    memcpy(name, text, length);
    if (!*lam_skip_blanks(name))
        return lam_fail(err, LAM_EUSAGE, "the material needs a name");
    return lam_materials_add(field, name, equals ? &color : NULL, LAM_ROLE_MODEL, err) < 0 ? -1 : 0;
}
