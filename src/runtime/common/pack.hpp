// A pack is as many numbers as a vector register holds, or one number where there is no vector
// unit. Packs take + - * and mix with scalars.
#pragma once

#include "runtime/common/base.hpp"

#if defined(__GNUC__) && defined(__AVX2__)
#define SETCBF_PACK_BYTES 32
#elif defined(__GNUC__) && (defined(__SSE2__) || defined(__aarch64__))
#define SETCBF_PACK_BYTES 16
#endif

namespace setcbf::runtime {

constexpr int padded(int count) {
  return SETCBF_PADDED(count);
}

/// The least span of an ArgMax over this many numbers.
constexpr int span_over(int count) {
  int power = 8;
  while (power < count) power *= 2;
  return power;
}

inline namespace SETCBF_ISA {

/// Packs of one number. The members are explained in `Simd`.
template <class Real>
struct OneLane {
  using Pack = Real;
  static constexpr int kLanes = 1;

  static SETCBF_INLINE Pack load(const Real* from) { return *from; }
  static SETCBF_INLINE void store(Real* to, Pack value) { *to = value; }
  static SETCBF_INLINE Pack all(Real value) { return value; }
  static SETCBF_INLINE Pack max(Pack a, Pack b) { return larger(a, b); }
  static SETCBF_INLINE Pack min(Pack a, Pack b) { return smaller(a, b); }

  static SETCBF_INLINE void raise(Pack& top, Pack value) {
    if (!SETCBF_SELDOM(value > top)) return;
    SETCBF_KEEP_BRANCH;
    top = value;
  }

  static SETCBF_INLINE void lower(Pack& bottom, Pack value) {
    if (!SETCBF_SELDOM(value < bottom)) return;
    SETCBF_KEEP_BRANCH;
    bottom = value;
  }

  static SETCBF_INLINE Pack abs(Pack value) { return magnitude(value); }
  static SETCBF_INLINE Real largest(Pack values) { return values; }
  static SETCBF_INLINE Real sum(Pack values) { return values; }

  class ArgMax {
   public:
    SETCBF_INLINE explicit ArgMax(Real least, int /*span*/ = 0) : best_(least) {}

    SETCBF_INLINE void see(Pack value, int position) {
      if (SETCBF_SELDOM(value > best_)) {
        SETCBF_KEEP_BRANCH;
        best_ = value;
        position_ = position;
      }
    }

    SETCBF_INLINE int position() const { return position_; }

   private:
    Real best_;
    int position_ = -1;
  };
};

/// Where a processor has a quicker way: adds the factor times the next eight numbers of a constant
/// table to the sums, and moves on past them. Otherwise it does nothing, and returns false.
template <class Real>
SETCBF_INLINE bool add_eight(const Real*& /*from*/, Real /*factor*/, Real* /*sums*/) {
  return false;
}

#if defined(__GNUC__) && defined(__ARM_ARCH_7EM__) && defined(__ARM_FEATURE_FMA)
/// A Cortex-M4F or M7 loads them with one instruction, where GCC takes eight.
SETCBF_INLINE bool add_eight(const float*& from, float factor, float* sums) {
  __asm__(
      "vldmia %[from]!, {s8-s15}\n"
      "vfma.f32 %0, s8, %[factor]\n vfma.f32 %1, s9, %[factor]\n"
      "vfma.f32 %2, s10, %[factor]\n vfma.f32 %3, s11, %[factor]\n"
      "vfma.f32 %4, s12, %[factor]\n vfma.f32 %5, s13, %[factor]\n"
      "vfma.f32 %6, s14, %[factor]\n vfma.f32 %7, s15, %[factor]"
      : "+&t"(sums[0]), "+&t"(sums[1]), "+&t"(sums[2]), "+&t"(sums[3]), "+&t"(sums[4]),
        "+&t"(sums[5]), "+&t"(sums[6]), "+&t"(sums[7]), [from] "+r"(from)
      : [factor] "t"(factor)
      : "s8", "s9", "s10", "s11", "s12", "s13", "s14", "s15");
  return true;
}
#endif

#ifdef SETCBF_PACK_BYTES

template <class Real>
struct Simd {
  using Bits = typename Scalar<Real>::Bits;
  typedef Real Pack __attribute__((vector_size(SETCBF_PACK_BYTES)));
  typedef Bits Tags __attribute__((vector_size(SETCBF_PACK_BYTES)));
  typedef Real Unaligned __attribute__((vector_size(SETCBF_PACK_BYTES), aligned(sizeof(Real))));
  static constexpr int kLanes = SETCBF_PACK_BYTES / static_cast<int>(sizeof(Real));

  static SETCBF_INLINE Pack load(const Real* from) {
    return *reinterpret_cast<const Unaligned*>(from);
  }
  static SETCBF_INLINE void store(Real* to, Pack value) {
    *reinterpret_cast<Unaligned*>(to) = value;
  }
  static SETCBF_INLINE Pack all(Real value) { return value - Pack{}; }

  // These two give b where a is NaN. GCC would make their plain form a compare and a blend.
  static SETCBF_INLINE Pack max(Pack a, Pack b) {
#if defined(__AVX2__) && !defined(__clang__)
    if constexpr (sizeof(Real) == 8) return __builtin_ia32_maxpd256(a, b);
#elif defined(__SSE2__) && !defined(__clang__)
    if constexpr (sizeof(Real) == 8) return __builtin_ia32_maxpd(a, b);
#endif
    return a > b ? a : b;
  }

  static SETCBF_INLINE Pack min(Pack a, Pack b) {
#if defined(__AVX2__) && !defined(__clang__)
    if constexpr (sizeof(Real) == 8) return __builtin_ia32_minpd256(a, b);
#elif defined(__SSE2__) && !defined(__clang__)
    if constexpr (sizeof(Real) == 8) return __builtin_ia32_minpd(a, b);
#endif
    return a < b ? a : b;
  }

  /// These two update a running extreme, and overlook NaN.
  static SETCBF_INLINE void raise(Pack& top, Pack values) {
    top = max(values, top);
  }
  static SETCBF_INLINE void lower(Pack& bottom, Pack values) {
    bottom = min(values, bottom);
  }

  static SETCBF_INLINE Pack abs(Pack values) {
    return reinterpret_cast<Pack>(reinterpret_cast<Tags>(values) &
                                  ~reinterpret_cast<Tags>(-Pack{}));
  }

  static SETCBF_INLINE Real largest(Pack values) {
    if constexpr (kLanes == 4) {
      return larger(larger(values[0], values[2]), larger(values[1], values[3]));
    } else {
      Real result = values[0];
      for (int lane = 1; lane < kLanes; ++lane) result = larger(values[lane], result);
      return result;
    }
  }

  static SETCBF_INLINE Real sum(Pack values) {
    if constexpr (kLanes == 2) {
      return values[0] + values[1];
    } else if constexpr (kLanes == 4) {
      return (values[0] + values[2]) + (values[1] + values[3]);
    } else {
      return ((values[0] + values[4]) + (values[2] + values[6])) +
             ((values[1] + values[5]) + (values[3] + values[7]));
    }
  }

  /// Finds the position of the largest number above `least` in a run of packs. Each number carries
  /// its position in its lowest bits, so a near tie may go either way.
  class ArgMax {
   public:
    /// The run holds at most this many numbers.
    static constexpr int kLongest = sizeof(Real) == 8 ? 1 << 20 : 1 << 17;

    /// `span` is a power of two that no position reaches.
    SETCBF_INLINE explicit ArgMax(Real least, int span = kLongest)
        : least_(all(least)), span_(span) {
      for (int lane = 0; lane < kLanes; ++lane) positions_[lane] = lane;
    }

    /// Packs come in order, from position 0.
    SETCBF_INLINE void see(Pack values, int /*position*/) {
      best_ = max(tag(values - least_), best_);
    }

    /// -1 when there was none.
    SETCBF_INLINE int position() const {
      const Real best = largest(best_);
      Bits bits = 0;
      __builtin_memcpy(&bits, &best, sizeof bits);
      return bits >= span_ ? static_cast<int>(bits & (span_ - 1)) : -1;
    }

   private:
    SETCBF_INLINE Pack tag(Pack values) {
      const Tags tagged = (reinterpret_cast<Tags>(values) & -Bits{span_}) | positions_;
      positions_ += kLanes;
      return reinterpret_cast<Pack>(tagged);
    }

    Pack least_;
    int span_;
    Pack best_{};
    Tags positions_{};
  };
};

#else

template <class Real>
struct Simd : OneLane<Real> {};

#endif

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
