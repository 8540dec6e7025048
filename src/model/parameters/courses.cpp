#include "model/parameters/courses.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "model/checks.hpp"

namespace setcbf::internal {
namespace {

void require_within_range(double value, const RangedParameter& parameter, const std::string& key,
                          Index entry) {
  if (value >= parameter.lower && value <= parameter.upper) return;
  throw InputError(key, fmt::format("entry {} is {}, but the range of {} is [{}, {}]", entry + 1,
                                    value, parameter.name, parameter.lower, parameter.upper));
}

void validate_given_course(const Vector& values, const RangedParameter& parameter,
                           const std::string& key) {
  if (values.size() == 0) throw InputError(key, "holds no value");
  // Steps of exactly the rate differ from it by the rounding of whatever computed them.
  const double rounding =
      rounding_share(6) * (std::abs(parameter.lower) + std::abs(parameter.upper));
  for (Index k = 0; k < values.size(); ++k) {
    require_within_range(values(k), parameter, key, k);
    if (k == 0 || !parameter.rate) continue;
    if (std::abs(values(k) - values(k - 1)) <= *parameter.rate + rounding) continue;
    throw InputError(
        key, fmt::format("goes from {} to {} at entry {}, but the rate of {} is {} per sample",
                         values(k - 1), values(k), k + 1, parameter.name, *parameter.rate));
  }
}

void validate_first_values(const Vector& x0, const Parameters& parameters, Index states) {
  const Index measured = parameters.measured();
  const bool longer = measured > 0 && x0.size() == states + measured;
  require_vector(x0, longer ? x0.size() : states, "simulation.x0",
                 measured > 0 ? "state, which the measured parameters may follow" : "state");
  for (Index k = states; k < x0.size(); ++k)
    require_within_range(x0(k), parameters.ranged()[k - states], "simulation.x0", k);
}

[[noreturn]] void fail_unknown_course(const std::string& name, const std::string& key,
                                      const std::vector<std::string>& names) {
  const std::string near = nearest_word(name, names);
  throw InputError(key, "is no parameter with a range; " +
                            (!near.empty()   ? fmt::format("did you mean '{}'?", near)
                             : names.empty() ? "the problem has none"
                                             : "those are " + join(names)));
}

}  // namespace

void validate_courses(const SimulationOptions& options, const Parameters& parameters,
                      Index states) {
  validate_first_values(options.x0, parameters, states);
  const std::vector<std::string> names =
      parameters.names(0, static_cast<Index>(parameters.ranged().size()));
  std::vector<bool> seen(names.size(), false);
  for (const ParameterCourse& course : options.parameters) {
    const std::string key = "simulation.parameters." + printable(course.name, limits::kNameLength);
    const auto found = std::find(names.begin(), names.end(), course.name);
    if (found == names.end()) fail_unknown_course(course.name, key, names);
    const Index k = found - names.begin();
    if (seen[k]) throw InputError(key, "has two courses");
    seen[k] = true;
    if (course.motion != Motion::given) {
      if (course.values.size() > 0) throw InputError(key, "has values, which need Motion::given");
      continue;
    }
    validate_given_course(course.values, parameters.ranged()[k], key);
    if (states + k < options.x0.size() && options.x0(states + k) != course.values(0)) {
      throw InputError(key, fmt::format("starts at {}, but simulation.x0 starts {} at {}",
                                        course.values(0), course.name, options.x0(states + k)));
    }
  }
}

}  // namespace setcbf::internal
