// A high gain lets measurement errors push the estimate about, and a low one lets disturbances take
// the state away from it. The candidates are steady-state Kalman gains (Anderson and Moore, 1979)
// for several made-up process noises. Each is judged by how much of the limits it would use up
// under a regulator, and a coordinate search finds the best.
#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "base/linalg.hpp"
#include "synthesis/structure/subsystems.hpp"
#include "synthesis/tightening/choose.hpp"

namespace setcbf::internal {
namespace {

constexpr Index kMostJudgedLimits = 48;
/// What each step of the error's time constant costs. A slow estimator takes long to bound, and to
/// forget its start.
constexpr double kCostOfTimeConstant = 2e-5;
// How much more a gain may cost for its allowing float, and for its leaving the sides open.
constexpr double kWorthOfFloat = 0.02;
constexpr double kWorthOfOpenSides = 0.15;
constexpr double kSpareRounding = 1.25;

/// The response of the limits to a disturbance under some regulators, at ever longer intervals.
class TubeCost {
 public:
  explicit TubeCost(const Model& model) : to_plant_(model.frame.x_gain()) {
    const Plant& plant = model.plant;
    const Matrix all = plant.joint_rows();
    const Index count = std::min(all.rows(), kMostJudgedLimits);
    Matrix limits(count, all.cols());
    for (Index i = 0; i < count; ++i) limits.row(i) = all.row(i * all.rows() / count);
    normals_ = limits.leftCols(to_plant_.size()) * to_plant_.asDiagonal();

    const Matrix identity = Matrix::Identity(plant.states(), plant.states());
    for (const double price : {1e2, 1.0, 1e-2, 1e-4}) {
      const Matrix weights = price * Matrix::Identity(plant.inputs(), plant.inputs());
      if (const auto regulator = lqr(plant.A, plant.B, identity, weights))
        add_responses(limits * stack(identity, regulator->gain),
                      plant.A + plant.B * regulator->gain);
    }
    if (responses_.empty()) responses_.push_back(normals_);
  }

  /// About the mean share of a limit that is used up, and steeply more where one is all but gone.
  double operator()(const EstimationError& error) const {
    const Index count = normals_.rows();
    if (count == 0) return 0;
    const Vector margins = error.support(normals_);
    const Matrix pushes = beside(error.disturbance().generators, error.disturbance().center);
    double least = kInfinity;
    for (const Matrix& response : responses_) {
      const Vector terms = Matrix(response * pushes).cwiseAbs().rowwise().sum();
      const Vector use =
          margins + Matrix::Map(terms.data(), count, terms.size() / count).rowwise().sum();
      least = std::min(least, use.mean() + std::pow(use.maxCoeff(), 4));
    }
    return least;
  }

 private:
  void add_responses(Matrix rows, Matrix power) {
    constexpr int kPerOctave = 6;
    Matrix response(0, to_plant_.size());
    for (double interval = 1; interval < 1e9 && interval * rows.norm() > 1e-3; interval *= 2) {
      for (int k = 0; k < kPerOctave; ++k, rows = rows * power)
        response =
            stack(response, interval * rows.leftCols(to_plant_.size()) * to_plant_.asDiagonal());
      power = power * power;
    }
    if (response.rows() > 0) responses_.push_back(std::move(response));
  }

  Vector to_plant_;
  Matrix normals_;                 // of the limits, on the user's states
  std::vector<Matrix> responses_;  // likewise, stage after stage
};

struct GainTrial {
  Tightening tightening;
  double cost = kInfinity;
};

class GainSearch {
 public:
  GainSearch(const Problem& problem, const Model& model, const Ranges& ranges, const TubeCost& tube,
             Tightening tightening, const std::vector<int>& direct, const Progress& progress)
      : problem_(problem), tube_(tube), progress_(progress), base_(std::move(tightening)) {
    const Index n = model.enclosed.A.rows();
    base_.estimator = {Matrix::Identity(n, n), {}, direct};
    std::vector<int> estimated;
    for (int j = 0; j < ranges.lower.size(); ++j) {
      if (std::find(direct.begin(), direct.end(), j) != direct.end()) continue;
      ranges.impose(j, base_);
      if (j < n) estimated.push_back(j);
    }
    plant_ = with_ranges(model.enclosed, base_);

    // In units of each state's error. One that is measured almost exactly gets a larger unit.
    const Matrix pick = selection(estimated, n);
    const Vector scale = pick * model.frame.x_scale;
    const Matrix box = split_disturbance(measurement_limits(problem)).set.generators;
    const Vector errors = (pick * box.cwiseAbs().rowwise().sum()).cwiseQuotient(scale);
    if (estimated.empty() || errors.maxCoeff() == 0) return;
    const Vector units = errors.cwiseMax(1e-3 * errors.maxCoeff());
    to_units_ = units.cwiseProduct(scale).cwiseInverse().asDiagonal() * pick;
    from_units_ = pick.transpose() * units.cwiseProduct(scale).asDiagonal();
    noise_ = errors.cwiseQuotient(units).cwiseAbs2().cwiseMax(1e-6).asDiagonal();
    const Matrix pushed = to_units_ * plant_.disturbance.generators;
    Matrix driven = to_units_ * plant_.B * model.frame.u_scale.asDiagonal();
    if (driven.norm() > 0) driven /= driven.norm();
    sources_ = {Matrix::Identity(units.size(), units.size()), driven * driven.transpose(),
                pushed * pushed.transpose()};
  }

  GainTrial run() {
    GainTrial in_float = search(true);
    GainTrial same;
    if (in_float.tightening.estimator) same = judge(in_float.tightening.estimator->gain, false);
    if (in_float.cost < kInfinity && in_float.cost <= same.cost + kWorthOfFloat) return in_float;
    return search(false);
  }

 private:
  /// The weight of each source of process noise, as a power of 4.
  using Exponents = std::array<int, 3>;

  GainTrial search(bool single) {
    GainTrial best = judge(base_.estimator->gain, single);
    if (noise_.size() == 0) return best;
    Exponents at{3, 3, 0};
    std::map<Exponents, bool> tried;
    const auto improves = [&](const Exponents& next) {
      if (*std::min_element(next.begin(), next.end()) < -24 || !tried.emplace(next, true).second)
        return false;
      report(progress_, "choosing the estimator",
             std::min(1.0, static_cast<double>(tried.size()) / 60));
      GainTrial trial = judge(kalman_gain(next), single, best.cost);
      if (!(trial.cost < 0.99 * best.cost)) return false;
      best = std::move(trial);
      at = next;
      return true;
    };
    for (int power = 0; power >= -12; power -= 2) {
      improves({power, power, 0});
      improves({power - 6, power + 2, 0});
    }
    for (const int stride : {3, 1}) {
      for (bool gained = true; gained;) {
        gained = false;
        for (std::size_t move = 0; move < (plant_.disturbance.empty() ? 4 : 6); ++move) {
          Exponents next = at;
          next.at(move / 2) += move % 2 == 0 ? -stride : stride;
          gained = improves(next) || gained;
        }
      }
    }
    return best;
  }

  /// Empty where there is none.
  Matrix kalman_gain(const Exponents& exponents) const {
    const Matrix identity = Matrix::Identity(noise_.rows(), noise_.rows());
    Matrix process = 0 * identity;
    for (std::size_t k = 0; k < sources_.size(); ++k)
      process += std::pow(4, exponents.at(k)) * sources_.at(k);
    const Matrix A = to_units_ * plant_.A * from_units_;
    const auto dual = lqr(A.transpose(), identity, process, noise_);
    const auto turned = dual ? solve(dual->cost + noise_, dual->cost) : std::nullopt;
    if (!turned) return {};
    Matrix gain = from_units_ * turned->transpose() * to_units_;
    for (const int state : base_.estimator->direct) gain(state, state) = 1;
    return gain;
  }

  GainTrial judge(const Matrix& gain, bool single, double to_beat = kInfinity) const {
    if (gain.size() == 0) return {};
    const Matrix loop = to_units_.size() == 0
                            ? Matrix::Zero(1, 1)
                            : Matrix(to_units_ * (plant_.A - gain * plant_.A) * from_units_);
    const double radius = real_eigen(loop).spectral_radius;
    const double slowness =
        kCostOfTimeConstant * radius / (1 - radius) * std::max(1.0, std::pow(loop.rows(), 3) / 500);
    if (!(radius < 1 && slowness < to_beat)) return {};
    GainTrial trial{base_};
    Estimator& estimator = *trial.tightening.estimator;
    estimator.gain = gain;
    const EstimatorModel arithmetic = estimator_arithmetic(problem_, plant_, estimator);
    estimator.rounding =
        kSpareRounding * (single ? arithmetic.float_rounding : arithmetic.double_rounding);
    try {
      trial.cost = slowness + tube_(EstimationError(problem_, plant_, estimator));
    } catch (const Refusal&) {  // It settles too slowly to be bounded.
    }
    return trial;
  }

  const Problem& problem_;
  const TubeCost& tube_;
  const Progress& progress_;
  Tightening base_;  // with the gain of no estimator
  Sampled plant_;
  Matrix to_units_;
  Matrix from_units_;
  Matrix noise_;
  std::array<Matrix, 3> sources_;  // in every state, through the inputs, and the disturbance
};

std::vector<int> free_and_open_states(const Model& model) {
  std::vector<int> states = model.frame.free;
  for (const Subsystem& subsystem : independent_subsystems(model)) {
    const std::vector<int> sides = harmless_sides(restricted(model.plant, subsystem));
    for (Index k = 0; k < measured_states(model, subsystem); ++k) {
      if (sides[k] != 0) states.push_back(subsystem.states[k]);
    }
  }
  std::sort(states.begin(), states.end());
  return states;
}

}  // namespace

void choose_estimator(const Problem& problem, const Model& model, const Ranges& ranges,
                      const Preparation& how, const Progress& progress, Tightening& tightening) {
  const TubeCost tube(model);
  const auto best_with = [&](const std::vector<int>& direct) {
    return GainSearch(problem, model, ranges, tube, tightening, direct, progress).run();
  };
  GainTrial best =
      best_with(how.in_cell ? first_indices(model.frame.x_eq.size()) : model.frame.free);
  // Rounding has no bound on an open side, so such a state can only be taken as it is measured.
  if (how.free_states && !how.in_cell && free_and_open_states(model) != model.frame.free) {
    GainTrial open = best_with(free_and_open_states(model));
    if (open.cost <= best.cost + kWorthOfOpenSides) best = std::move(open);
  }
  if (!(best.cost < kInfinity))
    throw Refusal("No estimator was found whose error can be bounded. Check measurement_error.");
  tightening = std::move(best.tightening);
}

}  // namespace setcbf::internal
