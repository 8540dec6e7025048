#include "setcbf/learn.hpp"

#include <fmt/core.h>

#include "base/limits.hpp"
#include "learn/facets.hpp"
#include "learn/mlp.hpp"
#include "model/checks.hpp"
#include "synthesis/attempt.hpp"
#include "synthesis/design.hpp"
#include "synthesis/measure/ripple.hpp"
#include "synthesis/room_search.hpp"
#include "verify/check.hpp"

namespace setcbf {
namespace internal {
namespace {

constexpr int kMostTrainingSamples = 10'000'000;

void validate_learning(const LearnOptions& options, Index states) {
  if (options.error && !(*options.error > 0 && *options.error < 1)) {
    throw InputError(
        "error",
        fmt::format("is {}, but must be a share between 0 and 1, such as 0.01", *options.error));
  }
  require_between(options.threads, 0, 1'024, "threads");
  if (options.model == LearnedModel::facets) {
    require_between(options.max_facets, states + 1, limits::kFacets, "max_facets");
    if (!options.weights.empty()) throw InputError("weights", "are only read by the model mlp");
    return;
  }
  require_between(options.width, 1, kMostNetworkWeights, "width");
  require_between(options.depth, 1, kMostNetworkLayers, "depth");
  require_between(options.samples, 100, kMostTrainingSamples, "samples");
  require_between(options.epochs, 1, 100'000, "epochs");
  require_between(options.grid, 2, kMostGridPoints, "grid");
  const Index weights = options.width * (states + 1 + Index{options.width} * (options.depth - 1));
  if (weights > kMostNetworkWeights) {
    throw InputError("width", fmt::format("and depth make {} weights; a network may have {}",
                                          weights, kMostNetworkWeights));
  }
}

/// The exact design behind one that may be learned or explicit.
Design exact_design(const Design& design) {
  const Record& given = record_of(design);
  if (!given.learned && !given.explicit_law) return design;
  Record record = given;
  record.explicit_law.reset();
  if (record.learned && record.learned->source) {
    record.set = std::move(*record.learned->source);
    const Proof proof = check(record.set, model_of(design).plant);
    record.unproved = !proves(proof, record.problem.safe_set.contraction.value_or(1));
  }
  if (record.learned) {
    record.notes.clear();
    record.ripple.reset();
  }
  record.learned.reset();
  return make_design(std::move(record));
}

}  // namespace
}  // namespace internal

Design learn(const Design& design, const LearnOptions& options, const Progress& progress) {
  using namespace internal;
  validate_learning(options, model_of(design).plant.states());
  const Design exact = bounded_design(exact_design(design), progress);
  const DesignData& data = data_of(exact);
  if (options.model == LearnedModel::facets) {
    const Design fitted = design_with_room(data.model.plant, {}, [&](double room, Slack) {
      Record record = data.record;
      for (std::string& note : record.notes) note.insert(0, "Of the exact set: ");
      learn_facets(record, data.model, data.proof.radius(), room, options, progress);
      if (room > 0) record.room = room;
      report(progress, "checking the result", 0);
      return Attempted{make_design(std::move(record))};
    });
    return with_findings(record_of(fitted),
                         measure_reach(fitted, outer_bound(data.model, progress)),
                         measure_ripple(fitted));
  }
  Record record = data.record;
  record.learned = learn_network(data, options, record.notes, progress);
  FilterOptions& filter = record.problem.filter;
  if (filter.rho > 0) record.notes.emplace_back("A network's filter has no rho, so that is 0.");
  filter.rho = 0;
  filter.reuse_gauge = false;
  report(progress, "checking the result", 0);
  const Design network = make_design(std::move(record));
  return with_findings(record_of(network), network.summary().reach, measure_ripple(network));
}

}  // namespace setcbf
