#include "sweep/random_problem.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "filter/make_design.hpp"
#include "sweep/random_parameters.hpp"

namespace setcbf::test {
namespace {

using internal::Index;

/// What the zeros and signs of a plant offer to `method: auto`.
enum class Structure { none, free_states, open_side, subsystems, constant_input, plain };

/// Draws a plant whose limits are about 1 from its equilibrium, and writes it in other units about
/// another origin.
class ProblemDrawer {
 public:
  explicit ProblemDrawer(std::uint64_t seed)
      : random_(seed), hardware_(seed ^ 0x5eed5eedU), parameters_(seed) {
    internal::Random kinds(~seed);
    if (kinds.uniform() < 0.45) structure_ = static_cast<Structure>(1 + kinds.below(5));
    outputs_ =
        kinds.uniform() < (structure_ == Structure::none ? 0.12 : 0.35) ? 1 + kinds.below(2) : 0;
    n_ = 1 + random_.below(chance(0.5) ? 3 : 8);
    m_ = 1 + random_.below(std::min<Index>(4, n_ + 1));
    delay_ = chance(0.2) && n_ + m_ <= 7 ? 1 + random_.below(n_ + 2 * m_ <= 6 ? 2 : 1) : 0;
    rate_ = chance(0.2) && n_ + m_ <= 7;
    if (delay_ > 0 && structure_ != Structure::none) delay_ += kinds.below(8);
    seen_ = structure_ == Structure::free_states ? 1 + kinds.below(n_) : n_;
    size_ = n_ + m_ * std::max(delay_, rate_ ? 1 : 0);
    x_scale_ = scales(n_);
    u_scale_ = scales(m_);
    const double far = chance(0.4) ? std::pow(10, random_.uniform(-1, 1.3)) : 0;
    x_rest_ = far * random_.normal(n_, 1).cwiseProduct(x_scale_);
    u_rest_ = far / 4 * random_.normal(m_, 1).cwiseProduct(u_scale_);
  }

  RandomProblem draw() {
    RandomProblem problem;
    problem.text = system();
    problem.text += constraints();
    if (continuous_ && hardware_.uniform() < 0.4) problem.text += "  between_samples: true\n";
    problem.text += disturbance_;
    problem.text += measurement_error();
    problem.text += parameters_.section();
    const std::string plant = problem.text;
    problem.derived = derived();
    problem.text += safe_set(plant, problem.derived);
    problem.text += filter(problem.derived);
    return problem;
  }

 private:
  bool chance(double share) { return random_.uniform() < share; }

  Vector scales(Index size) {
    const double spread = chance(0.3) ? 0 : 6;
    Vector values(size);
    for (double& value : values) value = std::pow(10, random_.uniform(-spread, spread));
    return values;
  }

  /// In continuous time, with modes of about one radian a second.
  Matrix dynamics() {
    const int kind = random_.below(4);
    Matrix A = random_.normal(n_, n_) / std::sqrt(static_cast<double>(n_));
    if (kind == 0) return (A - A.transpose()) / 2;
    if (kind == 1) {
      A = Matrix(A.triangularView<Eigen::StrictlyUpper>()) / 2;
      A.diagonal(1).setOnes();
      return A;
    }
    const double fastest = internal::real_eigen(A).blocks.diagonal().maxCoeff();
    A.diagonal().array() += (kind == 2 ? -1 : 1) * random_.uniform(0.02, 0.6) - fastest;
    return A;
  }

  /// Free states are integrators, and an open side is that of a chain of them.
  void impose_structure(Matrix& A, Matrix& B) {
    A.rightCols(n_ - seen_).setZero();
    if (structure_ == Structure::open_side) {
      const Index open = 1 + random_.below(std::min<Index>(2, n_));
      A.leftCols(open).setZero();
      if (open == 2) A(0, 1) = 1;
      open_states_ = open;
    }
    if (structure_ != Structure::subsystems || n_ < 2 || m_ < 2) return;
    A.topRightCorner(n_ / 2, n_ - n_ / 2).setZero();
    A.bottomLeftCorner(n_ - n_ / 2, n_ / 2).setZero();
    B.topRightCorner(n_ / 2, m_ - m_ / 2).setZero();
    B.bottomLeftCorner(n_ - n_ / 2, m_ / 2).setZero();
  }

  /// Each is limited to about 1 either side of its rest. Most hold an input.
  std::string outputs() {
    if (outputs_ == 0) return "";
    Matrix C = random_.normal(outputs_, n_) * x_scale_.cwiseInverse().asDiagonal();
    C.leftCols(std::min(open_states_, n_ - 1)).setZero();
    C.rightCols(n_ - seen_).setZero();
    const Matrix D = (chance(0.7) ? 0.7 : 0) * random_.normal(outputs_, m_) *
                     u_scale_.cwiseInverse().asDiagonal();
    output_limits_ =
        "  output: " + region(C * x_rest_ + D * u_rest_, Vector::Ones(outputs_), 0.3, false);
    // An output is far from 0 where its states are, and then its gain may not vary by much.
    const double most = 1 / (1 + x_rest_.cwiseQuotient(x_scale_).lpNorm<1>());
    return fmt::format("  C: {}\n  D: {}\n", parameters_.gain_text(C, most), matrix_text(D));
  }

  std::string system() {
    const double dt = std::pow(10, random_.uniform(size_ <= 2 ? -2.5 : -1.2, -0.3));
    const bool continuous = continuous_ = chance(0.5);
    const double step = continuous ? 1 : dt;
    Matrix B =
        random_.normal(n_, m_) * std::pow(10, random_.uniform(-0.3, chance(0.1) ? 2.5 : 0.5));
    if (n_ > m_ && chance(0.3)) B.row(0).setZero();
    Matrix rates = dynamics();
    impose_structure(rates, B);
    const Matrix change =
        step * x_scale_.asDiagonal() * rates * x_scale_.cwiseInverse().asDiagonal();
    B = step * x_scale_.asDiagonal() * B * u_scale_.cwiseInverse().asDiagonal();
    const Matrix A = continuous ? change : Matrix(Matrix::Identity(n_, n_) + change);
    std::string text = fmt::format("system:\n  time: {}\n  dt: {}\n  input_delay: {}\n",
                                   continuous ? "continuous" : "discrete", dt, delay_);
    text += parameters_.plant_text(
        {A, change, B, -change * x_rest_ - B * u_rest_, x_rest_, u_rest_, step * x_scale_});
    text += outputs();
    if (!chance(0.45)) return text;
    const Index q = 1 + random_.below(std::min<Index>(3, n_ + 1));
    const double size = std::pow(10, random_.uniform(-5, -2));
    const Vector centre = (chance(0.5) ? size : 0) * random_.normal(q, 1);
    Vector lower = centre.array() - size;
    if (chance(0.2)) lower = (centre.array() + size > 0).select(0.0, lower);
    disturbance_ = fmt::format("disturbance: {{lower: {}, upper: {}}}\n", list_text(lower),
                               list_text(centre.array() + size));
    return text +
           fmt::format("  E: {}\n", parameters_.gain_text(
                                        step * x_scale_.asDiagonal() * random_.normal(n_, q), 1));
  }

  /// The first component keeps both of its bounds if `anchored`. `fix` has the last word on them.
  std::string region(const Vector& rest, const Vector& scale, double open, bool anchored,
                     const std::function<void(double sign, Vector& bounds)>& fix = {}) {
    const Index size = rest.size();
    const double lopsided = chance(0.15) ? -2.5 : chance(0.5) ? -0.7 : 0;
    const auto side = [&](double sign) {
      Vector bounds(size);
      for (Index i = 0; i < size; ++i) {
        const bool far = lopsided < -1 && !chance(0.25);
        const double width = far ? 1 : std::pow(10, random_.uniform(lopsided, 0));
        const bool missing = chance(open) && !(anchored && i == 0);
        bounds(i) = rest(i) + sign * scale(i) * (missing ? INFINITY : width);
      }
      if (fix) fix(sign, bounds);
      return fix ? list_text(bounds) : parameters_.bounds_text(bounds, rest);
    };
    std::string text = "{lower: " + side(-1);
    text += ", upper: " + side(1);
    if (size > 1 && chance(0.25) && !fix) {
      const Matrix H = random_.normal(2, size) * scale.cwiseInverse().asDiagonal();
      text += fmt::format(", H: {}, h: {}", matrix_text(H), list_text((H * rest).array() + 1));
    }
    return text + "}\n";
  }

  std::string constraints() {
    std::function<void(double, Vector&)> fix_states;
    std::function<void(double, Vector&)> fix_inputs;
    if (seen_ < n_ || open_states_ > 0) {
      fix_states = [&](double sign, Vector& bounds) {
        bounds.tail(n_ - seen_).setConstant(sign * INFINITY);
        if (sign > 0) bounds.head(open_states_).setConstant(INFINITY);
      };
    }
    if (structure_ == Structure::constant_input && m_ > 1)
      fix_inputs = [&](double /*sign*/, Vector& bounds) { bounds(m_ - 1) = u_rest_(m_ - 1); };
    std::string text = "constraints:\n  state: " +
                       region(x_rest_, x_scale_, chance(0.25) ? 0.3 : 0, true, fix_states);
    text += "  input: " + region(u_rest_, u_scale_, chance(0.15) ? 0.7 : 0, false, fix_inputs);
    text += output_limits_;
    if (rate_)
      text +=
          "  input_rate: " + region(0 * u_rest_, random_.uniform(0.1, 1) * u_scale_, 0.1, false);
    return text;
  }

  /// Some states are measured exactly, and some with a bias.
  std::string measurement_error() {
    noisy_ = hardware_.uniform() < 0.25;
    if (!noisy_) return "";
    const double size = std::pow(10, hardware_.uniform(-6, -2.3));
    const bool biased = hardware_.uniform() < 0.3;
    Vector half = size * x_scale_;
    for (double& value : half)
      value *= hardware_.uniform() < 0.15 ? 0 : std::pow(10, hardware_.uniform(-1.5, 0));
    const Vector centre = (biased ? 1 : 0) * hardware_.normal(n_, 1).cwiseProduct(half);
    return fmt::format("measurement_error: {{lower: {}, upper: {}}}\n", list_text(centre - half),
                       list_text(centre + half));
  }

  /// The start of `safe_set`.
  std::string contraction() {
    if (chance(0.15)) return "contraction: 0.995, ";
    return hardware_.uniform() < 0.08 ? "contraction: auto, " : "";
  }

  Derived derived() {
    if (size_ <= 2 && m_ == 1 && chance(0.06)) return Derived::network;
    if (size_ <= 3 && m_ <= 2 && chance(0.2)) return Derived::explicit_law;
    return size_ <= 4 && chance(0.08) ? Derived::facets : Derived::nothing;
  }

  std::string safe_set(const std::string& plant, Derived derived) {
    if (derived == Derived::network) return "safe_set: {contraction: 0.7, max_facets: 40}\n";
    if (structure_ != Structure::none) {
      const std::string more = contraction();
      return fmt::format("safe_set: {{{}method: {}, max_facets: {}}}\n", more,
                         derived == Derived::nothing && chance(0.5) ? "implicit" : "auto",
                         derived == Derived::explicit_law ? 40 : 150);
    }
    if (derived == Derived::explicit_law) return "safe_set: {method: maximal, max_facets: 40}\n";
    const std::string more = contraction();
    const int kind = random_.below(size_ <= 3 ? 10 : 6);
    if (kind < 3) {
      return fmt::format("safe_set: {{{}method: mpc, horizon: {}, max_facets: {}}}\n", more,
                         1 + random_.below(25), size_ <= 4 && chance(0.3) ? 200 : 0);
    }
    if (kind < 5) return fmt::format("safe_set: {{{}method: zonotope}}\n", more);
    if (kind == 5 && size_ == n_) return recorded(plant);
    if (kind == 6) return given(plant);
    if (size_ > 4) return "safe_set: {horizon: 10, max_facets: 0}\n";
    return fmt::format("safe_set: {{{}method: {}, max_facets: 150}}\n", more,
                       chance(0.5) ? "auto" : "maximal");
  }

  /// A maximal set as someone else's tool would print it.
  std::string given(const std::string& plant) {
    std::string maximal = "safe_set: {method: maximal, max_facets: 150}\n";
    const int digits = chance(0.5) ? 17 : 13;
    try {
      const Design found = design(parse_problem(plant + maximal));
      const internal::Model& model = internal::model_of(found);
      const Matrix H = std::get<internal::Polytope>(internal::record_of(found).set).rows *
                       model.scale.cwiseInverse().asDiagonal();
      return fmt::format("safe_set: {{H: {}, h: {}}}\n", matrix_text(H, digits),
                         list_text((H * model.origin).array() + 1, digits));
    } catch (const Error&) {
      return maximal;
    }
  }

  /// Runs under a regulator, in pairs on both sides of the equilibrium.
  std::string recorded(const std::string& plant) {
    std::string other = "safe_set: {method: mpc, horizon: 1, max_facets: 0}\n";
    try {
      const Design found = design(parse_problem(plant + other));
      const internal::Model& model = internal::model_of(found);
      const auto& set = std::get<internal::Predictive>(internal::record_of(found).set);
      const Matrix loop = model.plant.A + model.plant.B * set.gain;
      std::string runs;
      for (Index run = 0; run < n_; ++run) {
        Matrix states(30, n_);
        Vector y = random_.direction(n_);
        y /= (set.terminal.rows * y).cwiseAbs().maxCoeff();
        for (Index k = 0; k < states.rows(); ++k, y = loop * y)
          states.row(k) = y.cwiseProduct(model.scale);
        for (const double sign : {1, -1})
          runs += "  - " + matrix_text((sign * states).rowwise() + model.origin.transpose()) + '\n';
      }
      return "safe_set:\n  max_facets: 300\n  trajectories:\n" + runs;
    } catch (const Error&) {
      return other;
    }
  }

  std::string filter(Derived derived) {
    std::string text = "filter:\n  s: 0.5\n";
    if (chance(0.7)) {
      const double spread = chance(0.2) ? 4 : 1;
      Vector weights = u_scale_.cwiseAbs2().cwiseInverse();
      for (double& weight : weights) weight *= std::pow(10, random_.uniform(-spread, spread));
      text += fmt::format("  weights: {}\n", list_text(weights));
    }
    if (chance(0.15)) text += fmt::format("  shrink: {}\n", random_.uniform(0.5, 1));
    if (chance(0.15)) text += fmt::format("  alpha: {{power: {}}}\n", chance(0.5) ? 0.5 : 3);
    if (chance(0.1) && !noisy_ && parameters_.is_empty()) text += "  robust: false\n";
    if (derived != Derived::nothing) return text;
    if (chance(0.06)) text += fmt::format("  rho: 0.1\n  reuse_gauge: {}\n", chance(0.3));
    if (chance(0.25)) text += fmt::format("  max_iterations: {}\n", 1 + random_.below(12));
    return text;
  }

  internal::Random random_;
  internal::Random hardware_;   // apart, so that its keys change nothing else of a seed's problem
  ParameterDrawer parameters_;  // likewise
  bool continuous_ = false;
  bool noisy_ = false;
  Index n_, m_;
  Index size_;  // with the remembered inputs
  int delay_;
  bool rate_;
  Vector x_scale_, u_scale_, x_rest_, u_rest_;
  std::string disturbance_, output_limits_;
  Structure structure_ = Structure::none;
  Index outputs_ = 0;
  Index seen_ = 0;  // the first states; the others are free
  Index open_states_ = 0;
};

}  // namespace

RandomProblem random_problem(std::uint64_t seed) {
  return ProblemDrawer(seed).draw();
}

}  // namespace setcbf::test
