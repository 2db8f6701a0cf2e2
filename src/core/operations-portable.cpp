// The vector kernels for any processor.
#define HECATE_KERNELS portable
#include "core/kernels/table.h"
