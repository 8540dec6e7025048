#include "synthesis/zonotope/admm.hpp"

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "synthesis/zonotope/sparsity.hpp"

namespace setcbf::internal {
namespace {

// These were tuned on plants of 4 to 20 states. All but the first count in units of `plant_rate`.

/// Of the Lewis weights. A little below 1, it keeps generators from dying out early.
constexpr double kLewisPower = 0.9;
constexpr double kBoundMargin = 0.003;
constexpr double kInputMetricWeight = 4;
constexpr double kProximalWeight = 8;
constexpr double kStateLimitPenalty = 15;

/// The constraints gain this much on the volume while the set forms, and then while it settles.
constexpr double kFormingGrowth = 20;
constexpr double kSettlingGrowth = 100;

/// The projection on the l1 ball of this radius (Michelot, 1986), by Newton's method on
/// the amount that each gives up. `cut` holds that amount from the last call.
void project_on_l1_ball(Eigen::Ref<Vector> entries, double radius, double& cut) {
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

  Matrix target() const { return copy - multipliers; }

  template <class Project>
  void follow(const Matrix& original, double growth, Project project) {
    multipliers += original;
    copy = multipliers;
    for (Index i = 0; i < copy.cols(); ++i) project(i);
    multipliers = (multipliers - copy) / growth;
  }

  void follow(const Matrix& original, double growth) {
    follow(original, growth, [&](Index i) { project_on_l1_ball(copy.col(i), 1, cuts(0, i)); });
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

class ZonotopeAdmm {
 public:
  explicit ZonotopeAdmm(const AdmmOptions& request)
      : request_(request),
        plant_(request.plant),
        n_(plant_.states()),
        k_(request.generators),
        w_columns_(plant_.disturbance.empty() ? 0 : 1 + plant_.disturbance.generators.cols()),
        states_(even_limits(plant_.state_rows)),
        inputs_(even_limits(plant_.input_rows)),
        fixed_(w_columns_ + request.include.rows(), n_),
        G_(first_generators()),
        weights_(Vector::Ones(k_)),
        Phi_(Matrix::Zero(k_, plant_.inputs())),
        coefficients_(Matrix::Identity(k_ + fixed_.rows(), k_)),
        state_use_(G_ * states_),
        input_use_(Phi_ * inputs_) {
    if (w_columns_ > 0)
      fixed_.topRows(w_columns_) << plant_.disturbance.center.transpose(),
          plant_.disturbance.generators.transpose();
    fixed_.bottomRows(request.include.rows()) = request.include;
    const Matrix change = plant_.A - Matrix::Identity(n_, n_);
    rate_ = std::sqrt(symmetric_eigen(change * change.transpose()).values.maxCoeff());
    rate_ = std::max({rate_, 1 - request.contraction, 0.3 * plant_rate(plant_)});
    const Matrix spread = inputs_ * inputs_.transpose();
    input_proximal_weight_ = 1e-3 * std::max(spread.diagonal().maxCoeff(), 1.0);
    input_metric_ = inverse_of(spread + input_proximal_weight_ *
                                            Matrix::Identity(spread.rows(), spread.rows()));
    input_weight_ =
        kInputMetricWeight / (rate_ * rate_) *
        std::max(1.0, static_cast<double>(inputs_.cols()) / static_cast<double>(plant_.inputs()));
  }

  AdmmResult run() {
    const int forming = request_.iterations * 4 / 5;
    double penalty = request_.penalty;
    for (int iteration = 0; iteration < request_.iterations && meet_equation(); ++iteration) {
      if (iteration % 64 == 0 && request_.on_progress) request_.on_progress();
      const double growth = iteration < forming
                                ? std::pow(kFormingGrowth, 1.0 / forming)
                                : std::pow(kSettlingGrowth, 1.0 / (request_.iterations - forming));
      const Matrix gradient = volume_gradient();
      if (iteration % 8 == 0 && iteration > forming / 2) remember_if_best();
      meet_bounds(growth);
      move_generators(gradient / penalty, growth);
      penalty *= growth;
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

  /// The nearest Gamma and Phi to their targets that meet the equation.
  bool meet_equation() {
    const Matrix spread = G_.transpose() * G_;
    inverse_gram_ = inverse_of(spread);
    const Matrix input_gain = input_weight_ * plant_.B * input_metric_;
    Gamma_ = coefficients_.target();
    Phi_ =
        (input_use_.target() * inputs_.transpose() + input_proximal_weight_ * Phi_) * input_metric_;
    normals_ = stack(G_ * plant_.A.transpose() + Phi_ * plant_.B.transpose(), fixed_);
    normals_.noalias() -= Gamma_ * G_;
    normals_.topRows(k_) *= inverse_of(spread + input_gain * plant_.B.transpose());
    normals_.bottomRows(fixed_.rows()) *= inverse_gram_;
    Gamma_.noalias() += normals_ * G_.transpose();
    Phi_.noalias() -= normals_.topRows(k_) * input_gain;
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
    const double margin = kBoundMargin * std::min(rate_, request_.contraction);
    const double contraction = request_.contraction - margin;
    input_use_.follow(Phi_ * inputs_, growth);
    coefficients_.follow(Gamma_, growth, [&](Index i) {
      auto row = coefficients_.copy.col(i);
      auto cuts = coefficients_.cuts.col(i);
      const Index included = request_.include.rows();
      row.tail(included) = row.tail(included).cwiseMin(0.995).cwiseMax(-0.995);
      project_on_l1_ball(row.head(k_ + w_columns_), w_columns_ > 0 ? 1 - margin : contraction,
                         cuts(0));
      if (w_columns_ == 0 || row.head(k_).lpNorm<1>() <= contraction + 1e-12) return;
      row.head(k_ + w_columns_) = coefficients_.multipliers.col(i).head(k_ + w_columns_);
      project_on_l1_ball(row.head(k_), contraction, cuts(1));
      project_on_l1_ball(row.segment(k_, w_columns_), 1 - request_.contraction, cuts(2));
    });
  }

  void move_generators(const Matrix& gradient, double growth) {
    const double limit_penalty =
        kStateLimitPenalty * static_cast<double>(n_) / static_cast<double>(states_.cols());
    Matrix pull = normals_.topRows(k_) * plant_.A;
    pull.noalias() -= Gamma_.transpose() * normals_;
    const Matrix right = kProximalWeight * G_ * inverse_gram_ - pull / (rate_ * rate_) + gradient +
                         limit_penalty * state_use_.target() * states_.transpose();
    G_ = right * inverse_of(kProximalWeight * inverse_gram_ +
                            limit_penalty * states_ * states_.transpose());
    state_use_.follow(G_ * states_, growth);
  }

  /// The iterate scaled to its limits, if that is invariant and the largest so far.
  void remember_if_best() {
    const double use =
        std::max(largest_column_sum(G_ * states_), largest_column_sum(Phi_ * inputs_));
    const double log_volume = symmetric_eigen(spread_).values.array().log().sum() / 2 -
                              static_cast<double>(n_) * std::log(use);
    const Vector spread = Gamma_.topRows(k_).cwiseAbs().colwise().sum();
    const Vector room = use * Gamma_.middleRows(k_, w_columns_).cwiseAbs().colwise().sum();
    const double included =
        use * Gamma_.bottomRows(request_.include.rows()).lpNorm<Eigen::Infinity>();
    constexpr double kSpare = 1e-7;
    if (!(log_volume > best_log_volume_) || spread.maxCoeff() > request_.contraction - kSpare ||
        (spread + room).maxCoeff() > 1 - kSpare || included > 1) {
      return;
    }
    best_log_volume_ = log_volume;
    result_.set = Zonotope{
        G_.transpose() / use,
        Vector::Zero(k_),
        Vector::Zero(plant_.inputs()),
        Phi_.transpose() / use,
        Vector::Zero(k_),
        Gamma_.topRows(k_).transpose(),
        w_columns_ > 0 ? Matrix(use * Gamma_.middleRows(k_, w_columns_).transpose()) : Matrix()};
  }

  const AdmmOptions& request_;
  const Plant& plant_;
  Index n_;
  Index k_;
  Index w_columns_;
  Matrix states_;
  Matrix inputs_;
  Matrix fixed_;  ///< The centre and generators of W, then the states to include.
  double rate_ = 1;
  double input_weight_ = 1;
  double input_proximal_weight_ = 0;  ///< Holds an input that has no limits.
  Matrix input_metric_;

  // Transposed, like the copies: row j belongs to generator j.
  Matrix G_;
  Vector weights_;
  Matrix Phi_;
  Matrix Gamma_;    ///< Followed by the coefficients of `fixed_`.
  Matrix normals_;  ///< The equation's multipliers.
  Matrix inverse_gram_;
  Matrix spread_;
  BoundedCopy coefficients_;
  BoundedCopy state_use_;
  BoundedCopy input_use_;

  double best_log_volume_ = -kInfinity;
  AdmmResult result_;
};

}  // namespace

double admm_work(const Plant& plant, Index generators) {
  const auto n = static_cast<double>(plant.states());
  const auto k = static_cast<double>(generators);
  const auto limits = static_cast<double>(plant.state_rows.rows() + plant.input_rows.rows());
  return (3 * n + 30) * k * (k + n) + (10 * n + 2 * limits) * n * k + 10 * n * n * n + 3e4;
}

AdmmResult solve_by_admm(const AdmmOptions& request) {
  return ZonotopeAdmm(request).run();
}

}  // namespace setcbf::internal
