// Problems for the tests of predictive sets.
#pragma once

#include <gtest/gtest.h>

#include <string>

#include "base/random.hpp"
#include "geometry/linear_program.hpp"
#include "support/lifted_gauge.hpp"
#include "support/paths.hpp"
#include "synthesis/predictive/predictive.hpp"

namespace setcbf::internal {

/// A problem with its implicit set.
struct Planned {
  explicit Planned(Problem given)
      : problem(std::move(given)),
        model(prepare_model(problem)),
        found(find_unlisted_predictive(make_task(problem, model))),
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
