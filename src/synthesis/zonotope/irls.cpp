#include "synthesis/zonotope/irls.hpp"

#include <algorithm>
#include <utility>

#include "base/linalg.hpp"

namespace setcbf::internal {
namespace {

/// In multiplications.
constexpr double kIrlsBudget = 2e10;

class CertificateIrls {
 public:
  CertificateIrls(const Zonotope& set, const Plant& plant, double contraction)
      : plant_(plant), anchor_(set.anchor), contraction_(contraction), k_(set.size()) {
    const Index w_columns = plant.disturbance.empty() ? 0 : 1 + plant.disturbance.generators.cols();
    means_.resize(plant.states(), k_ + plant.inputs());
    means_ << set.generators, -plant.B;
    targets_.resize(plant.states(), k_ + 1 + w_columns);
    targets_.leftCols(k_) = plant.A * set.generators;
    targets_.col(k_) = plant.A * set.center() - contraction * set.center();
    if (w_columns > 0)
      targets_.rightCols(w_columns) << plant.disturbance.center, plant.disturbance.generators;
    shares_ = Matrix::Constant(means_.cols(), targets_.cols(), 1 / static_cast<double>(k_));
    weights_ = Vector::Ones(k_);
    limit_weights_ = Vector::Ones(plant.input_rows.rows());
  }

  double work_per_round() const { return static_cast<double>(means_.size() * targets_.size()); }

  /// Returns the largest use of a generator, or infinity while the inputs break their limits.
  double round(double floor) {
    const Index m = plant_.inputs();
    Vector weights(k_ + m);
    weights << weights_, plant_.input_rows.cwiseAbs().transpose() * limit_weights_;
    for (Index c = 0; c < targets_.cols(); ++c) {
      Vector scaling = shares_.col(c).cwiseAbs().array() + floor / static_cast<double>(k_);
      scaling.array() /= weights.array().max(1e-4);
      if (c > k_) scaling.tail(m).setZero();
      const Matrix weighted = means_ * scaling.asDiagonal();
      const Vector normal = least_squares(weighted * means_.transpose(), targets_.col(c));
      shares_.col(c) = weighted.transpose() * normal;
    }
    const Matrix sizes = shares_.topRows(k_).cwiseAbs();
    const Vector use =
        (sizes.leftCols(k_ + 1).rowwise().sum() / contraction_)
            .cwiseMax(sizes.rowwise().sum() + (1 - contraction_) * anchor_.cwiseAbs());
    const Vector limit_use =
        (plant_.input_rows * shares_.bottomLeftCorner(m, k_ + 1)).cwiseAbs().rowwise().sum();
    weights_.array() *= (use.array() / std::max(use.maxCoeff(), 1e-300)).max(0.25).sqrt();
    weights_ = (weights_ / weights_.mean()).cwiseMax(1e-3);
    limit_weights_.array() *= (limit_use.array() / 0.99).max(0.25).min(4).sqrt();
    limit_weights_ = limit_weights_.cwiseMax(1e-6);
    return (limit_use.array() <= 1).all() ? use.maxCoeff() : kInfinity;
  }

  void write(Zonotope& set) const {
    set.containment = shares_.topLeftCorner(k_, k_);
    set.inputs = shares_.bottomLeftCorner(plant_.inputs(), k_);
    set.drift = shares_.col(k_).head(k_) - contraction_ * anchor_;
    set.center_input = shares_.col(k_).tail(plant_.inputs());
    set.disturbance = shares_.topRightCorner(k_, targets_.cols() - k_ - 1);
    if (plant_.disturbance.empty()) set.disturbance = Matrix();
  }

 private:
  const Plant& plant_;
  Vector anchor_;
  double contraction_;
  Index k_;
  Matrix means_;    ///< The generators, and the inputs.
  Matrix targets_;  ///< The images of the generators and of the centre, then the disturbance.
  Matrix shares_;   ///< means * shares = targets
  Vector weights_;
  Vector limit_weights_;
};

}  // namespace

Zonotope with_irls_certificate(Zonotope set, const Plant& plant, double contraction,
                               const Progress& progress) {
  CertificateIrls irls(set, plant, contraction);
  const double rounds = std::clamp(kIrlsBudget / irls.work_per_round(), 3.0, 400.0);
  double best = kInfinity;
  int idle = 0;
  for (int round = 0; round < rounds && (best > 1 || idle < 10); ++round) {
    report(progress, "proving the zonotope", round / rounds);
    const double use = irls.round(0.01 + 1.0 / (1 + round));
    idle = use < 0.995 * best ? 0 : idle + 1;
    if (!(use < best)) continue;
    best = use;
    irls.write(set);
  }
  return set;
}

}  // namespace setcbf::internal
