#include "learn/mlp.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "design/summary_text.hpp"
#include "filter/learned/learned_design.hpp"
#include "filter/learned/learned_error.hpp"
#include "learn/import.hpp"
#include "learn/training.hpp"
#include "model/direct_plant.hpp"

namespace setcbf::internal {
namespace {

constexpr double kWorstNetworkError = 0.25;
constexpr Index kHeldOutWork = 4'000'000'000;  // multiply-adds

/// For each input, the change that alone carries any next state across the whole set.
Vector search_span(const DesignData& design) {
  const Plant plant = direct_plant(design.model.sampled, design.model.frame);
  const double distance =
      design.proof.radius() * (1 + plant.A.cwiseAbs().rowwise().sum().maxCoeff());
  const Vector effect = plant.B.cwiseAbs().colwise().maxCoeff();
  return distance * effect.cwiseMax(1e-6).cwiseInverse();
}

/// Tries bounds a little and then well above the error that was seen.
void try_to_prove(Learned& learned, const DesignData& design, double most,
                  const Progress& progress) {
  const Network& network = *learned.network;
  const double extent = next_state_extent(design, network);
  for (const double bound : {1.2 * learned.error + 5e-4, 2 * learned.error + 5e-3}) {
    const double error = std::min(bound, most);
    if (proves_error(network, design.record.set, design.model, extent, error, progress)) {
      learned.error = error;
      learned.error_proved = true;
      return;
    }
    if (error == most) return;
  }
}

}  // namespace

Learned learn_network(const DesignData& design, const LearnOptions& options,
                      std::vector<std::string>& notes, const Progress& progress) {
  const SafeSet& set = design.record.set;
  const bool imported = !options.weights.empty();
  Learned learned;
  Network& network = learned.network.emplace();
  network.grid = options.grid;
  network.span = search_span(design);
  if (imported) import_layers(network, options.weights, design.model);

  const Labeller labeller(set, design.model, options.threads, progress);
  Random random(options.seed);
  if (!imported) network.layers = train_layers(labeller, options, random, progress);

  const Index weights = network.weight_count();
  const Index count =
      std::min<Index>(std::max(options.samples / 10, 1'000), kHeldOutWork / weights);
  const Matrix probes = probe_states(set, design.model, weights);
  learned.error = std::max(largest_error(network, labeller.sample(count, random)),
                           largest_error(network, probes));
  const double most = options.error.value_or(kWorstNetworkError);
  if (!(learned.error <= most)) {
    throw Refusal(fmt::format(
        "The network's gauge is off by {:.3g}% at a held-out state, above the {:.3g}% that is "
        "accepted, so it gives no filter. {}",
        100 * learned.error, 100 * most,
        imported ? "It must map x - x_eq, in the problem's units, to the gauge."
                 : "Train a larger network on more samples, or use the model facets."));
  }
  notes.push_back(
      fmt::format("The network was {}. Its largest error on {} held-out rays was {}.",
                  imported ? "imported" : fmt::format("trained with seed {}", options.seed),
                  count + probes.cols(), percent_at_most(learned.error)));
  try_to_prove(learned, design, most, progress);
  return learned;
}

}  // namespace setcbf::internal
