// Safety filters as a user would build them on DAQP. Like Filter::step, a step takes and gives the
// user's units.
#pragma once

#include <optional>

#include "program.hpp"

namespace setcbf::benchmarks {

/// The least level of a form that holds a state. `squared` minimises its square, which suits a
/// method for quadratic programs.
class GaugeProgram {
 public:
  static Slabs slabs(const Form& form);
  GaugeProgram(const Slabs& slabs, const Settings& settings, bool squared);

  /// NaN where the solve fails.
  double operator()(const double* y);

 private:
  Program program_;
};

/// A form's two programs: the gauge of the state, and the input.
struct PeerPrograms {
  /// The paper's filter on this form of the design's set.
  static PeerPrograms barrier(const internal::DesignData& design, const Form& form);

  /// The nearest first input of a plan of `condensed_horizon`. It has no barrier.
  static PeerPrograms predictive(const internal::DesignData& design, const Form& form);

  const internal::DesignData& design;
  Slabs input;
  std::optional<Slabs> gauge;
  Matrix facets;   ///< Of a listed set, one of each opposite pair.
  Matrix weights;  ///< Of those, for each side.
};

struct Tuning {
  Settings input;
  Settings gauge;
  bool squared = false;
};

class PeerFilter {
 public:
  /// The programs must outlive it.
  PeerFilter(const PeerPrograms& programs, const Tuning& tuning);

  /// False, with the equilibrium's input, where a solve fails.
  bool step(const double* x, const double* u_des, double s, double* u, double* h);

  /// The parts of a step, for tuning. Each is for the state that was taken last.
  void take_state(const double* x);
  double gauge();
  bool nearest_input(const double* u_des, double gauge, double s, double* u);

  /// Makes this the input that was returned last, whatever the answer was.
  void remember(const double* u);

 private:
  const PeerPrograms& programs_;
  const runtime::FilterData<double>& filter_;
  Matrix cost_;
  Program input_;
  std::optional<GaugeProgram> gauge_;
  Vector y_;
  Vector request_;
  Vector values_;
};

}  // namespace setcbf::benchmarks
