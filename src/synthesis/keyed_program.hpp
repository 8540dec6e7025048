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
  using Memory = std::unordered_map<std::uint64_t, LinearProgram::Place>;

  int variable(Key key, double lower, double upper, double cost = 0);
  void row(Key key, Terms terms, double lower, double upper);

  /// Whether an optimum was found within `budget`, from which the work done is taken. A unit of
  /// work is one entry of the matrix in one pivot.
  bool solve(const Memory& start, double& budget, const std::function<void()>& heartbeat);

  double value(const Terms& terms) const;
  double value(int variable) const { return program_.value(variable); }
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

}  // namespace setcbf::internal
