// What a filter file stores of a problem.
#pragma once

#include <type_traits>

#include "io/json/fields.hpp"
#include "model/problem_keys.hpp"

namespace setcbf::internal {

template <>
struct Fields<Disc> {
  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("first", self.first);
    visit("second", self.second);
    visit("radius", self.radius);
    visit("sides", self.sides);
  }
};

template <>
struct Fields<Parameter> {
  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("name", self.name);
    visit("value", self.value, self.value.empty() ? Presence::at_default : Presence::optional);
    visit("range", self.range);
    visit("measured", self.measured, self.measured ? Presence::optional : Presence::at_default);
    visit("rate", self.rate);
  }
};

template <>
struct Fields<Expression> {
  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("key", self.key);
    visit("row", self.row);
    visit("column", self.column);
    visit("text", self.text);
  }
};

template <>
struct Fields<ParameterCourse> {
  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("name", self.name);
    visit("motion", self.motion);
    visit("values", self.values);
  }
};

/// A key at its default is left out, unless every file has it. So a new key changes neither the
/// files that do not use it nor the reading of older ones.
template <class Section>
struct Fields<Section, std::enable_if_t<Keys<Section>::kIsSection>> {
  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    const Section defaults{};
    Keys<Section>::list([&](auto member, const auto& key) {
      const Presence presence = key.is_always_stored                     ? Presence::required
                                : is_set(self.*member, defaults.*member) ? Presence::optional
                                                                         : Presence::at_default;
      visit(key.stored_name, self.*member, presence);
    });
  }
};

}  // namespace setcbf::internal
