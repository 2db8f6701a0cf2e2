# Builds all of src/core, with replay.cpp, for Windows and for aarch64. Run by `make cross`, from the project's root.

OUT := .library-r/.cross
SOURCES := $(shell find src/core -name '*.cpp') tools/cross/replay.cpp
HEADERS := $(shell Rscript -e 'cat(file.path(find.package(c("RcppEigen", "sitmo")), "include"), sep = "\n")' | \
  sed 's/.*/-isystem "&"/')
FLAGS := -std=gnu++17 -O2 -pthread -Wall -Wextra -Isrc $(HEADERS)

WINDOWS_CXX ?= x86_64-w64-mingw32-g++-posix -mstackrealign
AARCH64_CXX ?= aarch64-linux-gnu-g++

.PHONY: all
all: $(OUT)/windows/replay.exe $(OUT)/aarch64/replay

# The platform, its compiler and the program's name.
define platform
$(OUT)/$1/%.o: %.cpp
	@mkdir -p $$(@D)
	$2 $(FLAGS) -MMD -MP -c $$< -o $$@

$(OUT)/$1/$3: $(SOURCES:%.cpp=$(OUT)/$1/%.o)
	$2 -static -pthread $$^ -o $$@

-include $(SOURCES:%.cpp=$(OUT)/$1/%.d)
endef

$(eval $(call platform,windows,$(WINDOWS_CXX),replay.exe))
$(eval $(call platform,aarch64,$(AARCH64_CXX),replay))

# Debian's MinGW is patched to emit no aligned moves, and Rtools' may not be. So every move is made aligned here, as the
# worst compiler would have it, and the file's own assembler macros must undo that.
$(OUT)/windows/src/core/operations-avx2.o: src/core/operations-avx2.cpp
	@mkdir -p $(@D)
	$(WINDOWS_CXX) $(FLAGS) -MMD -MP -MT $@ -S $< -o $(@:.o=.s)
	sed -i 's/^\tvmovup/\tvmovap/; s/^\tvmovdqu/\tvmovdqa/' $(@:.o=.s)
	$(WINDOWS_CXX) -c $(@:.o=.s) -o $@
