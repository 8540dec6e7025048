// What a filter with measured parameters checks on loading, and does with values that it is given.
#include <gmock/gmock.h>

#include "setcbf/setcbf.hpp"
#include "support/designs.hpp"
#include "support/paths.hpp"

namespace setcbf::test {
namespace {

using internal::Cell;
using internal::Record;

Design stored_schedule(const std::string& name) {
  return load(source_path("tests/data/format-2/" + name + ".json"));
}

TEST(ScheduleOnLoading, IsRefusedOnceItNoLongerProvesItsClaims) {
  const std::vector<std::pair<const char*, std::function<void(Record&)>>> changes{
      {"a faster parameter", [](Record& r) { *r.problem.parameters[0].rate *= 20; }},
      {"no rate", [](Record& r) { r.problem.parameters[0].rate.reset(); }},
      {"another plant", [](Record& r) { r.problem.expressions[0].text += " * 1.3"; }},
      {"a moved edge",
       [](Record& r) {
         Vector& edges = r.schedule->edges[0];
         edges(1) = 0.01 * edges(1) + 0.99 * edges(2);
       }},
      {"swapped cells",
       [](Record& r) { std::swap(r.schedule->cells.front(), r.schedule->cells.back()); }},
      {"no time to shrink",
       [](Record& r) {
         for (Cell& cell : r.schedule->cells) cell.steps = 1;
       }},
      {"sets that do not shrink", [](Record& r) {
         r.frame.tightening->variation->floor = 1;
         for (Cell& cell : r.schedule->cells) {
           if (cell.frame) cell.frame->tightening->variation->floor = 1;
         }
       }}};
  for (const char* name : {"listed_cells", "implicit_cells"}) {
    const Design stored = stored_schedule(name);
    for (const auto& [what, change] : changes) {
      Record record = internal::record_of(stored);
      change(record);
      EXPECT_THROW(internal::make_design(record), Refusal) << name << " with " << what;
    }
  }
}

TEST(ScheduleOnLoading, ChecksTheLinksOfImplicitSets) {
  Record record = internal::record_of(stored_schedule("implicit_cells"));
  Record wrong = record;
  wrong.schedule->cells[0].links[0].map *= 2;
  EXPECT_THROW(internal::make_design(wrong), Refusal);
  record.schedule->cells[0].links.clear();
  EXPECT_THROW(internal::make_design(record), Error);
}

TEST(ScheduleOnLoading, NamesAShapeThatDoesNotFit) {
  const std::vector<std::function<void(Record&)>> changes{
      [](Record& r) { r.schedule->cells.pop_back(); },
      [](Record& r) { r.schedule->cells[0].set.reset(); },
      [](Record& r) { r.schedule->cells[0].inputs.clear(); },
      [](Record& r) { r.schedule->cells[0].steps = NAN; },
      [](Record& r) { r.schedule->edges[0].reverseInPlace(); },
      [](Record& r) { r.schedule->edges.clear(); },
      [](Record& r) { r.problem.parameters[0].range(1) += 0.1; },
      [](Record& r) { r.schedule.reset(); }};
  const Design stored = stored_schedule("listed_cells");
  for (std::size_t k = 0; k < changes.size(); ++k) {
    Record record = internal::record_of(stored);
    changes[k](record);
    EXPECT_THROW(internal::make_design(record), InputError) << k;
  }
}

TEST(MeasuredParameter, OutOfItsRangeOrNotFiniteShowsInTheStatus) {
  const Design stored = stored_schedule("listed_cells");
  const Vector range = stored.problem().parameters[0].range;
  Filter filter(stored);
  const Vector rest = vector_of({0});
  const auto step = [&](double value) { return filter(vector_of({0, 0, value}), rest); };
  EXPECT_EQ(step(range(0)).status, Status::passed);
  const Result at_the_end = step(range(1));
  EXPECT_EQ(at_the_end.status, Status::passed);
  const Result beyond = step(range(1) + 1e-9);
  EXPECT_EQ(beyond.status, Status::best_effort);
  EXPECT_EQ(beyond.u, at_the_end.u);
  for (const double value : {NAN, INFINITY}) EXPECT_EQ(step(value).status, Status::bad_state);
  EXPECT_EQ(step(range(1)).status, Status::passed);
  EXPECT_THROW(filter(vector_of({0, 0}), rest), InputError);
}

TEST(MeasuredParameter, IsRefusedByNameForALawAndALearnedBarrier) {
  const Design stored = stored_schedule("listed_cells");
  const std::string words =
      "cannot follow the measured parameter " + stored.summary().parameters[0];
  EXPECT_THAT(refusal_from([&] { make_explicit(stored); }), testing::HasSubstr(words));
  EXPECT_THAT(refusal_from([&] { learn(stored, {}); }), testing::HasSubstr(words));
}

}  // namespace
}  // namespace setcbf::test
