// Replays the fuzzers' seeds and findings, whole and cut short. A broken property aborts.
#include <gtest/gtest.h>

#include "fuzz/targets.hpp"
#include "support/files.hpp"
#include "support/paths.hpp"

namespace setcbf::fuzz {
namespace {

int replay(void (*target)(std::string_view), const std::filesystem::path& folder) {
  int files = 0;
  for (const auto& entry : std::filesystem::directory_iterator(test::source_path(folder))) {
    const std::string bytes = test::bytes_of(entry.path());
    for (std::size_t eighths = 0; eighths <= 8; ++eighths) {
      EXPECT_NO_THROW(target(bytes.substr(0, bytes.size() * eighths / 8))) << entry.path();
    }
    ++files;
  }
  return files;
}

TEST(FuzzReplay, Problems) {
  EXPECT_GT(replay(problem, "tests/fuzz/corpus/problem"), 0);
}
TEST(FuzzReplay, Expressions) {
  EXPECT_GT(replay(expression, "tests/fuzz/corpus/expression"), 0);
}
TEST(FuzzReplay, Logs) {
  EXPECT_GT(replay(csv, "tests/fuzz/corpus/csv"), 0);
}
TEST(FuzzReplay, MatFiles) {
  EXPECT_GT(replay(mat, "tests/data/mat"), 0);
}

TEST(FuzzReplay, FilterFiles) {
  EXPECT_GT(replay(filter, "tests/fuzz/corpus/filter"), 0);
  EXPECT_GT(replay(filter, "tests/data/format-1"), 0);
}

}  // namespace
}  // namespace setcbf::fuzz
