// The C99 steps take plain structs of numbers and pointers. A function `bind_...` lists the members
// of one with their values, as `bind(name, member, value)`. The host assigns them with `Assign`,
// and code generation prints them, so both run on the same data.
#pragma once

#include <string>
#include <vector>

#include "runtime/common/data.hpp"

namespace setcbf::internal {

namespace c99 {
using scalar = double;
}

/// The values must outlive the struct.
struct Assign {
  template <class Member, class Value>
  void operator()(const std::string& /*name*/, Member& member, const Value& value) const {
    member = plain(value);
  }

 private:
  static int plain(int value) { return value; }
  static double plain(double value) { return value; }
  template <class T>
  static const T* plain(const runtime::Array<T>& values) {
    return values.data;
  }
  template <class T>
  static const T* plain(const std::vector<T>& values) {
    return values.data();
  }
};

/// For the member `plant` of a step's data.
template <class Bind>
void bind_plant(frame_plant<double>& to, const runtime::PlantData<double>& plant, Bind& bind) {
  bind("plant.measured", to.measured, plant.measured);
  bind("plant.states", to.states, plant.states);
  bind("plant.inputs", to.inputs, plant.inputs);
  bind("plant.rate_limited", to.rate_limited, plant.rate_limited ? 1 : 0);
  bind("plant.x_eq", to.x_eq, plant.x_eq);
  bind("plant.x_gain", to.x_gain, plant.x_gain);
  bind("plant.u_eq", to.u_eq, plant.u_eq);
  bind("plant.u_gain", to.u_gain, plant.u_gain);
  bind("plant.u_scale", to.u_scale, plant.u_scale);
  bind("plant.lower", to.lower, plant.input.lower);
  bind("plant.upper", to.upper, plant.input.upper);
  bind("plant.rate_lower", to.rate_lower, plant.rate.lower);
  bind("plant.rate_upper", to.rate_upper, plant.rate.upper);
}

}  // namespace setcbf::internal
