#include "support/backends.hpp"

#include <dlfcn.h>

#include <cstdlib>
#include <deque>
#include <stdexcept>

#include "base/random.hpp"
#include "base/workspace.hpp"
#include "codegen/float_numerics.hpp"
#include "filter/explicit/law_binding.hpp"
#include "filter/explicit/law_kernel.hpp"
#include "filter/learned/network_binding.hpp"
#include "runtime/cuts.hpp"
#include "runtime/oracles/hull.hpp"
#include "runtime/oracles/implicit.hpp"
#include "runtime/oracles/predictive.hpp"
#include "runtime/oracles/zonotope.hpp"
#include "runtime/schedule.hpp"
#include "support/counted_c99.hpp"
#include "support/narrowed.hpp"
#include "support/paths.hpp"

namespace setcbf::test {
namespace {

class HostBackend final : public Backend {
 public:
  explicit HostBackend(const Design& design) : filter_(design), rest_(filter_.memory()) {}

  void reset() override { filter_.reset(); }
  void rest_memory() override {
    filter_.set_memory(rest_);
    filter_.forget_estimate();
  }
  Status step(const double* x, const double* u_des, double s, double* u, double* h) override {
    return filter_.step(x, u_des, s, u, h);
  }

 private:
  Filter filter_;
  Vector rest_;
};

/// Binds an estimator's tables in another number type.
template <class Real>
struct NarrowingAssign {
  void operator()(const char* /*name*/, int& member, int value) const { member = value; }
  void operator()(const char* /*name*/, const int*& member, const std::vector<int>& values) const {
    member = values.data();
  }
  void operator()(const char* /*name*/, const Real*& member, const std::vector<double>& values) {
    member = arrays.emplace_back(values.begin(), values.end()).data();
  }

  std::deque<std::vector<Real>> arrays;
};

/// Passes numbers to a step in its own precision. The remembered inputs start the workspace.
template <class Real>
class WorkspaceBackend : public Backend {
 public:
  explicit WorkspaceBackend(const Summary& summary)
      : x_(summary.states.size() + summary.parameters.size()),
        taken_(x_.size()),
        u_(summary.u_eq.size()) {
    for (int k = 0; k < summary.remembered_inputs; ++k)
      rest_.insert(rest_.end(), summary.u_eq.begin(), summary.u_eq.end());
  }

  void rest_memory() final {
    std::copy(rest_.begin(), rest_.end(), reals_.begin());
    forget_estimate();
  }

  std::int64_t restarts() const final { return restarts_; }

  Status step(const double* x, const double* u_des, double s, double* u, double* h) final {
    std::copy_n(x, x_.size(), x_.begin());
    std::copy_n(u_des, u_.size(), u_.begin());
    Real barrier = 0;
    const int code = measured_step(static_cast<Real>(s), &barrier);
    for (const Real input : u_) *u++ = static_cast<double>(input);
    *h = static_cast<double>(barrier);
    return static_cast<Status>(code);
  }

 protected:
  /// `u` holds the request, and gets the input.
  virtual int run(const Real* x, Real* u, Real s, Real* h) = 0;

  /// For a step that has no estimator or check of ranges of its own. The design must outlive the
  /// backend.
  void estimate_for(const Design& design) {
    if (const auto& ranges = internal::data_of(design).parameters)
      ranges_ = internal::bind_parameters<Real>(*ranges, binder_);
    const auto& tables = internal::data_of(design).estimator;
    if (!tables) return;
    estimator_ = internal::bind_estimator<Real>(*tables, binder_);
    estimate_.assign(SETCBF_ESTIMATOR_WORK(tables->states), 0);
  }

  virtual void forget_estimate() {
    if (!estimate_.empty()) estimator_forget(estimate_.data());
  }

  std::vector<Real> reals_;

 private:
  int measured_step(Real s, Real* h) {
    taken_ = x_;
    const int within = ranges_.count > 0 ? parameters_take(&ranges_, x_.data(), taken_.data()) : 1;
    if (estimate_.empty()) return status_if_assumed(run(taken_.data(), u_.data(), s, h), within);
    Real* work = estimate_.data();
    const int explained = estimator_begin(&estimator_, work, taken_.data(), reals_.data());
    restarts_ += 1 - explained;
    std::copy_n(estimator_state(&estimator_, work), estimator_.states, taken_.data());
    const int code = run(taken_.data(), u_.data(), s, h);
    return estimator_finish(&estimator_, work, u_.data(), code, explained & within);
  }

  parameter_data<Real> ranges_{};
  NarrowingAssign<Real> binder_;
  estimator_data<Real> estimator_{};
  std::vector<Real> estimate_;
  std::int64_t restarts_ = 0;
  std::vector<Real> x_;
  std::vector<Real> taken_;
  std::vector<Real> u_;
  std::vector<Real> rest_;
};

/// The data of one filter, in another number type.
template <class Real, class Set, int M>
struct FixedData {
  template <class Data>
  FixedData(const internal::DesignData& design, const Data& source)
      : filter(narrowed(design.filter)), set(narrowed(source)) {}

  runtime::Step<Real, Set, 0, M> view(runtime::Arena<Real>& arena) const {
    return {filter, set, arena};
  }

  Narrowed<Real> narrowed;
  runtime::FilterData<Real> filter;
  typename Set::Data set;
};

/// Likewise of a schedule.
template <class Real, class Set, int M, template <class> class SetData>
struct ScheduledData {
  ScheduledData(const internal::DesignData& design, const SetData<double>& /*source*/)
      : filter(narrowed(design.filter)), grid(narrowed(design.schedule->grid)) {
    for (const auto& cell :
         std::get<std::vector<runtime::CellData<double, SetData>>>(design.schedule->cells))
      cells.push_back(narrowed.template convert<runtime::CellData<Real, SetData>>(cell));
  }

  runtime::Schedule<Real, Set, SetData, 0, M> view(runtime::Arena<Real>& arena) const {
    return {grid, cells.data(), arena};
  }

  Narrowed<Real> narrowed;
  runtime::FilterData<Real> filter;
  runtime::GridData<Real> grid;
  std::vector<runtime::CellData<Real, SetData>> cells;
};

template <class Real, class Tables>
class RuntimeBackend final : public WorkspaceBackend<Real> {
 public:
  auto view() {
    runtime::Arena<Real> arena{this->reals_.data(), ints_.data()};
    return tables_.view(arena);
  }

  template <class Data>
  RuntimeBackend(const Design& design, const Data& set, double spoilt)
      : WorkspaceBackend<Real>(design.summary()),
        design_(design),
        tables_(internal::data_of(design), set),
        spoilt_(spoilt) {
    const auto size =
        internal::workspace_size<Real>([&](auto& arena) { return tables_.view(arena); });
    this->reals_.assign(size.reals, runtime::not_a_number<Real>());
    ints_.assign(size.ints, -12345);
    view().reset();
    this->estimate_for(design_);
  }

  void reset() override {
    view().reset();
    this->forget_estimate();
  }

 private:
  int run(const Real* x, Real* u, Real s, Real* h) override {
    const auto alpha = [this](Real barrier) {
      using Plain = std::conditional_t<std::is_same_v<Real, float>, float, double>;
      const runtime::PowerAlpha<Plain> power{static_cast<Plain>(tables_.filter.tuning.power)};
      return Real(power(static_cast<Plain>(barrier)));
    };
    return view()(x, u, s, alpha, u, h, [this](Real* v) { spoil(v); });
  }

  /// By errors of every size, from the last bits to NaN.
  void spoil(Real* v) {
    if (spoilt_ == 0 || random_.uniform() >= spoilt_) return;
    const int kind = random_.below(16);
    const double size = kind == 0 ? NAN : kind == 1 ? INFINITY : std::pow(10, 4 - kind);
    for (int j = 0; j < tables_.filter.plant.inputs; ++j)
      v[j] += static_cast<Real>(size * random_.normal());
  }

  Design design_;
  Tables tables_;
  double spoilt_;
  std::vector<int> ints_;
  internal::Random random_{7};
};

template <class Real>
struct RuntimeMaker {
  const Design& design;
  double spoilt;

  template <class Set, int M, template <class> class Data>
  std::unique_ptr<Backend> make(const Data<double>& set) const {
    if constexpr (Set::kListed || std::is_same_v<Data<double>, runtime::ImplicitData<double>>) {
      if (internal::data_of(design).schedule)
        return std::make_unique<RuntimeBackend<Real, ScheduledData<Real, Set, M, Data>>>(
            design, set, spoilt);
    }
    return std::make_unique<RuntimeBackend<Real, FixedData<Real, Set, M>>>(design, set, spoilt);
  }

  std::unique_ptr<Backend> operator()(const runtime::HalfspaceData<double>& set) const {
    int inputs = runtime::fixable_inputs(internal::data_of(design).filter);
    for (const Design& cell : internal::data_of(design).cells)
      inputs = std::min(inputs, runtime::fixable_inputs(internal::data_of(cell).filter));
    if (inputs == 1) return make<runtime::Facets<Real, 1>, 1>(set);
    if (inputs == 2) return make<runtime::Facets<Real, 2>, 2>(set);
    return make<runtime::Facets<Real, 0>, 0>(set);
  }
  std::unique_ptr<Backend> operator()(const runtime::HullData<double>& set) const {
    return make<runtime::Cuts<Real, runtime::HullOracle<Real>, 0>, 0>(set);
  }
  std::unique_ptr<Backend> operator()(const runtime::ZonotopeData<double>& set) const {
    return make<runtime::Cuts<Real, runtime::ZonotopeOracle<Real>, 0>, 0>(set);
  }
  std::unique_ptr<Backend> operator()(const runtime::PredictiveData<double>& set) const {
    return make<runtime::Cuts<Real, runtime::PredictiveOracle<Real>, 0>, 0>(set);
  }
  std::unique_ptr<Backend> operator()(const runtime::ImplicitData<double>& set) const {
    return make<runtime::Cuts<Real, runtime::ImplicitOracle<Real>, 0>, 0>(set);
  }
};

template <class Real>
class CompiledBackend final : public WorkspaceBackend<Real> {
 public:
  CompiledBackend(const Design& design, Precision precision)
      : WorkspaceBackend<Real>(design.summary()) {
    const ScratchFolder folder;
    const CodeSummary code = generate_code(design, folder.path(), {"safety", precision});
    // Contraction is what a firmware's compiler does, and the host's plain kernels do not.
    const std::string command =
        "cd '" + folder.path().string() +
        "' && cc -O1 -march=native -ffp-contract=fast -fPIC -shared safety*.c* -lm -o safety.so && "
        "cc test/safety_test.c ./safety.so -lm -o self_test && ./self_test > /dev/null";
    if (std::system(command.c_str()) != 0)
      throw std::runtime_error("the generated code does not compile, or fails its self-test");
    library_.reset(dlopen((folder / "safety.so").c_str(), RTLD_NOW | RTLD_LOCAL));
    if (!library_) throw std::runtime_error(dlerror());
    init_ = reinterpret_cast<Init>(dlsym(library_.get(), "safety_init"));
    step_ = reinterpret_cast<Step>(dlsym(library_.get(), "safety_step"));
    forget_ = reinterpret_cast<Init>(dlsym(library_.get(), "safety_forget_estimate"));
    this->reals_.resize(code.workspace_bytes / sizeof(Real) + 2);
    init_(this->reals_.data());
  }

  void reset() override { init_(this->reals_.data()); }

 private:
  using Init = void (*)(void*);
  using Step = int (*)(void*, const Real*, const Real*, Real, Real*, Real*);

  int run(const Real* x, Real* u, Real s, Real* h) override {
    return step_(this->reals_.data(), x, u, s, u, h);
  }

  void forget_estimate() override {
    if (forget_ != nullptr) forget_(this->reals_.data());
  }

  std::unique_ptr<void, int (*)(void*)> library_{nullptr, dlclose};
  Init init_ = nullptr;
  Init forget_ = nullptr;
  Step step_ = nullptr;
};

/// An explicit law or a network.
class CountedC99Backend final : public WorkspaceBackend<Counted> {
 public:
  explicit CountedC99Backend(const Design& design)
      : WorkspaceBackend<Counted>(design.summary()), design_(design) {
    const internal::DesignData& data = internal::data_of(design_);
    if (data.record.explicit_law) {
      law_tables_ = lay_out_law(*data.record.explicit_law, programs_of(data), data.filter);
      law_ = bind_law(law_tables_, data.filter, internal::Assign{});
      reals_.resize(data.filter.plant.states);
    } else {
      network_table_ = network_table(data);
      network_ = bind_network(network_table_, data.filter, internal::Assign{});
      reals_.resize(counted_network_size(&network_));
    }
    estimate_for(design_);
    rest_memory();
  }

  void reset() override { rest_memory(); }

 private:
  int run(const Counted* x, Counted* u, Counted s, Counted* h) override {
    return design_.summary().explicit_law
               ? counted_law_step(&law_, reals_.data(), x, s, u, h)
               : counted_network_step(&network_, reals_.data(), x, s, u, h);
  }

  Design design_;
  internal::LawTables law_tables_;
  internal::NetworkTable network_table_;
  internal::c99::law_data law_{};
  internal::c99::net_data network_{};
};

class CountingBackend final : public Backend {
 public:
  CountingBackend(std::unique_ptr<Backend> counted, double& most)
      : counted_(std::move(counted)), most_(most) {}

  void reset() override { counted_->reset(); }
  void rest_memory() override { counted_->rest_memory(); }
  Status step(const double* x, const double* u_des, double s, double* u, double* h) override {
    operations = {};
    const Status status = counted_->step(x, u_des, s, u, h);
    most_ = std::max(most_, operations.multiply_adds());
    return status;
  }

 private:
  std::unique_ptr<Backend> counted_;
  double& most_;
};

}  // namespace

std::unique_ptr<Backend> counting(const Design& design, double& most, double spoilt) {
  const internal::DesignData& data = internal::data_of(design);
  if (data.record.explicit_law || (data.record.learned && data.record.learned->network))
    return std::make_unique<CountingBackend>(std::make_unique<CountedC99Backend>(design), most);
  return std::make_unique<CountingBackend>(
      std::visit(RuntimeMaker<Counted>{design, spoilt}, data.set), most);
}

std::unique_ptr<Backend> on_host(const Design& design) {
  return std::make_unique<HostBackend>(design);
}

std::unique_ptr<Backend> on_runtime(const Design& design, Precision precision, double spoilt) {
  if (precision == Precision::float64)
    return std::visit(RuntimeMaker<double>{design, spoilt}, internal::data_of(design).set);
  internal::require_float(internal::data_of(design));
  const Design single = internal::make_design(internal::record_of(design), true);
  return std::visit(RuntimeMaker<float>{single, spoilt}, internal::data_of(single).set);
}

std::unique_ptr<Backend> compiled(const Design& design, Precision precision) {
  if (precision == Precision::float64)
    return std::make_unique<CompiledBackend<double>>(design, precision);
  return std::make_unique<CompiledBackend<float>>(design, precision);
}

}  // namespace setcbf::test
