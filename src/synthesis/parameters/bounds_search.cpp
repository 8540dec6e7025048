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
constexpr double kCostOfNarrowInputs = 0.1;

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

/// Likewise of an implicit set along rays, as shares of their ends.
std::optional<double> implicit_size(const Problem& problem, const Model& model, const Matrix& ends,
                                    const std::vector<PlanShape>& shapes) {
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

/// One problem that the bounds are to serve.
struct BoundsCase {
  BoundsCase(const Problem& given, const Preparation& how, const Progress& progress)
      : problem(without_hardware(given)),
        plain(prepare_frame(problem, how, progress)),
        frame(with_widest_bounds(problem, plain, how)) {}

  Problem problem;
  Model plain;  ///< At the middle of the ranges.
  Frame frame;
  std::optional<Matrix> ends;
  std::shared_ptr<const VaryingPlant> varying;
};

class BoundsSearch {
 public:
  BoundsSearch(std::vector<BoundsCase> cases, double spare, const Progress& progress)
      : cases_(std::move(cases)),
        problem_(cases_[0].problem),
        plain_(cases_[0].plain),
        frame_(cases_[0].frame),
        spare_(spare),
        progress_(progress),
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

  const std::vector<PlanShape>& shapes() const { return shapes_; }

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
      if (const std::optional<double> score = judge(shares_, true); score > best_) {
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
      const double longer = std::max(widest.upper(j) - rest, rest - widest.lower(j));
      shares(j) = (ends(j) - rest) / longer;
      shares(size_ + j) = (rest - ends(n_ + j)) / longer;
    }
    return (shares.array() > 0).select(((1 + 1e-7) * shares).cwiseMin(1.0), 1.0);
  }

  /// The mean over the cases; nothing unless each has a set.
  std::optional<double> size_of(const std::vector<Model>& models,
                                const std::vector<PlanShape>& shapes) const {
    double sum = 0;
    try {
      for (std::size_t k = 0; k < models.size(); ++k) {
        const BoundsCase& one = cases_[k];
        const std::optional<double> size =
            listed_ ? listed_size(one.problem, models[k], progress_)
                    : implicit_size(one.problem, models[k], *one.ends, shapes);
        if (!size) return std::nullopt;
        sum += *size;
      }
    } catch (const Refusal&) {  // These shapes leave no set.
      return std::nullopt;
    }
    return sum / static_cast<double>(models.size());
  }

  /// Of each case's own best shapes, takes those that do best on all.
  std::optional<double> choose_shapes(const std::vector<Model>& models) {
    std::optional<double> best = shapes_.empty() ? std::nullopt : size_of(models, shapes_);
    for (std::size_t k = 0; k < models.size(); ++k) {
      BoundsCase& one = cases_[k];
      const std::vector<PlanShape> own =
          choose_plan_shapes(one.problem, models[k], *one.ends, 0, progress_);
      const std::optional<double> size = size_of(models, own);
      if (!(size > best)) continue;
      best = size;
      shapes_ = own;
    }
    return best;
  }

  std::optional<double> judge(const Vector& shares, bool new_shapes = false) {
    report(progress_, "bounding what the parameters do", std::min(1.0, ++trials_ / 200.0));
    try {
      std::vector<Model> models;
      for (BoundsCase& one : cases_) {
        Model& model = models.emplace_back(
            model_to_design_for(one.problem, with_bound_shares(one.frame, shares), one.varying));
        one.varying = model.varying;
        model.plant.disturbance = model.plant.disturbance.scaled(spare_);
        if (!listed_ && !one.ends) one.ends = outer_bound(one.plain, progress_);
      }
      const std::optional<double> size =
          new_shapes && !listed_ ? choose_shapes(models) : size_of(models, shapes_);
      const double narrowing = shares.array().log().matrix().dot(of_inputs_);
      if (size) return *size + kCostOfNarrowInputs * narrowing / std::max(1.0, of_inputs_.sum());
    } catch (const Refusal&) {  // These bounds leave no set.
    }
    return std::nullopt;
  }

  bool find_start() {
    std::set<std::pair<int, int>> tried;
    for (int k = 0; k <= kMostHalvings; ++k) {
      for (auto [states, inputs] : {std::pair(k, 0), {k, k / 2}, {0, std::min(k, 4)}, {k, k}}) {
        if (of_states_.isZero(0)) states = 0;
        if (of_inputs_.isZero(0)) inputs = 0;
        if (!tried.emplace(states, inputs).second) continue;
        const Vector shares =
            (-std::log(2.0) * (states * of_states_ + inputs * of_inputs_)).array().exp();
        const std::optional<double> score = judge(shares, true);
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

  std::vector<BoundsCase> cases_;
  const Problem& problem_;  // these three are the first one's
  const Model& plain_;
  const Frame& frame_;
  double spare_;
  const Progress& progress_;
  Index n_;
  Index size_;
  Vector shares_;
  Vector of_states_;  // 1 for each side that matters
  Vector of_inputs_;
  bool listed_ = false;
  std::vector<PlanShape> shapes_;
  double best_ = 0;
  int trials_ = 0;
  int trials_left_ = 0;
};

}  // namespace

std::optional<Vector> search_bounds(const Problem& problem, const Preparation& how,
                                    const Progress& progress) {
  std::vector<PlanShape> shapes;
  return search_bounds({problem}, how, kSpareDisturbance, shapes, progress);
}

std::optional<Vector> search_bounds(const std::vector<Problem>& problems, const Preparation& how,
                                    double spare, std::vector<PlanShape>& shapes,
                                    const Progress& progress) {
  std::vector<BoundsCase> cases;
  cases.reserve(problems.size());
  for (const Problem& problem : problems) cases.emplace_back(problem, how, progress);
  BoundsSearch search(std::move(cases), spare, progress);
  std::optional<Vector> shares = search.run();
  shapes = search.shapes();
  return shares;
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
    const std::optional<double> size =
        implicit_size(plain, model, ends, choose_plan_shapes(plain, model, ends, 0, progress));
    if (!size || ends.rows() == 0) return size;
    return *size + units + ends.rowwise().norm().array().max(1e-9).log().mean();
  } catch (const Error&) {  // That includes limits that are empty at these values.
    return std::nullopt;
  }
}

}  // namespace setcbf::internal
