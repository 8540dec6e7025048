// Finds the form and the settings in which DAQP does best.
#pragma once

#include "../requests.hpp"
#include "peers.hpp"

namespace setcbf::benchmarks {

/// Requests with setcbf's answers: the inputs, h and the status code.
struct Answered {
  Requests requests;
  Matrix answers;
};

struct Tuned {
  Tuning tuning;
  double miss = internal::kInfinity;  ///< 0 where it is accurate. It grows with the wrong answers.
  double time = internal::kInfinity;

  bool beats(const Tuned& other) const {
    return std::pair(miss, time) < std::pair(other.miss, other.time);
  }
};

/// For each program, the quickest of the settings that agree with the answers in 19 steps of 20,
/// and otherwise the most accurate. Without `judged`, a setting need only solve as many.
Tuned tune(const PeerPrograms& programs, const std::vector<Answered>& runs, bool judged);

/// The condensed horizon with the fewest moves, of 1, 2, 4 and so on, that reaches 95% as far as
/// the design's set on the median ray; or else the longest that was tried.
struct Horizon {
  Form form;
  int moves = 0;
  double reach = 0;  ///< Over that of the design's set, on the median ray.
};
Horizon horizon_like(const Design& design);

}  // namespace setcbf::benchmarks
