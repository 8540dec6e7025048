#include <gtest/gtest.h>

#include <cmath>

#include "io/json/archive_reader.hpp"
#include "io/json/json_writer.hpp"
#include "sets/polytope.hpp"

namespace setcbf::internal {
namespace {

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
  JsonWriter json(JsonWriter::Style::archive);
  json.value(given);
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

TEST(JsonWriter, AReportHasEveryMemberAndNullForWhatIsNotFinite) {
  JsonWriter json;
  json.open('{');
  json.member("absent", std::optional<int>());
  json.member("empty", std::vector<double>());
  json.member("numbers", std::vector<RoundedNumber>{{1.0 / 3, 2}, {kInfinity, 2}});
  json.member("inner", JsonText{json_of(Leaf{IndexMatrix(0, 2)})});
  json.close();
  EXPECT_EQ(json.finish(), R"({
 "absent": null,
 "empty": [],
 "numbers": [0.33,null],
 "inner": {
  "indices": {"columns": 2}
 }
})");
}

}  // namespace
}  // namespace setcbf::internal
