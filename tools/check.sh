#!/usr/bin/env bash
# Builds the package and runs CRAN's checks, less those that need the network. An error or a warning fails.
set -euo pipefail

export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false _R_CHECK_FORCE_SUGGESTS_=false
MAKEFLAGS="-j$(getconf _NPROCESSORS_ONLN)"
export MAKEFLAGS

# When a suggested package is absent, --as-cran fetches CRAN's list of maintainers and stops if it cannot. No setting
# turns that off, so it is given an empty list.
offline=$(mktemp -d)
trap 'rm -rf "$offline"' EXIT
mkdir -p "$offline/web/packages"
Rscript -e 'saveRDS(cbind(Package = character(), Maintainer = character()), commandArgs(TRUE))' \
  "$offline/web/packages/packages.rds"
export R_CRAN_WEB="file://$offline"

rm -f hecate_*.tar.gz
R CMD build --no-manual .
R CMD check --as-cran --no-manual hecate_*.tar.gz
grep -Eq '^Status: (OK|[0-9]+ NOTEs?)$' hecate.Rcheck/00check.log
