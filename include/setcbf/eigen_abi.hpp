// Eigen picks its allocator from the compiler's flags, so a matrix that the library makes and a
// program built with -mavx or -fsanitize=address frees would corrupt the heap. This pins Eigen to
// the allocator and the alignment of a plain build. It must come before Eigen in every file of a
// program, which the CMake targets see to (docs/install.md).
#pragma once

#if !defined(SETCBF_UNPINNED_EIGEN) && !defined(EIGEN_WORLD_VERSION)

// Eigen's AVX kernels need more alignment than malloc gives.
#if defined(__AVX__) && !defined(EIGEN_DONT_VECTORIZE) && !defined(EIGEN_MAX_ALIGN_BYTES)
#define EIGEN_DONT_VECTORIZE
#define EIGEN_MAX_ALIGN_BYTES 16
#ifndef EIGEN_MAX_STATIC_ALIGN_BYTES
#define EIGEN_MAX_STATIC_ALIGN_BYTES 16
#endif
#endif

#if defined(__LP64__) && !defined(EIGEN_MALLOC_ALREADY_ALIGNED)
#define EIGEN_MALLOC_ALREADY_ALIGNED 1
#endif

#endif
