// Usage: setcbf_benchmarks [--benchmark_...] [FOLDER...]
// Times the design and the steps of each folder's problem.yaml; by default, of the four cases.
// A filter.json in the folder is loaded instead.
#include <benchmark/benchmark.h>
#include <malloc.h>

#include <algorithm>
#include <chrono>
#include <fstream>
#include <memory>
#include <optional>
#include <vector>

#include "filter/engine.hpp"
#include "requests.hpp"
#include "setcbf/error.hpp"
#include "setcbf/filter.hpp"

namespace setcbf::benchmarks {
namespace {

using Clock = std::chrono::steady_clock;
using internal::Index;

struct Workload {
  std::filesystem::path folder;
  std::optional<Design> made;

  const Design& design() {
    if (!made && std::filesystem::exists(folder / "filter.json"))
      made = load(folder / "filter.json");
    if (!made) made = setcbf::design(load_problem(folder / "problem.yaml"));
    return *made;
  }
};

double heap_bytes() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

/// The most memory that this process has held so far.
double peak_bytes() {
  std::ifstream status("/proc/self/status");
  double kibibytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:") status >> kibibytes;
  }
  return 1024 * kibibytes;
}

void time_design(benchmark::State& state, Workload& workload) {
  for ([[maybe_unused]] auto pass : state) {
    workload.made.reset();
    workload.design();
  }
  const Summary& summary = workload.design().summary();
  state.SetLabel(summary.representation);
  state.counters["peak_bytes"] = peak_bytes();
  state.counters["size"] = summary.size;
  if (summary.share_of_limits) state.counters["share_of_limits"] = *summary.share_of_limits;
  state.counters["workspace_bytes"] =
      static_cast<double>(internal::KernelInstance(internal::data_of(workload.design())).bytes());
  const std::string text = serialize(workload.design());
  const double before = heap_bytes();
  const Filter loaded(deserialize(text));
  state.counters["loaded_bytes"] = heap_bytes() - before;
}

/// The errors are in units of h, and of each input's half range.
void report_errors(benchmark::State& state, const Design& design, const Requests& requests,
                   const Matrix& answers) {
  const Index m = requests.inputs.rows();
  state.counters["solver_limits"] = static_cast<double>(
      (answers.row(m + 1).array() == static_cast<double>(Status::solver_limit)).count());
  if (requests.expected.size() == 0) return;
  const Matrix errors = (answers - requests.expected).cwiseAbs();
  const Matrix ranked = errors.array().isNaN().select(internal::kInfinity, errors);
  const Vector worst = ranked.rowwise().maxCoeff();
  const Vector& scale = internal::model_of(design).frame.u_scale;
  state.counters["error_u"] = worst.head(m).cwiseQuotient(scale).maxCoeff();
  state.counters["error_h"] = worst(m);
  state.counters["wrong_statuses"] = static_cast<double>((errors.row(m + 1).array() != 0).count());
}

/// Each pass starts from a fresh filter, and each step keeps its least time over the passes. That
/// time includes one reading of the clock, as a solver's own timer does.
void time_steps(benchmark::State& state, Workload& workload, const std::string& kind) {
  const Design& design = workload.design();
  const Requests requests = requests_for(design, workload.folder, kind);
  const Index m = requests.inputs.rows();
  const Index count = requests.states.cols();
  Matrix answers(m + 2, count);
  Vector times = Vector::Constant(count, internal::kInfinity);
  for ([[maybe_unused]] auto pass : state) {
    Filter filter(design);
    const double s = filter.s();
    for (Index k = 0; k < count; ++k) {
      const Clock::time_point start = Clock::now();
      const Status status = filter.step(&requests.states(0, k), &requests.inputs(0, k), s,
                                        &answers(0, k), &answers(m, k));
      const std::chrono::duration<double, std::micro> taken = Clock::now() - start;
      times(k) = std::min(times(k), taken.count());
      answers(m + 1, k) = static_cast<double>(status);
    }
  }
  state.SetLabel(internal::kernel_instruction_set());
  report_errors(state, design, requests, answers);
  std::sort(times.begin(), times.end());
  state.counters["mean_us"] = times.mean();
  state.counters["p99_us"] = times((99 * count + 99) / 100 - 1);
  state.counters["worst_us"] = times(count - 1);
}

/// A failure shows in that benchmark's line, and the others still run.
template <class Run>
benchmark::internal::Benchmark* add(const std::string& name, Run run) {
  return benchmark::RegisterBenchmark(name.c_str(), [run](benchmark::State& state) {
    try {
      run(state);
    } catch (const Error& error) {
      state.SkipWithError(error.what());
    }
  });
}

void add_workload(const std::filesystem::path& folder) {
  const auto workload = std::make_shared<Workload>(Workload{folder, {}});
  const std::string name = (folder / "").parent_path().filename().string();
  add("design/" + name, [=](benchmark::State& state) { time_design(state, *workload); })
      ->Iterations(1)
      ->Unit(benchmark::kMillisecond);
  for (const std::string kind : {"loop", "scattered"}) {
    add(std::string("step/").append(name).append("/").append(kind),
        [=](benchmark::State& state) { time_steps(state, *workload, kind); })
        ->Iterations(25)
        ->Unit(benchmark::kMicrosecond);
  }
}

}  // namespace
}  // namespace setcbf::benchmarks

int main(int count, char** arguments) {
  benchmark::Initialize(&count, arguments);
  std::vector<std::filesystem::path> folders(arguments + 1, arguments + count);
  if (folders.empty()) {
    for (const char* name : {"halfspaces", "vertices", "zonotope", "predictive"}) {
      folders.push_back(std::filesystem::path(SETCBF_CASES) / name);
    }
  }
  for (const std::filesystem::path& folder : folders) setcbf::benchmarks::add_workload(folder);
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
