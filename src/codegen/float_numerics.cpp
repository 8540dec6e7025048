#include "codegen/float_numerics.hpp"

#include <fmt/core.h>

#include "design/float_shortfall.hpp"

namespace setcbf::internal {
namespace {

[[noreturn]] void refuse_float(const std::string& cause) {
  throw Refusal("Float cannot hold this problem: " + cause + ", or use --precision double.");
}

void require_float_range(const DesignData& design) {
  const Model& model = design.model;
  const std::vector<std::string> names = model.sampled.augmented_names();
  const auto check = [](double scale, const std::string& name) {
    if (scale > 1e-25 && scale < 1e25) return;
    refuse_float(fmt::format("the range of {} is {:.3g}. Use other units", name, scale));
  };
  for (Index i = 0; i < model.scale.size(); ++i) check(model.scale(i), names[i]);
  for (Index j = 0; j < model.frame.u_scale.size(); ++j)
    check(model.frame.u_scale(j), model.sampled.inputs[j]);
  const runtime::TuningData<double>& tuning = design.filter.tuning;
  for (int j = 0; j < tuning.variables; ++j) {
    if (tuning.metric[j * tuning.variables + j] < 1e10) continue;
    refuse_float("the inputs' weighted ranges differ by more than 1e10. Set filter.weights");
  }
}

}  // namespace

void require_float(const DesignData& design) {
  for (const Design& cell : design.cells) require_float(data_of(cell));
  require_float_range(design);
  if (const std::optional<std::string> cause = float_shortfall(design)) refuse_float(*cause);
}

}  // namespace setcbf::internal
