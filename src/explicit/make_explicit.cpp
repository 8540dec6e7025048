#include <fmt/core.h>

#include "explicit/solve_law.hpp"
#include "filter/explicit/law_kernel.hpp"
#include "setcbf/explicit.hpp"
#include "synthesis/design.hpp"

namespace setcbf {

Design make_explicit(const Design& design, const ExplicitOptions& options,
                     const Progress& progress) {
  constexpr std::int64_t kMostBytes = 1 << 26;
  if (options.max_bytes < 1 || options.max_bytes > kMostBytes) {
    throw InputError("max_bytes",
                     fmt::format("is {}, but must be from 1 to {}", options.max_bytes, kMostBytes));
  }
  const Design bounded = internal::bounded_design(design, progress);
  const internal::DesignData& data = internal::data_of(bounded);
  if (data.record.learned && data.record.learned->network) {
    throw Refusal("A network's filter has no explicit law. Learn the model facets instead.");
  }
  internal::Record record = data.record;
  if (record.learned && record.learned->network) {
    record.learned.reset();
    record.notes = {
        "This is the law of the exact filter, not of the network that was learned from it."};
    return make_explicit(internal::make_design(std::move(record)), options, progress);
  }
  record.explicit_law = internal::solve_law(
      internal::programs_of(data), data.model.sampled.remembered(), options.max_bytes, progress);
  return internal::make_design(std::move(record));
}

}  // namespace setcbf
