#include "format/syntax/xml_write.h"

#include "base/number.h"
#include "base/words.h"

static const char *entity_for(uint32_t character)
{
    switch (character) {
    case '&':
        return "&amp;";
    case '<':
        return "&lt;";
    case '>':
        return "&gt;";
    case '"':
        return "&quot;";
    default:
        return NULL;
    }
}

void lam_xml_put_text(lam_buffer *out, const char *text)
{
    while (*text) {
        const uint32_t character = lam_utf8_next(&text);
        const char *entity = entity_for(character);
        const bool allowed = character >= ' ' && character != 0xfffe && character != 0xffff;
        char bytes[4];
        if (entity)
            lam_buffer_puts(out, entity);
        else
            lam_buffer_append(out, bytes, lam_utf8_put(allowed ? character : ' ', bytes));
    }
}

void lam_xml_put_attribute(lam_buffer *out, const char *name, const char *value)
{
    lam_buffer_printf(out, " %s=\"", name);
    lam_xml_put_text(out, value);
    lam_buffer_puts(out, "\"");
}

void lam_xml_put_vec(lam_buffer *out, const char *name, lam_vec value)
{
    lam_buffer_printf(out, " %s=\"%s %s %s\"", name, lam_format_double(value.x).text,
                      lam_format_double(value.y).text, lam_format_double(value.z).text);
}
