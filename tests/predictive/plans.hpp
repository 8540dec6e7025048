// Problems, and the plain linear program that predictive sets are compared with.
#pragma once

#include <gtest/gtest.h>

#include <string>

#include "base/random.hpp"
#include "geometry/linear_program.hpp"
#include "support/paths.hpp"
#include "synthesis/predictive.hpp"

namespace setcbf::internal {

/// The gauge of a lifted set by Clp, which shares no code with the planner.
class LiftedGauge {
 public:
  explicit LiftedGauge(const Lifted& lifted) {
    program_.add_variables(lifted.states + lifted.hidden);
    const int gauge = program_.add_variables(1, 0, kInfinity);
    program_.set_cost(gauge, 1);
    const auto add = [&](const Lifted::Row& row, double lower) {
      LinearProgram::Terms terms{{gauge, -row.bound}};
      for (std::size_t i = 0; i < row.terms.indices.size(); ++i) {
        terms.push_back({row.terms.indices[i], row.terms.values[i]});
      }
      program_.add_row(terms, lower, 0);
    };
    for (const Lifted::Row& row : lifted.inequalities) add(row, -kInfinity);
    for (const Lifted::Row& row : lifted.equations) add(row, 0);
  }

  double operator()(const Vector& y) {
    for (int i = 0; i < y.size(); ++i) program_.set_bounds(i, y(i), y(i));
    EXPECT_EQ(program_.solve(), LinearProgram::Outcome::optimal);
    return program_.objective();
  }

 private:
  LinearProgram program_;
};

/// A problem with its implicit set.
struct Planned {
  explicit Planned(Problem given)
      : problem(std::move(given)),
        model(prepare_model(problem)),
        found(find_implicit_predictive(make_task(problem, model))),
        set(std::get<Predictive>(found.set)) {}

  Problem problem;
  Model model;
  Found found;
  Predictive set;
};

inline Problem with_mpc(Problem problem, int horizon) {
  problem.safe_set = {};
  problem.safe_set.method = Method::mpc;
  problem.safe_set.horizon = horizon;
  problem.filter = {};
  return problem;
}

inline Problem example_with_mpc(const std::string& file, int horizon) {
  return with_mpc(load_problem(test::source_path(file)), horizon);
}

/// A double integrator with lopsided limits, followed by further keys.
inline Problem cart_problem(int horizon, const std::string& more = "") {
  return with_mpc(parse_problem("system: {A: [[1, 0.1], [0, 1]], B: [[0.005], [0.1]]}\n"
                                "constraints:\n"
                                "  state: {lower: [-1, -2], upper: [3, 1]}\n"
                                "  input: {lower: -1, upper: 2}\n" +
                                more),
                  horizon);
}

inline Problem disturbed_cart_problem(int horizon) {
  return cart_problem(horizon, "disturbance: {lower: [-0.002, -0.02], upper: [0.004, 0.01]}\n");
}

inline Problem random_plant_problem(Random& random, Index states, Index inputs, int horizon) {
  Problem problem;
  problem.system.A = Matrix::Identity(states, states) * 0.6 + 0.25 * random.normal(states, states);
  problem.system.B = 0.3 * random.normal(states, inputs);
  problem.constraints.state = Region::box(-1, 2);
  problem.constraints.input = Region::box(-1.5, 1);
  return with_mpc(problem, horizon);
}

/// The filter then keeps the implicit set, since no set has this few facets.
inline Problem never_listed(Problem problem, int states) {
  problem.safe_set.max_facets = states + 1;
  return problem;
}

}  // namespace setcbf::internal
