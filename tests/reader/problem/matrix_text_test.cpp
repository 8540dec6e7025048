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

TEST(MatlabText, EvaluatesNothing) {
  for (const char* text : {"[1 - 2]", "[1-2]", "[1/2 3]", "[pi]", "[1:3]", "[[1 2] [3 4]]"}) {
    expect_input_error([&] { parse_matlab_matrix(text); }, {"not a number"});
  }
  expect_input_error([] { parse_matlab_matrix("[1 2; 3]"); }, {"1 numbers and the first has 2"});
  expect_input_error([] { parse_matlab_matrix("[1,,2]"); }, {"comma"});
  expect_input_error([] { parse_matlab_matrix("[1 2"); }, {"bracket"});
}

}  // namespace
}  // namespace setcbf::internal
