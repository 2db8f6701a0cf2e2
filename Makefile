# Each target installs what it lacks into .library-r/, so none needs root.
#   make test      run the tests (FILTER=chain runs tests/testthat/test-*chain*.R alone)
#   make demo      run the published studies and save their plots in demo-output/
#   make bench     time hecate against other packages
#   make lint      check the layers of R/ and the style of the R and C++ code; needs clang-format
#   make types     check the C++ with g++, clang++ and clang-tidy
#   make check     run R CMD check --as-cran
#   make sanitize  run the C++ under the address, undefined-behaviour and thread sanitizers (Linux)
#   make cross     hold the core, built for Windows and aarch64, to this machine's results (see docs/platforms.md)
#   make docs      regenerate NAMESPACE, man/ and the Rcpp bindings
#   make clean     delete what was built, but keep the library

SEPARATOR := $(if $(filter Windows_NT,$(OS)),;,:)
export R_LIBS := $(CURDIR)/.library-r$(if $(R_LIBS),$(SEPARATOR)$(R_LIBS))

REQUIRE := Rscript tools/dependencies.R
INSTALL := Rscript tools/install.R
CPP_FILES := $(filter-out src/RcppExports.cpp,$(shell find $(wildcard src bench tools) -name '*.cpp' -o -name '*.h'))

.PHONY: test demo bench install lint types check sanitize cross docs clean
.NOTPARALLEL:

test:
	$(REQUIRE) --suggests testthat
	$(INSTALL)
	Rscript tools/test.R $(FILTER)

demo: install
	Rscript tools/demo.R

bench:
	$(REQUIRE) --suggests --optional=heemod --optional=hesim --optional=deSolve
	$(INSTALL)
	Rscript bench/run.R

install:
	$(REQUIRE)
	$(INSTALL)

lint:
	$(REQUIRE) lintr
	Rscript tools/layers.R
	Rscript tools/lint.R
	clang-format --dry-run -Werror $(CPP_FILES)

types:
	$(REQUIRE)
	bash tools/types.sh $(filter src/%.cpp,$(CPP_FILES))

check:
	$(REQUIRE) --suggests testthat
	bash tools/check.sh

sanitize: install
	bash tools/sanitize.sh

cross:
	$(REQUIRE) testthat withr
	$(INSTALL)
	$(MAKE) -s -j2 -f tools/cross/Makefile
	Rscript tools/cross/compare.R

docs:
	$(REQUIRE) roxygen2
	Rscript -e 'Rcpp::compileAttributes()'
	$(INSTALL)
	Rscript -e 'roxygen2::roxygenise(load_code = function(path) pkgload::load_all(path, compile = FALSE, helpers = FALSE)$$env)'

clean:
	find src \( -name '*.o' -o -name '*.so' -o -name '*.dll' \) -delete
	rm -rf hecate.Rcheck hecate_*.tar.gz demo-output
