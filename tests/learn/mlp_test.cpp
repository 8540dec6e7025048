#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>

#include "base/random.hpp"
#include "filter/make_design.hpp"
#include "learn/learned_designs.hpp"
#include "setcbf/filter.hpp"
#include "setcbf/learn.hpp"
#include "support/build_kind.hpp"

namespace setcbf::internal {
namespace {

/// max(a, b) = b + relu(a - b), with a = |x1| / 2 and b = |x2|, times `factor`.
std::string box_network(double factor, const std::string& last_bias = "") {
  return fmt::format(R"({{"layers": [{{"weights": [[0.5, 0], [-0.5, 0], [0, 1], [0, -1]]}},
      {{"weights": [[1, 1, -1, -1], [0, 0, 1, 1]]}}, {{"weights": [[{0}, {0}]]{1}}}]}})",
                     factor, last_bias);
}

TEST(LearnedNetwork, IsProvedWhereTheSetContractsFasterThanItErrs) {
  const Design exact = box_design("disturbance: {lower: -0.02, upper: 0.02}\n");
  const Design learned = deserialize(serialize(learn(exact, tiny_network())));
  const Summary& summary = learned.summary();
  ASSERT_TRUE(summary.learned->error_proved);
  EXPECT_LT(summary.learned->error, 0.05);
  EXPECT_EQ(summary.guarantee, Guarantee::proved);
  EXPECT_TRUE(summary.robust);
  EXPECT_EQ(summary.learned->neighbourhood, 1);
  expect_error_within_claim(learned, exact);
  EXPECT_EQ(broken_steps(learned, 5'000), 0);
}

TEST(LearnedNetwork, ProvesNoNeighbourhoodWithoutContraction) {
  const Design exact = cart_design();
  LearnOptions options = tiny_network();
  options.threads = 1;
  const Design learned = learn(exact, options);
  EXPECT_TRUE(learned.summary().learned->error_proved);
  EXPECT_EQ(learned.summary().guarantee, Guarantee::unproved);
  EXPECT_FALSE(learned.summary().learned->neighbourhood);
  expect_error_within_claim(learned, exact);
  options.threads = 3;
  EXPECT_EQ(serialize(learn(exact, options)), serialize(learned));
}

TEST(LearnedNetwork, ThatIsExactFiltersLikeTheExactSet) {
  const Design exact = box_design();
  Filter truth(exact);
  Filter network(with_weights(exact, box_network(1)));
  Random random(3);
  int modified = 0;
  for (int i = 0; i < 500; ++i) {
    const Vector x{{random.uniform(-1.9, 1.9), random.uniform(-0.9, 0.9)}};
    const Vector request{{random.uniform(-1.5, 1.5)}};
    const Result& wanted = truth(x, request);
    const Result& result = network(x, request);
    EXPECT_NEAR(result.h, wanted.h, 1e-3);
    EXPECT_NEAR(result.u(0), wanted.u(0), 1e-3);
    EXPECT_NEAR(network.h_next(), truth.h_next(), 1e-3);
    EXPECT_EQ(result.status == Status::passed, result.u == request);
    modified += result.status == Status::modified ? 1 : 0;
  }
  EXPECT_GT(modified, 100);
}

TEST(LearnedNetwork, AnswersStrangeArgumentsWithinTheLimits) {
  Filter filter(with_weights(box_design(), box_network(1)));
  const Vector inside{{0.5, 0}};
  const Vector zero{{0.0}};
  EXPECT_EQ(filter(Vector{{NAN, 0}}, Vector{{0.7}}).status, Status::bad_state);
  EXPECT_TRUE(std::isnan(filter(Vector{{kInfinity, 0}}, zero).h));
  EXPECT_EQ(filter(inside, Vector{{kInfinity}}).status, Status::bad_request);
  EXPECT_EQ(filter(inside, zero, 2).status, Status::bad_request);
  EXPECT_EQ(filter(inside, Vector{{-1e308}}).status, Status::modified);
  EXPECT_EQ(filter(Vector{{9, 0}}, zero).u(0), -1);
  const Result& far = filter(Vector{{1e308, -1e308}}, Vector{{5.0}});
  EXPECT_EQ(far.status, Status::best_effort);
  EXPECT_LE(std::abs(far.u(0)), 1);
}

TEST(LearnedNetwork, KeepsCoupledInputAndRateLimits) {
  const Design exact =
      design(parse_problem("system: {A: [[1.02]], B: [[0.3, 0.2]]}\n"
                           "constraints:\n"
                           "  state: {lower: -1, upper: 1}\n"
                           "  input: {discs: [{of: [u1, u2], radius: 1, sides: 6}]}\n"
                           "  input_rate: {lower: -0.9, upper: 0.9, H: [[1, 1]], h: [1.2]}\n"));
  EXPECT_EQ(broken_steps(learn(exact, tiny_network()), 2'000), 0);
}

TEST(LearnedNetwork, ThatIsBadLosesItsGuarantee) {
  const Design exact = box_design();
  EXPECT_EQ(with_weights(exact, box_network(1, ", \"bias\": [0.01]")).summary().guarantee,
            Guarantee::proved);
  EXPECT_EQ(with_weights(exact, box_network(0.85)).summary().guarantee, Guarantee::unproved);
  EXPECT_THROW(with_weights(exact, box_network(0.3)), Refusal);
  EXPECT_THROW(with_weights(exact, box_network(0)), Refusal);

  // A notch 2e-6 wide, where the network calls everything safe. No sample falls into it.
  const std::string notched = R"({"layers": [
      {"weights": [[0.5, 0], [-0.5, 0], [0, 1], [0, -1], [0.3, -1], [-0.3, 1]]},
      {"weights": [[1, 1, -1, -1, 0, 0], [0, 0, 1, 1, 0, 0], [1, 0, 0, 0, -1e6, -1e6]]},
      {"weights": [[1, 1, -1]]}]})";
  const Design fooled = with_weights(exact, notched);
  EXPECT_EQ(fooled.summary().guarantee, Guarantee::sampled);
  Record record = record_of(fooled);
  record.learned->error = 0.05;
  record.learned->error_proved = true;
  EXPECT_THROW(make_design(record), Refusal);
  record.learned->error_proved = false;
  record.learned->network->layers[2].weights *= 0.9;
  EXPECT_THROW(make_design(record), Refusal);
}

TEST(LearnedNetwork, OfThePapersSizeLoadsAndRuns) {
  const Index width = test::kSanitized ? 256 : 2'048;
  Record record = record_of(with_weights(box_design(), box_network(1)));
  std::vector<Network::Layer>& layers = record.learned->network->layers;
  // Copies of each unit share its outgoing weights, so the function stays the same.
  const auto copies = static_cast<double>(width);
  layers[0].weights = layers[0].weights.replicate(width / 4, 1).eval();
  layers[1].weights = layers[1].weights.replicate(width / 2, width / 4).eval() * (4 / copies);
  layers[2].weights = layers[2].weights.replicate(1, width / 2).eval() * (2 / copies);
  record.learned->error_proved = false;
  Filter filter(deserialize(serialize(make_design(record))));
  const Result& result = filter(Vector{{1.5, 0}}, Vector{{1.0}}, 1.0);
  EXPECT_EQ(result.status, Status::modified);
  EXPECT_NEAR(result.u(0), 2 - 1.2 * 1.5, 2e-3);
}

}  // namespace
}  // namespace setcbf::internal
