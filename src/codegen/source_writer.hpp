#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/types.hpp"

namespace setcbf::internal {

/// Spells numbers and tables for C and C++ source, and counts the bytes of the tables.
class SourceWriter {
 public:
  /// With `wrapped`, other functions stand between the user and the backend's.
  SourceWriter(std::string name, bool single, bool wrapped = false)
      : name_(std::move(name)), single_(single), wrapped_(wrapped) {}

  const std::string& name() const { return name_; }
  bool single() const { return single_; }
  std::size_t real_bytes() const { return single_ ? sizeof(float) : sizeof(double); }
  std::size_t table_bytes() const { return table_bytes_; }

  /// For constant data that is no table.
  void count_bytes(std::size_t bytes) { table_bytes_ += bytes; }

  /// A literal that reads back as the nearest number of the precision. An infinity or NaN needs
  /// <math.h>. Throws Refusal for a number that overflows.
  std::string real(double value) const;

  /// `static const NAME_real table[] = {...};`, column after column. It has at least one entry.
  std::string reals(std::string_view table, const Matrix& values);

  /// Likewise, of a C type such as "short" whose entries take `entry_bytes` each.
  std::string integers(std::string_view table, const std::vector<int>& values,
                       std::string_view type, std::size_t entry_bytes);

  /// The C expression for sign(barrier) |barrier|^power, to be filled in.
  std::string alpha(double power) const;

  /// Replaces each @NAME@ by the name, each @f@ by the suffix of <math.h>'s functions, and @INIT@
  /// and @STEP@ by the names of the backend's functions.
  std::string fill(std::string_view text) const;

 private:
  std::string name_;
  bool single_;
  bool wrapped_;
  std::size_t table_bytes_ = 0;
};

/// Lines for a block comment, each starting with " * ". Whatever the text holds, it cannot end the
/// comment, continue a line or form a trigraph, and the result is ASCII.
std::string comment_lines(std::string_view text);

}  // namespace setcbf::internal
