// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The compiler builds a VECTORISED function once for each SIMD instruction set, and the dynamic
// loader selects the version that suits the processor.
#if defined(__x86_64__) && defined(__gnu_linux__) && !defined(__clang__) && __GNUC__ >= 12
#define VECTORISED                                                                                 \
    __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), flatten))
#elif defined(__x86_64__) && defined(__gnu_linux__) && !defined(__clang__)
#define VECTORISED __attribute__((target_clones("avx2", "default"), flatten))
#else
#define VECTORISED
#endif

//! SIMD vectors that need no special alignment, for sums that the compiler does not vectorise well
//! by itself.
using eight_floats = float __attribute__((vector_size(8 * sizeof(float)), aligned(4), may_alias));
using four_floats = float __attribute__((vector_size(4 * sizeof(float)), aligned(4), may_alias));
