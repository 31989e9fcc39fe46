/* Pieces of XML, appended to a buffer. */
#pragma once

#include "base/buffer.h"
#include "geom/vec.h"

#define LAM_XML_DECLARATION "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"

/* Text that stays text, in an element or an attribute, whatever bytes it has. */
void lam_xml_put_text(lam_buffer *out, const char *text);

/* Each writes a blank, and then name="value". */
void lam_xml_put_attribute(lam_buffer *out, const char *name, const char *value);
void lam_xml_put_vec(lam_buffer *out, const char *name, lam_vec value);
