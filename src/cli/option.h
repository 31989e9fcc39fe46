/* An option, as a row of a table with named fields. The same row drives parsing, --help and
 * completion. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

typedef struct cli_option cli_option;

/* Reads an option's text into its field. An error should say what was expected; the caller adds
 * the option's name. */
typedef int cli_parser(const cli_option *option, const char *text, void *field, lam_error *err);

struct cli_option {
    const char *name;
    /* What the value is called in help, or NULL for a flag. Choices are written "a|b|c". FILE, PATH
     * and DIR complete to names on disk. */
    const char *value;
    cli_parser *parse;
    size_t offset; /* Of its field, in the tool's arguments. */
    const char *help;

    char letter;
    bool positive;   /* Numbers must be above 0. */
    double min, max; /* If they differ, numbers must lie between them. */
    unsigned counts; /* For cli_numbers: the CLI_COUNT of each length that the list may have. */
    int first;       /* For cli_choice: the enum value of the first choice. */
    bool unrecorded; /* It does not change the data, so it stays out of the history. */
    unsigned group;  /* For a shared option: tools with this in their `shared` have it. */
};

#define CLI_COUNT(n) (1U << (n))

typedef struct {
    size_t count; /* 0 if the option was not given. */
    double at[6]; /* A single number is repeated in all. */
} cli_list;

/* The parsers, with the type of the field that each fills. */
cli_parser cli_flag;     /* bool */
cli_parser cli_text;     /* const char * */
cli_parser cli_path;     /* const char *, not empty */
cli_parser cli_number;   /* double */
cli_parser cli_whole;    /* uint32_t */
cli_parser cli_numbers;  /* cli_list */
cli_parser cli_choice;   /* an enum */
cli_parser cli_choices;  /* unsigned, which collects the bits of each choice given */
cli_parser cli_material; /* lam_materials, which collects each NAME[=#RRGGBB] */
