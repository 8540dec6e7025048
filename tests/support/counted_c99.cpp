#include "support/counted_c99.hpp"

#include <cstring>

#include "runtime/common/ellipsoid.h"

namespace setcbf::test {
namespace {

using scalar = Counted;
using law_index = int;
#define LAW_STATES (law->plant.states)
#define LAW_INPUTS (law->plant.inputs)
#define LAW_MAX_STATES 12
#define LAW_MAX_INPUTS 4
#include "runtime/explicit/law_step.h"
#include "runtime/network/network_step.h"

template <class Data>
Data with_counted_numbers(const void* bound) {
  Data data;
  std::memcpy(static_cast<void*>(&data), bound, sizeof data);
  return data;
}

}  // namespace

int counted_law_step(const void* bound, Counted* memory, const Counted* x, Counted s, Counted* u,
                     Counted* h) {
  const auto law = with_counted_numbers<law_data>(bound);
  law_work work{};
  Counted input[LAW_MAX_INPUTS] = {};
  const int status =
      law_begin(&law, memory, x, &work) == 0
          ? law_without_state(&law, memory, &work, input)
          : law_finish(&law, memory, u, 1, s * (1 - work.gauge * law.inverse_shrink), &work, input);
  *h = work.h;
  std::copy_n(input, law.plant.inputs, u);
  frame_remember(&law.plant, u, memory);
  return status;
}

int counted_network_step(const void* bound, Counted* memory, const Counted* x, Counted s,
                         Counted* u, Counted* h) {
  const auto net = with_counted_numbers<net_data>(bound);
  net_work work = net_view(&net, memory);
  const Counted gauge = net_observe(&work, x);
  *h = 1 - gauge * work.stretch / net.shrink;
  return net_decide(&work, gauge, s * (1 - gauge / net.shrink), 1, u, u);
}

int counted_network_size(const void* bound) {
  const auto net = with_counted_numbers<net_data>(bound);
  return net_view(&net, nullptr).size;
}

}  // namespace setcbf::test
