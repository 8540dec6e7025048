#include "synthesis/zonotope/counterexample.hpp"

#include <algorithm>

#include "base/random.hpp"
#include "geometry/linear_program.hpp"

namespace setcbf::internal {
namespace {

/// A miss must exceed the solver's tolerance by far to count.
constexpr double kClearMiss = 1e-8;

/// The least, over the inputs, of the largest excess gauge of some next states: the undisturbed
/// one over the contraction, and a few disturbed ones over 1.
class CounterexampleProgram {
 public:
  CounterexampleProgram(const Segments& set, const Plant& plant, double contraction)
      : set_(set), plant_(plant) {
    excess_ = program_.add_variables(1, -1);
    program_.set_cost(excess_, 1);
    input_ = program_.add_variables(plant.inputs());
    program_.add_rows(plant.input_rows, input_, Vector::Ones(plant.input_rows.rows()));
    add_next_state(contraction);
    const int disturbed = plant.disturbance.empty() ? 0 : 4;
    for (int count = 0; count < disturbed; ++count) add_next_state(1);
  }

  /// Nothing when the solve fails.
  std::optional<double> excess(const Vector& state) {
    for (std::size_t copy = 0; copy < first_rows_.size(); ++copy) {
      const Vector target = plant_.A * state + disturbances_[copy];
      for (int i = 0; i < target.size(); ++i) {
        program_.set_row_bounds(first_rows_[copy] + i, target(i), target(i));
      }
    }
    if (program_.solve() != LinearProgram::Outcome::optimal) return std::nullopt;
    return program_.objective();
  }

  /// The direction of the next state along which the last excess grows.
  Vector outward() const {
    Vector sum = Vector::Zero(plant_.states());
    for (const int first : first_rows_) sum += program_.duals(first, plant_.states());
    return sum;
  }

  /// Replaces the oldest disturbance by the worst one for this direction.
  void add_worst_disturbance(const Vector& direction) {
    if (disturbances_.size() == 1) return;
    const Vector worst = plant_.disturbance.furthest(direction);
    if (std::find(disturbances_.begin() + 1, disturbances_.end(), worst) != disturbances_.end())
      return;
    disturbances_[1 + replaced_++ % (disturbances_.size() - 1)] = worst;
  }

  /// The same for each facet that the last solve pressed against.
  void add_worst_disturbances() {
    for (const int first : first_rows_) {
      const Vector facet = program_.duals(first, plant_.states());
      if (!facet.isZero(1e-9)) add_worst_disturbance(facet);
    }
  }

 private:
  void add_next_state(double level) {
    const Index k = set_.directions.cols();
    const int first = program_.add_variables(k);
    for (int j = 0; j < k; ++j) {
      program_.add_row({{first + j, 1 / set_.ahead(j)}, {excess_, -1}}, -kInfinity, level);
      program_.add_row({{first + j, -1 / set_.behind(j)}, {excess_, -1}}, -kInfinity, level);
    }
    for (int i = 0; i < plant_.states(); ++i) {
      LinearProgram::Terms terms;
      append(terms, first, set_.directions.row(i));
      append(terms, input_, -plant_.B.row(i));
      const int row = program_.add_row(terms, 0, 0);
      if (i == 0) first_rows_.push_back(row);
    }
    disturbances_.emplace_back(Vector::Zero(plant_.states()));
  }

  const Segments& set_;
  const Plant& plant_;
  LinearProgram program_;
  int excess_ = 0;
  int input_ = 0;
  std::vector<int> first_rows_;
  std::vector<Vector> disturbances_;
  std::size_t replaced_ = 0;
};

}  // namespace

Vector furthest(const Segments& set, const Vector& direction) {
  const Vector along = set.directions.transpose() * direction;
  const Vector ends = (along.array() >= 0).select(set.ahead, -set.behind);
  return set.directions * ends;
}

std::optional<ZonotopeCounterexample> find_counterexample(const Segments& set, const Plant& plant,
                                                          double contraction,
                                                          const Progress& progress) {
  const Index n = plant.states();
  CounterexampleProgram program(set, plant, contraction);
  Random random(1);
  const Index starts = std::clamp<Index>(200'000 / set.directions.size(), 4, 200);
  for (Index start = 0; start < starts; ++start) {
    report(progress, "searching for a state that must leave the set",
           static_cast<double>(start) / static_cast<double>(starts));
    Vector outward = random.direction(n);
    if (start < std::min(2 * n, starts / 2))
      outward = 1e-3 * outward + (start % 2 == 0 ? 1 : -1) * Vector::Unit(n, start / 2);
    program.add_worst_disturbance(outward);
    // The excess is convex in the state, so the vertex furthest along its gradient is no better.
    double reached = -kInfinity;
    for (int step = 0; step < 20; ++step) {
      const Vector state = furthest(set, plant.A.transpose() * outward);
      const std::optional<double> excess = program.excess(state);
      if (excess && *excess > kClearMiss) return ZonotopeCounterexample{state, *excess};
      if (!excess || *excess <= reached + 1e-12) break;
      reached = *excess;
      outward = program.outward();
      program.add_worst_disturbances();
    }
  }
  return std::nullopt;
}

}  // namespace setcbf::internal
