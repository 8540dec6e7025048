#include "sweep/random_parameters.hpp"

#include <fmt/core.h>

#include <array>

namespace setcbf::test {

using internal::Index;

std::string list_text(const Vector& values, int digits) {
  std::string text;
  for (const double value : values) {
    text += text.empty() ? "" : ", ";
    text +=
        std::isinf(value) ? (value > 0 ? ".inf" : "-.inf") : fmt::format("{:.{}g}", value, digits);
  }
  return '[' + text + ']';
}

std::string matrix_text(const Matrix& rows, int digits) {
  std::string text;
  for (Index i = 0; i < rows.rows(); ++i)
    text += (i > 0 ? ", " : "") + list_text(rows.row(i), digits);
  return '[' + text + ']';
}

ParameterDrawer::ParameterDrawer(std::uint64_t seed) : random_(seed ^ 0xfa11fa11U) {
  constexpr std::array<const char*, 7> kCurves{"{0}",
                                               "{0}",
                                               "2 * {0}^2 - 1",
                                               "sin(2 * {0})",
                                               "3 / (2 + {0}) - 2",
                                               "exp({0}) / 3",
                                               "sqrt(1 + {0} / 2) * cos({0}) - tan({0} / 9) - 0.5"};
  if (random_.uniform() >= 0.3) return;
  count_ = 1 + random_.below(3);
  section_ = "parameters:\n";
  for (int k = 1; k <= count_; ++k) {
    const double half = std::pow(10, random_.uniform(-3, 3));
    const double middle = (chance(0.5) ? 3 : 0) * half * random_.normal();
    const double rate = chance(0.1) ? 0 : half * std::pow(10, random_.uniform(-3, 0.5));
    const bool measured = k <= 2 && chance(0.55);
    section_ +=
        fmt::format("  p{}: {{range: [{}, {}], measured: {}{}}}\n", k, middle - half, middle + half,
                    measured, chance(0.7) ? fmt::format(", rate: {}", rate) : "");
    section_ += fmt::format("  t{0}: (p{0} - ({1})) / {2}\n  f{0}: {3}\n", k, middle, half,
                            fmt::format(fmt::runtime(kCurves.at(random_.below(kCurves.size()))),
                                        fmt::format("t{}", k)));
  }
}

/// A column is written as a list.
std::string ParameterDrawer::sum_text(const Matrix& base,
                                      const std::vector<Matrix>& changes) const {
  std::string rows;
  for (Index i = 0; i < base.rows(); ++i) {
    std::string row;
    for (Index j = 0; j < base.cols(); ++j) {
      const std::string number = list_text(base.row(i).segment(j, 1).transpose());
      row += (j > 0 ? ", " : "") + number.substr(1, number.size() - 2);
      for (int k = 0; k < count_; ++k) {
        if (changes[k](i, j) != 0)
          row += fmt::format(" + ({:.17g}) * f{}", changes[k](i, j), k + 1);
      }
    }
    rows += (i > 0 ? ", " : "") + (base.cols() == 1 ? row : '[' + row + ']');
  }
  return '[' + rows + ']';
}

// The rest stays an equilibrium, unless a parameter is a load.
std::string ParameterDrawer::plant_text(const DrawnPlant& plant) {
  std::vector<Matrix> of_states;
  std::vector<Matrix> of_inputs;
  std::vector<Matrix> of_offset;
  const Index n = plant.A.rows();
  for (int k = 0; k < count_; ++k) {
    const int kind = random_.below(5);
    Matrix& A = of_states.emplace_back(0 * plant.change);
    Matrix& B = of_inputs.emplace_back(0 * plant.B);
    const Index row = random_.below(n);
    if (kind == 0) A = share() * plant.change;
    if (kind == 1 || kind == 2) A.row(row) = share() * plant.change.row(row);
    if (kind == 2) B.row(row) = share() * plant.B.row(row);
    if (kind == 3) B = share() * plant.B;
    Matrix& offset = of_offset.emplace_back(-A * plant.x_rest - B * plant.u_rest);
    if (kind == 4) offset(row) = share() / 4 * plant.rate_scale(row);
  }
  return fmt::format("  A: {}\n  B: {}\n  offset: {}\n", sum_text(plant.A, of_states),
                     sum_text(plant.B, of_inputs), sum_text(plant.offset, of_offset));
}

std::string ParameterDrawer::gain_text(const Matrix& rows, double most) {
  std::vector<Matrix> changes(count_, 0 * rows);
  if (chance(0.3)) changes[random_.below(count_)] = most * share() * rows;
  return sum_text(rows, changes);
}

std::string ParameterDrawer::bounds_text(const Vector& bounds, const Vector& rest) {
  std::vector<Matrix> changes(count_, Matrix::Zero(bounds.size(), 1));
  for (Index i = 0; i < bounds.size(); ++i) {
    if (std::isfinite(bounds(i)) && chance(0.08))
      changes[random_.below(count_)](i) = share() * (bounds(i) - rest(i));
  }
  return sum_text(bounds, changes);
}

}  // namespace setcbf::test
