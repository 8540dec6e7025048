// A number that counts its arithmetic, to run the runtime's own source with.
#pragma once

#include <algorithm>
#include <cstdint>

#include "runtime/common/pack.hpp"

namespace setcbf::test {

struct Operations {
  std::int64_t products = 0;  ///< With the quotients.
  std::int64_t sums = 0;

  /// Each multiply-add holds at most one of each.
  double multiply_adds() const { return static_cast<double>(std::max(products, sums)); }
};

inline thread_local Operations operations;

/// It has the layout of a double, so a table of those can be read as one of these.
class Counted {
 public:
  Counted() = default;
  constexpr Counted(double value) : value_(value) {}  // NOLINT(google-explicit-constructor)

  template <class To, class = std::enable_if_t<std::is_arithmetic_v<To>>>
  constexpr explicit operator To() const {
    return static_cast<To>(value_);
  }

  friend constexpr Counted operator+(Counted a, Counted b) { return sum(a.value_ + b.value_); }
  friend constexpr Counted operator-(Counted a, Counted b) { return sum(a.value_ - b.value_); }
  friend constexpr Counted operator*(Counted a, Counted b) { return product(a.value_ * b.value_); }
  friend constexpr Counted operator/(Counted a, Counted b) { return product(a.value_ / b.value_); }
  constexpr Counted operator-() const { return -value_; }
  Counted& operator+=(Counted other) { return *this = *this + other; }
  Counted& operator-=(Counted other) { return *this = *this - other; }
  Counted& operator*=(Counted other) { return *this = *this * other; }
  Counted& operator/=(Counted other) { return *this = *this / other; }

  friend constexpr bool operator==(Counted a, Counted b) { return a.value_ == b.value_; }
  friend constexpr bool operator!=(Counted a, Counted b) { return a.value_ != b.value_; }
  friend constexpr bool operator<(Counted a, Counted b) { return a.value_ < b.value_; }
  friend constexpr bool operator<=(Counted a, Counted b) { return a.value_ <= b.value_; }
  friend constexpr bool operator>(Counted a, Counted b) { return a.value_ > b.value_; }
  friend constexpr bool operator>=(Counted a, Counted b) { return a.value_ >= b.value_; }

 private:
  static constexpr Counted sum(double value) {
    if (!__builtin_is_constant_evaluated()) ++operations.sums;
    return value;
  }

  static constexpr Counted product(double value) {
    if (!__builtin_is_constant_evaluated()) ++operations.products;
    return value;
  }

  double value_;
};

}  // namespace setcbf::test

namespace setcbf::runtime {

template <>
struct Scalar<test::Counted> {
  static constexpr test::Counted kEpsilon = Scalar<double>::kEpsilon;
  static constexpr test::Counted kDependent = Scalar<double>::kDependent;
  static constexpr test::Counted kFarState = Scalar<double>::kFarState;
  static constexpr test::Counted kLongMove = Scalar<double>::kLongMove;
};

inline namespace SETCBF_ISA {
template <>
struct Simd<test::Counted> : OneLane<test::Counted> {};
}  // namespace SETCBF_ISA

}  // namespace setcbf::runtime
