#pragma once

#include <algorithm>

#include "base/random.hpp"
#include "support/lifted_gauge.hpp"
#include "verify/check.hpp"

namespace setcbf::internal {

/// The worst that a general solver finds for the certificate's inputs at random vertices.
inline Proof sampled_proof(const Zonotope& set, const Plant& plant, int samples) {
  LiftedGauge gauge(lift(set, plant));
  Random random(1);
  Proof worst{0, 0, 0, 0};
  const auto see = [](double& bound, const Vector& values) {
    for (const double value : values) bound = std::max(bound, value);
  };
  for (int sample = 0; sample < samples; ++sample) {
    const Vector outward = random.direction(plant.states());
    const Vector corner =
        (set.generators.transpose() * plant.A.transpose() * outward).array().sign();
    const Vector y = set.center() + set.generators * corner;
    const Vector v = set.center_input + set.inputs * corner;
    const Vector next = plant.A * y + plant.B * v;
    see(worst.state_use, plant.state_rows * y);
    see(worst.input_use, plant.input_rows * v);
    worst.contraction = std::max(worst.contraction, gauge(next));
    if (plant.disturbance.empty()) continue;
    worst.disturbed_gauge =
        std::max(worst.disturbed_gauge, gauge(next + plant.disturbance.furthest(outward)));
  }
  return worst;
}

inline void expect_sound(const Zonotope& set, const Plant& plant, int samples) {
  const Proof claimed = check(set, plant);
  const Proof seen = sampled_proof(set, plant, samples);
  EXPECT_LE(seen.state_use, claimed.state_use + 1e-12);
  EXPECT_LE(seen.input_use, claimed.input_use + 1e-12);
  EXPECT_LE(seen.contraction, claimed.contraction + 1e-8);
  EXPECT_LE(seen.disturbed_gauge, claimed.disturbed_gauge + 1e-8);
}

}  // namespace setcbf::internal
