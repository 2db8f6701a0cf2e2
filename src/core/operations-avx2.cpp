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
