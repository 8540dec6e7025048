// Usage: setcbf_sweep FOLDER FIRST_SEED COUNT [THREADS] [STEPS]
// Runs the trial of each seed, and prints what became of them. A problem that shows a fault is
// saved as FOLDER/SEED.yaml, and a run of that one seed replays it. Exits with 1 after a fault.
#include <fmt/core.h>

#include <atomic>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <thread>

#include "sweep/trial.hpp"

namespace setcbf::test {
namespace {

class Sweep {
 public:
  Sweep(std::filesystem::path folder, std::uint64_t first, std::uint64_t count,
        TrialOptions options)
      : folder_(std::move(folder)),
        next_(first),
        end_(first + count),
        replay_(count == 1),
        options_(options) {
    std::filesystem::create_directories(folder_);
  }

  void work() {
    for (std::uint64_t seed = next_++; seed < end_; seed = next_++) {
      const auto start = std::chrono::steady_clock::now();
      const RandomProblem problem = random_problem(seed);
      // Saved first, so that a crash or an interruption leaves it behind too.
      const std::filesystem::path file = folder_ / fmt::format("{}.yaml", seed);
      std::ofstream(file) << problem.text;
      const Trial trial = run_trial(problem, seed, options_);
      if (trial.faults.empty() && !replay_) std::filesystem::remove(file);
      const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
      add(seed, trial, taken.count());
    }
  }

  int finish() const {
    for (const auto& [name, count] : counts_) fmt::print("{:12} {}\n", count, name);
    fmt::print("{} problems, {} steps, {} with a fault\n", problems_, steps_, faulty_);
    return faulty_ > 0 ? 1 : 0;
  }

 private:
  void add(std::uint64_t seed, const Trial& trial, double seconds) {
    const std::lock_guard<std::mutex> lock(mutex_);
    ++problems_;
    steps_ += trial.steps;
    faulty_ += trial.faults.empty() ? 0 : 1;
    std::ofstream log(folder_ / "log.txt", std::ios::app);
    log << fmt::format("{} took {:.1f} s\n", seed, seconds);
    for (const auto& [name, count] : trial.counts) {
      counts_[name] += count;
      log << fmt::format("{} {} {}\n", seed, count, name);
    }
    for (const std::string& fault : trial.faults) fmt::print("FAULT at seed {}: {}\n", seed, fault);
    std::fflush(stdout);
  }

  std::filesystem::path folder_;
  std::atomic<std::uint64_t> next_;
  std::uint64_t end_;
  bool replay_;  ///< A single problem is kept, whatever becomes of it.
  TrialOptions options_;
  std::mutex mutex_;
  std::map<std::string, std::int64_t> counts_;
  std::int64_t problems_ = 0;
  std::int64_t steps_ = 0;
  std::int64_t faulty_ = 0;
};

}  // namespace
}  // namespace setcbf::test

int main(int count, char** arguments) try {
  if (count < 4) throw std::invalid_argument("too few arguments");
  setcbf::test::TrialOptions options;
  if (count > 5) options.steps = std::stoll(arguments[5]);
  setcbf::test::Sweep sweep(arguments[1], std::stoull(arguments[2]), std::stoull(arguments[3]),
                            options);
  std::vector<std::thread> threads(count > 4 ? std::stoul(arguments[4]) : 1);
  for (std::thread& thread : threads) thread = std::thread([&] { sweep.work(); });
  for (std::thread& thread : threads) thread.join();
  return sweep.finish();
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\nUsage: setcbf_sweep FOLDER FIRST_SEED COUNT [THREADS] [STEPS]\n",
               error.what());
  return 2;
}
