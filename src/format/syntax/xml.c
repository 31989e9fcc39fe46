#include "format/syntax/xml.h"

#include <inttypes.h>
#include <libxml/SAX2.h>
#include <libxml/parser.h>

#include "base/buffer.h"
#include "base/encoding.h"
#include "base/library.h"
#include "base/memory.h"
#include "base/words.h"

/* clang-format off */
#define CALLS(DO) \
    DO(xmlCreatePushParserCtxt) DO(xmlCtxtUseOptions) DO(xmlFreeDoc) DO(xmlFreeParserCtxt) \
    DO(xmlParseChunk) DO(xmlSAX2GetLineNumber) DO(xmlSetGenericErrorFunc) DO(xmlStopParser)
/* clang-format on */
LAM_LIBRARY(libxml, LIBXML2_FILE, CALLS);

enum { MAX_DEPTH = 256, MAX_TEXT = 256 << 20, CHUNK = 1 << 16, DECLARATION_SIZE = 128 };
enum { LONG_MARKUP = 4 * CHUNK };
enum { SKIM_SIZE = 4096, MAX_SKIMMED_TAG = 64 };

typedef struct lam_xml_stream {
    lam_input *in;
    const lam_xml_handler *handler;
    const lam_xml_skimmer *skimmer;
    void *context;
    lam_error *err;
    xmlParserCtxtPtr parser;
    bool failed, shows_text_at_start;
    unsigned depth;
    const char *open[MAX_DEPTH]; /* Names, which the parser keeps. */
    LAM_ARRAY(lam_xml_attribute) attributes;
    lam_buffer values, text;
    lam_xml_element started; /* The name and space of the latest start tag. */
    int64_t skimmed_lines;   /* Which the parser has not seen. */
} reader;

static const char *chars(const xmlChar *text)
{
    return text ? (const char *)text : "";
}

static void fail_at_line(reader *self, int line)
{
    lam_error_prefix(self->err, "%s: line %" PRId64, lam_input_name(self->in),
                     line + self->skimmed_lines);
    self->failed = true;
}

/* Gives up, with the error that is in self->err. */
static void stop(reader *self)
{
    fail_at_line(self, libxml.xmlSAX2GetLineNumber(self->parser));
    libxml.xmlStopParser(self->parser);
}

/* The parser gives five pointers for each attribute: name, prefix, URI, value and value's end. */
static int copy_attributes(reader *self, const xmlChar **spaces, size_t space_count,
                           const xmlChar **raw, size_t count)
{
    size_t size = 0;
    for (size_t i = 0; i < count; i++)
        size += (size_t)(raw[5 * i + 4] - raw[5 * i + 3]) + 1;
    char *to = (char *)lam_buffer_room(&self->values, size, self->err);
    if (!to || LAM_RESERVE(&self->attributes, count + space_count, self->err) < 0)
        return -1;
    for (size_t i = 0; i < count; i++, raw += 5) {
        const size_t length = (size_t)(raw[4] - raw[3]);
        self->attributes.at[i] =
            (lam_xml_attribute){.name = chars(raw[0]), .space = chars(raw[2]), .value = to};
        memcpy(to, raw[3], length);
        to[length] = '\0';
        to += length + 1;
    }
    for (size_t i = 0; i < space_count; i++)
        self->attributes.at[count + i] = (lam_xml_attribute){
            .name = chars(spaces[2 * i]), .space = "xmlns", .value = chars(spaces[2 * i + 1])};
    self->attributes.count = count + space_count;
    return 0;
}

static lam_xml_element element_here(const reader *self, const xmlChar *name, const xmlChar *uri)
{
    return (lam_xml_element){.name = chars(name),
                             .space = chars(uri),
                             .parent = self->depth ? self->open[self->depth - 1] : "",
                             .depth = self->depth,
                             .text = ""};
}

static void on_start(void *context, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri,
                     int space_count, const xmlChar **spaces, int count, int defaulted,
                     const xmlChar **raw)
{
    (void)prefix;
    (void)defaulted;
    reader *self = context;
    if (self->failed)
        return;
    int result;
    if (self->depth == MAX_DEPTH)
        result =
            lam_fail(self->err, LAM_ELIMIT, "elements nest over the limit of %d deep", MAX_DEPTH);
    else
        result = copy_attributes(self, spaces, (size_t)space_count, raw, (size_t)count);
    if (result == 0) {
        lam_xml_element element = element_here(self, name, uri);
        self->started = element;
        element.attributes = self->attributes.at;
        element.attribute_count = self->attributes.count;
        self->open[self->depth++] = element.name;
        if (self->shows_text_at_start)
            element.text = lam_trim(lam_buffer_text(&self->text));
        self->text.size = 0;
        result = self->handler->start(self->context, &element, self->err);
    }
    if (result < 0)
        stop(self);
}

static void on_end(void *context, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri)
{
    (void)prefix;
    reader *self = context;
    if (self->failed)
        return;
    self->depth--;
    if (!self->handler->end)
        return;
    lam_xml_element element = element_here(self, name, uri);
    element.text = lam_trim(lam_buffer_text(&self->text));
    self->text.size = 0;
    if (lam_buffer_status(&self->text, self->err) < 0 ||
        self->handler->end(self->context, &element, self->err) < 0)
        stop(self);
}

static void on_text(void *context, const xmlChar *text, int length)
{
    reader *self = context;
    if (self->failed || !self->handler->end)
        return;
    lam_buffer_append(&self->text, text, (size_t)length);
    if (self->text.size > MAX_TEXT) {
        lam_fail(self->err, LAM_ELIMIT, "an element's text is past the limit of %d MB",
                 MAX_TEXT >> 20);
        stop(self);
    }
}

static void
on_entity(void *context, const xmlChar *name, int type, const xmlChar *public_id,
          const xmlChar *system_id,
          xmlChar *content) /* NOLINT(readability-non-const-parameter): libxml2's type */
{
    (void)type;
    (void)public_id;
    (void)system_id;
    (void)content;
    reader *self = context;
    if (self->failed)
        return;
    lam_fail(self->err, LAM_EDATA, "the XML declares the entity '%s', and entities are not read",
             chars(name));
    stop(self);
}

#if LIBXML_VERSION >= 21200
static void on_error(void *context, const xmlError *error)
#else
static void on_error(void *context, xmlError *error)
#endif
{
    reader *self = context;
    if (self->failed || error->level < XML_ERR_FATAL)
        return;
    const char *message = error->message ? error->message : "";
    if (error->code == XML_ERR_DOCUMENT_END && self->depth > 0)
        lam_fail(self->err, LAM_EDATA, "the XML is cut short inside <%s>",
                 self->open[self->depth - 1]);
    else if (error->code == XML_ERR_INVALID_CHAR && strstr(message, "UTF-8"))
        lam_fail(self->err, LAM_EDATA,
                 "the text is not UTF-8; save it so, or declare its encoding");
    else
        lam_fail(self->err, LAM_EDATA, "bad XML: %.*s", (int)strcspn(message, "\n"), message);
    fail_at_line(self, error->line);
}

static void ignore_error(void *context, const char *format, ...)
{
    (void)context;
    (void)format;
}

/* Editors change a file's encoding and leave its declaration alone, so the bytes have the last
 * word. Returns 1 if the declaration is to be ignored. Blank lines before it are dropped. */
static int detect_encoding(lam_input *in, lam_error *err)
{
    const int shown = lam_decode_text(in, err);
    lam_bytes view;
    if (shown < 0 || lam_input_peek(in, CHUNK, &view, err) < 0)
        return -1;
    size_t blanks = 0;
    while (blanks < view.size && lam_is_blank((char)view.data[blanks]))
        blanks++;
    char start[DECLARATION_SIZE] = {0};
    memcpy(start, view.data + blanks, LAM_MIN(view.size - blanks, sizeof start - 1));
    if (strncmp(start, "<?xml", 5) != 0)
        return shown;
    lam_input_skip(in, blanks);
    start[strcspn(start, ">")] = '\0';
    return shown || strcasestr(start, "utf-16") || strcasestr(start, "utf-32");
}

/* Passes ASCII and UTF-8 through, and recodes any other byte from Windows-1252. */
static ssize_t read_as_utf8(void *state, uint8_t *to, size_t size, lam_error *err)
{
    lam_input *raw = *(lam_input **)state;
    char character[5] = "";
    lam_bytes view;
    if (lam_input_peek(raw, sizeof character - 1, &view, err) < 0)
        return -1;
    size_t plain = 0;
    while (plain < LAM_MIN(view.size, size) && view.data[plain] < 0x80)
        plain++;
    if (plain > 0 || view.size == 0) {
        memcpy(to, view.data, plain);
        lam_input_skip(raw, plain);
        return (ssize_t)plain;
    }
    const char *end = memcpy(character, view.data, LAM_MIN(view.size, sizeof character - 1));
    const size_t length = lam_utf8_put(lam_utf8_next(&end), (char *)to);
    lam_input_skip(raw, (size_t)(end - character));
    return (ssize_t)length;
}

int lam_xml_forgive_encoding(lam_input *in, lam_error *err)
{
    lam_bytes view;
    char start[DECLARATION_SIZE] = "";
    if (lam_input_peek(in, sizeof start, &view, err) < 0)
        return -1;
    memcpy(start, view.data, LAM_MIN(view.size, sizeof start - 1));
    start[strcspn(start, ">")] = '\0';
    const bool narrow = *lam_skip_blanks(start) == '<' && strlen(start) > 1;
    if (!narrow || (strcasestr(start, "encoding") && !strcasestr(start, "utf-8")))
        return 0;
    lam_input **raw = lam_alloc(1, sizeof(lam_input *), err);
    if (!raw)
        return -1;
    const lam_feed feed = {.read = read_as_utf8, .close = free, .state = raw};
    lam_input *below = lam_input_stack(in, feed, err);
    if (!below)
        return -1;
    *raw = below;
    return 0;
}

/* The length of the tag at the start of `view`, if it is one after which to skim; else 0. */
static size_t skimmed_tag(const reader *self, lam_bytes view)
{
    for (const char *const *tag = self->skimmer ? self->skimmer->tags : NULL; tag && *tag; tag++)
        if (lam_bytes_start_with(view, *tag))
            return strlen(*tag);
    return 0;
}

/* A chunk for the parser stops short of any such tag. */
static size_t chunk_size(const reader *self, lam_bytes view)
{
    const size_t limit = LAM_MIN(view.size, CHUNK);
    for (size_t at = 1; self->skimmer && at < limit; at++)
        if (view.data[at] == '<' && skimmed_tag(self, (lam_bytes){view.data + at, view.size - at}))
            return at;
    return limit;
}

static int skim_list(reader *self)
{
    for (int taken = 1; taken > 0;) {
        lam_bytes view;
        if (lam_input_peek(self->in, SKIM_SIZE, &view, self->err) < 0)
            return -1;
        char text[SKIM_SIZE + 1];
        *(char *)mempcpy(text, view.data, LAM_MIN(view.size, SKIM_SIZE)) = '\0';
        taken = self->skimmer->skim(self->context, &self->started, text, self->err);
        if (taken < 0) {
            stop(self);
            return -1;
        }
        for (int i = 0; i < taken; i++)
            self->skimmed_lines += view.data[i] == '\n';
        lam_input_skip(self->in, (size_t)taken);
    }
    return 0;
}

/* The bytes of unfinished markup that the parser holds. */
static size_t held_size(const reader *self)
{
    const xmlParserInput *input = self->parser->input;
    return input ? (size_t)(input->end - input->cur) : 0;
}

/* The parser looks through all that it holds at each chunk. So that a huge tag, comment or CDATA
 * section takes linear time, it is given as much again at once. */
static int feed_long_markup(reader *self, size_t held)
{
    if (held > MAX_TEXT)
        return lam_input_fail(self->in, self->err,
                              "a tag, comment or CDATA section is past the limit of %d MB",
                              MAX_TEXT >> 20);
    lam_buffer chunk = {0};
    lam_bytes view;
    int result;
    while ((result = lam_input_peek(self->in, 1, &view, self->err)) == 0) {
        const size_t size = LAM_MIN(view.size, LAM_MIN(held, MAX_TEXT + 1 - held) - chunk.size);
        if (size == 0)
            break;
        lam_buffer_append(&chunk, view.data, size);
        lam_input_skip(self->in, size);
    }
    if (result == 0)
        result = lam_buffer_status(&chunk, self->err);
    if (result == 0)
        libxml.xmlParseChunk(self->parser, (const char *)chunk.data, (int)chunk.size, false);
    lam_buffer_free(&chunk);
    return self->failed ? -1 : result;
}

/* A tag to skim after is a chunk by itself. If that starts an element, it was no part of a comment
 * or the like, and the parser holds nothing back. */
int lam_xml_step(lam_xml_stream *self, lam_error *err)
{
    lam_bytes view;
    self->err = err;
    if (lam_input_peek(self->in, CHUNK + MAX_SKIMMED_TAG, &view, err) < 0)
        return -1;
    const size_t tag = skimmed_tag(self, view), size = tag ? tag : chunk_size(self, view);
    const bool last = size == 0;
    self->started.name = NULL;
    libxml.xmlSetGenericErrorFunc(NULL, ignore_error); /* Each thread has its own. */
    if (!last && held_size(self) > LONG_MARKUP)
        return feed_long_markup(self, held_size(self)) < 0 ? -1 : 1;
    const int status = libxml.xmlParseChunk(self->parser, (const char *)view.data, (int)size, last);
    lam_input_skip(self->in, size);
    if (self->failed)
        return -1;
    if (status != XML_ERR_OK && (!self->parser->wellFormed || self->depth > 0) && last)
        return lam_input_fail(self->in, err, "bad XML, or not in the declared encoding");
    if (tag && self->started.name && skim_list(self) < 0)
        return -1;
    return !last;
}

lam_xml_stream *lam_xml_open(lam_input *in, const lam_xml_handler *handler, void *context,
                             lam_error *err)
{
    if (lam_library_load(&libxml_library, err) < 0)
        return NULL;
    const int overruled = detect_encoding(in, err);
    if (overruled < 0)
        return NULL;
    reader *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    xmlSAXHandler events = {.initialized = XML_SAX2_MAGIC,
                            .startElementNs = on_start,
                            .endElementNs = on_end,
                            .characters = on_text,
                            .ignorableWhitespace = on_text,
                            .cdataBlock = on_text,
                            .entityDecl = on_entity,
                            .serror = on_error};
    *self = (reader){.in = in, .handler = handler, .context = context, .shows_text_at_start = true};
    self->parser = libxml.xmlCreatePushParserCtxt(&events, self, NULL, 0, NULL);
    if (!self->parser) {
        free(self);
        lam_fail(err, LAM_ENOMEM, "out of memory");
        return NULL;
    }
    /* As no entity can be declared, NOENT only turns &amp; and its like into characters. HUGE
     * lifts the parser's limits on lengths and depth, for which we have our own. */
    libxml.xmlCtxtUseOptions(self->parser, XML_PARSE_NONET | XML_PARSE_HUGE | XML_PARSE_NOENT |
                                               (overruled ? XML_PARSE_IGNORE_ENC : 0));
    return self;
}

void lam_xml_close(lam_xml_stream *self)
{
    if (!self)
        return;
    libxml.xmlFreeDoc(self->parser->myDoc);
    libxml.xmlFreeParserCtxt(self->parser);
    free(self->attributes.at);
    lam_buffer_free(&self->values);
    lam_buffer_free(&self->text);
    free(self);
}

static int read_document(lam_input *in, const lam_xml_handler *handler,
                         const lam_xml_skimmer *skimmer, void *context, lam_error *err)
{
    reader *self = lam_xml_open(in, handler, context, err);
    if (!self)
        return -1;
    self->skimmer = skimmer;
    self->shows_text_at_start = false;
    int status = 1;
    while (status > 0)
        status = lam_xml_step(self, err);
    lam_xml_close(self);
    return status;
}

int lam_xml_read(lam_input *in, const lam_xml_handler *handler, void *context, lam_error *err)
{
    return read_document(in, handler, NULL, context, err);
}

int lam_xml_read_entry(lam_zip *zip, size_t index, const lam_xml_handler *handler,
                       const lam_xml_skimmer *skimmer, void *context, lam_error *err)
{
    lam_input *in = lam_zip_open(zip, index, err);
    const int result = in ? read_document(in, handler, skimmer, context, err) : -1;
    lam_input_close(in);
    return result;
}
