#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "setcbf/problem.hpp"
#include "setcbf/summary.hpp"
#include "setcbf/types.hpp"

namespace setcbf {

namespace internal {
struct DesignData;
struct Access;
}  // namespace internal

/// A plant, an invariant set and its certificate. The certificate is checked whenever a Design is
/// made or loaded. Immutable, cheap to copy, and safe to share between threads.
class Design {
 public:
  /// The problem, without the given or recorded set, which the design holds in its own form.
  const Problem& problem() const;
  const Summary& summary() const;

 private:
  friend struct internal::Access;
  explicit Design(std::shared_ptr<const internal::DesignData> data);

  std::shared_ptr<const internal::DesignData> data_;
};

/// Computes an invariant set and proves it. Throws InputError or Refusal.
Design design(const Problem& problem, const Progress& progress = {});

/// Writes a filter file. The path holds either its earlier content or all of the new one.
void save(const Design& design, const std::filesystem::path& file);

/// Reads a filter file and verifies it. Throws InputError when it is malformed, and Refusal when
/// its certificate does not prove what it claims.
Design load(const std::filesystem::path& file);

/// The text of a filter file, and back.
std::string serialize(const Design& design);
Design deserialize(std::string_view text);

}  // namespace setcbf
