#include "model/tightening/variation.hpp"

#include <fmt/core.h>

#include <cmath>

#include "base/linalg.hpp"
#include "model/checks.hpp"
#include "model/parameters/tightest_limits.hpp"
#include "model/parameters/varying_plant.hpp"
#include "model/tightening/tightening.hpp"
#include "setcbf/error.hpp"

namespace setcbf::internal {
namespace {

constexpr const char* kVariationKey = "frame.tightening.variation";

/// A generator that is at most this share of the disturbance in each state is enclosed by a box.
constexpr double kBoxedGenerator = 0.01;

Sampled sample_tightest(const Problem& plain, bool centred) {
  try {
    return sample(plain, centred);
  } catch (const InputError& error) {
    throw Refusal(
        fmt::format("No limits hold for all values of the parameters together: {}.", error.what()));
  }
}

/// The zonotope of these generators and a box, with the segment from 0 to `drift`.
Disturbance zonotope_of(const std::vector<Vector>& generators, Vector box, const Vector& drift) {
  const Index n = box.size();
  Vector total = box;
  for (const Vector& generator : generators) total += generator.cwiseAbs();
  const auto is_small = [&](const Vector& generator) {
    return (generator.array() != 0).count() <= 1 ||
           (generator.array().abs() <= kBoxedGenerator * total.array()).all();
  };
  Disturbance set{{}, Vector::Zero(n), Matrix(n, 0)};
  for (const Vector& generator : generators) {
    if (is_small(generator)) {
      box += generator.cwiseAbs();
    } else {
      set = set + Disturbance{{beside(-generator, generator)}, Vector::Zero(n), generator};
    }
  }
  box *= 1 + 1e-12;
  if (is_small(drift))
    return set + Disturbance::box(drift.cwiseMin(0) - box, drift.cwiseMax(0) + box);
  return set + Disturbance{{beside(0 * drift, drift)}, drift / 2, drift / 2} +
         Disturbance::box(-box, box);
}

class VariationEncloser {
 public:
  VariationEncloser(const Problem& problem, const Tightening& tightening,
                    const std::vector<int>& free, bool centred)
      : problem_(problem),
        variation_(*tightening.variation),
        held_(held_plant(problem, centred)),
        n_(problem.system.A.rows()),
        m_(problem.system.B.cols()) {
    require_length(variation_.about, n_ + m_, kVariationKey, "state and input");
    require_finite(variation_.about, kVariationKey);
    require_fraction(variation_.floor, kVariationKey);
    const Vector shift = problem.disturbance
                             ? split_disturbance(disturbance_limits(problem), centred).shift
                             : Vector(0);
    Vector known = Vector::Constant(n_ + m_ + shift.size() + 1, variation_.scheduled ? 1 : 0);
    known.segment(n_, m_) *= problem.system.input_delay > 0 ? 1 : 0;
    known.segment(n_ + m_, shift.size()).setZero();
    varying_ = enclose_plant(problem, stack(variation_.about, shift), known, free);

    Problem plain = with_tightest_bounds(problem, varying_.low, varying_.high);
    const Sampled ranged = with_ranges(sample_tightest(plain, centred), tightening);
    const Vector sizes = take_bounds(ranged, needs_bounds(problem, free));
    allow_for_normals(problem, varying_.low, varying_.high, sizes, plain);
    plant_ = sample_tightest(plain, centred);
    // As limits, the bounds behind that allowance hold between the samples too.
    const std::vector<bool> normals = varying_normals(problem);
    Limits& limits = plant_.state_limits;
    for (Index j = 0; j < n_; ++j) {
      if (!normals[j]) continue;
      limits.lower(j) = std::max(limits.lower(j), ranged.state_limits.lower(j));
      limits.upper(j) = std::min(limits.upper(j), ranged.state_limits.upper(j));
    }
  }

  Enclosed run() {
    Enclosed result{{}, varying_.centre.rightCols(1), {}};
    std::vector<Vector> generators;
    for (const Matrix& direction : varying_.uncertain) {
      generators.emplace_back(direction * middle_);
      for (Index j = 0; j + 1 < half_.size(); ++j)
        generators.emplace_back(half_(j) * direction.col(j));
    }
    const Vector reach = middle_.cwiseAbs() + half_;
    Vector box = varying_.radius * reach + take_centre();
    for (const Matrix& slope : varying_.scheduled) {
      result.slopes.push_back(beside(slope.leftCols(n_ + m_), slope.rightCols(1)));
      // The step applies the slope to the measurement.
      if (problem_.measurement_error) box += slope.leftCols(n_).cwiseAbs() * measurement_sizes();
    }
    plant_.disturbance =
        plant_.disturbance +
        zonotope_of(generators, box, (variation_.scheduled ? 0 : 1) * result.drift);
    if (varying_.deviation.size() > 0) {
      // Once for the course itself, and once for its end, which the enclosure of a course uses.
      const Matrix normals = limits_on_states(plant_).H.leftCols(n_).cwiseAbs();
      draw_in(Sampled(plant_), 2 * normals * Vector(varying_.deviation * reach),
              "the parameters between the samples", plant_);
    }
    result.plant = std::move(plant_);
    return result;
  }

 private:
  /// Sets the box that the columns of T are multiplied by. Returns the sizes of [x; u].
  Vector take_bounds(const Sampled& ranged, const std::vector<bool>& needed) {
    const Vector lower = stack(ranged.state_limits.lower, ranged.input_limits.lower);
    const Vector upper = stack(ranged.state_limits.upper, ranged.input_limits.upper);
    middle_ = stack(stack(0 * variation_.about, held_.region.center), Vector::Ones(1));
    half_ = 0 * middle_;
    half_.segment(n_ + m_, held_.E.cols()) = held_.region.generators.cwiseAbs().rowwise().sum();
    for (Index j = 0; j < n_ + m_; ++j) {
      const std::string& name = j < n_ ? ranged.states[j] : ranged.inputs[j - n_];
      if (lower(j) == upper(j) && j >= n_ && variation_.about(j) != lower(j))
        throw InputError(kVariationKey, fmt::format("must give {} as the constant it is", name));
      if (!needed[j]) continue;
      if (!std::isfinite(upper(j) - lower(j)))
        throw InputError(kVariationKey, fmt::format("needs bounds on {}", name));
      middle_(j) = lower(j) / 2 + upper(j) / 2 - variation_.about(j);
      half_(j) = upper(j) / 2 - lower(j) / 2;
    }
    return lower.cwiseAbs().cwiseMax(upper.cwiseAbs());
  }

  /// Puts the centre's entries into the plant. Returns the rounding of the new offset.
  Vector take_centre() {
    const Index d = held_.E.cols();
    const Matrix middle = transition_over(problem_, held_);
    const Index size = n_ + m_ + d;
    Matrix centre = (varying_.varies.leftCols(size).array() != 0)
                        .select(varying_.centre.leftCols(size),
                                beside(middle.leftCols(n_ + m_), middle.rightCols(d)));
    for (Index j = 0; j < m_; ++j) centre.col(n_ + j) *= plant_.is_constant(j) ? 0 : 1;
    plant_.A = centre.leftCols(n_);
    plant_.B = centre.middleCols(n_, m_);
    plant_.disturbance = held_.region.mapped(centre.rightCols(d));

    const Vector& about = variation_.about;
    const Matrix both = centre.leftCols(n_ + m_);
    const Vector varies = varying_.varies.rightCols(1);
    plant_.offset = (varies.array() != 0).select(about.head(n_) - both * about, plant_.offset);
    const Vector terms = both.cwiseAbs() * about.cwiseAbs() + about.head(n_).cwiseAbs();
    return 2 * rounding_share(n_ + m_) * varies.cwiseProduct(terms);
  }

  Vector measurement_sizes() const {
    const SplitDisturbance errors = split_disturbance(measurement_limits(problem_));
    return (errors.shift + errors.set.center).cwiseAbs() +
           errors.set.generators.cwiseAbs().rowwise().sum();
  }

  const Problem& problem_;
  const Variation& variation_;
  HeldPlant held_;
  Index n_;
  Index m_;
  VaryingPlant varying_;
  Sampled plant_;
  Vector middle_;  // of [x - x0; u - u0; w - w0; 1]
  Vector half_;
};

}  // namespace

std::vector<bool> needs_bounds(const Problem& problem, const std::vector<int>& free) {
  std::vector<bool> needed = varying_normals(problem);
  const Matrix varies = varying_entries(problem, free);
  for (std::size_t j = 0; j < needed.size(); ++j)
    needed[j] = needed[j] || !varies.col(static_cast<Index>(j)).isZero(0);
  return needed;
}

Problem tightest_problem(const Problem& problem) {
  const Index n = problem.system.A.rows();
  const Index size = varying_entries(problem, {}).cols();
  Problem limits = problem;
  limits.constraints.between_samples = false;
  const VaryingPlant varying =
      enclose_plant(limits, Vector::Zero(size - 1), Vector::Zero(size), first_indices(n));
  Problem plain = with_tightest_bounds(problem, varying.low, varying.high);
  sample_tightest(plain, false);
  return plain;
}

Enclosed enclose(const Problem& problem, const Tightening& tightening, const std::vector<int>& free,
                 bool centred) {
  if (!tightening.variation) throw InputError(kVariationKey, "is missing");
  for (const int state : free) require_between(state, 0, problem.system.A.rows() - 1, "frame.free");
  return VariationEncloser(problem, tightening, free, centred).run();
}

}  // namespace setcbf::internal
