// Checks of one key of a problem. Each throws InputError with the value and the rule.
#pragma once

#include <string>
#include <vector>

#include "base/types.hpp"
#include "model/key.hpp"

namespace setcbf::internal {

void require_finite(const Matrix& value, const std::string& key);

/// `per` names what there is one entry, row or column for, such as "state".
void require_length(const Vector& value, Index length, const std::string& key, const char* per);
void require_rows(const Matrix& value, Index rows, const std::string& key, const char* per);
void require_columns(const Matrix& value, Index columns, const std::string& key, const char* per);

/// An empty vector passes; any other must be finite and of this length.
void require_vector(const Vector& value, Index length, const std::string& key, const char* per);

void require_between(Index value, Index least, Index most, const std::string& key);
void require_at_most(Index count, Index most, const std::string& key, const char* what);

void require_in_range(double value, const Range& range, const std::string& key);

/// Checks each number of a section against the range of its key.
template <class Section>
void require_ranges(const Section& section, const std::string& name) {
  Keys<Section>::list([&](auto member, const auto& key) {
    const auto& value = section.*member;
    using Value = std::decay_t<decltype(value)>;
    if constexpr (std::is_same_v<Value, int> || std::is_same_v<Value, double>) {
      require_in_range(value, key.range, name + '.' + key.name);
    } else if constexpr (std::is_same_v<Value, std::optional<int>> ||
                         std::is_same_v<Value, std::optional<double>>) {
      if (value) require_in_range(*value, key.range, name + '.' + key.name);
    }
  });
}

/// In (0, 1].
void require_fraction(double value, const std::string& key);

/// "position = 5, speed = 1".
std::string describe_values(const std::vector<std::string>& names, const Vector& values);

/// "mass from 3 to 6, rpm from 0 to 4000".
std::string describe_ranges(const std::vector<std::string>& names, const Vector& lower,
                            const Vector& upper);

/// The given names, or prefix1, prefix2, ... when there are none.
std::vector<std::string> names_or_default(const std::vector<std::string>& given, Index count,
                                          const char* prefix);

}  // namespace setcbf::internal
