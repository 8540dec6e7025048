#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "io/text/input.hpp"
#include "io/text/output_file.hpp"
#include "setcbf/filter.hpp"

namespace setcbf::internal {

struct FilteredSample {
  VectorView x;  ///< The states, then the measured parameters.
  VectorView u_des;
  const Result& result;
  double seconds;  ///< The wall time of the step.
};

/// Filters each row of a CSV log and writes `<inputs>,h,h_next,status`, in constant memory. Every
/// answer is flushed before the input is waited for, and before an error in a later row is thrown.
/// The caller commits the output. Returns the number of rows.
std::int64_t filter_samples(const Design& design, Input input, OutputFile& output,
                            std::optional<double> s = std::nullopt,
                            const std::function<void(const FilteredSample&)>& on_row = {});

}  // namespace setcbf::internal
