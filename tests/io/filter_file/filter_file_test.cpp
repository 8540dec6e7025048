#include <gtest/gtest.h>

#include "base/types.hpp"
#include "io/open_design.hpp"
#include "io/text/text.hpp"
#include "support/files.hpp"
#include "support/paths.hpp"

namespace setcbf::internal {
namespace {

using test::expect_input_error;

TEST(FilterFile, ReadsBackToTheSameBytesWithoutAPath) {
  const std::string text = serialize(open_design());
  EXPECT_EQ(text.find("open_sides"), std::string::npos);
  for (const std::string& saved : {text, "\xEF\xBB\xBF" + replace_all(text, "\n", "\r\n")}) {
    const Design loaded = deserialize(saved);
    EXPECT_EQ(serialize(loaded), text);
    EXPECT_EQ(to_json(loaded.summary()), to_json(open_design().summary()));
    EXPECT_EQ(loaded.problem().constraints.state.upper(1), kInfinity);
  }
}

TEST(FilterFile, NamesWhatIsWrong) {
  const std::string text = serialize(open_design());
  const auto refuses = [&](std::string_view from, std::string_view to,
                           std::initializer_list<std::string_view> parts) {
    expect_input_error([&] { deserialize(replace_all(text, from, to)); }, parts);
  };
  refuses("\"version\": 1", "\"version\": 3, \"new\": 0", {"format version 3", "newer", "Upgrade"});
  refuses("\"version\": 1", "\"version\": \"1\"", {"version"});
  refuses("setcbf-filter", "other", {"not a filter file"});
  refuses("\"s\": 0.3", "\"s\": 0.3, \"s\": 1", {"duplicate key 's'"});
  refuses("\"s\": 0.3", "\"s\": 0.3, \"t\": 1", {"problem.filter: unknown key 't'"});
  refuses("\"s\": 0.3,", "", {"problem.filter.s: is missing"});
  refuses("\"s\": 0.3", "\"s\": [0.3]", {"problem.filter.s: must be a number"});
  refuses("\"s\": 0.3", "\"s\": 3", {"filter.s"});
  refuses("[1,0.1]", "[1]", {"problem.system.A: has rows of 1 and of 2"});
  refuses("\"input_delay\": 0", "\"input_delay\": 1e10", {"input_delay", "whole"});
  refuses("\"halfspaces\"", "\"sphere\"", {"set.kind", "'sphere'"});
  expect_input_error([&] { deserialize(text.substr(0, text.size() / 2)); }, {"cut short"});
  expect_input_error([] { deserialize(""); }, {"empty"});
  expect_input_error([] { load(test::source_path("examples/pmsm.yaml")); },
                     {"pmsm.yaml: this is a problem file"});
}

}  // namespace
}  // namespace setcbf::internal
