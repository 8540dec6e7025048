#pragma once

#include <chrono>
#include <exception>
#include <memory>
#include <string>
#include <string_view>

#include "setcbf/summary.hpp"
#include "setcbf/types.hpp"

namespace setcbf::internal::cli {

/// Thrown from the progress callback after Ctrl-C, so that unfinished files are removed.
struct Interrupted : std::exception {};

class InterruptGuard;

/// Results go to standard output; progress and messages go to standard error.
class Console {
 public:
  explicit Console(bool json);
  ~Console();
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;

  /// Whether --json was given.
  bool json() const { return json_; }

  /// Prints a result and ends its line. Throws InputError when standard output does not take it.
  void print(std::string_view text);

  /// Prints the summary as text or as JSON.
  void print(const Summary& summary);

  /// Prints a message and ends its line.
  void tell(std::string_view text);

  /// For long work: shows its stage on a terminal, and stops it after Ctrl-C.
  Progress progress();

 private:
  void show_progress(std::string_view stage, double fraction);
  void erase_progress();

  bool json_;
  bool terminal_;
  bool progress_shown_ = false;
  std::chrono::steady_clock::time_point next_update_;
  std::unique_ptr<InterruptGuard> interrupts_;
};

}  // namespace setcbf::internal::cli
