#include "format/profile/profile.h"

#include <stdio.h>
#include <strings.h>
#include <unistd.h>

#include "base/memory.h"
#include "format/syntax/xml_write.h"

enum { PROFILE_VERSION = 1 };

static const lam_builtin_profile builtins[] = {
#include "builtin_profiles.inc"
};

/* A misspelt setting would silently leave a default in force, so it is refused. */
static int refuse_unknown(const lam_xml_element *element, const char *name, const char *key,
                          lam_error *err)
{
    lam_guess guess = {.typed = key};
    for (size_t i = 0; lam_printer_key(i); i++)
        lam_guess_offer(&guess, lam_printer_key(i));
    return lam_fail(err, LAM_EDATA, "<%s> has no setting '%s'%s", element->name, name, guess.hint);
}

static bool is_group(const char *name)
{
    const size_t length = strlen(name);
    for (size_t i = 0; lam_printer_key(i); i++)
        if (strncasecmp(lam_printer_key(i), name, length) == 0 && lam_printer_key(i)[length] == '.')
            return true;
    return false;
}

int lam_profile_read_element(void *context, const lam_xml_element *element, lam_error *err)
{
    const bool root = element->depth == 0;
    if (root && lam_xml_check_root(element, "printer", PROFILE_VERSION, err) < 0)
        return -1;
    if (!root && (element->depth > 1 || !is_group(element->name)))
        return lam_fail(err, LAM_EDATA, "a profile has no <%s> inside <%s>", element->name,
                        element->parent);
    for (size_t i = 0; i < element->attribute_count; i++) {
        const lam_xml_attribute *attribute = &element->attributes[i];
        if (attribute->space[0] || (root && strcasecmp(attribute->name, "version") == 0))
            continue;
        char key[128];
        snprintf(key, sizeof key, "%s%s%s", root ? "" : element->name, root ? "" : ".",
                 attribute->name);
        const int known = lam_printer_set(context, key, attribute->value, err);
        if (known < 0)
            return -1;
        if (known == 0)
            return refuse_unknown(element, attribute->name, key, err);
    }
    return 0;
}

static int refuse_text(void *context, const lam_xml_element *element, lam_error *err)
{
    (void)context;
    if (!element->text[0])
        return 0;
    return lam_fail(err, LAM_EDATA, "<%s> holds the text '%.40s', but settings are attributes",
                    element->name, element->text);
}

int lam_profile_read(lam_input *in, lam_printer *printer, lam_error *err)
{
    lam_printer_clear(printer);
    lam_bytes head;
    if (lam_input_peek(in, 1, &head, err) < 0)
        return -1;
    if (head.size == 0)
        return lam_input_fail(in, err, "there is no data");
    const lam_xml_handler handler = {.start = lam_profile_read_element, .end = refuse_text};
    if (lam_xml_read(in, &handler, printer, err) < 0)
        return -1;
    return lam_profile_check(printer, err) < 0 ? lam_fail_in(err, "%s", lam_input_name(in)) : 0;
}

int lam_profile_check(const lam_printer *printer, lam_error *err)
{
    if (lam_is_set(printer->grid.dpi_y) && !lam_is_set(printer->grid.dpi_x))
        return lam_fail(err, LAM_EDATA, "the <grid> has dpi-y, and needs dpi-x too");
    return lam_has_printer(printer) ? 0 : lam_fail(err, LAM_EDATA, "the <printer> needs a name");
}

void lam_profile_write(lam_buffer *out, const lam_printer *printer, const char *indent)
{
    lam_buffer_printf(out, "%s<printer version=\"%d\"", indent, PROFILE_VERSION);
    const char *group = NULL; /* A key of the element that is open; NULL for the root. */
    for (size_t i = 0; lam_printer_key(i); i++) {
        char value[LAM_NAME_SIZE];
        if (!lam_printer_get(printer, i, value))
            continue;
        const char *key = lam_printer_key(i), *dot = strchr(key, '.');
        if (dot && (!group || strncmp(group, key, (size_t)(dot + 1 - key)) != 0)) {
            lam_buffer_printf(out, "%s>\n%s  <%.*s", group ? "/" : "", indent, (int)(dot - key),
                              key);
            group = key;
        }
        lam_xml_put_attribute(out, dot ? dot + 1 : key, value);
    }
    lam_buffer_printf(out, "%s>\n%s</printer>\n", group ? "/" : "", indent);
}

const lam_builtin_profile *lam_profile_builtin(size_t index)
{
    return index < LAM_COUNT(builtins) ? &builtins[index] : NULL;
}

const lam_builtin_profile *lam_profile_find(const char *name)
{
    for (size_t i = 0; i < LAM_COUNT(builtins); i++)
        if (strcasecmp(builtins[i].name, name) == 0)
            return &builtins[i];
    return NULL;
}

static int refuse_name(const char *name, lam_error *err)
{
    lam_guess guess = {.typed = name};
    for (size_t i = 0; i < LAM_COUNT(builtins); i++)
        lam_guess_offer(&guess, builtins[i].name);
    return lam_fail(err, LAM_EDATA, "'%s' is neither a built-in printer nor a file%s", name,
                    guess.hint[0] ? guess.hint : "; 'lamvox printers' lists the printers");
}

int lam_profile_load(const char *name_or_path, lam_printer *printer, lam_error *err)
{
    const lam_builtin_profile *builtin = lam_profile_find(name_or_path);
    if (!builtin && !strchr(name_or_path, '/') && strcmp(name_or_path, "-") != 0 &&
        access(name_or_path, F_OK) < 0)
        return refuse_name(name_or_path, err);
    lam_input *in = builtin ? lam_input_from_bytes(builtin->text, builtin->name, err)
                            : lam_input_open(name_or_path, err);
    const int result = in ? lam_profile_read(in, printer, err) : -1;
    lam_input_close(in);
    return result;
}
