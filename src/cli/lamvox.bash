# Bash completion for lamvox and lamvox-VERB. The program answers from its option tables; where it
# offers nothing, bash offers file names.
# shellcheck shell=bash

_lamvox() {
    mapfile -t COMPREPLY < <("$1" --complete "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
}

complete -o default -F _lamvox lamvox
for _lamvox_verb in $(lamvox --complete '' 2>/dev/null); do
    complete -o default -F _lamvox "lamvox-$_lamvox_verb"
done
unset _lamvox_verb
