#include "io/filter_file/problem_fields.hpp"

#include <gtest/gtest.h>

#include "io/json/archive_reader.hpp"
#include "io/json/json_writer.hpp"
#include "support/files.hpp"

namespace setcbf::internal {

/// A section as a later release might have it, with one key of today and two new ones.
struct LaterSection {
  double s = 0.3;
  bool calm = true;
  Equilibrium nested;
};

template <>
struct Keys<LaterSection> : SectionKeys {
  template <class Visit>
  static void list(Visit&& visit) {
    visit(&LaterSection::s, key("s", "").always_stored());
    visit(&LaterSection::calm, key("calm", ""));
    visit(&LaterSection::nested, key("nested", ""));
  }
};

namespace {

std::string stored(const LaterSection& section) {
  JsonWriter json(JsonWriter::Style::archive);
  json.value(section);
  return json.finish();
}

LaterSection restored(const std::string& text) {
  LaterSection section;
  ArchiveReader().members(parse_json(text), section);
  return section;
}

TEST(ProblemFields, ANewKeyChangesNoFileThatDoesNotUseIt) {
  const std::string older = "{\n \"s\": 0.3\n}";
  EXPECT_EQ(stored({}), older);
  EXPECT_TRUE(restored(older).calm);

  const LaterSection used = restored(stored({0.5, false, {Vector::Ones(2), {}}}));
  EXPECT_EQ(used.s, 0.5);
  EXPECT_FALSE(used.calm);
  EXPECT_EQ(used.nested.x.size(), 2);
  test::expect_input_error([] { restored(R"({"calm": false})"); }, {"s: is missing"});
}

}  // namespace
}  // namespace setcbf::internal
