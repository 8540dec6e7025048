#include <gtest/gtest.h>
#include <unistd.h>

#include <array>
#include <cmath>

#include "io/csv/csv_rows.hpp"
#include "io/csv/csv_writer.hpp"
#include "support/files.hpp"
#include "support/paths.hpp"

namespace setcbf::internal {
namespace {

TEST(CsvWriter, KeepsTextAsText) {
  const test::ScratchFolder folder;
  const std::vector<std::string> names = {"=cmd()", "a,\"b\"", "-x", "@y", "plain"};
  OutputFile file(folder / "out.csv");
  CsvWriter writer(file);
  for (const std::string& name : names) writer.text(name);
  writer.end_row();
  writer.number(-0.1).number(1e300).integer(-7).number(INFINITY).number(0).end_row();
  file.commit();
  const std::string text = test::bytes_of(folder / "out.csv");
  EXPECT_EQ(text, "'=cmd(),\"a,\"\"b\"\"\",'-x,'@y,plain\n-0.1,1e+300,-7,inf,0\n");
  EXPECT_EQ(csv_rows(text, names), (Rows{{-0.1, 1e300, -7, INFINITY, 0}}));
}

}  // namespace
}  // namespace setcbf::internal
