#include "model/checks.hpp"

#include <fmt/core.h>

#include <cmath>

#include "setcbf/error.hpp"

namespace setcbf::internal {
namespace {

void require_count(Index count, Index wanted, const std::string& key, const char* what,
                   const char* per) {
  if (count == wanted) return;
  throw InputError(key, fmt::format("has {} {}{}, but needs {}: one for each {}", count, what,
                                    count == 1 ? "" : "s", wanted, per));
}

}  // namespace

void require_finite(const Matrix& value, const std::string& key) {
  for (Index i = 0; i < value.rows(); ++i) {
    for (Index j = 0; j < value.cols(); ++j) {
      if (std::isfinite(value(i, j))) continue;
      const std::string place = value.cols() == 1 ? fmt::format("entry {}", i + 1)
                                                  : fmt::format("row {}, column {}", i + 1, j + 1);
      throw InputError(key,
                       fmt::format("{} is {}, but must be a finite number", place, value(i, j)));
    }
  }
}

void require_length(const Vector& value, Index length, const std::string& key, const char* per) {
  require_count(value.size(), length, key, "number", per);
}

void require_rows(const Matrix& value, Index rows, const std::string& key, const char* per) {
  require_count(value.rows(), rows, key, "row", per);
}

void require_columns(const Matrix& value, Index columns, const std::string& key, const char* per) {
  require_count(value.cols(), columns, key, "column", per);
}

void require_vector(const Vector& value, Index length, const std::string& key, const char* per) {
  if (value.size() == 0) return;
  require_length(value, length, key, per);
  require_finite(value, key);
}

void require_between(Index value, Index least, Index most, const std::string& key) {
  if (value >= least && value <= most) return;
  throw InputError(key, fmt::format("is {}, but must be from {} to {}", value, least, most));
}

void require_at_most(Index count, Index most, const std::string& key, const char* what) {
  if (count <= most) return;
  throw InputError(key, fmt::format("has {} {}, but the limit is {}", count, what, most));
}

void require_fraction(double value, const std::string& key) {
  if (value > 0 && value <= 1) return;
  throw InputError(key, fmt::format("is {}, but must be in (0, 1]", value));
}

void require_in_range(double value, const Range& range, const std::string& key) {
  const auto require = [&](bool holds, const char* rule) {
    if (!holds) throw InputError(key, fmt::format("is {}, but must be {}", value, rule));
  };
  switch (range.kind) {
    case Range::Kind::any:
      return;
    case Range::Kind::whole:
      return require_between(static_cast<Index>(value), range.least, range.most, key);
    case Range::Kind::fraction:
      return require_fraction(value, key);
    case Range::Kind::positive:
      return require(value > 0 && value < kInfinity, "positive and finite");
    case Range::Kind::not_negative:
      return require(value >= 0 && value < kInfinity, "finite and at least 0");
  }
}

std::string describe_values(const std::vector<std::string>& names, const Vector& values) {
  std::string text;
  for (Index i = 0; i < values.size(); ++i) {
    text += fmt::format("{}{} = {:.8g}", i == 0 ? "" : ", ", names[i], values(i) + 0.0);
  }
  return text;
}

std::string describe_ranges(const std::vector<std::string>& names, const Vector& lower,
                            const Vector& upper) {
  std::string text;
  for (Index i = 0; i < lower.size(); ++i) {
    text += fmt::format("{}{} from {:.6g} to {:.6g}", i == 0 ? "" : ", ", names[i], lower(i) + 0.0,
                        upper(i) + 0.0);
  }
  return text;
}

std::vector<std::string> names_or_default(const std::vector<std::string>& given, Index count,
                                          const char* prefix) {
  std::vector<std::string> names = given;
  for (Index i = 0; given.empty() && i < count; ++i) {
    names.push_back(fmt::format("{}{}", prefix, i + 1));
  }
  return names;
}

}  // namespace setcbf::internal
