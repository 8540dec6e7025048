// Writes the numbers of a random problem, and makes some of them depend on parameters.
#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "base/random.hpp"

namespace setcbf::test {

std::string list_text(const Vector& values, int digits = 17);
std::string matrix_text(const Matrix& rows, int digits = 17);

struct DrawnPlant {
  Matrix A;
  Matrix change;  ///< A less the identity for a discrete plant, and else A.
  Matrix B;
  Vector offset;
  Vector x_rest;
  Vector u_rest;
  Vector rate_scale;  ///< What an offset that matters adds to each state.
};

/// Three problems in ten get up to three parameters, of which up to two are measured. Each acts
/// through a curve `f1`, `f2` or `f3` that stays within [-1, 1].
class ParameterDrawer {
 public:
  explicit ParameterDrawer(std::uint64_t seed);

  bool is_empty() const { return count_ == 0; }
  const std::string& section() const { return section_; }

  /// The keys A, B and offset.
  std::string plant_text(const DrawnPlant& plant);
  /// A matrix that may vary as a whole, by up to `most` times the usual share.
  std::string gain_text(const Matrix& rows, double most);
  /// Bounds that may move towards `rest`.
  std::string bounds_text(const Vector& bounds, const Vector& rest);

 private:
  bool chance(double share) { return count_ > 0 && random_.uniform() < share; }
  double share() { return std::pow(10, random_.uniform(-2.5, -0.6)); }
  std::string sum_text(const Matrix& base, const std::vector<Matrix>& changes) const;

  internal::Random random_;
  int count_ = 0;
  std::string section_;
};

}  // namespace setcbf::test
