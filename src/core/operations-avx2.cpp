// The vector kernels again, for AVX2. Library headers come first, so that nothing which other
// files share is compiled for instructions that the processor may lack.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <vector>

#include "core/operations.h"

#ifdef HECATE_HAS_AVX2
#include <immintrin.h>

// On Windows, GCC spills vectors as if the stack were aligned to 32 bytes, and it is only to 16
// (GCC bug 54412). So the assembler is told to make each aligned move unaligned, whichever GCC this
// is.
#if defined(_WIN32) && !defined(__clang__)
asm(".macro vmovapd operands:vararg\n vmovupd \\operands\n.endm\n"
    ".macro vmovaps operands:vararg\n vmovups \\operands\n.endm\n"
    ".macro vmovdqa operands:vararg\n vmovdqu \\operands\n.endm\n");
#endif

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#endif

#define HECATE_KERNELS avx2
#define HECATE_KERNELS_AVX2
#include "core/kernels/table.h"

#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif
