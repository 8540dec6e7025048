#include "synthesis/parameters/bounds_search.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "base/linalg.hpp"
#include "filter/set_gauge.hpp"
#include "geometry/polyhedron.hpp"
#include "model/parameters/parameters.hpp"
#include "synthesis/implicit/implicit_design.hpp"
#include "synthesis/polytope/cutting_planes.hpp"
#include "synthesis/polytope/polytopes.hpp"
#include "synthesis/setup/open_sides.hpp"
#include "synthesis/setup/scaling.hpp"
#include "synthesis/tightening/choose.hpp"

namespace setcbf::internal {
namespace {

/// Up to this many states a listed set is the quicker judge, and up to the second it is tried at
/// all.
constexpr Index kJudgedListed = 2;
constexpr Index kEverJudgedListed = 4;
constexpr int kMostHalvings = 12;
/// The best bounds are often those beyond which the set collapses, so trials stay short of them.
constexpr double kSpareDisturbance = 1.003;

/// In the logarithm of the radius. Narrower inputs take something from the user, so they must gain
/// more.
constexpr double kLeastGainOfBounds = 5e-4;
constexpr double kCostOfNarrowInputs = 0.03;

/// The mean logarithm of the radius of a listed set, in normalised units.
std::optional<double> listed_size(const Problem& problem, const Model& model,
                                  const Progress& progress) {
  const Task task = make_task(problem, model, progress);
  LargestOptions options;
  options.contraction = task.contraction;
  options.max_facets = 200;
  options.include = task.include;
  options.effort = 0.004 * static_cast<double>(model.plant.states());
  options.progress = progress;
  const Largest largest = largest_inside(close_open_sides(task.plant, task.include).rows,
                                         task.plant, model.plant, options);
  const auto listed = largest.found() ? list_polytope(largest.set.rows) : std::nullopt;
  const double volume = listed ? listed->volume().value_or(0) : 0;
  if (!(volume > 0)) return std::nullopt;
  return std::log(volume) / static_cast<double>(model.plant.states());
}

/// Likewise of an implicit set along rays, as shares of their ends. It searches for shapes where
/// there are none.
std::optional<double> implicit_size(const Problem& problem, const Model& model, const Matrix& ends,
                                    std::vector<PlanShape>& shapes, const Progress& progress) {
  if (shapes.empty()) shapes = choose_plan_shapes(problem, model, ends, 0, progress);
  const Implicit set = implicit_of_shapes(problem, model, shapes, 1e-8);
  if (table_entries(set) > kMostImplicitEntries) return std::nullopt;
  SetGauge gauge(set, model);
  const Matrix include = make_task(problem, model).include;
  for (Index i = 0; i < include.rows(); ++i) {
    if (gauge(include.row(i)) > 1) return std::nullopt;
  }
  if (ends.rows() == 0) return 0;
  return shares_reached(ends, [&](const Vector& y) { return gauge(y); })
      .array()
      .max(1e-9)
      .log()
      .mean();
}

/// The box around a given or recorded set, as the upper and then the lower end of each state.
Vector ends_of_defined(const SafeSetOptions& options, const Frame& frame) {
  const Index n = frame.x_eq.size();
  if (options.H.size() > 0) {
    const Index size = options.H.cols();
    const Vector rest = Vector::Ones(size - n);
    const Matrix axes = Matrix::Identity(n, size);
    Vector ends =
        support_along(stack(axes, -axes), {options.H, options.h, {}},
                      {stack(frame.x_eq, 0 * rest), stack(frame.x_scale, rest)}, "safe_set.H");
    ends.tail(n) *= -1;
    return ends;
  }
  Matrix points = options.vertices.size() > 0 ? options.vertices.leftCols(n) : Matrix(0, n);
  for (const Matrix& run : options.trajectories) points = stack(points, run.leftCols(n));
  if (options.generators.size() > 0) {
    const Vector centre = options.center.size() > 0 ? options.center.head(n) : frame.x_eq;
    const Vector reach = options.generators.topRows(n).cwiseAbs().rowwise().sum();
    points = from_rows({centre + reach, centre - reach}, n);
  }
  if (points.rows() == 0) return {};
  return stack(points.colwise().maxCoeff().transpose(), points.colwise().minCoeff().transpose());
}

class BoundsSearch {
 public:
  BoundsSearch(const Problem& problem, const Preparation& how, const Progress& progress)
      : problem_(without_hardware(problem)),
        progress_(progress),
        plain_(prepare_frame(problem_, how, progress)),
        frame_(with_widest_bounds(problem_, plain_, how)),
        n_(frame_.x_eq.size()),
        size_(n_ + frame_.u_eq.size()),
        shares_(Vector::Ones(2 * size_)),
        of_states_(0 * shares_),
        of_inputs_(0 * shares_) {
    const std::vector<bool> needed = needs_bounds(problem_, frame_.free);
    for (Index j = 0; j < size_; ++j) {
      if (!needed[j] || (j >= n_ && plain_.sampled.is_constant(j - n_))) continue;
      Vector& group = j < n_ ? of_states_ : of_inputs_;
      group(j) = group(size_ + j) = 1;
    }
  }

  std::optional<Vector> run() {
    if (of_states_.isZero(0) && of_inputs_.isZero(0)) return shares_;
    if (const Vector ends = ends_of_defined(problem_.safe_set, frame_); ends.size() > 0)
      return around(ends);
    const Index states = plain_.plant.states();
    const bool may_list = frame_.free.empty() && states <= kEverJudgedListed;
    listed_ = may_list && states <= kJudgedListed;
    if (!find_start()) {
      listed_ = !listed_;
      if ((listed_ && !may_list) || !find_start()) return std::nullopt;
    }
    trials_left_ = states == 1 ? 200 : listed_ ? 40 : states <= 16 ? 120 : states <= 40 ? 30 : 6;
    climb(std::log(2.0));
    // Other shapes may suit these bounds better.
    if (!listed_ && states <= 40 && !shares_.isOnes(0)) {
      shapes_.clear();
      if (const std::optional<double> score = judge(shares_); score > best_) {
        best_ = *score;
        trials_left_ += 20;
        climb(std::log(2.0) / 2);
      }
    }
    return shares_;
  }

 private:
  Vector around(const Vector& ends) const {
    const Tightening& widest = *frame_.tightening;
    Vector shares = shares_;
    for (Index j = 0; j < n_; ++j) {
      const double rest = frame_.x_eq(j);
      shares(j) = (ends(j) - rest) / (widest.upper(j) - rest);
      shares(size_ + j) = (ends(n_ + j) - rest) / (widest.lower(j) - rest);
    }
    return (shares.array() > 0).select(((1 + 1e-7) * shares).cwiseMin(1.0), 1.0);
  }

  std::optional<double> judge(const Vector& shares) {
    report(progress_, "bounding what the parameters do", std::min(1.0, ++trials_ / 200.0));
    try {
      Model model = model_to_design_for(problem_, with_bound_shares(frame_, shares));
      model.plant.disturbance = model.plant.disturbance.scaled(kSpareDisturbance);
      if (!listed_ && !ends_) ends_ = outer_bound(plain_, progress_);
      const std::optional<double> size =
          listed_ ? listed_size(problem_, model, progress_)
                  : implicit_size(problem_, model, *ends_, shapes_, progress_);
      const double narrowing = shares.array().log().matrix().dot(of_inputs_);
      if (size) return *size + kCostOfNarrowInputs * narrowing / std::max(1.0, of_inputs_.sum());
    } catch (const Refusal&) {  // These bounds leave no set.
    }
    return std::nullopt;
  }

  bool find_start() {
    std::set<std::pair<int, int>> tried;
    for (int k = 0; k <= kMostHalvings; ++k) {
      for (auto [states, inputs] : {std::pair(k, 0), {k, k / 2}, {k, k}, {0, std::min(k, 4)}}) {
        if (of_states_.isZero(0)) states = 0;
        if (of_inputs_.isZero(0)) inputs = 0;
        if (!tried.emplace(states, inputs).second) continue;
        const Vector shares =
            (-std::log(2.0) * (states * of_states_ + inputs * of_inputs_)).array().exp();
        shapes_.clear();
        const std::optional<double> score = judge(shares);
        if (!score) continue;
        best_ = *score;
        shares_ = shares;
        return true;
      }
    }
    return false;
  }

  /// All states, all inputs, both, then each alone, and in a small plant each side.
  std::vector<Vector> moves() const {
    std::vector<Vector> all;
    const auto add = [&](const Vector& move) {
      if (!move.isZero(0) && std::find(all.begin(), all.end(), move) == all.end())
        all.push_back(move);
    };
    const Vector both = of_states_ + of_inputs_;
    for (const Vector& move : {of_states_, of_inputs_, both}) add(move);
    const Vector rest = stack(frame_.x_eq, frame_.u_eq);
    const Vector up = frame_.tightening->upper - rest;
    const Vector down = rest - frame_.tightening->lower;
    const bool even = ((up - down).array().abs() > 1e-6 * up.array()).count() == 0;
    Vector longer = stack(Vector((up.array() > 1.1 * down.array()).cast<double>()),
                          Vector((down.array() > 1.1 * up.array()).cast<double>()));
    add(longer.cwiseProduct(of_inputs_));
    add(longer.cwiseProduct(of_states_));
    for (Index j = 0; j < size_ && both.sum() <= 16; ++j)
      add(both(j) * (Vector::Unit(2 * size_, j) + Vector::Unit(2 * size_, size_ + j)));
    for (Index j = 0; j < 2 * size_ && listed_ && (!even || n_ == 1); ++j)
      add(both(j) * Vector::Unit(2 * size_, j));
    return all;
  }

  bool try_move(const Vector& change) {
    const Vector shares = shares_.cwiseProduct(Vector(change.array().exp())).cwiseMin(1.0);
    if (shares == shares_ || trials_left_-- <= 0) return false;
    const std::optional<double> score = judge(shares);
    if (!(score > best_ + kLeastGainOfBounds)) return false;
    best_ = *score;
    shares_ = shares;
    return true;
  }

  void climb(double step) {
    const double finest = n_ == 1 ? 2e-3 : 0.03;
    const std::vector<Vector> all = moves();
    while (step > finest && trials_left_ > 0) {
      bool gained = false;
      for (const Vector& move : all) {
        for (const double sign : {-1.0, 1.0}) {
          bool moved = false;
          while (try_move(sign * step * move)) moved = true;
          gained = gained || moved;
          if (moved) break;
        }
      }
      if (!gained || n_ > 1) step /= 2;
    }
  }

  Problem problem_;
  const Progress& progress_;
  Model plain_;  // at the middle of the ranges
  Frame frame_;
  Index n_;
  Index size_;
  Vector shares_;
  Vector of_states_;  // 1 for each side that matters
  Vector of_inputs_;
  bool listed_ = false;
  std::optional<Matrix> ends_;
  std::vector<PlanShape> shapes_;
  double best_ = 0;
  int trials_ = 0;
  int trials_left_ = 0;
};

}  // namespace

std::optional<Vector> search_bounds(const Problem& problem, const Preparation& how,
                                    const Progress& progress) {
  return BoundsSearch(problem, how, progress).run();
}

std::optional<double> rough_size(const Problem& problem, const Progress& progress) {
  try {
    const Problem plain = without_hardware(problem);
    const Model model = prepare_model(plain, {plain.system.A.rows() > kJudgedListed}, progress);
    const double units = model.scale.array().log().mean();
    if (model.frame.free.empty() && model.plant.states() <= kJudgedListed + 1) {
      const std::optional<double> size = listed_size(plain, model, progress);
      return size ? std::optional(*size + units) : std::nullopt;
    }
    const Matrix ends = outer_bound(model, progress);
    std::vector<PlanShape> shapes;
    const std::optional<double> size = implicit_size(plain, model, ends, shapes, progress);
    if (!size || ends.rows() == 0) return size;
    return *size + units + ends.rowwise().norm().array().max(1e-9).log().mean();
  } catch (const Error&) {  // That includes limits that are empty at these values.
    return std::nullopt;
  }
}

}  // namespace setcbf::internal
