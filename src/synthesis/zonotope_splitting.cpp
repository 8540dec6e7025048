// The alternating direction method of multipliers on
//
//     maximise the volume of G   with   A G + B Phi = G Gamma
//
// and bounds on the absolute row sums of Gamma, of Phi and of G. Each iteration meets the equation
// exactly for the present G, projects copies onto the bounds, and moves G along the multipliers.
// The bounds have a small margin, so that iterates near them are invariant.
#include "synthesis/zonotope_splitting.hpp"

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "synthesis/zonotope_layout.hpp"

namespace setcbf::internal {
namespace {

// These were tuned on plants of 4 to 20 states. All but the first count in units of the pace.

/// Of the Lewis weights. A little below 1, it keeps generators from dying out early.
constexpr double kLewisPower = 0.9;
constexpr double kBoundMargin = 0.003;
constexpr double kInputEase = 4;
constexpr double kGeneratorDrag = 8;
constexpr double kStateLimitTie = 15;

/// The constraints gain this much on the volume while the set forms, and then while it settles.
constexpr double kFormingGrowth = 20;
constexpr double kSettlingGrowth = 100;

/// Moves the entries to the nearest with an absolute sum of at most `radius`, by Newton's method on
/// the amount that each gives up. `cut` holds that amount from the last call.
void onto_diamond(Eigen::Ref<Vector> entries, double radius, double& cut) {
  for (Index before = -1;;) {
    double sum = 0;
    Index count = 0;
    for (const double entry : entries) {
      const bool kept = std::abs(entry) > cut;
      sum += kept ? std::abs(entry) : 0;
      count += kept ? 1 : 0;
    }
    if (count == before || (cut == 0 && !(sum > radius))) break;
    const double next = count == 0 ? 0 : std::max((sum - radius) / static_cast<double>(count), 0.0);
    if (before > 0 && next <= cut) break;
    before = count == 0 || next < cut ? -1 : count;
    cut = next;
  }
  entries -= entries.cwiseMin(cut).cwiseMax(-cut);
}

/// A copy of some matrix that keeps to its bounds, with the scaled multipliers that tie the two.
/// Both are transposed, so that each bounded row is contiguous.
struct BoundedCopy {
  Matrix copy;
  Matrix multipliers;
  Matrix cuts;

  explicit BoundedCopy(const Matrix& start)
      : copy(start),
        multipliers(Matrix::Zero(start.rows(), start.cols())),
        cuts(Matrix::Zero(3, start.cols())) {}

  Matrix aim() const { return copy - multipliers; }

  template <class Project>
  void follow(const Matrix& original, double growth, Project project) {
    multipliers += original;
    copy = multipliers;
    for (Index i = 0; i < copy.cols(); ++i) project(i);
    multipliers = (multipliers - copy) / growth;
  }

  void follow(const Matrix& original, double growth) {
    follow(original, growth, [&](Index i) { onto_diamond(copy.col(i), 1, cuts(0, i)); });
  }
};

/// The columns h for which the limits hold when |h' v| <= 1.
Matrix even_limits(const Matrix& rows) {
  std::vector<Vector> normals;
  for (const Slab& slab : slabs(rows))
    normals.emplace_back(slab.normal / std::min(slab.below, slab.above));
  return from_rows(normals, rows.cols()).transpose();
}

double largest_column_sum(const Matrix& values) {
  return values.size() == 0 ? 0 : values.cwiseAbs().colwise().sum().maxCoeff();
}

Matrix inverse_of(const Matrix& square) {
  return solve(square, Matrix::Identity(square.rows(), square.rows()))
      .value_or(Matrix::Constant(square.rows(), square.rows(), std::nan("")));
}

class ZonotopeSplitting {
 public:
  explicit ZonotopeSplitting(const SplittingRequest& request)
      : request_(request),
        plant_(request.plant),
        n_(plant_.states()),
        k_(request.generators),
        pushes_(plant_.disturbance.empty() ? 0 : 1 + plant_.disturbance.generators.cols()),
        states_(even_limits(plant_.state_rows)),
        inputs_(even_limits(plant_.input_rows)),
        fixed_(pushes_ + request.include.rows(), n_),
        G_(first_generators()),
        weights_(Vector::Ones(k_)),
        Phi_(Matrix::Zero(k_, plant_.inputs())),
        coefficients_(Matrix::Identity(k_ + fixed_.rows(), k_)),
        state_use_(G_ * states_),
        input_use_(Phi_ * inputs_) {
    if (pushes_ > 0)
      fixed_.topRows(pushes_) << plant_.disturbance.center.transpose(),
          plant_.disturbance.generators.transpose();
    fixed_.bottomRows(request.include.rows()) = request.include;
    const Matrix change = plant_.A - Matrix::Identity(n_, n_);
    pace_ = std::sqrt(symmetric_eigen(change * change.transpose()).values.maxCoeff());
    pace_ = std::max({pace_, 1 - request.contraction, 0.3 * pace(plant_)});
    const Matrix spread = inputs_ * inputs_.transpose();
    input_drag_ = 1e-3 * std::max(spread.diagonal().maxCoeff(), 1.0);
    input_ease_ = inverse_of(spread + input_drag_ * Matrix::Identity(spread.rows(), spread.rows()));
    input_weight_ =
        kInputEase / (pace_ * pace_) *
        std::max(1.0, static_cast<double>(inputs_.cols()) / static_cast<double>(plant_.inputs()));
  }

  SplittingResult run() {
    const int forming = request_.iterations * 4 / 5;
    double stiffness = request_.stiffness;
    for (int iteration = 0; iteration < request_.iterations && meet_equation(); ++iteration) {
      if (iteration % 64 == 0 && request_.heartbeat) request_.heartbeat();
      const double growth = iteration < forming
                                ? std::pow(kFormingGrowth, 1.0 / forming)
                                : std::pow(kSettlingGrowth, 1.0 / (request_.iterations - forming));
      const Matrix gradient = volume_gradient();
      if (iteration % 8 == 0 && iteration > forming / 2) remember_if_best();
      meet_bounds(growth);
      move_generators(gradient / stiffness, growth);
      stiffness *= growth;
    }
    result_.generators = G_.transpose();
    return result_;
  }

 private:
  /// The axes, and directions at random.
  Matrix first_generators() const {
    Matrix generators = Random(1).normal(k_, n_) / std::sqrt(n_);
    generators.topRows(n_).setIdentity();
    return generators * (0.5 / largest_column_sum(generators * states_));
  }

  /// The nearest Gamma and Phi to their aims that meet the equation.
  bool meet_equation() {
    const Matrix spread = G_.transpose() * G_;
    roundness_ = inverse_of(spread);
    const Matrix steer = input_weight_ * plant_.B * input_ease_;
    Gamma_ = coefficients_.aim();
    Phi_ = (input_use_.aim() * inputs_.transpose() + input_drag_ * Phi_) * input_ease_;
    normals_ = stack(G_ * plant_.A.transpose() + Phi_ * plant_.B.transpose(), fixed_);
    normals_.noalias() -= Gamma_ * G_;
    normals_.topRows(k_) *= inverse_of(spread + steer * plant_.B.transpose());
    normals_.bottomRows(fixed_.rows()) *= roundness_;
    Gamma_.noalias() += normals_ * G_.transpose();
    Phi_.noalias() -= normals_.topRows(k_) * steer;
    return normals_.allFinite();
  }

  /// Of the volume of the ellipsoid of Lewis weights, which stands in for the zonotope's.
  Matrix volume_gradient() {
    const Matrix weighted = weights_.cwiseInverse().asDiagonal() * G_;
    spread_ = G_.transpose() * weighted;
    const Matrix dual = G_ * inverse_of(spread_);
    Matrix gradient = weights_.cwiseInverse().asDiagonal() * dual;
    weights_ = dual.cwiseProduct(G_).rowwise().sum().array().max(1e-12).pow(1 - kLewisPower / 2);
    return gradient;
  }

  void meet_bounds(double growth) {
    const double margin = kBoundMargin * std::min(pace_, request_.contraction);
    const double contraction = request_.contraction - margin;
    input_use_.follow(Phi_ * inputs_, growth);
    coefficients_.follow(Gamma_, growth, [&](Index i) {
      auto row = coefficients_.copy.col(i);
      auto cuts = coefficients_.cuts.col(i);
      const Index included = request_.include.rows();
      row.tail(included) = row.tail(included).cwiseMin(0.995).cwiseMax(-0.995);
      onto_diamond(row.head(k_ + pushes_), pushes_ > 0 ? 1 - margin : contraction, cuts(0));
      if (pushes_ == 0 || row.head(k_).lpNorm<1>() <= contraction + 1e-12) return;
      row.head(k_ + pushes_) = coefficients_.multipliers.col(i).head(k_ + pushes_);
      onto_diamond(row.head(k_), contraction, cuts(1));
      onto_diamond(row.segment(k_, pushes_), 1 - request_.contraction, cuts(2));
    });
  }

  void move_generators(const Matrix& gradient, double growth) {
    const double tie =
        kStateLimitTie * static_cast<double>(n_) / static_cast<double>(states_.cols());
    Matrix pull = normals_.topRows(k_) * plant_.A;
    pull.noalias() -= Gamma_.transpose() * normals_;
    const Matrix right = kGeneratorDrag * G_ * roundness_ - pull / (pace_ * pace_) + gradient +
                         tie * state_use_.aim() * states_.transpose();
    G_ = right * inverse_of(kGeneratorDrag * roundness_ + tie * states_ * states_.transpose());
    state_use_.follow(G_ * states_, growth);
  }

  /// The iterate scaled to its limits, if that is invariant and the largest so far.
  void remember_if_best() {
    const double use =
        std::max(largest_column_sum(G_ * states_), largest_column_sum(Phi_ * inputs_));
    const double log_volume = symmetric_eigen(spread_).values.array().log().sum() / 2 -
                              static_cast<double>(n_) * std::log(use);
    const Vector spread = Gamma_.topRows(k_).cwiseAbs().colwise().sum();
    const Vector room = use * Gamma_.middleRows(k_, pushes_).cwiseAbs().colwise().sum();
    const double included =
        use * Gamma_.bottomRows(request_.include.rows()).lpNorm<Eigen::Infinity>();
    constexpr double kSpare = 1e-7;
    if (!(log_volume > best_log_volume_) || spread.maxCoeff() > request_.contraction - kSpare ||
        (spread + room).maxCoeff() > 1 - kSpare || included > 1) {
      return;
    }
    best_log_volume_ = log_volume;
    result_.set =
        Zonotope{G_.transpose() / use,
                 Vector::Zero(k_),
                 Vector::Zero(plant_.inputs()),
                 Phi_.transpose() / use,
                 Vector::Zero(k_),
                 Gamma_.topRows(k_).transpose(),
                 pushes_ > 0 ? Matrix(use * Gamma_.middleRows(k_, pushes_).transpose()) : Matrix()};
  }

  const SplittingRequest& request_;
  const Plant& plant_;
  Index n_;
  Index k_;
  Index pushes_;
  Matrix states_;
  Matrix inputs_;
  Matrix fixed_;  ///< The centre and generators of W, then the states to include.
  double pace_ = 1;
  double input_weight_ = 1;
  double input_drag_ = 0;  ///< Holds an input that has no limits.
  Matrix input_ease_;

  // Transposed, like the copies: row j belongs to generator j.
  Matrix G_;
  Vector weights_;
  Matrix Phi_;
  Matrix Gamma_;    ///< Followed by the coefficients of `fixed_`.
  Matrix normals_;  ///< The equation's multipliers.
  Matrix roundness_;
  Matrix spread_;
  BoundedCopy coefficients_;
  BoundedCopy state_use_;
  BoundedCopy input_use_;

  double best_log_volume_ = -kInfinity;
  SplittingResult result_;
};

}  // namespace

double splitting_work(const Plant& plant, Index generators) {
  const auto n = static_cast<double>(plant.states());
  const auto k = static_cast<double>(generators);
  const auto limits = static_cast<double>(plant.state_rows.rows() + plant.input_rows.rows());
  return (3 * n + 30) * k * (k + n) + (10 * n + 2 * limits) * n * k + 10 * n * n * n + 3e4;
}

SplittingResult split_zonotope(const SplittingRequest& request) {
  return ZonotopeSplitting(request).run();
}

}  // namespace setcbf::internal
