#pragma once

#include <gtest/gtest.h>

#include "geometry/linear_program.hpp"
#include "sets/lifted.hpp"

namespace setcbf::internal {

/// The gauge of a set by a general solver on its lifted form.
class LiftedGauge {
 public:
  explicit LiftedGauge(const Lifted& set) {
    program_.add_variables(set.states + set.hidden);
    const int gamma = program_.add_variables(1, 0);
    program_.set_cost(gamma, 1);
    const auto add = [&](const Lifted::Row& row, double lower) {
      LinearProgram::Terms terms{{gamma, -row.bound}};
      for (std::size_t i = 0; i < row.terms.indices.size(); ++i) {
        terms.push_back({row.terms.indices[i], row.terms.values[i]});
      }
      program_.add_row(terms, lower, 0);
    };
    for (const Lifted::Row& row : set.inequalities) add(row, -kInfinity);
    for (const Lifted::Row& row : set.equations) add(row, 0);
  }

  double operator()(const Vector& y) {
    for (int i = 0; i < y.size(); ++i) program_.set_bounds(i, y(i), y(i));
    EXPECT_EQ(program_.solve(), LinearProgram::Outcome::optimal);
    return program_.objective();
  }

 private:
  LinearProgram program_;
};

}  // namespace setcbf::internal
