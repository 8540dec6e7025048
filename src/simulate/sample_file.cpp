#include "simulate/sample_file.hpp"

#include <algorithm>

namespace setcbf::internal {
namespace {

std::vector<std::string> sample_columns(const Summary& summary, bool timed, bool between_samples) {
  std::vector<std::string> taken = summary.states;
  taken.insert(taken.end(), summary.inputs.begin(), summary.inputs.end());
  taken.insert(taken.end(), summary.parameters.begin(), summary.parameters.end());
  // The user's names stay as they are, and ours give way: a state may well be called s or h.
  const auto ours = [&](std::string name) {
    while (std::find(taken.begin(), taken.end(), name) != taken.end()) name += '_';
    taken.push_back(name);
    return name;
  };
  // An uncertain parameter may share its name with a state or an input.
  std::vector<std::string> ranged = summary.parameters;
  for (const std::string& name : summary.uncertain) ranged.push_back(ours(name));
  std::vector<std::string> columns{ours("s"), ours("run"), ours("step")};
  if (timed) columns.push_back(ours("time"));
  columns.insert(columns.end(), summary.states.begin(), summary.states.end());
  columns.insert(columns.end(), ranged.begin(), ranged.end());
  for (const std::string& input : summary.inputs) columns.push_back(ours(input + "_des"));
  columns.insert(columns.end(), summary.inputs.begin(), summary.inputs.end());
  columns.push_back(ours("h"));
  columns.push_back(ours("status"));
  for (std::size_t i = 0; i < summary.states.size() && between_samples; ++i) {
    for (const char* end : {"_min", "_max"}) columns.push_back(ours(summary.states[i] + end));
  }
  return columns;
}

}  // namespace

SampleFile::SampleFile(const std::filesystem::path& path, const Design& design)
    : file_(path), csv_(file_), dt_(design.problem().system.dt) {
  for (const std::string& name : sample_columns(design.summary(), dt_.has_value(),
                                                design.problem().constraints.between_samples))
    csv_.text(name);
  csv_.end_row();
}

void SampleFile::write(std::optional<double> s, int run, const Sample& sample,
                       const Matrix& course) {
  (s ? csv_.number(*s) : csv_.text("")).integer(run).integer(sample.step);
  if (dt_) csv_.number(static_cast<double>(sample.step) * *dt_);
  for (const VectorView* part : {&sample.x, &sample.parameters, &sample.u_des, &sample.u}) {
    for (const double value : *part) csv_.number(value);
  }
  csv_.number(sample.h).text(s ? to_string(sample.status) : "unfiltered");
  for (Index i = 0; i < course.rows(); ++i) {
    csv_.number(std::min(sample.x(i), course.row(i).minCoeff()));
    csv_.number(std::max(sample.x(i), course.row(i).maxCoeff()));
  }
  csv_.end_row();
}

}  // namespace setcbf::internal
