#!/usr/bin/env bash
# Runs the tests of the C++ code under GCC's address and undefined-behaviour sanitizers, and then its thread sanitizer.
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

export MAKEFLAGS=-j2

run_under() {
  local sanitizers=$1 runtime=$2 filter=$3
  rm -rf "${work:?}"/*
  mkdir "$work/library" "$work/hecate"
  cp -r DESCRIPTION NAMESPACE R inst src "$work/hecate"
  find "$work/hecate/src" \( -name '*.o' -o -name '*.so' \) -delete
  printf '%s\n' "CXX17FLAGS = -g1 -O1 -w -fsanitize=$sanitizers -fno-sanitize-recover=all" \
    "LDFLAGS = -fsanitize=$sanitizers" >"$work/Makevars"
  R_MAKEVARS_USER="$work/Makevars" R CMD INSTALL --no-test-load --libs-only -l "$work/library" "$work/hecate" >/dev/null
  # R itself is not instrumented, so the sanitizer's runtime is loaded before it. R keeps its memory until it exits.
  sanitized=(
    env "LD_PRELOAD=$(g++ -print-file-name="$runtime") $(g++ -print-file-name=libstdc++.so)"
    ASAN_OPTIONS=detect_leaks=0 TSAN_OPTIONS=halt_on_error=1 "$(R RHOME)/bin/exec/R" --no-echo
  )
  cp -rn "$(Rscript -e 'cat(find.package("hecate"))')/." "$work/library/hecate"
  R_LIBS="$work/library:${R_LIBS:-}" setarch -R R CMD "${sanitized[@]}" -f tools/test.R --args "$filter"
}

runs='run-(psa|microsim|subgroups)|batch-(reuse|sequences)'
run_under address,undefined libasan.so "$runs|batch-totals|build-|engine-|compile-|define-|chain-(abs|str|rat)|accept"
run_under thread libtsan.so "$runs|build-(events|transition|patient-cycles)"
