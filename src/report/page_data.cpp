#include "report/page_data.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "filter/record.hpp"
#include "io/json_text.hpp"
#include "io/text.hpp"
#include "report/views.hpp"
#include "simulate/extremes.hpp"
#include "simulate/trace_buffer.hpp"

namespace setcbf::internal {
namespace {

constexpr Index kTraceBytes = 7'500'000;
constexpr Index kMostSamplesDrawn = 6'000;
constexpr int kEveryPairUpTo = 12;
constexpr int kMostPairs = 100;
constexpr std::array kLevels{0.75, 0.5, 0.25, 0.0, -0.25, -0.5};

/// Enough digits to resolve a millionth of a signal's scale, however far it is from 0.
int digits_for(double origin, double scale) {
  return 6 + static_cast<int>(std::min(std::log10(1 + std::abs(origin) / scale) + 0.5, 11.0));
}

/// A JSON list, with null for what is not finite.
template <class Values>
std::string rounded_list(const Values& values, int digits) {
  std::string text = "[";
  for (const double value : values) {
    if (text.size() > 1) text += ',';
    text += std::isfinite(value) ? fmt::format("{:.{}g}", value, digits) : "null";
  }
  return text + "]";
}

std::string rounded_columns(const Matrix& table, const Vector& origin, const Vector& scale) {
  std::vector<std::string> columns;
  for (Index j = 0; j < table.cols(); ++j) {
    columns.push_back(rounded_list(table.col(j), digits_for(origin(j), scale(j))));
  }
  return fmt::format("[{}]", fmt::join(columns, ","));
}

std::string trace_text(const Trace& trace, const Frame& frame) {
  std::string statuses;
  for (const Status status : trace.status) statuses += std::to_string(static_cast<int>(status));
  return fmt::format(
      R"({{"step":[{}],"x":{},"request":{},"u":{},"h":{},"margin":{},"status":"{}"}})",
      fmt::join(trace.step, ","), rounded_columns(trace.x, frame.x_eq, frame.x_scale),
      rounded_columns(trace.u_des, frame.u_eq, frame.u_scale),
      rounded_columns(trace.u, frame.u_eq, frame.u_scale), rounded_list(trace.h, 6),
      rounded_list(trace.margin, 6), statuses);
}

/// The trace in at most `bytes`, unless its peaks alone need more.
std::string trace_within(const Trace& trace, const Frame& frame, Index bytes) {
  for (Index samples = kMostSamplesDrawn;; samples = samples * 2 / 3) {
    std::string text = trace_text(thinned(trace, samples), frame);
    if (static_cast<Index>(text.size()) <= bytes || samples < 16) return text;
  }
}

std::string signals_json(const Limits& limits, const Vector& origin, const Vector& scale) {
  const Vector lower = extremes(limits, origin, scale, -1);
  const Vector upper = extremes(limits, origin, scale, 1);
  std::vector<std::string> signals;
  for (Index i = 0; i < origin.size(); ++i) {
    signals.push_back(json_object({{"name", json_string(limits.names[i])},
                                   {"origin", json_number(origin(i))},
                                   {"scale", json_number(scale(i))},
                                   {"lower", json_number(lower(i))},
                                   {"upper", json_number(upper(i))}}));
  }
  return json_list(signals);
}

std::string outline_json(const Outline& outline) {
  std::vector<std::string> corners;
  for (const PlanePoint& point : outline) corners.push_back(rounded_list(point, 6));
  return json_list(corners);
}

Outline reframed(Outline outline, const StatePair& pair, const Frame& from, const Frame& to) {
  for (PlanePoint& point : outline) {
    for (const int k : {0, 1}) {
      const int i = pair[k];
      point[k] = (from.x_eq(i) - to.x_eq(i) + point[k] * from.x_scale(i)) / to.x_scale(i);
    }
  }
  return outline;
}

/// A gauge needs only its zero line, which the page scales to the other levels.
JsonMembers slice_members(BarrierSlicer& slicer, const StatePair& pair) {
  JsonMembers slice{{"zero", outline_json(slicer.level_line(pair, 0))}};
  if (slicer.homogeneous()) return slice;
  std::vector<std::string> lines(kLevels.size());
  for (std::size_t k = 0; k < lines.size(); ++k) {
    lines[k] = outline_json(slicer.level_line(pair, kLevels[k]));
  }
  slice.emplace_back("levels", json_list(lines));
  return slice;
}

/// Every pair of a small plant; of a large one, neighbours and the pair that was asked for.
std::vector<StatePair> pairs_to_draw(int states, const StatePair& asked) {
  const StatePair first{std::min(asked[0], asked[1]), std::max(asked[0], asked[1])};
  std::vector<StatePair> pairs{first};
  for (int gap = 1; gap < (states <= kEveryPairUpTo ? states : 2); ++gap) {
    for (int i = 0; i + gap < states && pairs.size() < kMostPairs; ++i) {
      if (StatePair{i, i + gap} != first) pairs.push_back({i, i + gap});
    }
  }
  return pairs;
}

std::string planes_json(const Design& design, const ReportOptions& options, const StatePair& asked,
                        const Progress& progress) {
  const Model& model = model_of(design);
  BarrierSlicer slicer(design);
  std::optional<BarrierSlicer> compared;
  if (options.comparison) compared.emplace(options.comparison->design);
  std::optional<SetProjector> projector;
  if (model.plant.states() > 2) projector.emplace(record_of(design).set, model.plant);

  const auto pairs = pairs_to_draw(static_cast<int>(model.sampled.A.rows()), asked);
  std::vector<std::string> planes;
  for (const StatePair& pair : pairs) {
    report(progress, "drawing the set",
           static_cast<double>(planes.size()) / static_cast<double>(pairs.size()));
    JsonMembers slice = slice_members(slicer, pair);
    slice.emplace_back("limits", outline_json(limits_outline(model, pair, true)));
    if (compared) {
      const Frame& own = model_of(options.comparison->design).frame;
      const Outline zero = reframed(compared->level_line(pair, 0), pair, own, model.frame);
      slice.emplace_back("compared", outline_json(zero));
    }
    JsonMembers plane{{"pair", rounded_list(pair, 6)}, {"slice", json_object(slice)}};
    if (projector) {
      plane.emplace_back(
          "projection",
          json_object({{"set", outline_json(projector->project(pair))},
                       {"limits", outline_json(limits_outline(model, pair, false))}}));
    }
    planes.push_back(json_object(plane));
  }
  return json_list(planes);
}

/// The barrier along the only state, from well outside the set on one side to the other.
std::string profile_json(const Design& design) {
  constexpr int kPointsPerSide = 50;
  const Frame& frame = model_of(design).frame;
  Filter filter(design);
  const auto barrier = [&](double x) { return filter.barrier(Vector::Constant(1, x)); };
  std::vector<std::string> points;
  for (int k = -kPointsPerSide; k <= kPointsPerSide; ++k) {
    const double unit = (k < 0 ? -1 : 1) * frame.x_scale(0);
    const double edge = unit / std::max(1 - barrier(frame.x_eq(0) + unit), 1 / kFarLimit);
    const double x =
        frame.x_eq(0) + 1.25 * edge / design.summary().shrink * std::abs(k) / kPointsPerSide;
    points.push_back(json_object({{"x", json_number(x)}, {"y", json_number(barrier(x))}}));
  }
  return json_list(points);
}

struct DrawnRun {
  const Outcome* outcome;
  const char* kind;
  std::string label;
};

std::vector<DrawnRun> runs_to_draw(const Simulation& simulation, const ReportOptions& options) {
  std::vector<DrawnRun> runs;
  for (const Outcome& run : simulation.filtered) runs.push_back({&run, "filtered", run_label(run)});
  if (options.comparison) {
    for (const Outcome& run : options.comparison->filtered) {
      runs.push_back({&run, "compared", run_label(run, options.comparison_name)});
    }
  }
  if (const std::optional<Outcome>& run = simulation.unfiltered) {
    runs.push_back({&*run, "unfiltered", run_label(*run)});
  }
  return runs;
}

std::string runs_json(const Simulation& simulation, const ReportOptions& options) {
  const std::vector<DrawnRun> runs = runs_to_draw(simulation, options);
  const Frame& frame = model_of(simulation.design).frame;
  std::vector<std::string> items;
  for (const DrawnRun& run : runs) {
    const StepTimes& times = run.outcome->step_times;
    const Index bytes = kTraceBytes / static_cast<Index>(runs.size());
    items.push_back(json_object({{"label", json_string(run.label)},
                                 {"kind", json_string(run.kind)},
                                 {"edges", rounded_list(times.edges, 4)},
                                 {"counts", fmt::format("[{}]", fmt::join(times.counts, ","))},
                                 {"trace", trace_within(run.outcome->trace, frame, bytes)}}));
  }
  return json_list(items);
}

}  // namespace

StatePair asked_pair(const std::vector<std::string>& names, const ReportOptions& options) {
  if (options.plane.empty()) return {0, 1};
  StatePair pair{};
  for (std::size_t k = 0; k < 2 && k < options.plane.size(); ++k) {
    pair[k] =
        static_cast<int>(std::find(names.begin(), names.end(), options.plane[k]) - names.begin());
  }
  if (options.plane.size() != 2 || pair[0] == pair[1] ||
      std::max(pair[0], pair[1]) == static_cast<int>(names.size())) {
    throw InputError("plane", fmt::format("is \"{}\"; it must name two of the states ({})",
                                          fmt::join(options.plane, ","), fmt::join(names, ", ")));
  }
  return pair;
}

std::string run_label(const Outcome& outcome, const std::string& filter_name) {
  if (!outcome.s) return "no filter";
  return fmt::format("s = {}{}{}", *outcome.s, filter_name.empty() ? "" : ", ", filter_name);
}

std::string page_data(const Simulation& simulation, const ReportOptions& options,
                      const Progress& progress) {
  const Design& design = simulation.design;
  const Sampled& plant = model_of(design).sampled;
  const Frame& frame = model_of(design).frame;
  const StatePair asked = asked_pair(plant.states, options);
  const Guarantee guarantee = design.summary().guarantee;
  const bool coupled = plant.state_limits.H.rows() + plant.input_limits.H.rows() > 0;
  JsonMembers members{
      {"states", signals_json(plant.state_limits, frame.x_eq, frame.x_scale)},
      {"inputs", signals_json(plant.input_limits, frame.u_eq, frame.u_scale)},
      {"coupledLimits", fmt::to_string(coupled)},
      {"proved", fmt::to_string(guarantee == Guarantee::proved ||
                                guarantee == Guarantee::proved_up_to_rounding)},
      {"remembered", fmt::to_string(plant.remembered())},
      {"dt", json_number(design.problem().system.dt.value_or(0))},
      {"shrink", json_number(design.summary().shrink)},
      {"levels", rounded_list(kLevels, 6)},
      {"steps", fmt::to_string(simulation.options.steps.value_or(0))},
      {"runCount", fmt::to_string(simulation.options.runs)},
      {"sharedRequests", fmt::to_string(simulation.options.requests != Requests::feedback)},
      {"comparisonName", json_string(options.comparison_name)},
      {"firstPair", rounded_list(asked, 6)},
      {"runs", runs_json(simulation, options)}};
  if (plant.states.size() == 1) {
    members.emplace_back("profile", profile_json(design));
  } else {
    members.emplace_back("planes", planes_json(design, options, asked, progress));
  }
  // No "<" may stand in a script element, where a name could end it.
  return replace_all(json_object(members), "<", "\\u003c");
}

}  // namespace setcbf::internal
