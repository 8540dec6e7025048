#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/models.hpp"

namespace setcbf::test {
namespace {

using testing::HasSubstr;

TEST(Validation, NamesTheKeyAndTheRule) {
  const std::string system = "system: {A: [[1, 1], [0, 1]], B: [1, 0.5]}\n";
  const std::string plant =
      system + "constraints: {state: {lower: -5, upper: 5}, input: {lower: -1, upper: 1}}\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {plant + "filter: {s: 0}", ":3: filter.s: is 0, but must be in (0, 1]"},
      {plant + "filter: {weights: [-1]}", "filter.weights: has -1 on its diagonal"},
      {plant + "disturbance: {upper: 1}", "w1 runs from -inf to 1"},
      {plant + "disturbance: {H: [[1, 1], [-1, -1]], h: [1, 1]}", "disturbance: is unbounded"},
      {plant + "safe_set: {method: given}", "needs exactly one"},
      {plant + "safe_set: {include: [[1, 2, 3]]}", "safe_set.include: has 3 columns, but needs 2"},
      {system + "constraints: {state: {lower: 2, upper: 1}, input: {lower: -1, upper: 1}}",
       ":2: constraints.state: is empty"},
      {system + "constraints: {state: {H: [[1, 1], [-1, -1]], h: [1, -2]}, input: {lower: -1, "
                "upper: 1}}",
       ":2: constraints.state: is empty"},
  };
  for (const auto& [text, part] : cases)
    EXPECT_THAT(message_from<InputError>(text), HasSubstr(part));
}

}  // namespace
}  // namespace setcbf::test
