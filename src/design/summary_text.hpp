// Phrases that the summary shares with other texts.
#pragma once

#include <string>

#include "setcbf/summary.hpp"

namespace setcbf::internal {

/// Rounded up to three digits, since it stands for an upper bound: "0.841%".
std::string percent_at_most(double share);

/// "24 facets".
std::string set_size_text(const Summary& summary);

/// As a summary and a report say it.
std::string reach_text(const Reach& reach);

std::string work_text(const Work& work);

std::string ripple_text(const Ripple& ripple);

/// Such as "angle within 0.0002, speed within 0.01".
std::string estimate_text(const Summary& summary);

}  // namespace setcbf::internal
