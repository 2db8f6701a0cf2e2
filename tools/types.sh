#!/usr/bin/env bash
# Checks the given C++ files, and the project's headers that they include. Any warning fails.
set -euo pipefail

flags=(-std=c++17 -Isrc -Wall -Wextra -Wpedantic -Werror)
while IFS= read -r folder; do
  flags+=(-isystem "$folder")
done < <(Rscript -e 'source("tools/project.R")' \
  -e 'writeLines(c(R.home("include"), file.path(find.package(names(declared("LinkingTo"))), "include")))')

files=("$@")
for_each_file() {
  echo "$1: ${#files[@]} files"
  printf '%s\n' "${files[@]}" | xargs -P "$(getconf _NPROCESSORS_ONLN)" -I{} "$@"
}

status=0
for_each_file g++ -fsyntax-only "${flags[@]}" {} || status=1
for_each_file clang++ -fsyntax-only "${flags[@]}" {} || status=1
# Without carets, clang does not print a count of the warnings that it hid in other projects' headers.
for_each_file clang-tidy --quiet {} -- "${flags[@]}" -fno-caret-diagnostics || status=1
exit $status
