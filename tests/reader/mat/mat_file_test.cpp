#include <gtest/gtest.h>

#include "reader/mat/mat_file.hpp"
#include "reader/matrices.hpp"
#include "setcbf/problem.hpp"
#include "support/files.hpp"
#include "support/paths.hpp"

namespace setcbf::internal {
namespace {

using test::expect_input_error;

const Matrix kWide{{1, 0, -3}, {0, 5, 6}};

class MatVersions : public testing::TestWithParam<const char*> {
 protected:
  static Matrix read(const std::string& name) {
    return read_mat_variable(fixture(GetParam()), name);
  }
};

TEST_P(MatVersions, ReadsEveryRealArray) {
  EXPECT_TRUE(same_matrix(read("A"), kSquare));
  EXPECT_TRUE(same_matrix(read("B"), kColumn));
  EXPECT_TRUE(same_matrix(read("plant.A"), kSquare));
  for (const char* name : {"single", "int8", "int32", "int64", "sparse", "plant.inner.wide"}) {
    EXPECT_TRUE(same_matrix(read(name), kWide)) << name;
  }
  EXPECT_TRUE(same_matrix(read("uint16"), kWide.cwiseAbs()));
  EXPECT_TRUE(same_matrix(read("logical"), Matrix{{1, 0, 0}, {0, 1, 1}}));
  EXPECT_TRUE(same_matrix(read("zero"), Matrix::Zero(2, 3)));
}

TEST_P(MatVersions, SaysWhatElseAVariableIs) {
  expect_input_error([] { read("complex"); }, {"is complex"});
  expect_input_error([] { read("cube"); }, {"3 dimensions"});
  expect_input_error([] { read("text"); }, {"is text"});
  expect_input_error([] { read("plant"); }, {"struct", "plant.FIELD", "inner"});
  expect_input_error([] { read("plant.C"); }, {"no array named 'C'"});
  expect_input_error([] { read("A.B"); }, {"not a single struct"});
  expect_input_error([] { read("a"); }, {GetParam(), "no array named 'a' (is it 'A'?)"});
  expect_input_error([] { read(""); }, {"say which variable"});
}

TEST_P(MatVersions, NeverMisreadsAFileThatIsCutShort) {
  const test::ScratchFolder folder;
  const std::string bytes = test::bytes_of(fixture(GetParam()));
  int refused = 0;
  for (std::size_t size = 0; size < bytes.size(); size += bytes.size() / 97) {
    test::put_bytes(folder / "cut.mat", bytes.substr(0, size));
    try {
      EXPECT_TRUE(same_matrix(read_mat_variable(folder / "cut.mat", "A"), kSquare)) << size;
    } catch (const InputError&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 80);
}

INSTANTIATE_TEST_SUITE_P(Writers, MatVersions,
                         testing::Values("scipy_v5.mat", "scipy_v7.mat", "octave_v6.mat",
                                         "octave_v7.mat", "hdf5_v73.mat"));

TEST(MatFile, NeverMisreadsDamagedCompressedData) {
  const test::ScratchFolder folder;
  const std::string bytes = test::bytes_of(fixture("scipy_v7.mat"));
  for (std::size_t at = 136; at < 180; ++at) {
    std::string damaged = bytes;
    damaged[at] ^= 0x10;
    test::put_bytes(folder / "bad.mat", damaged);
    expect_input_error([&] { read_mat_variable(folder / "bad.mat", "A"); }, {"damaged"});
  }
}

TEST(MatFile, SaysHowToExportAnObject) {
  for (const char* file : {"object_v5.mat", "hdf5_v73.mat"}) {
    for (const char* name : {"sys", "sys.A", "C"}) {
      expect_input_error([&] { read_mat_variable(fixture(file), name); }, {"ssdata(sys)"});
    }
  }
}

TEST(MatFile, RefusesOtherFormatsAndHugeArrays) {
  const test::ScratchFolder folder;
  test::put_bytes(folder / "text.mat", "# Created by Octave 7.3.0\n# name: A\n");
  expect_input_error([&] { read_mat_variable(folder / "text.mat", "A"); }, {"save -v7"});
  expect_input_error([&] { read_mat_variable(fixture("huge_sparse.mat"), "A"); }, {"limit"});
}

}  // namespace
}  // namespace setcbf::internal
