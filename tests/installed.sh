#!/bin/bash
# Uses an installed Lamvox as a user would, away from its source. `make installcheck` runs this.
# Usage: installed.sh BINDIR MANDIR DOCDIR COMPLETIONDIR
set -euo pipefail
bin=$1 man=$2 doc=$3 completion=$4
trap 'echo "installed.sh: failed at line $LINENO: $BASH_COMMAND" >&2' ERR
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
PATH=$bin:$PATH

part=$doc/samples/bracket.stl
lamvox orient "$part" -o turned.stl >/dev/null
lamvox voxelize --printer jet turned.stl | lamvox support | lamvox bitmap -o layers
lamvox-voxelize --printer jet turned.stl | lamvox-support | lamvox-bitmap -o again
diff -r layers again
lamvox-diff turned.stl layers >/dev/null

mapfile -t verbs < <(lamvox --help | sed -n '1,/^Example:/s/^  \([a-z]*\) .*/\1/p')
((${#verbs[@]} > 0))
for verb in "${verbs[@]}"; do
    [[ $(command -v "lamvox-$verb") == "$bin/lamvox-$verb" ]]
    [[ $("lamvox-$verb" --help) == "$(lamvox "$verb" --help)" ]]
    grep -q "^.Nm lamvox-$verb\$" "$man/man1/lamvox-$verb.1"
    cmp "$completion/lamvox" "$completion/lamvox-$verb"
done
test -s "$man/man7/lamvox-tutorial.7"
grep -oh 'formats/[a-z]*\.md' "$man"/man?/lamvox* | sort -u | while read -r page; do
    test -s "$doc/$page"
done

# shellcheck source=src/cli/lamvox.bash
. "$completion/lamvox"
completed() {
    COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
    complete -p "$1" >/dev/null && _lamvox "$1" && echo "${COMPREPLY[*]}"
}
[[ $(completed lamvox voxe) == voxelize ]]
[[ $(completed lamvox bitmap --sha) == --shard ]]
[[ $(completed lamvox-bitmap --pixels pal) == palette ]]
echo "installed.sh: ${#verbs[@]} verbs work from $bin"
