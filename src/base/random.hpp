#pragma once

#include <cmath>
#include <cstdint>

#include "base/types.hpp"

namespace setcbf::internal {

/// Seeded numbers that are the same under every standard library (Steele's SplitMix64).
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t bits() {
    std::uint64_t z = state_ += 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31U);
  }

  /// In [low, high).
  double uniform(double low = 0, double high = 1) {
    return low + (high - low) * std::ldexp(static_cast<double>(bits() >> 11U), -53);
  }

  /// In [0, count).
  int below(Index count) { return static_cast<int>(bits() % static_cast<std::uint64_t>(count)); }

  double normal() {
    const double radius = std::sqrt(-2 * std::log(1 - uniform()));
    return radius * std::cos(uniform(0, 2 * M_PI));
  }

  /// Independent standard normal entries.
  Matrix normal(Index rows, Index columns) {
    Matrix result(rows, columns);
    for (Index i = 0; i < result.size(); ++i) result(i) = normal();
    return result;
  }

  Vector direction(Index size) { return normal(size, 1).col(0).normalized(); }

 private:
  std::uint64_t state_;
};

}  // namespace setcbf::internal
