#include "cli/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>

#include "cli/command.hpp"
#include "setcbf/error.hpp"

namespace setcbf::internal::cli {
namespace {

volatile std::sig_atomic_t interrupt_requested = 0;

// The first signal asks the work to stop at its next progress report. A second one, or two seconds
// without a report, ends the process. Outputs are renamed into place, so either leaves them whole.
void on_interrupt(int /*signal*/) {
  constexpr unsigned kGraceSeconds = 2;
  if (interrupt_requested != 0) _exit(kInterrupted);
  interrupt_requested = 1;
  alarm(kGraceSeconds);
}

bool write_line(std::FILE* stream, std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), stream);
  if (text.empty() || text.back() != '\n') std::fputc('\n', stream);
  return std::fflush(stream) == 0 && std::ferror(stream) == 0;
}

}  // namespace

/// Handles the signals for as long as it lives, then gives them back to the host program.
class InterruptGuard {
 public:
  InterruptGuard() {
    interrupt_requested = 0;
    struct sigaction action = {};
    action.sa_handler = on_interrupt;
    action.sa_flags = SA_RESTART;
    for (std::size_t i = 0; i < kSignals.size(); ++i) {
      sigaction(kSignals[i], nullptr, &before_[i]);
      if (before_[i].sa_handler != SIG_IGN) sigaction(kSignals[i], &action, nullptr);
    }
  }

  ~InterruptGuard() {
    if (interrupt_requested != 0) alarm(0);
    for (std::size_t i = 0; i < kSignals.size(); ++i) sigaction(kSignals[i], &before_[i], nullptr);
  }

  InterruptGuard(const InterruptGuard&) = delete;
  InterruptGuard& operator=(const InterruptGuard&) = delete;

 private:
  static constexpr std::array kSignals{SIGINT, SIGTERM, SIGALRM};
  std::array<struct sigaction, kSignals.size()> before_{};
};

Console::Console(bool json)
    : json_(json),
      terminal_(isatty(STDERR_FILENO) != 0),
      next_update_(std::chrono::steady_clock::now() + std::chrono::milliseconds(300)) {}

Console::~Console() {
  erase_progress();
}

void Console::print(std::string_view text) {
  erase_progress();
  if (!write_line(stdout, text)) {
    throw InputError(fmt::format("cannot write to standard output: {}", std::strerror(errno)));
  }
}

void Console::print(const Summary& summary) {
  print(json_ ? to_json(summary) : to_text(summary));
}

void Console::tell(std::string_view text) {
  erase_progress();
  write_line(stderr, text);
}

Progress Console::progress() {
  if (!interrupts_) interrupts_ = std::make_unique<InterruptGuard>();
  return [this](std::string_view stage, double fraction) {
    if (interrupt_requested != 0) throw Interrupted();
    if (terminal_) show_progress(stage, fraction);
  };
}

void Console::show_progress(std::string_view stage, double fraction) {
  constexpr int kBarWidth = 20;
  const auto now = std::chrono::steady_clock::now();
  if (now < next_update_) return;
  next_update_ = now + std::chrono::milliseconds(100);
  const double done = fraction > 0 ? std::min(fraction, 1.0) : 0.0;
  const std::string bar(static_cast<std::size_t>(done * kBarWidth), '#');
  const std::string line =
      fmt::format("\r[{:<{}}] {:3.0f}% {:.48}\033[K", bar, kBarWidth, 100 * done, stage);
  std::fputs(line.c_str(), stderr);
  progress_shown_ = true;
}

void Console::erase_progress() {
  if (progress_shown_) std::fputs("\r\033[K", stderr);
  progress_shown_ = false;
}

}  // namespace setcbf::internal::cli
