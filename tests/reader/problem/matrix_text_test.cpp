#include <gtest/gtest.h>

#include "reader/matrices.hpp"
#include "reader/problem/matrix_text.hpp"
#include "setcbf/problem.hpp"
#include "support/files.hpp"

namespace setcbf::internal {
namespace {

using test::expect_input_error;

TEST(MatlabText, ReadsTheUsualNotations) {
  for (const char* text : {"[1 0.1; 0 1]", "[1, .1; 0, 1.];", "[ 1\t1e-1\n 0 +1\n]",
                           "[1 0; 0.1 1]'", "[1 ... first\n 0.1; % a comment; 7\n 0 1;]"}) {
    EXPECT_TRUE(same_matrix(parse_matlab_matrix(text), kSquare)) << text;
  }
  EXPECT_TRUE(same_matrix(parse_matlab_matrix("[1 -2]"), Matrix{{1, -2}}));
}

TEST(MatlabText, ASpacePartsEntriesAsInMatlab) {
  for (const char* text : {"[1 - 2]", "[1-2]", "[1- 2]", "[(1 -2)]", "[1 * -1]", "[-2 /2]"})
    EXPECT_TRUE(same_matrix(parse_matlab_matrix(text), Matrix::Constant(1, 1, -1))) << text;
  for (const char* text : {"[1/2 -3]", "[2 ^ -1 (-3)]", "[1 - 1/2, - 3]", "[.5 \u22123]"})
    EXPECT_TRUE(same_matrix(parse_matlab_matrix(text), Matrix{{0.5, -3}})) << text;
}

TEST(MatlabText, NamesWhatIsWrong) {
  expect_input_error([] { parse_matlab_matrix("[1:3]"); }, {"':' is no operator"});
  expect_input_error([] { parse_matlab_matrix("[[1 2] [3 4]]"); }, {"not '['"});
  expect_input_error([] { parse_matlab_matrix("[1 dt]"); }, {"unknown name 'dt'"});
  expect_input_error([] { parse_matlab_matrix("[1 2; 3]"); }, {"1 numbers and the first has 2"});
  expect_input_error([] { parse_matlab_matrix("[1,,2]"); }, {"comma"});
  expect_input_error([] { parse_matlab_matrix("[1 2"); }, {"bracket"});
}

}  // namespace
}  // namespace setcbf::internal
