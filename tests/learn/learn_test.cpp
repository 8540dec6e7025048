#include <gtest/gtest.h>

#include <cmath>

#include "learn/learned_designs.hpp"
#include "setcbf/filter.hpp"
#include "setcbf/learn.hpp"

namespace setcbf::internal {
namespace {

TEST(Learning, NamesBadOptionsAndBadWeights) {
  const Design exact = box_design();
  const auto message = [&](const std::string& json) {
    try {
      with_weights(exact, json);
    } catch (const InputError& error) {
      return std::string(error.what());
    }
    return std::string();
  };
  EXPECT_NE(message(R"({"layers": [{"weights": [[1, 2, 3]]}]})").find("net.json: layer 1"),
            std::string::npos);
  EXPECT_NE(message(R"({"layers": [{"weights": [[1, 2], [3, 4]]}]})").find("2 outputs"),
            std::string::npos);
  EXPECT_NE(message(R"({"layers": [{"weights": [[1, 2]], "bias": [1, 2]}]})").find("2 biases"),
            std::string::npos);
  EXPECT_NE(message(R"({"layer": []})").find("layer"), std::string::npos);
  LearnOptions options = tiny_network();
  options.width = 100'000;
  EXPECT_THROW(learn(exact, options), InputError);
  options = {};
  options.error = NAN;
  EXPECT_THROW(learn(exact, options), InputError);
}

}  // namespace
}  // namespace setcbf::internal
