#include <gtest/gtest.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <cstring>

#include "base/random.hpp"
#include "io/text/number.hpp"

namespace setcbf::internal {
namespace {

TEST(Numbers, ReadBackExactly) {
  Random random(1);
  for (int i = 0; i < 100'000; ++i) {
    const std::uint64_t bits = random.bits() >> (i % 10 == 0 ? 12U : 0U);  // also subnormals
    double value = 0;
    std::memcpy(&value, &bits, sizeof value);
    if (std::isnan(value)) continue;
    ASSERT_EQ(parse_number(format_number(value)), value);
  }
  EXPECT_TRUE(std::signbit(parse_number(format_number(-0.0)).value()));
  EXPECT_EQ(format_number(-NAN), "nan");
}

TEST(Numbers, TakeTheUsualSpellingsAndNoOthers) {
  for (const char* text : {"1000", "+1000.", "1E+03", "1d3", ".1e4", "01000"}) {
    EXPECT_EQ(parse_number(text), 1000) << text;
  }
  for (const char* text : {"-inf", "-Inf", "-.inf", "-Infinity", "-1e999", "-1.#INF"}) {
    EXPECT_EQ(parse_number(text), -INFINITY) << text;
  }
  EXPECT_EQ(parse_number("1e-999"), 0);
  EXPECT_EQ(parse_number("0." + std::string(400, '0') + "1"), 0);
  for (const char* text : {"", "-", ".", "--1", "+-1", "1e", "0x10", "1,5", "1 2", "5%", "infra"}) {
    EXPECT_FALSE(parse_number(text)) << text;
  }
}

}  // namespace
}  // namespace setcbf::internal
