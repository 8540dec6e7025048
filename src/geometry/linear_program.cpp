#include "geometry/linear_program.hpp"

#include <fmt/core.h>

#include <ClpEventHandler.hpp>
#include <ClpSimplex.hpp>
#include <algorithm>
#include <exception>
#include <utility>

#include "setcbf/error.hpp"

namespace setcbf::internal {

/// Clp is not exception safe, so an exception from the heartbeat waits until it has stopped.
struct ProgressHook {
  std::function<void()> call;
  std::exception_ptr thrown;
};

namespace {

constexpr double kSimplexTolerance = 1e-10;

double clp_bound(double value) {
  return std::clamp(value, -COIN_DBL_MAX, COIN_DBL_MAX);
}

class PivotHandler : public ClpEventHandler {
 public:
  explicit PivotHandler(ProgressHook* on_progress) : on_progress_(on_progress) {}
  ClpEventHandler* clone() const override { return new PivotHandler(*this); }

  int event(Event which) override {
    if (which != endOfIteration || ++pivots_ % 64 != 0) return -1;
    try {
      on_progress_->call();
    } catch (...) {
      on_progress_->thrown = std::current_exception();
      return 0;
    }
    return -1;
  }

 private:
  ProgressHook* on_progress_;
  unsigned pivots_ = 0;
};

}  // namespace

struct LinearProgram::State {
  ClpSimplex simplex;
  ProgressHook on_progress;
  bool solved_before = false;
  bool bounds_changed = false;
  int pivots = 0;
  int most_pivots = std::numeric_limits<int>::max();

  // Clp adds rows fastest in bulk, so they wait here.
  std::vector<CoinBigIndex> starts{0};
  std::vector<int> columns;
  std::vector<double> elements, lower, upper;

  void flush() {
    if (lower.empty()) return;
    simplex.addRows(static_cast<int>(lower.size()), lower.data(), upper.data(), starts.data(),
                    columns.data(), elements.data());
    starts.assign(1, 0);
    columns.clear();
    elements.clear();
    lower.clear();
    upper.clear();
    bounds_changed = true;
  }

  void run(bool primal) {
    const int ample = 10'000 + 50 * (simplex.numberRows() + simplex.numberColumns());
    simplex.setMaximumIterations(std::clamp(most_pivots - pivots, 0, ample));
    if (primal) {
      simplex.primal();
    } else {
      simplex.dual();
    }
    pivots += simplex.numberIterations();
    if (on_progress.thrown) std::rethrow_exception(std::exchange(on_progress.thrown, nullptr));
  }
};

LinearProgram::LinearProgram() : state_(std::make_unique<State>()) {
  ClpSimplex& simplex = state_->simplex;
  simplex.setLogLevel(0);
  simplex.scaling(0);
  simplex.setPrimalTolerance(kSimplexTolerance);
  simplex.setDualTolerance(kSimplexTolerance);
}

LinearProgram::LinearProgram(LinearProgram&& other) noexcept = default;
LinearProgram& LinearProgram::operator=(LinearProgram&& other) noexcept = default;
LinearProgram::~LinearProgram() = default;

int LinearProgram::add_variables(Index count, double lower, double upper) {
  const int first = state_->simplex.numberColumns();
  if (count == 0) return first;
  const std::vector<double> lowers(count, clp_bound(lower));
  const std::vector<double> uppers(count, clp_bound(upper));
  const std::vector<CoinBigIndex> starts(count + 1, 0);
  const int no_row = 0;
  const double no_element = 0;
  state_->simplex.addColumns(static_cast<int>(count), lowers.data(), uppers.data(), nullptr,
                             starts.data(), &no_row, &no_element);
  return first;
}

int LinearProgram::add_row(const Terms& terms, double lower, double upper) {
  State& state = *state_;
  Terms sorted = terms;
  std::stable_sort(sorted.begin(), sorted.end(),
                   [](const Term& a, const Term& b) { return a.variable < b.variable; });
  for (auto term = sorted.begin(); term != sorted.end();) {
    const int variable = term->variable;
    double sum = 0;
    for (; term != sorted.end() && term->variable == variable; ++term) sum += term->coefficient;
    if (sum == 0) continue;
    state.columns.push_back(variable);
    state.elements.push_back(sum);
  }
  state.starts.push_back(static_cast<CoinBigIndex>(state.columns.size()));
  state.lower.push_back(clp_bound(lower));
  state.upper.push_back(clp_bound(upper));
  return state.simplex.numberRows() + static_cast<int>(state.lower.size()) - 1;
}

int LinearProgram::add_rows(const Matrix& rows, int first, const Vector& upper) {
  const int first_row = state_->simplex.numberRows() + static_cast<int>(state_->lower.size());
  for (Index i = 0; i < rows.rows(); ++i) {
    Terms terms;
    append(terms, first, rows.row(i));
    add_row(terms, -kInfinity, upper(i));
  }
  return first_row;
}

void LinearProgram::set_cost(int variable, double cost) {
  state_->simplex.setObjectiveCoefficient(variable, cost);
}

void LinearProgram::set_costs(int first, const Vector& costs) {
  for (int i = 0; i < costs.size(); ++i) set_cost(first + i, costs(i));
}

void LinearProgram::set_bounds(int variable, double lower, double upper) {
  state_->simplex.setColumnBounds(variable, clp_bound(lower), clp_bound(upper));
  state_->bounds_changed = true;
}

void LinearProgram::set_row_bounds(int row, double lower, double upper) {
  state_->flush();
  state_->simplex.setRowBounds(row, clp_bound(lower), clp_bound(upper));
  state_->bounds_changed = true;
}

void LinearProgram::on_pivots(std::function<void()> on_progress) {
  state_->on_progress.call = std::move(on_progress);
  const PivotHandler handler(&state_->on_progress);
  state_->simplex.passInEventHandler(&handler);
}

void LinearProgram::start_from(const Basis& basis) {
  state_->flush();
  ClpSimplex& simplex = state_->simplex;
  const auto status = [](Place place, double lower, double upper) {
    if (place == Place::basic) return ClpSimplex::basic;
    const bool has_lower = lower > -COIN_DBL_MAX;
    if (upper < COIN_DBL_MAX && (place == Place::upper || !has_lower)) {
      return ClpSimplex::atUpperBound;
    }
    return has_lower ? ClpSimplex::atLowerBound : ClpSimplex::isFree;
  };
  simplex.createStatus();
  for (int j = 0; j < simplex.numberColumns(); ++j) {
    simplex.setColumnStatus(
        j, status(basis.variables.at(j), simplex.columnLower()[j], simplex.columnUpper()[j]));
  }
  for (int i = 0; i < simplex.numberRows(); ++i) {
    simplex.setRowStatus(i, status(basis.rows.at(i), simplex.rowLower()[i], simplex.rowUpper()[i]));
  }
  state_->solved_before = true;
  state_->bounds_changed = false;
}

LinearProgram::Basis LinearProgram::basis() const {
  const ClpSimplex& simplex = state_->simplex;
  const auto place = [](ClpSimplex::Status status) {
    if (status == ClpSimplex::basic) return Place::basic;
    return status == ClpSimplex::atUpperBound ? Place::upper : Place::bound;
  };
  Basis result;
  for (int j = 0; j < simplex.numberColumns(); ++j) {
    result.variables.push_back(place(simplex.getColumnStatus(j)));
  }
  for (int i = 0; i < simplex.numberRows(); ++i) {
    result.rows.push_back(place(simplex.getRowStatus(i)));
  }
  return result;
}

int LinearProgram::pivots() const {
  return state_->pivots;
}

void LinearProgram::limit_pivots(int most) {
  state_->most_pivots = most;
}

LinearProgram::Outcome LinearProgram::solve() {
  State& state = *state_;
  // Clp's path for a matrix without entries ignores the tolerances, so give it one idle entry.
  if (!state.solved_before && state.elements.empty() && state.simplex.getNumElements() == 0) {
    add_row({{add_variables(1, 0, 0), 1}}, -1, 1);
  }
  state.flush();
  // A change of costs alone keeps the basis feasible, which suits the primal method.
  const bool primal = state.solved_before && !state.bounds_changed;
  state.solved_before = true;
  state.bounds_changed = false;
  state.run(primal);
  if (state.simplex.status() != 0) {
    // The dual method bounds free variables artificially and can then misjudge. Every "no" is
    // therefore confirmed by the primal method from a fresh basis.
    state.simplex.allSlackBasis(true);
    state.run(true);
  }
  switch (state.simplex.status()) {
    case 0:
      return Outcome::optimal;
    case 1:
      return Outcome::infeasible;
    case 2:
      return Outcome::unbounded;
    default:
      return Outcome::failed;
  }
}

LinearProgram::Outcome LinearProgram::decide(std::string_view purpose) {
  const Outcome outcome = solve();
  if (outcome == Outcome::failed) {
    throw Refusal(fmt::format(
        "a linear program failed numerically while {}, so the question is open; limits of very "
        "different sizes or a nearly flat set are the usual causes",
        purpose));
  }
  return outcome;
}

double LinearProgram::objective() const {
  return state_->simplex.objectiveValue();
}

double LinearProgram::value(int variable) const {
  return state_->simplex.primalColumnSolution()[variable];
}

Vector LinearProgram::values(int first, Index count) const {
  return Eigen::Map<const Vector>(state_->simplex.primalColumnSolution() + first, count);
}

Vector LinearProgram::duals(int first_row, Index count) const {
  return Eigen::Map<const Vector>(state_->simplex.dualRowSolution() + first_row, count);
}

void append(LinearProgram::Terms& terms, int first, const Vector& coefficients) {
  for (int i = 0; i < coefficients.size(); ++i) {
    if (coefficients(i) != 0) terms.push_back({first + i, coefficients(i)});
  }
}

}  // namespace setcbf::internal
