#include "setcbf/filter.hpp"

#include <fmt/core.h>

#include <array>

#include "filter/engine.hpp"
#include "model/checks.hpp"
#include "model/parameters/tightest_limits.hpp"
#include "runtime/common/barrier.hpp"

namespace setcbf {
namespace {

using internal::Engine;
using internal::Index;

[[noreturn]] void throw_wrong_length(const char* name, Index size, Index wanted, const char* per) {
  throw InputError(
      fmt::format("{} has {} numbers, but needs {}: one for each {}", name, size, wanted, per));
}

void point_at(const std::function<double(double)>& function, Engine& engine) {
  const auto call = [](const void* context, double h) {
    return (*static_cast<const std::function<double(double)>*>(context))(h);
  };
  engine.alpha.context = &function;
  engine.alpha.custom = function ? +call : nullptr;
}

void require_length_of_x(const VectorView& x, const Design& design, const Engine& engine) {
  if (x.size() == engine.taken.size()) return;
  throw_wrong_length(
      "x", x.size(), engine.taken.size(),
      design.summary().parameters.empty() ? "state" : "state, and then each measured parameter");
}

/// The design that a kernel's cell stands for.
const internal::DesignData& data_in(const Design& design, int cell) {
  const internal::DesignData& data = internal::data_of(design);
  return data.schedule ? internal::data_of(data.cells[cell]) : data;
}

/// With the inputs that are remembered now.
double gauge_in(const Design& design, int cell, const double* x, Engine& engine) {
  const runtime::PlantData<double>& plant = data_in(design, cell).filter.plant;
  const double* memory = engine.stepper.kernel().memory();
  for (int i = 0; i < plant.states; ++i) {
    const double value = i < plant.measured ? x[i] : memory[i - plant.measured];
    engine.point(i) = (value - plant.x_eq[i]) * plant.x_gain[i];
  }
  engine.probe.kernel().enter(cell);
  return engine.probe.kernel().gauge(engine.point.data());
}

Index memory_size(const Design& design) {
  return design.summary().remembered_inputs * design.summary().u_eq.size();
}

}  // namespace

const char* to_string(Status status) {
  constexpr std::array<const char*, 6> kWords{"passed",      "modified",  "best_effort",
                                              "bad_request", "bad_state", "solver_limit"};
  return kWords.at(static_cast<std::size_t>(status));
}

Filter::Filter(const Design& design)
    : design_(design),
      engine_(std::make_unique<Engine>(internal::data_of(design))),
      s_(design.problem().filter.s) {
  engine_->alpha.power = design.problem().filter.power;
  result_.u = design.summary().u_eq;
}

Filter::Filter(const Filter& other) : Filter(other.design_) {
  const Engine& source = *other.engine_;
  engine_->stepper.copy_state(source.stepper);
  engine_->measured = source.measured;
  if (source.next_is == Engine::Next::copied) engine_->next = source.next;
  if (source.next_is == Engine::Next::in_kernel)
    source.stepper.kernel().next_state(engine_->next.data());
  if (source.next_is != Engine::Next::none) engine_->next_is = Engine::Next::copied;
  set_alpha(other.alpha_);
  s_ = other.s_;
  result_ = other.result_;
}

Filter::Filter(Filter&& other) noexcept
    : design_(std::move(other.design_)),
      engine_(std::move(other.engine_)),
      alpha_(std::move(other.alpha_)),
      s_(other.s_),
      result_(std::move(other.result_)) {
  if (engine_) point_at(alpha_, *engine_);
}

Filter& Filter::operator=(Filter other) noexcept {
  std::swap(design_, other.design_);
  std::swap(engine_, other.engine_);
  std::swap(alpha_, other.alpha_);
  std::swap(result_, other.result_);
  s_ = other.s_;
  if (engine_) point_at(alpha_, *engine_);
  return *this;
}

Filter::~Filter() = default;

const Result& Filter::operator()(const VectorView& x, const VectorView& u_des) {
  return (*this)(x, u_des, s_);
}

const Result& Filter::operator()(const VectorView& x, const VectorView& u_des, double s) {
  const runtime::PlantData<double>& plant = internal::data_of(design_).filter.plant;
  require_length_of_x(x, design_, *engine_);
  if (u_des.size() != plant.inputs)
    throw_wrong_length("u_des", u_des.size(), plant.inputs, "input");
  result_.status = step(x.data(), u_des.data(), s, result_.u.data(), &result_.h);
  return result_;
}

Status Filter::step(const double* x, const double* u_des, double s, double* u, double* h) {
  Engine& engine = *engine_;
  const int code = engine.measured.step(engine.stepper.kernel(), x, u_des, s, engine.alpha, u, h);
  engine.next_is = code == frame_bad_state ? Engine::Next::none : Engine::Next::in_kernel;
  return static_cast<Status>(code);
}

double Filter::h_next() {
  Engine& engine = *engine_;
  if (engine.next_is == Engine::Next::none) return runtime::not_a_number<double>();
  if (engine.next_is == Engine::Next::in_kernel)
    engine.stepper.kernel().next_state(engine.next.data());
  const int cell = engine.stepper.kernel().cell();
  engine.probe.kernel().enter(cell);
  return runtime::barrier_at(data_in(design_, cell).filter.tuning,
                             engine.probe.kernel().gauge(engine.next.data()));
}

double Filter::barrier(const VectorView& x) {
  Engine& engine = *engine_;
  require_length_of_x(x, design_, engine);
  if (!x.allFinite()) return runtime::not_a_number<double>();
  const internal::DesignData& data = internal::data_of(design_);
  if (!data.schedule)
    return runtime::barrier_at(data.filter.tuning, gauge_in(design_, 0, x.data(), engine));

  const parameter_data<double> ranges = bind_parameters(*data.parameters, internal::Assign{});
  parameters_take(&ranges, x.data(), engine.taken.data());
  const double* parameters = engine.taken.data() + ranges.states;
  const runtime::GridData<double>& grid = data.schedule->grid;
  int cell = runtime::locate_cell(grid, parameters);
  double gauge = gauge_in(design_, cell, x.data(), engine);
  // As a step does, it stays with the last cell while only that holds the state.
  const int last = engine.stepper.kernel().cell();
  if (gauge > 1 && last != cell && engine.next_is != Engine::Next::none) {
    const double level = std::visit(
        [&](const auto& cells) {
          return runtime::level_of_cell(grid, cells[last].place, parameters);
        },
        data.schedule->cells);
    if (const double own = gauge_in(design_, last, x.data(), engine); own <= level) {
      gauge = own;
      cell = last;
    }
  }
  return runtime::barrier_at(data_in(design_, cell).filter.tuning, gauge);
}

void Filter::set_s(double s) {
  internal::require_fraction(s, "s");
  s_ = s;
}

void Filter::set_alpha(std::function<double(double)> alpha) {
  alpha_ = std::move(alpha);
  point_at(alpha_, *engine_);
}

Vector Filter::memory() const {
  return Eigen::Map<const Vector>(engine_->stepper.kernel().memory(), memory_size(design_));
}

void Filter::set_memory(const VectorView& inputs) {
  const Index size = memory_size(design_);
  if (inputs.size() != size) throw_wrong_length("memory", inputs.size(), size, "remembered input");
  const internal::Limits& limits = internal::model_of(design_).actual.input_limits;
  const Index each = limits.lower.size();
  // Limits that vary are not known here. An input beyond them puts the state outside the set.
  const bool vary = internal::input_limits_vary(design_.problem());
  for (Index first = 0; first < size; first += each) {
    const auto input = inputs.segment(first, each);
    if (input.allFinite() && (vary || limits.contains(input))) continue;
    throw InputError("memory", fmt::format("holds {}, but must be within the input limits",
                                           internal::describe_values(limits.names, input)));
  }
  std::copy_n(inputs.data(), size, engine_->stepper.kernel().memory());
  engine_->stepper.kernel().forget_prediction();
}

void Filter::forget_estimate() {
  engine_->measured.forget();
}

void Filter::reset() {
  forget_estimate();
  engine_->stepper.kernel().reset();
  engine_->probe.kernel().reset();
  engine_->next_is = Engine::Next::none;
}

}  // namespace setcbf
