#include "filter/set_gauge.hpp"

#include <cmath>

#include "filter/layout/layout.hpp"
#include "runtime/oracles/hull.hpp"
#include "runtime/oracles/implicit.hpp"
#include "runtime/oracles/predictive.hpp"
#include "runtime/oracles/zonotope.hpp"
#include "verify/combination.hpp"
#include "verify/cover.hpp"

namespace setcbf::internal {

class SetGauge::Solver {
 public:
  virtual ~Solver() = default;
  virtual double gauge(const Vector& y) = 0;
  /// False when the solve fails.
  virtual bool facet(const Vector& y, double gauge, Vector& facet) = 0;
  virtual double work() const { return 0; }
};

namespace {

class ListedGauge final : public SetGauge::Solver {
 public:
  explicit ListedGauge(Matrix rows) : rows_(std::move(rows)) {}

  double gauge(const Vector& y) override {
    heights_.noalias() = rows_ * y;
    return heights_.maxCoeff();
  }

  bool facet(const Vector& /*y*/, double /*gauge*/, Vector& facet) override {
    Index highest = 0;
    heights_.maxCoeff(&highest);
    facet = rows_.row(highest);
    return true;
  }

 private:
  Matrix rows_;
  Vector heights_;
};

template <class Oracle>
class OracleGauge final : public SetGauge::Solver {
 public:
  OracleGauge(const typename Oracle::Data& data, std::unique_ptr<Storage> storage)
      : storage_(std::move(storage)),
        data_(data),
        workspace_(workspace_size([&](auto& arena) { return Oracle(data_, arena); })) {
    runtime::Arena<double> arena = workspace_.arena();
    oracle_.emplace(data_, arena).reset();
  }

  double gauge(const Vector& y) override { return oracle_->gauge(y.data()); }

  bool facet(const Vector& y, double gauge, Vector& facet) override {
    facet.setZero(y.size());
    return gauge == 0 ||
           oracle_->separate(y.data(), gauge * (1 - 1e-9), facet.data()) == runtime::Side::outside;
  }

  double work() const override {
    if constexpr (std::is_same_v<Oracle, runtime::ImplicitOracle<double>>) return oracle_->work();
    return 0;
  }

 private:
  std::unique_ptr<Storage> storage_;
  typename Oracle::Data data_;
  Workspace<> workspace_;
  std::optional<Oracle> oracle_;
};

using GaugeSolver = std::unique_ptr<SetGauge::Solver>;

template <template <class> class Oracle, class Set>
GaugeSolver oracle_gauge(const Set& set, const Model& model) {
  auto storage = std::make_unique<Storage>();
  const Proof proof;
  const auto data = lay_out_oracle(set, {model, proof, false, *storage});
  return std::make_unique<OracleGauge<Oracle<double>>>(data, std::move(storage));
}

GaugeSolver make_gauge_solver(const SafeSet& any, const Model& model) {
  return match(
      any,
      [](const Polytope& set) -> GaugeSolver { return std::make_unique<ListedGauge>(set.rows); },
      [&](const Hull& set) { return oracle_gauge<runtime::HullOracle>(set, model); },
      [&](const Zonotope& set) { return oracle_gauge<runtime::ZonotopeOracle>(set, model); },
      [&](const Predictive& set) { return oracle_gauge<runtime::PredictiveOracle>(set, model); },
      [&](const Implicit& set) { return oracle_gauge<runtime::ImplicitOracle>(set, model); });
}

Refusal gauge_failure() {
  return Refusal("The exact gauge could not be computed at a state; the set may be nearly flat.");
}

}  // namespace

SetGauge::SetGauge(const SafeSet& set, const Model& model)
    : solver_(make_gauge_solver(set, model)) {}

SetGauge::~SetGauge() = default;

double SetGauge::operator()(const Vector& y) {
  state_ = y;
  gauge_ = solver_->gauge(state_);
  if (!std::isfinite(gauge_)) throw gauge_failure();
  return gauge_;
}

double SetGauge::work() const {
  return solver_->work();
}

Vector SetGauge::facet() {
  Vector facet;
  if (!solver_->facet(state_, gauge_, facet)) throw gauge_failure();
  return facet;
}

std::optional<Vector> checked_support(const SafeSet& any, const Matrix& directions) {
  using Support = std::optional<Vector>;
  return match(
      any,
      [&](const Polytope& set) -> Support {
        if (!set.by_vertices) return std::nullopt;
        const Matrix& vertices = set.by_vertices->vertices;
        return cover_factor(set.rows, vertices, set.by_vertices->cover) *
               largest_products(directions, vertices);
      },
      [&](const Hull& set) -> Support { return largest_products(directions, set.vertices); },
      [&](const Zonotope& set) -> Support { return segments(set).support(directions); },
      [](const Predictive&) -> Support { return std::nullopt; },
      [](const Implicit&) -> Support { return std::nullopt; });
}

}  // namespace setcbf::internal
