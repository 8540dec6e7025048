// Branch and bound over simplices. On each, the gauge is convex, so it lies between one facet and
// the interpolation of its corners, and the network lies between two affine functions. All four
// are affine, so the corners decide. Without biases only the boundary of the set needs covering.
#include <algorithm>
#include <cmath>

#include "filter/learned/learned_error.hpp"
#include "filter/set_gauge.hpp"
#include "verify/combination.hpp"

namespace setcbf::internal {
namespace {

constexpr Index kMostCellCorners = 4;
constexpr double kNetworkProofWork = 4e9;  // multiply-adds (docs/limits.md)
constexpr int kDeepestCell = 120;

/// Affine bounds on a network over a simplex, by their values at its corners.
class NetworkBounds {
 public:
  explicit NetworkBounds(const Network& network) : layers_(network.layers) {
    for (const Network::Layer& layer : layers_) sizes_.emplace_back(layer.weights.cwiseAbs());
    least_.resize(layers_.size());
    most_.resize(layers_.size());
  }

  /// Finds the range of each unit, which the two bounds then rest on.
  void enclose(const Matrix& corners) {
    Matrix middle = corners;
    Matrix radius = Matrix::Zero(corners.rows(), corners.cols());
    for (std::size_t k = 0; k + 1 < layers_.size(); ++k) {
      middle = layers_[k].weights.lazyProduct(middle).eval();
      if (layers_[k].bias.size() > 0) middle.colwise() += layers_[k].bias;
      radius = sizes_[k].lazyProduct(radius).eval();
      Matrix low = middle - radius;
      Matrix high = middle + radius;
      least_[k] = low.rowwise().minCoeff();
      most_[k] = high.rowwise().maxCoeff();
      // The ReLU of an affine function is convex, so its values at the corners bound it above.
      high = high.cwiseMax(0);
      for (Index i = 0; i < low.rows(); ++i) {
        if (low.row(i).sum() < 0) low.row(i).setZero();
      }
      middle = (high + low) / 2;
      radius = (high - low) / 2;
    }
  }

  /// An upper bound on sign * output, by substituting backwards (Zhang et al., 2018).
  Vector above(double sign, const Matrix& corners) const {
    Vector factors = Vector::Constant(1, sign);
    double constant = 0;
    for (std::size_t k = layers_.size(); k-- > 0;) {
      if (k + 1 < layers_.size()) constant += relax(factors, least_[k], most_[k]);
      if (layers_[k].bias.size() > 0) constant += factors.dot(layers_[k].bias);
      factors = layers_[k].weights.transpose() * factors;
    }
    return (corners.transpose() * factors).array() + constant;
  }

 private:
  /// Turns factors on the ReLUs into factors on their arguments, and returns the constant left.
  static double relax(Vector& factors, const Vector& least, const Vector& most) {
    double constant = 0;
    for (Index i = 0; i < factors.size(); ++i) {
      if (least(i) >= 0) continue;
      if (most(i) > 0 && factors(i) > 0) {
        factors(i) *= most(i) / (most(i) - least(i));
        constant -= factors(i) * least(i);
      } else if (most(i) <= -least(i)) {
        factors(i) = 0;
      }
    }
    return constant;
  }

  const std::vector<Network::Layer>& layers_;
  std::vector<Matrix> sizes_;
  std::vector<Vector> least_, most_;
};

struct ProofCell {
  Matrix corners;  ///< One per column.
  Vector gauges;
  int depth = 0;
};

class NetworkProver {
 public:
  NetworkProver(const Network& network, const SafeSet& set, const Model& model, double error)
      : network_(network),
        set_(set),
        on_rays_(network.homogeneous()),
        error_(error),
        bounds_(network),
        gauge_(set, model) {}

  /// The part of the domain in one orthant, whose signs are the bits of `orthant`.
  ProofCell first_cell(Index states, unsigned orthant, double extent) {
    const Index count = on_rays_ ? states : states + 1;
    ProofCell cell{Matrix::Zero(states, count), Vector::Zero(count)};
    for (Index i = 0; i < states; ++i) {
      const double sign = (orthant >> static_cast<unsigned>(i)) % 2 == 0 ? 1 : -1;
      place(cell, i, sign * (on_rays_ ? 1 : extent) * Vector::Unit(states, i));
    }
    return cell;
  }

  bool holds_on(const ProofCell& cell) {
    const Vector floor = cell.corners.transpose() * facet_at(cell.corners.rowwise().mean());
    bounds_.enclose(cell.corners);
    const double rounding =
        2 * std::numeric_limits<double>::epsilon() *
        network_rounding(network_, cell.corners.cwiseAbs().rowwise().maxCoeff());
    const Vector high = bounds_.above(1, cell.corners).array() + rounding;
    const Vector low = -bounds_.above(-1, cell.corners).array() - rounding;
    if (!high.allFinite() || !low.allFinite()) return false;
    if (on_rays_) {
      return (high - (1 + error_) * floor).maxCoeff() <= 0 &&
             ((1 - error_) * cell.gauges - low).maxCoeff() <= 0;
    }
    const double too_high = std::min((high - floor).maxCoeff(), 1 - floor.minCoeff());
    const double too_low = std::min((cell.gauges - low).maxCoeff(), 1 - low.minCoeff());
    return too_high <= error_ && too_low <= error_;
  }

  /// Halves the longest edge. `cell` becomes one part, and the other is returned.
  ProofCell split(ProofCell& cell) {
    Index first = 0;
    Index second = 0;
    double longest = -1;
    for (Index i = 0; i < cell.corners.cols(); ++i) {
      for (Index j = 0; j < i; ++j) {
        const double length = (cell.corners.col(i) - cell.corners.col(j)).squaredNorm();
        if (length <= longest) continue;
        longest = length;
        first = i;
        second = j;
      }
    }
    ++cell.depth;
    ProofCell other = cell;
    place(cell, first, (cell.corners.col(first) + cell.corners.col(second)) / 2);
    other.corners.col(second) = cell.corners.col(first);
    other.gauges(second) = cell.gauges(first);
    return other;
  }

 private:
  void place(ProofCell& cell, Index corner, const Vector& state) {
    const double gauge = gauge_(state);
    cell.corners.col(corner) = on_rays_ ? Vector(state / gauge) : state;
    cell.gauges(corner) = on_rays_ ? 1 : gauge;
  }

  /// A polytope's facet is one of its rows. Another set's comes from a solver, so it is checked.
  Vector facet_at(const Vector& state) {
    gauge_(state);
    Vector facet = gauge_.facet();
    if (as_polytope(set_) != nullptr) return facet;
    return facet / std::max(1.0, (*checked_support(set_, facet.transpose()))(0));
  }

  const Network& network_;
  const SafeSet& set_;
  bool on_rays_;
  double error_;
  NetworkBounds bounds_;
  SetGauge gauge_;
};

}  // namespace

double network_rounding(const Network& network, const Vector& extent) {
  Vector size = extent;
  Index terms = 2;
  for (const Network::Layer& layer : network.layers) {
    terms += size.size() + 2;
    size = layer.weights.cwiseAbs().lazyProduct(size).eval();
    if (layer.bias.size() > 0) size += layer.bias.cwiseAbs();
  }
  return static_cast<double>(terms) * size(0);
}

bool proves_error(const Network& network, const SafeSet& set, const Model& model, double extent,
                  double error, const Progress& progress) {
  const Index n = model.plant.states();
  const Index corners = network.homogeneous() ? n : n + 1;
  // A facet that comes from a solver must be checked.
  const bool checkable =
      as_polytope(set) != nullptr || checked_support(set, Matrix::Identity(1, n));
  if (corners > kMostCellCorners || !checkable) return false;
  NetworkProver prover(network, set, model, error);
  const unsigned orthants = 1U << static_cast<unsigned>(n);
  std::vector<ProofCell> open;
  for (unsigned orthant = 0; orthant < orthants; ++orthant) {
    open.push_back(prover.first_cell(n, orthant, extent));
  }
  const Index set_size = std::visit([](const auto& shape) { return shape.size(); }, set);
  const auto cell_work =
      static_cast<double>((2 * corners + 3) * network.weight_count() + 4 * n * set_size + 10'000);
  double done = 0;
  for (long cells = 1; !open.empty(); ++cells) {
    if (cells % 1024 == 0) report(progress, "bounding the error", done);
    // A search that is far behind its budget will not end within it.
    const double spent = static_cast<double>(cells) * cell_work / kNetworkProofWork;
    if (spent > 1 || (network.homogeneous() && spent > 0.1 + 2 * done)) return false;
    if (prover.holds_on(open.back())) {
      done += std::ldexp(1.0, -open.back().depth) / orthants;
      open.pop_back();
    } else if (corners == 1 || open.back().depth == kDeepestCell) {
      return false;
    } else {
      ProofCell other = prover.split(open.back());
      open.push_back(std::move(other));
    }
  }
  return true;
}

}  // namespace setcbf::internal
