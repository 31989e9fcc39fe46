#include "cli/io/overwrite.h"

#include <unistd.h>

static bool names_file(const char *operand, lam_file_id file)
{
    struct stat status;
    const int found =
        strcmp(operand, "-") == 0 ? fstat(STDIN_FILENO, &status) : stat(operand, &status);
    return found == 0 && lam_is_same_file_id(lam_file_id_of(&status), file);
}

static bool is_operand(const cli_run *run, lam_file_id file)
{
    if (run->tool->operand_is_formula)
        return false;
    for (size_t i = 0; i < run->operands.count; i++)
        if (names_file(run->operands.at[i], file))
            return true;
    return run->operands.count == 0 && names_file("-", file);
}

/* The main output of a verb that only reports is text. */
static bool is_data(const cli_run *run, const lam_output *out)
{
    return out == run->output && (!(run->tool->shared & CLI_JSON) || run->tool->data_is_optional);
}

static int check_inputs(const cli_run *run, const lam_output *out, lam_error *err)
{
    const lam_file_id file = lam_output_file(out);
    const bool data = is_data(run, out);
    const char *noun = data ? "output" : "report";
    if (!is_operand(run, file) && lam_files_read_has(file))
        return lam_fail(err, LAM_EUSAGE, "%s: the %s would replace a file that this run reads",
                        lam_output_name(out), noun);
    if (is_operand(run, file) && !data)
        return lam_fail(err, LAM_EUSAGE, "%s: the report would replace the input",
                        lam_output_name(out));
    return 0;
}

int cli_check_overwrites(const cli_run *run, lam_error *err)
{
    const lam_output *const outputs[] = {run->output, run->text, run->side, run->report_file};
    for (size_t i = 0; i < LAM_COUNT(outputs); i++) {
        const lam_output *out = outputs[i];
        if (!out || !lam_output_replaces_file(out))
            continue;
        if (check_inputs(run, out, err) < 0)
            return -1;
        for (size_t other = 0; other < LAM_COUNT(outputs); other++)
            if (other != i && outputs[other] &&
                lam_is_same_file_id(lam_output_file(out), lam_output_file(outputs[other])))
                return lam_fail(err, LAM_EUSAGE, "two outputs cannot both go to '%s'",
                                lam_output_name(out));
    }
    return 0;
}
