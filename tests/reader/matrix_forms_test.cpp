#include <gtest/gtest.h>

#include "reader/mat_file.hpp"
#include "reader/matrix_text.hpp"
#include "setcbf/problem.hpp"
#include "support/files.hpp"
#include "support/paths.hpp"

namespace setcbf::internal {
namespace {

using test::expect_input_error;

bool same_matrix(const Matrix& a, const Matrix& b) {
  return a.rows() == b.rows() && a.cols() == b.cols() && a == b;
}

const Matrix kSquare{{1, 0.1}, {0, 1}};
const Matrix kColumn{{0.005}, {0.1}};
const Matrix kWide{{1, 0, -3}, {0, 5, 6}};

std::filesystem::path fixture(const std::string& name) {
  return test::source_path("tests/data/mat") / name;
}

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

TEST(MatlabText, ReadsTheUsualNotations) {
  for (const char* text : {"[1 0.1; 0 1]", "[1, .1; 0, 1.];", "[ 1\t1e-1\n 0 +1\n]",
                           "[1 0; 0.1 1]'", "[1 ... first\n 0.1; % a comment; 7\n 0 1;]"}) {
    EXPECT_TRUE(same_matrix(parse_matlab_matrix(text), kSquare)) << text;
  }
  EXPECT_TRUE(same_matrix(parse_matlab_matrix("[1 -2]"), Matrix{{1, -2}}));
}

TEST(MatlabText, EvaluatesNothing) {
  for (const char* text : {"[1 - 2]", "[1-2]", "[1/2 3]", "[pi]", "[1:3]", "[[1 2] [3 4]]"}) {
    expect_input_error([&] { parse_matlab_matrix(text); }, {"not a number"});
  }
  expect_input_error([] { parse_matlab_matrix("[1 2; 3]"); }, {"1 numbers and the first has 2"});
  expect_input_error([] { parse_matlab_matrix("[1,,2]"); }, {"comma"});
  expect_input_error([] { parse_matlab_matrix("[1 2"); }, {"bracket"});
}

Matrix csv_matrix(std::string_view text) {
  return read_csv_matrix(Input::memory(text, "A.csv"));
}

TEST(CsvMatrix, ReadsWhatToolsWrite) {
  for (const char* text :
       {"1,0.1\n0,1\n",
        "\xEF\xBB\xBF"
        "1;0,1\r\n0;1\r\n",
        "1\t0,1\n0\t1", "1,0.1,\n,,\n0,1,\n", "# A\n1.0e+00 1.0e-01\n0.0e+00 1.0e+00\n",
        "   1.0   0.1\n   0.0   1.0\n", ",0,1\n0,1,0.1\n1,0,1\n",
        "\"\",\"V1\",\"V2\"\n\"1\",1,0.1\n\"2\",0,1\n", "Plant 2 of 3\n\nx1,x2\n1,0.1\n0,1\n",
        ",a,b\nfirst,1,0.1\nsecond,0,1\n", "\"1\",\"0,1\"\n0,1\n", "sep=;\n1;0.1\n0;1\n"}) {
    EXPECT_TRUE(same_matrix(csv_matrix(text), kSquare)) << text;
  }
}

TEST(CsvMatrix, NamesWhatIsWrong) {
  expect_input_error([] { csv_matrix("1,2,3\n4,,6\n"); }, {"A.csv:2: column 2", "missing"});
  expect_input_error([] { csv_matrix("1,2\n3\n"); }, {"A.csv:2", "1 cells"});
  expect_input_error([] { csv_matrix("1,2x\n3,4\n"); }, {"A.csv:1", "'2x' is not a number"});
  expect_input_error([] { csv_matrix("l.0,2\n3,4\n"); }, {"'l.0' is not a number"});
  expect_input_error([] { csv_matrix("n/a,2\n3,4\n"); }, {"A.csv:1: column 1", "missing"});
  expect_input_error([] { csv_matrix("a,b\n"); }, {"no row of numbers"});
}

Problem with_plant(const std::string& plant, const std::filesystem::path& folder,
                   const std::string& more = "") {
  return parse_problem(
      "system:\n" + plant +
          "\nconstraints: {state: {lower: -1, upper: 1}, input: {lower: -1, upper: 1}}\n" + more,
      folder);
}

TEST(MatrixForms, AllGiveTheSamePlant) {
  const test::ScratchFolder folder;
  test::put_bytes(folder / "A.csv", "1,0.1\n0,1\n");
  test::put_bytes(folder / "B.csv", "t,gain\n0,0.005\n1,0.1\n");
  std::filesystem::create_directory(folder / "in");
  std::filesystem::copy(fixture("octave_v7.mat"), folder / "in/model.dat");
  std::filesystem::copy(fixture("one_row.mat"), folder / "row.mat");
  for (const char* plant :
       {"  A: [[1, 0.1], [0, 1]]\n  B: [0.005, 0.1]", "  A: '[1 0.1; 0 1]'\n  B: '[0.005 0.1]'",
        "  A: [1 0.1; 0 1]\n  B: [0.005; 0.1]", "  A: [1, 0.1; 0, 1]\n  B: [[5e-3], [1E-01]]",
        "  A: |\n    [1 0.1\n     0 1]\n  B: {file: row.mat}",
        "  A: {file: A.csv}\n  B: {file: B.csv, name: gain}",
        "  A: {file: in/model.dat, name: A}\n  B: {file: 'in\\model.dat', name: B}"}) {
    const Problem problem = with_plant(plant, folder.path());
    EXPECT_TRUE(same_matrix(problem.system.A, kSquare)) << plant;
    EXPECT_TRUE(same_matrix(problem.system.B, kColumn)) << plant;
  }
}

TEST(MatrixForms, AHeaderOfStateNamesOrdersTheColumns) {
  const test::ScratchFolder folder;
  const std::string plant = "  A: [[1, 0.1], [0, 1]]\n  B: [0, 1]";
  const std::string set = "safe_set: {include: {file: points.csv}}";
  test::put_bytes(folder / "points.csv", "x2,x1\n0.1,1\n1,0\n");
  EXPECT_TRUE(same_matrix(with_plant(plant, folder.path(), set).safe_set.include, kSquare));
  test::put_bytes(folder / "points.csv", "x2,x_one\n0.1,1\n1,0\n");
  expect_input_error([&] { with_plant(plant, folder.path(), set); }, {"no column named 'x1'"});
}

}  // namespace
}  // namespace setcbf::internal
