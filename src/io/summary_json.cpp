#include <cmath>

#include "io/json_writer.hpp"
#include "setcbf/summary.hpp"

namespace setcbf {
namespace {

/// Every key is always there. What is unknown or not finite is null.
class SummaryWriter {
 public:
  explicit SummaryWriter(internal::JsonWriter& json) : json_(json) {}

  template <class T>
  void operator()(const char* key, const T& value) {
    json_.key(key);
    write(value);
  }

 private:
  void write(const char* value) { json_.text(value); }
  void write(const std::string& value) { json_.text(value); }
  void write(bool value) { json_.literal(value ? "true" : "false"); }
  void write(int value) { json_.literal(std::to_string(value)); }
  void write(double value) { std::isfinite(value) ? json_.number(value) : json_.literal("null"); }

  void write(const Recovery& recovery) {
    json_.open('{');
    (*this)("largest_s", recovery.largest_s);
    (*this)("theorem_1", to_string(recovery.theorem_1));
    json_.close();
  }

  void write(const LawSummary& law) {
    json_.open('{');
    (*this)("regions", law.regions);
    (*this)("depth", law.depth);
    (*this)("candidates", law.candidates);
    (*this)("operations", law.operations);
    (*this)("bytes", law.bytes);
    json_.close();
  }

  void write(const Approximation& learned) {
    json_.open('{');
    (*this)("model", learned.model);
    (*this)("size", learned.size);
    (*this)("error", learned.error);
    (*this)("error_proved", learned.error_proved);
    (*this)("neighbourhood", learned.neighbourhood);
    json_.close();
  }

  template <class T>
  void write(const std::optional<T>& value) {
    value ? write(*value) : json_.literal("null");
  }

  void write(const std::vector<std::string>& values) {
    json_.open('[');
    for (const std::string& value : values) write(value);
    json_.close();
  }

  void write(const Vector& values) {
    json_.open('[', true);
    for (const double value : values) write(value);
    json_.close();
  }

  internal::JsonWriter& json_;
};

}  // namespace

std::string to_json(const Summary& summary) {
  internal::JsonWriter json;
  SummaryWriter put(json);
  json.open('{');
  put("name", summary.name);
  put("states", summary.states);
  put("inputs", summary.inputs);
  put("remembered_inputs", summary.remembered_inputs);
  put("x_eq", summary.x_eq);
  put("u_eq", summary.u_eq);
  put("method", summary.method);
  put("representation", summary.representation);
  put("size", summary.size);
  put("volume", summary.volume);
  put("share_of_limits", summary.share_of_limits);
  put("share_of_maximal", summary.share_of_maximal);
  put("guarantee", to_string(summary.guarantee));
  put("robust", summary.robust);
  put("contraction", summary.contraction);
  put("shrink", summary.shrink);
  put("tolerance", summary.tolerance);
  put("margin", summary.margin);
  put("recovery", summary.recovery);
  put("explicit_law", summary.explicit_law);
  put("iteration_bound", summary.iteration_bound);
  put("learned", summary.learned);
  put("claims", summary.claims);
  put("assumptions", summary.assumptions);
  put("notes", summary.notes);
  json.close();
  return json.finish();
}

}  // namespace setcbf
