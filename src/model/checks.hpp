// Checks of one key of a problem. Each throws InputError with the value and the rule.
#pragma once

#include <string>
#include <vector>

#include "base/types.hpp"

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

/// In (0, 1].
void require_fraction(double value, const std::string& key);

/// "position = 5, speed = 1".
std::string describe_values(const std::vector<std::string>& names, const Vector& values);

/// The given names, or prefix1, prefix2, ... when there are none.
std::vector<std::string> names_or_default(const std::vector<std::string>& given, Index count,
                                          const char* prefix);

}  // namespace setcbf::internal
