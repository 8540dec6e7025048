#pragma once

#include <gtest/gtest.h>

#include <string>

#include "base/random.hpp"
#include "geometry/linear_program.hpp"
#include "support/paths.hpp"
#include "synthesis/task.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {

inline Problem known(const std::string& name) {
  return load_problem(test::source_path("tests/data/known/" + name + ".yaml"));
}

inline Problem example(const std::string& name) {
  return load_problem(test::source_path("examples/" + name + ".yaml"));
}

/// A method's result, checked against the user's plant.
struct Solved {
  Solved(const Problem& problem, Found (*method)(const Task&))
      : model(prepare_model(problem)),
        found(method(make_task(problem, model))),
        proof(check(found.set, model.plant)) {
    EXPECT_NE(proves(proof, problem.safe_set.contraction.value_or(1)), found.unproved);
  }

  const Polytope& polytope() const { return std::get<Polytope>(found.set); }
  double volume() const { return proof.volume.value() * model.scale.prod(); }
  double gauge(const Vector& x) const { return (polytope().rows * model.to_plant(x)).maxCoeff(); }

  bool notes(const std::string& words) const {
    for (const std::string& note : found.notes) {
      if (note.find(words) != std::string::npos) return true;
    }
    return false;
  }

  Model model;
  Found found;
  Proof proof;
};

/// The refusal that the method must end in, whose message must hold these words.
inline Refusal refusal_of(const Problem& problem, Found (*method)(const Task&),
                          const std::string& words) {
  try {
    const Solved solved(problem, method);
  } catch (const Refusal& refusal) {
    EXPECT_NE(std::string(refusal.what()).find(words), std::string::npos) << refusal.what();
    return refusal;
  }
  ADD_FAILURE() << "no refusal";
  return Refusal("none");
}

/// By Clp, which the code under test does not use for this: whether an input takes the state, under
/// every disturbance, into rows * y <= 1.
inline bool can_stay(const Matrix& rows, const Plant& plant, const Vector& state) {
  LinearProgram program;
  program.add_variables(plant.inputs());
  program.add_rows(plant.input_rows, 0, Vector::Ones(plant.input_rows.rows()));
  program.add_rows(rows * plant.B, 0,
                   1 + 1e-9 - (rows * plant.A * state + plant.disturbance.support(rows)).array());
  return program.solve() == LinearProgram::Outcome::optimal;
}

/// A discrete plant with limits of 1 on every state and input.
inline Problem boxed(const Matrix& A, const Matrix& B) {
  Problem problem;
  problem.system.A = A;
  problem.system.B = B;
  problem.constraints.state = Region::box(-1, 1);
  problem.constraints.input = Region::box(-1, 1);
  return problem;
}

}  // namespace setcbf::internal
