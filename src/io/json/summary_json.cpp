#include "io/json/json_writer.hpp"
#include "io/json/summary_fields.hpp"
#include "setcbf/summary.hpp"

namespace setcbf {
namespace internal {

template <>
struct Fields<Recovery> {
  template <class Visit>
  static void fields(const Recovery& self, Visit&& visit) {
    visit("largest_s", self.largest_s);
    visit("theorem_1", to_string(self.theorem_1));
  }
};

template <>
struct Fields<LawSummary> {
  template <class Visit>
  static void fields(const LawSummary& self, Visit&& visit) {
    visit("regions", self.regions);
    visit("depth", self.depth);
    visit("candidates", self.candidates);
    visit("operations", self.operations);
    visit("bytes", self.bytes);
  }
};

template <>
struct Fields<Approximation> {
  template <class Visit>
  static void fields(const Approximation& self, Visit&& visit) {
    visit("model", self.model);
    visit("size", self.size);
    visit("error", self.error);
    visit("error_proved", self.error_proved);
    visit("neighbourhood", self.neighbourhood);
  }
};

template <>
struct Fields<Summary> {
  template <class Visit>
  static void fields(const Summary& self, Visit&& visit) {
    visit("name", self.name);
    visit("states", self.states);
    visit("inputs", self.inputs);
    visit("parameters", self.parameters);
    visit("uncertain", self.uncertain);
    visit("cells", self.cells);
    visit("remembered_inputs", self.remembered_inputs);
    visit("x_eq", self.x_eq);
    visit("u_eq", self.u_eq);
    visit("method", self.method);
    visit("representation", self.representation);
    visit("size", self.size);
    visit("volume", self.volume);
    visit("share_of_limits", self.share_of_limits);
    visit("share_of_maximal", self.share_of_maximal);
    visit("reach", self.reach);
    visit("ripple", self.ripple);
    visit("estimate_error", self.estimate_error);
    visit("guarantee", to_string(self.guarantee));
    visit("robust", self.robust);
    visit("contraction", self.contraction);
    visit("shrink", self.shrink);
    visit("tolerance", self.tolerance);
    visit("margin", self.margin);
    visit("recovery", self.recovery);
    visit("explicit_law", self.explicit_law);
    visit("iteration_bound", self.iteration_bound);
    visit("work", self.work);
    visit("learned", self.learned);
    visit("claims", self.claims);
    visit("assumptions", self.assumptions);
    visit("notes", self.notes);
  }
};

}  // namespace internal

std::string to_json(const Summary& summary) {
  return internal::json_of(summary);
}

}  // namespace setcbf
