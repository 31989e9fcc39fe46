/* Questions about an element that has been read. */
#include <strings.h>

#include "base/number.h"
#include "format/syntax/xml.h"

bool lam_xml_is(const lam_xml_element *element, const char *name)
{
    return (element->name[0] | ' ') == (name[0] | ' ') && strcasecmp(element->name, name) == 0;
}

const char *lam_xml_get(const lam_xml_element *element, const char *name)
{
    for (size_t i = 0; i < element->attribute_count; i++) {
        const lam_xml_attribute *attribute = &element->attributes[i];
        if (!attribute->space[0] && strcasecmp(attribute->name, name) == 0)
            return attribute->value;
    }
    return NULL;
}

bool lam_xml_has_root(const char *text, const char *name)
{
    if (*lam_skip_blanks(text) != '<')
        return false;
    while (text && (text = strchr(text, '<')) && (text[1] == '?' || text[1] == '!'))
        text = strncmp(text, "<!--", 4) == 0 ? strstr(text, "-->") : text + 1;
    if (!text)
        return false;
    const size_t prefix = strcspn(++text, ":/> \t\r\n");
    text += text[prefix] == ':' ? prefix + 1 : 0;
    return strcspn(text, "/> \t\r\n") == strlen(name) && strncasecmp(text, name, strlen(name)) == 0;
}

int lam_xml_check_root(const lam_xml_element *root, const char *name, unsigned newest,
                       lam_error *err)
{
    if (!lam_xml_is(root, name))
        return lam_fail(err, LAM_EDATA, "the document is a <%s>, not a <%s>", root->name, name);
    const char *text = lam_xml_get(root, "version");
    double version = 1;
    if (text && (!lam_parse_number(text, &version) || version < 1 || version > newest))
        return lam_fail(err, LAM_EDATA,
                        "the <%s> has version '%s', and this lamvox reads up to version %u", name,
                        text, newest);
    return 0;
}

lam_guess lam_xml_guess(const char *choices, const char *typed)
{
    lam_guess guess = {.typed = typed};
    for (int i = 0; lam_choice_name(choices, i).text[0]; i++)
        lam_guess_offer(&guess, lam_choice_name(choices, i).text);
    return guess;
}

int lam_xml_check_attributes(const lam_xml_element *element, const char *known, lam_error *err)
{
    for (size_t i = 0; i < element->attribute_count; i++) {
        const lam_xml_attribute *attribute = &element->attributes[i];
        if (attribute->space[0])
            continue;
        if (lam_choice_find(known, attribute->name) < 0) {
            const lam_guess guess = lam_xml_guess(known, attribute->name);
            const bool list_known = !guess.hint[0] && known[0];
            return lam_fail(err, LAM_EDATA, "<%s> has no attribute '%s'%s%s", element->name,
                            attribute->name, list_known ? "; it takes " : guess.hint,
                            list_known ? known : "");
        }
        if (lam_xml_get(element, attribute->name) != attribute->value)
            return lam_fail(err, LAM_EDATA, "<%s> has '%s' twice", element->name, attribute->name);
    }
    return 0;
}
