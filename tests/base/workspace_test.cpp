#include "base/workspace.hpp"

#include <gtest/gtest.h>

#include <cstdint>

namespace setcbf::internal {
namespace {

TEST(Workspace, CountsWhatABuilderTakes) {
  const WorkspaceSize size = workspace_size<float>([](runtime::Arena<float>& arena) {
    EXPECT_EQ(arena.reals(5), nullptr);
    arena.reals(4);
    arena.ints(3);
  });
  EXPECT_EQ(size.reals, 12);
  EXPECT_EQ(size.ints, 3);
  EXPECT_EQ(size.bytes(sizeof(float)), 60U);
  EXPECT_EQ(workspace_size([](auto& /*arena*/) {}).bytes(sizeof(double)), 12U);
}

TEST(Workspace, TakesAnothersNumbersAndKeepsItsAlignedPlace) {
  Workspace<> first({20, 2});
  Workspace<> second({20, 2});
  const double* place = second.arena().real_base;
  first.arena().real_base[19] = 7;
  first.arena().int_base[1] = 8;
  second = first;
  ASSERT_EQ(second.arena().real_base, place);
  EXPECT_EQ(reinterpret_cast<std::uintptr_t>(place) % 64, 0U);
  EXPECT_EQ(place[19], 7);
  EXPECT_EQ(second.arena().int_base[1], 8);
}

}  // namespace
}  // namespace setcbf::internal
