#include "filter/allocations.hpp"

namespace {
thread_local std::size_t allocation_count = 0;
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {
#ifdef SETCBF_SANITIZED
void __sanitizer_malloc_hook(const volatile void* /*block*/, std::size_t /*size*/) {
  ++allocation_count;
}
#else
void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* block, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);

void* malloc(std::size_t size) noexcept {
  ++allocation_count;
  return __libc_malloc(size);
}

void* calloc(std::size_t count, std::size_t size) noexcept {
  ++allocation_count;
  return __libc_calloc(count, size);
}

void* realloc(void* block, std::size_t size) noexcept {
  ++allocation_count;
  return __libc_realloc(block, size);
}

void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  ++allocation_count;
  return __libc_memalign(alignment, size);
}
#endif
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

std::size_t setcbf::test::allocations() {
  return allocation_count;
}
