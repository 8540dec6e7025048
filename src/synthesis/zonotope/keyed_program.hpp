#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "geometry/linear_program.hpp"

namespace setcbf::internal {

/// A linear program whose variables and rows have names, so that it can start from the basis of a
/// similar program of another shape.
class KeyedProgram {
 public:
  /// Variables and rows of `kind` 0 are not remembered.
  struct Key {
    int kind = 0;
    int first = 0;
    int second = 0;
    int third = 0;
  };
  using Terms = LinearProgram::Terms;
  using Expression = std::vector<Terms>;  ///< A vector that is linear in the variables.
  using Memory = std::unordered_map<std::uint64_t, LinearProgram::Place>;

  int variable(Key key, double lower, double upper, double cost = 0);
  Terms free_variable(Key key);
  /// A free variable as the difference of two that are not negative.
  Terms split_variable(Key key);
  void row(Key key, Terms terms, double lower, double upper);

  /// Whether an optimum was found within `budget`, from which the work done is taken. A unit of
  /// work is one entry of the matrix in one pivot.
  bool solve(const Memory& start, double& budget, const std::function<void()>& on_progress);

  double value(const Terms& terms) const;
  double value(int variable) const { return program_.value(variable); }
  Vector values(const Expression& vector) const;
  Memory memory() const;

 private:
  struct Entry {
    std::uint64_t name;
    double lower;
    double upper;
  };

  std::vector<Entry> variables_;
  std::vector<double> costs_;
  std::vector<Entry> rows_;
  std::vector<Terms> terms_;
  LinearProgram program_;
};

/// terms += factor * more
void add_scaled(KeyedProgram::Terms& terms, double factor, const KeyedProgram::Terms& more);

/// sum += matrix * vector
void add_product(KeyedProgram::Expression& sum, const Matrix& matrix,
                 const KeyedProgram::Expression& vector);
KeyedProgram::Expression product(const Matrix& matrix, const KeyedProgram::Expression& vector);

/// A bound on the absolute value of a split variable, which an optimum meets where it matters.
KeyedProgram::Terms magnitude(KeyedProgram::Terms split);

}  // namespace setcbf::internal
