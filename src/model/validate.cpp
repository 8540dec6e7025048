#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "base/limits.hpp"
#include "base/linalg.hpp"
#include "model/checks.hpp"
#include "model/model.hpp"
#include "model/parameters/courses.hpp"
#include "model/parameters/pieces.hpp"
#include "model/problem_keys.hpp"

namespace setcbf::internal {
namespace {

void validate_names(const std::vector<std::string>& names, Index count, const std::string& key,
                    const char* per, std::set<std::string>& taken) {
  if (static_cast<Index>(names.size()) != count) {
    throw InputError(
        key, fmt::format("has {} names, but needs {}: one for each {}", names.size(), count, per));
  }
  for (const std::string& name : names) {
    if (name.find_first_not_of(" \t\r\n") == std::string::npos) {
      throw InputError(key, "has an empty name");
    }
    require_at_most(static_cast<Index>(name.size()), limits::kNameLength, key, "bytes in a name");
    if (!taken.insert(name).second) {
      throw InputError(
          key, fmt::format("'{}' is used twice, but the names of the {} must all differ", name,
                           key == "system.outputs" ? "outputs" : "states and inputs"));
    }
  }
}

void validate_outputs(const System& system, bool limited) {
  if (system.C.size() == 0) {
    if (limited) throw InputError("constraints.output", "needs system.C, for y = C x + D u");
    if (system.D.size() > 0) throw InputError("system.D", "needs C beside it, for y = C x + D u");
    if (!system.outputs.empty()) throw InputError("system.outputs", "needs C beside it");
    return;
  }
  const Index count = system.C.rows();
  require_columns(system.C, system.A.rows(), "system.C", "state");
  require_at_most(count, limits::kOutputs, "system.C", "outputs");
  require_finite(system.C, "system.C");
  if (system.D.size() > 0) {
    require_rows(system.D, count, "system.D", "output");
    require_columns(system.D, system.B.cols(), "system.D", "input");
    require_finite(system.D, "system.D");
  }
  // An output is often a state, so it may have that state's name.
  std::set<std::string> taken;
  validate_names(names_or_default(system.outputs, count, "y"), count, "system.outputs", "output",
                 taken);
}

void validate_system(const System& system) {
  if (system.A.size() == 0) throw InputError("system.A", "is missing or empty");
  if (system.B.size() == 0) throw InputError("system.B", "is missing or empty");
  const Index n = system.A.rows();
  const Index m = system.B.cols();
  if (system.A.cols() != n) {
    throw InputError("system.A",
                     fmt::format("is {} by {}, but must be square", n, system.A.cols()));
  }
  require_at_most(n, limits::kStates, "system.A", "states");
  require_finite(system.A, "system.A");
  require_rows(system.B, n, "system.B", "state");
  require_at_most(m, limits::kInputs, "system.B", "inputs");
  require_finite(system.B, "system.B");
  require_vector(system.offset, n, "system.offset", "state");
  if (system.E.size() > 0) {
    require_rows(system.E, n, "system.E", "state");
    require_at_most(system.E.cols(), limits::kDisturbances, "system.E", "columns");
    require_finite(system.E, "system.E");
  }
  if (system.time == Time::continuous && !system.dt) {
    throw InputError("system.dt", "is missing: a continuous plant needs its sampling period");
  }
  require_ranges(system, "system");
  std::set<std::string> taken;
  validate_names(names_or_default(system.states, n, "x"), n, "system.states", "state", taken);
  validate_names(names_or_default(system.inputs, m, "u"), m, "system.inputs", "input", taken);
}

/// Symmetric, and positive definite or at least semidefinite.
void validate_weights(const Matrix& given, Index size, const std::string& key, bool definite) {
  if (given.size() == 0) return;
  const bool diagonal =
      given.size() == 1 || (given.size() == size && std::min(given.rows(), given.cols()) == 1);
  if (!diagonal && (given.rows() != size || given.cols() != size)) {
    throw InputError(key, fmt::format("is {} by {}, but must be {} by {}, or a list of {} for the "
                                      "diagonal",
                                      given.rows(), given.cols(), size, size, size));
  }
  require_finite(given, key);
  const Matrix weights = square_or_diagonal(given, size);
  const char* rule = definite ? "positive definite" : "positive semidefinite";
  const double least = weights.diagonal().minCoeff();
  if (least < 0 || (definite && least == 0)) {
    throw InputError(key, fmt::format("has {} on its diagonal, but must be {}", least, rule));
  }
  const Vector unit = (weights.diagonal().array() > 0).select(weights.diagonal().cwiseSqrt(), 1.0);
  const Matrix scaled =
      unit.cwiseInverse().asDiagonal() * weights * unit.cwiseInverse().asDiagonal();
  if (!((scaled - scaled.transpose()).cwiseAbs().maxCoeff() <= 1e-9)) {
    throw InputError(key, "differs from its transpose, but must be symmetric");
  }
  const double lowest = symmetric_eigen(scaled).values(0);
  if (!(lowest > (definite ? 1e-12 : -1e-12))) {
    throw InputError(key, fmt::format("has an eigenvalue of {:.3g} of its diagonal, but must be {}",
                                      lowest, rule));
  }
}

void validate_rate(const Limits& rate) {
  const Halfspaces rows = halfspaces(rate);
  for (Index i = 0; i < rows.h.size(); ++i) {
    if (rows.h(i) > 0) continue;
    throw InputError(
        "constraints.input_rate",
        fmt::format("must have a change of 0 strictly inside it, but {} rules that out",
                    rows.labels[i]));
  }
}

void validate_points(const Matrix& points, Index size, Index most, const std::string& key,
                     const char* per) {
  if (points.size() == 0) return;
  require_columns(points, size, key, per);
  require_at_most(points.rows(), most, key, "rows");
  require_finite(points, key);
}

void validate_set_data(const SafeSetOptions& set, const Sampled& plant) {
  const Index n = plant.A.rows();
  const Index size = n + plant.B.cols() * plant.remembered();
  const char* per = size > n ? "state and remembered input" : "state";
  validate_points(set.include, n, limits::kVertices, "safe_set.include", "state");
  validate_points(set.H, size, limits::kFacets, "safe_set.H", per);
  validate_points(set.vertices, size, limits::kVertices, "safe_set.vertices", per);
  if (set.H.size() > 0 || set.h.size() > 0) {
    if (set.H.size() == 0) throw InputError("safe_set.h", "needs H beside it, for H x <= h");
    require_length(set.h, set.H.rows(), "safe_set.h", "row of H");
    require_finite(set.h, "safe_set.h");
  }
  if (set.generators.size() > 0) {
    require_rows(set.generators, size, "safe_set.generators", per);
    require_at_most(set.generators.cols(), limits::kGenerators, "safe_set.generators", "columns");
    require_finite(set.generators, "safe_set.generators");
  }
  require_vector(set.center, size, "safe_set.center", per);
  Index samples = 0;
  for (const Matrix& run : set.trajectories) {
    validate_points(run, size > n ? n + plant.B.cols() : n, limits::kSamples,
                    "safe_set.trajectories", size > n ? "state and input" : "state");
    samples += run.rows();
  }
  require_at_most(samples, limits::kSamples, "safe_set.trajectories", "samples");
}

void validate_set_options(const SafeSetOptions& set, const Sampled& plant) {
  const std::vector<std::string> names = plant.augmented_names();
  const auto size = static_cast<Index>(names.size());
  if (set.size) require_between(*set.size, size, limits::kGenerators, "safe_set.size");
  require_ranges(set, "safe_set");
  if (set.auto_contraction && set.contraction) {
    throw InputError(
        "safe_set.contraction",
        fmt::format("is {}, but must be left out with auto_contraction", *set.contraction));
  }
  if (set.terminal) resolve(*set.terminal, names, "safe_set.terminal");
  const Index n = plant.A.rows();
  validate_weights(set.Q, std::max(set.Q.rows(), set.Q.cols()) == n ? n : size, "safe_set.Q",
                   false);
  validate_weights(set.R, plant.B.cols(), "safe_set.R", true);
}

void validate_filter(const FilterOptions& filter, Index inputs) {
  require_ranges(filter, "filter");
  if (!(filter.power > 0 && std::isfinite(filter.power))) {
    throw InputError("filter.alpha",
                     fmt::format("power is {}, but must be positive and finite", filter.power));
  }
  validate_weights(filter.weights, inputs, "filter.weights", true);
  if (filter.reuse_gauge && filter.rho == 0) {
    throw InputError("filter.reuse_gauge", "is true, but needs a positive rho beside it");
  }
}

void validate_hardware(const Problem& problem) {
  if (problem.constraints.between_samples && problem.system.time != Time::continuous) {
    throw InputError("constraints.between_samples",
                     "is true, but a discrete plant has no course between its samples. Give the "
                     "continuous model, with system.time: continuous");
  }
  if (!problem.measurement_error) return;
  split_disturbance(measurement_limits(problem), false, "measurement_error");
  if (!problem.filter.robust) {
    throw InputError("filter.robust",
                     "is false, but must be true with a measurement_error, which disturbs the "
                     "filter's estimate at every step");
  }
}

void validate_ranges(const Problem& problem, const Parameters& parameters) {
  require_defined(parameters);
  if (has_ranges(problem) && !problem.filter.robust) {
    throw InputError("filter.robust",
                     "is false, but must be true where a parameter has a range, since the filter "
                     "allows for its values as it does for a disturbance");
  }
}

void validate_simulation(const SimulationOptions& options, Index n, Index m) {
  require_ranges(options, "simulation");
  if (options.requests == Requests::constant || options.requests == Requests::log) {
    require_columns(options.u_des, m, "simulation.u_des", "input");
    if (options.u_des.rows() == 0) throw InputError("simulation.u_des", "holds no request");
  }
  if (options.requests == Requests::constant) require_finite(options.u_des, "simulation.u_des");
  if (options.requests == Requests::feedback) {
    require_rows(options.gain, m, "simulation.u_des.gain", "input");
    require_columns(options.gain, n, "simulation.u_des.gain", "state");
    require_finite(options.gain, "simulation.u_des.gain");
  }
  require_vector(options.reference, n, "simulation.u_des.reference", "state");
  require_vector(options.noise, options.noise.size() == 1 ? 1 : n, "simulation.noise", "state");
  if (options.noise.size() > 0 && options.noise.minCoeff() < 0) {
    throw InputError("simulation.noise", fmt::format("holds {}, but a standard deviation must be "
                                                     "at least 0",
                                                     options.noise.minCoeff()));
  }
}

}  // namespace

void validate(const Problem& problem) {
  require_at_most(static_cast<Index>(problem.name.size()), limits::kNameLength, "name", "bytes");
  validate_system(problem.system);
  validate_outputs(problem.system, problem.constraints.output.has_value());
  const Parameters parameters(problem);
  const Index n = problem.system.A.rows();
  const Index m = problem.system.B.cols();
  require_ranges(problem.constraints, "constraints");
  const Sampled plant = sample(problem);
  require_at_most(n + m * plant.remembered(), limits::kStates, "system.input_delay",
                  "states with the remembered inputs");
  if (plant.rate_limits) validate_rate(*plant.rate_limits);
  if (problem.equilibrium) {
    require_ranges(*problem.equilibrium, "equilibrium");
    require_vector(problem.equilibrium->x, n, "equilibrium.x", "state");
    require_vector(problem.equilibrium->u, m, "equilibrium.u", "input");
  }
  validate_set_data(problem.safe_set, plant);
  validate_set_options(problem.safe_set, plant);
  validate_filter(problem.filter, m);
  validate_hardware(problem);
  validate_ranges(problem, parameters);
  validate_courses(problem.simulation, parameters, n);
  validate_simulation(problem.simulation, n, m);
}

}  // namespace setcbf::internal
