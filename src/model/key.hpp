// What can be said about a key of the problem file. The keys themselves are in problem_keys.hpp.
#pragma once

#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "base/types.hpp"
#include "setcbf/problem.hpp"

namespace setcbf::internal {

/// Whose names the rows or columns of a value have.
enum class Space {
  none,
  states,
  inputs,
  outputs,
  disturbances,
  augmented,  ///< The states, then the remembered inputs.
  region,     ///< That of the region which holds the key.
};

/// How a value is written, where its type does not say that. The reader and the schema each have an
/// overload for every form.
namespace form {
struct ByType {};
struct Rows {  ///< A matrix with one row for each name.
  Space space;
};
struct Columns {  ///< A matrix with one column for each name.
  Space space;
};
struct Over {  ///< A region.
  Space space;
};
struct SquareOrDiagonal {};
struct Trajectories {};
struct Alpha {};
struct NumberOrAuto {};
struct Requests {};
struct Derived {};  ///< No key of a problem file: another key's form sets it.
}  // namespace form

/// The values that a number may take.
struct Range {
  enum class Kind { any, whole, fraction, positive, not_negative };

  Kind kind = Kind::any;
  int least = 0;  ///< With `most`, for `whole`.
  int most = 0;
};

/// The default of a key is that of its member in setcbf/problem.hpp. It may never change, since
/// filter files leave a key out where it has that value.
template <class Form = form::ByType>
struct Key {
  const char* name;
  const char* meaning;  ///< For the manual and for editors, in Markdown.
  Form form = {};

  const char* stored_name = name;
  const char* default_text = nullptr;
  Range range = {};
  std::optional<Method> method = {};
  bool is_required = false;
  bool is_blank_allowed = false;
  bool is_always_stored = false;

  Key required() const { return with(&Key::is_required, true); }

  /// The key with no value counts as left out, as it does for any optional section.
  Key may_be_blank() const { return with(&Key::is_blank_allowed, true); }

  /// What leaving the key out means, where the member is then empty.
  Key by_default(const char* text) const { return with(&Key::default_text, text); }

  Key between(int least, int most) const {
    return with(&Key::range, Range{Range::Kind::whole, least, most});
  }
  Key fraction() const { return with(&Key::range, Range{Range::Kind::fraction}); }
  Key positive() const { return with(&Key::range, Range{Range::Kind::positive}); }
  Key not_negative() const { return with(&Key::range, Range{Range::Kind::not_negative}); }

  /// Only this method uses the key. Under another, the summary says so.
  Key only_for(Method owner) const { return with(&Key::method, owner); }

  Key stored_as(const char* other) const { return with(&Key::stored_name, other); }

  /// Every filter file has the key, even at its default. A new key must not say this: older files
  /// lack it.
  Key always_stored() const { return with(&Key::is_always_stored, true); }

 private:
  template <class Member, class Value>
  Key with(Member Key::*member, const Value& value) const {
    Key changed = *this;
    changed.*member = value;
    return changed;
  }
};

template <class Form = form::ByType>
Key<Form> key(const char* name, const char* meaning, Form form = {}) {
  return {name, meaning, form};
}

/// `Keys<Section>::list(visit)` calls `visit(&Section::member, key)` for each key, in the order of
/// the files.
template <class Section>
struct Keys {
  static constexpr bool kIsSection = false;
};

struct SectionKeys {
  static constexpr bool kIsSection = true;
};

/// Whether a member differs from its default. That of an optional, a list or a matrix is empty.
template <class T>
bool is_set(const std::optional<T>& value, const std::optional<T>& /*by_default*/) {
  return value.has_value();
}

template <class T>
bool is_set(const T& value, const T& by_default) {
  if constexpr (Keys<T>::kIsSection) {
    bool any = false;
    Keys<T>::list([&](auto member, const auto& /*key*/) {
      any = any || is_set(value.*member, by_default.*member);
    });
    return any;
  } else if constexpr (std::is_scalar_v<T> || std::is_same_v<T, std::string>) {
    return value != by_default;
  } else {
    return value.size() > 0;
  }
}

}  // namespace setcbf::internal
