/* Reads XML as a stream of elements, through libxml2. Nothing is fetched, and a document that
 * declares entities is refused. */
#pragma once

#include "base/input.h"
#include "base/words.h"
#include "format/syntax/zip.h"

typedef struct {
    const char *name;  /* Without its prefix. */
    const char *space; /* The namespace's URI, or "". */
    const char *value;
} lam_xml_attribute;

/* All that is here lasts only as long as the call that shows it. */
typedef struct {
    const char *name, *space;
    const char *parent; /* Its name, or "" for the root. */
    unsigned depth;     /* 0 for the root. */
    /* At the start only. A namespace declaration is an attribute named by its prefix, in the
     * space "xmlns". */
    const lam_xml_attribute *attributes;
    size_t attribute_count;
    /* The text since the last tag, with blanks trimmed. Only a stream shows it at the start. */
    const char *text;
} lam_xml_element;

/* An error that either describes gets the file's name and the line put before it. */
typedef struct {
    int (*start)(void *context, const lam_xml_element *element, lam_error *err);
    int (*end)(void *context, const lam_xml_element *element, lam_error *err); /* May be NULL. */
} lam_xml_handler;

LAM_CHECKED int lam_xml_read(lam_input *in, const lam_xml_handler *handler, void *context,
                             lam_error *err);

/* The same in steps, each of which reads a little and calls the handler. A step returns 1, or 0
 * at the end. Steps may come from any thread, one at a time. */
typedef struct lam_xml_stream lam_xml_stream;
lam_xml_stream *lam_xml_open(lam_input *in, const lam_xml_handler *handler, void *context,
                             lam_error *err);
LAM_CHECKED int lam_xml_step(lam_xml_stream *self, lam_error *err);
void lam_xml_close(lam_xml_stream *self); /* Accepts NULL. */

/* A short cut through long lists. After a start tag that is spelled as one of `tags`, `skim` is
 * shown some of the text ahead. It may take whole elements from its start, and returns their
 * length. When it takes none, the parser goes on. Of `list`, only the name and space are set. */
typedef struct {
    const char *const *tags; /* Ends in NULL. */
    int (*skim)(void *context, const lam_xml_element *list, const char *text, lam_error *err);
} lam_xml_skimmer;

/* Reads an entry of a zip. `skimmer` may be NULL. */
LAM_CHECKED int lam_xml_read_entry(lam_zip *zip, size_t index, const lam_xml_handler *handler,
                                   const lam_xml_skimmer *skimmer, void *context, lam_error *err);

/* For documents in which a wrong guess can spoil no more than a name: call this first, and bytes
 * that should be UTF-8 and are not will be read as Windows-1252 instead of being refused. */
LAM_CHECKED int lam_xml_forgive_encoding(lam_input *in, lam_error *err);

/* Whether an element has this name, in any case. */
bool lam_xml_is(const lam_xml_element *element, const char *name);

/* The value of an attribute that is in no namespace, named in any case, or NULL. */
const char *lam_xml_get(const lam_xml_element *element, const char *name);

/* Refuses an attribute that is not among the `known` choices, as a misspelt one would silently
 * leave a default in force. */
LAM_CHECKED int lam_xml_check_attributes(const lam_xml_element *element, const char *known,
                                         lam_error *err);

/* Which of the choices a name was meant to be. */
lam_guess lam_xml_guess(const char *choices, const char *typed);

/* Whether text starts as an XML document whose root has this name, in any case. */
bool lam_xml_has_root(const char *text, const char *name);

/* Checks that the root of one of our own documents has this name and a version that we read. */
LAM_CHECKED int lam_xml_check_root(const lam_xml_element *root, const char *name, unsigned newest,
                                   lam_error *err);
