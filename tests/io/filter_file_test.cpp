#include "io/filter_file.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "io/archive_reader.hpp"
#include "io/archive_writer.hpp"
#include "io/filter_samples.hpp"
#include "io/text.hpp"
#include "support/files.hpp"
#include "support/paths.hpp"

namespace setcbf::internal {
namespace {

using test::expect_input_error;

struct Leaf {
  static constexpr const char* kKind = "leaf";
  IndexMatrix indices;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("indices", self.indices);
  }
};

struct EveryType {
  Vector odd_numbers;
  std::vector<Matrix> shapes;
  std::vector<std::optional<int>> gaps;
  std::variant<Polytope, Leaf> choice;
  std::string text;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("odd_numbers", self.odd_numbers);
    visit("shapes", self.shapes);
    visit("gaps", self.gaps);
    visit("choice", self.choice);
    visit("text", self.text);
  }
};

TEST(Archive, KeepsEveryValueAndShape) {
  const EveryType given{
      Vector{{-0.0, kInfinity, -kInfinity, 5e-324, 1.2345678901234567e19, 0.1, NAN}},
      {Matrix(0, 3), Matrix(2, 0), Matrix(), Matrix{{1, 2}, {3, kInfinity}}},
      {1, std::nullopt, -3},
      Leaf{IndexMatrix{{1, -2, 2147483647}}},
      "\"quoted\"\\\n\t\xC2\xB5"};
  JsonWriter json;
  json.open('{');
  ArchiveWriter(json).members(given);
  json.close();
  EveryType read;
  ArchiveReader().members(parse_json(json.finish()), read);

  EXPECT_TRUE(read.odd_numbers.head(6) == given.odd_numbers.head(6));
  EXPECT_TRUE(std::signbit(read.odd_numbers(0)) && std::isnan(read.odd_numbers(6)));
  ASSERT_EQ(read.shapes.size(), 4U);
  for (std::size_t i = 0; i < 4; ++i) {
    ASSERT_EQ(read.shapes[i].rows(), given.shapes[i].rows());
    ASSERT_EQ(read.shapes[i].cols(), given.shapes[i].cols());
  }
  EXPECT_TRUE(read.shapes[3] == given.shapes[3]);
  EXPECT_EQ(read.gaps, given.gaps);
  EXPECT_TRUE(std::get<Leaf>(read.choice).indices == std::get<Leaf>(given.choice).indices);
  EXPECT_EQ(read.text, given.text);
}

const Design& open_design() {
  static const Design made =
      design(load_problem(test::source_path("tests/data/known/open_sides.yaml")));
  return made;
}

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
  refuses("\"version\": 1", "\"version\": 2, \"new\": 0", {"format version 2", "newer", "Upgrade"});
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

TEST(FilterSamples, AnswersEachRowAndKeepsTheAnswersBeforeAnError) {
  const test::ScratchFolder folder;
  OutputFile output(folder / "out.csv");
  std::vector<Status> seen;
  const auto run = [&] {
    filter_samples(open_design(), Input::memory("u1,x2,x1\n0,0,0\n,0,0\n0,,0\nx,0,0\n", "log"),
                   output, 1.0,
                   [&](const FilteredSample& sample) { seen.push_back(sample.result.status); });
  };
  expect_input_error(run, {"log:5: column 'u1'"});
  output.commit();
  EXPECT_EQ(test::bytes_of(folder / "out.csv"),
            "u1,h,h_next,status\n0,1,1,passed\n0,1,1,bad_request\n0,nan,nan,bad_state\n");
  EXPECT_EQ(seen, (std::vector{Status::passed, Status::bad_request, Status::bad_state}));
}

}  // namespace
}  // namespace setcbf::internal
