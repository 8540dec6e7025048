// Usage: setcbf_against_daqp [--alone | --predictive] FOLDER
// Times setcbf and DAQP on the folder's filter.json, in turns, and prints one JSON object.
// `--alone` leaves DAQP out, and `--predictive` adds a condensed predictive filter.
#include <fmt/core.h>

#include "clock.hpp"
#include "setcbf/error.hpp"
#include "setcbf/filter.hpp"
#include "tuning.hpp"

namespace setcbf::benchmarks {
namespace {

constexpr int kLeastRounds = 2;
constexpr int kMostRounds = 200;
constexpr double kMicroseconds = 1e6;  ///< For the rounds on one run.

Answered answered(const Design& design, const Requests& requests) {
  const Index m = requests.inputs.rows();
  Answered run{requests, Matrix(m + 2, requests.states.cols())};
  Filter filter(design);
  for (Index k = 0; k < run.answers.cols(); ++k) {
    const Result& result = filter(requests.states.col(k), requests.inputs.col(k));
    run.answers.col(k) << result.u, result.h, static_cast<double>(result.status);
  }
  return run;
}

/// The predictive filter's own closed loop under the same requests. It starts again from the
/// equilibrium after a step that failed.
Answered own_loop(const PeerPrograms& programs, const Tuning& tuning, Answered run) {
  const internal::Sampled& plant = programs.design.model.sampled;
  PeerFilter filter(programs, tuning);
  const Index m = run.requests.inputs.rows();
  Matrix& states = run.requests.states;
  for (Index k = 0; k < states.cols(); ++k) {
    const bool solved = filter.step(&states(0, k), &run.requests.inputs(0, k), 1,
                                    &run.answers(0, k), &run.answers(m, k));
    if (k + 1 == states.cols()) break;
    states.col(k + 1) =
        plant.A * states.col(k) + plant.B * run.answers.col(k).head(m) + plant.offset;
    if (!solved) states.col(k + 1) = programs.design.model.frame.x_eq;
  }
  return run;
}

std::string json_of(const Passes& passes) {
  return fmt::format(R"("mean": {}, "worst": {})", passes.mean(), passes.worst());
}

class Contest {
 public:
  Contest(const Design& design, const Answered& run)
      : design_(design),
        run_(run),
        ours_(run.answers.cols()),
        theirs_(run.answers.cols()),
        answers_(run.answers) {}

  /// Without programs, only setcbf runs.
  void run(const PeerPrograms* programs, const Tuning& tuning) {
    const Index m = run_.requests.inputs.rows();
    const double s = design_.problem().filter.s;
    const Index n = run_.requests.states.rows();
    const double* states = run_.requests.states.data();
    const double* requests = run_.requests.inputs.data();
    double* answers = answers_.data();
    const auto step = [=](auto& filter, Index k) {
      double* answer = answers + k * (m + 2);
      answer[m + 1] =
          static_cast<double>(filter.step(states + k * n, requests + k * m, s, answer, answer + m));
    };
    const double end = now() + kMicroseconds;
    for (int round = 0; round < kLeastRounds || (round < kMostRounds && now() < end); ++round) {
      // A few passes of ours take no longer than one of a slow peer, and are as exposed to noise.
      for (int pass = 0; pass < 2; ++pass) ours_.add([&] { return Filter(design_); }, step);
      if (programs != nullptr) theirs_.add([&] { return PeerFilter(*programs, tuning); }, step);
    }
  }

  std::string ours() const {
    const auto statuses = run_.answers.bottomRows(1).array();
    return fmt::format(R"({{{}, "changed": {}, "solver_limits": {}}})", json_of(ours_),
                       (statuses != 0).cast<double>().mean(),
                       (statuses == static_cast<double>(Status::solver_limit)).count());
  }

  /// With the share of its steps that failed, and that differ from ours by 0.1% of a range.
  std::string theirs() const {
    const Vector& scale = internal::model_of(design_).frame.u_scale;
    const Matrix errors = scale.cwiseInverse().asDiagonal() *
                          (answers_ - run_.answers).topRows(scale.size()).cwiseAbs();
    return fmt::format(R"({{{}, "failed": {}, "differing": {}}})", json_of(theirs_),
                       1 - answers_.bottomRows(1).mean(),
                       (errors.colwise().maxCoeff().array() > 2e-3).cast<double>().mean());
  }

 private:
  const Design& design_;
  const Answered& run_;
  Passes ours_;
  Passes theirs_;
  Matrix answers_;
};

std::string predictive_peer(const Design& design, const Answered& loop) {
  const Horizon horizon = horizon_like(design);
  const PeerPrograms programs = PeerPrograms::predictive(internal::data_of(design), horizon.form);
  const Tuning tuning = tune(programs, {own_loop(programs, {{1e-6}, {}}, loop)}, false).tuning;
  const Answered own = own_loop(programs, tuning, loop);
  Contest contest(design, own);
  contest.run(&programs, tuning);
  return fmt::format(R"(, "predictive": {{"moves": {}, "reach": {}, "loop": {}}})", horizon.moves,
                     horizon.reach, contest.theirs());
}

void compare(const std::filesystem::path& folder, const std::string& option) {
  const Design design = load(folder / "filter.json");
  const internal::DesignData& data = internal::data_of(design);
  const std::vector<Answered> runs{answered(design, requests_for(design, folder, "loop")),
                                   answered(design, requests_for(design, folder, "scattered"))};
  std::optional<PeerPrograms> programs;
  Tuned best;
  std::string line = fmt::format(R"({{"kernels": "{}")", internal::kernel_instruction_set());
  std::string form;
  for (const Form& other : option == "--alone" ? std::vector<Form>() : forms_of(data)) {
    const PeerPrograms written = PeerPrograms::barrier(data, other);
    const Tuned tuned = tune(written, runs, true);
    if (programs && !tuned.beats(best)) continue;
    programs.emplace(written);
    best = tuned;
    form = other.name;
  }
  line += fmt::format(R"(, "form": "{}")", form);
  for (std::size_t k = 0; k < runs.size(); ++k) {
    Contest contest(design, runs[k]);
    contest.run(programs ? &*programs : nullptr, best.tuning);
    line += fmt::format(R"(, "{}": {{"ours": {}, "daqp": {}}})", k == 0 ? "loop" : "scattered",
                        contest.ours(), programs ? contest.theirs() : "null");
  }
  if (option == "--predictive") line += predictive_peer(design, runs[0]);
  fmt::print("{}}}\n", line);
}

}  // namespace
}  // namespace setcbf::benchmarks

int main(int count, char** arguments) {
  const std::string option = count == 3 ? arguments[1] : "";
  if (count != 2 && option != "--alone" && option != "--predictive") {
    fmt::print(stderr, "Usage: setcbf_against_daqp [--alone | --predictive] FOLDER\n");
    return 2;
  }
  try {
    setcbf::benchmarks::compare(arguments[count - 1], option);
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
  }
}
