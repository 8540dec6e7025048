#include "filter/set_gauge.hpp"

#include <cmath>

#include "filter/layout.hpp"
#include "runtime/hull.hpp"
#include "runtime/predictive.hpp"
#include "runtime/zonotope.hpp"
#include "verify/combination.hpp"
#include "verify/cover.hpp"

namespace setcbf::internal {

class SetGauge::Solver {
 public:
  virtual ~Solver() = default;
  virtual double gauge(const Vector& y) = 0;
  /// False when the solve fails.
  virtual bool facet(const Vector& y, double gauge, Vector& facet) = 0;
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
      : storage_(std::move(storage)), data_(data) {
    runtime::Arena<double> counter;
    oracle_.emplace(data_, counter);
    reals_.resize(counter.reals_used + 1);
    ints_.resize(counter.ints_used + 1);
    runtime::Arena<double> arena{reals_.data(), ints_.data()};
    oracle_.emplace(data_, arena).reset();
  }

  double gauge(const Vector& y) override { return oracle_->gauge(y.data()); }

  bool facet(const Vector& y, double gauge, Vector& facet) override {
    facet.setZero(y.size());
    return gauge == 0 ||
           oracle_->separate(y.data(), gauge * (1 - 1e-9), facet.data()) == runtime::Side::outside;
  }

 private:
  std::unique_ptr<Storage> storage_;
  typename Oracle::Data data_;
  std::vector<double> reals_;
  std::vector<int> ints_;
  std::optional<Oracle> oracle_;
};

std::unique_ptr<SetGauge::Solver> make_gauge_solver(const SafeSet& set, const Model& model) {
  if (const auto* polytope = std::get_if<Polytope>(&set)) {
    return std::make_unique<ListedGauge>(polytope->rows);
  }
  auto storage = std::make_unique<Storage>();
  const Proof proof;
  const Layout layout{model, proof, false, *storage};
  if (const auto* zonotope = std::get_if<Zonotope>(&set)) {
    return std::make_unique<OracleGauge<runtime::ZonotopeOracle<double>>>(
        lay_out_oracle(*zonotope, layout), std::move(storage));
  }
  if (const auto* hull = std::get_if<Hull>(&set)) {
    return std::make_unique<OracleGauge<runtime::HullOracle<double>>>(lay_out_oracle(*hull, layout),
                                                                      std::move(storage));
  }
  return std::make_unique<OracleGauge<runtime::PredictiveOracle<double>>>(
      lay_out_oracle(std::get<Predictive>(set), layout), std::move(storage));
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

Vector SetGauge::facet() {
  Vector facet;
  if (!solver_->facet(state_, gauge_, facet)) throw gauge_failure();
  return facet;
}

std::optional<Vector> checked_support(const SafeSet& set, const Matrix& directions) {
  if (const auto* zonotope = std::get_if<Zonotope>(&set)) {
    return segments(*zonotope).support(directions);
  }
  if (const auto* hull = std::get_if<Hull>(&set))
    return largest_products(directions, hull->vertices);
  const auto* polytope = std::get_if<Polytope>(&set);
  if (polytope == nullptr || !polytope->by_vertices) return std::nullopt;
  const Matrix& vertices = polytope->by_vertices->vertices;
  return cover_factor(polytope->rows, vertices, polytope->by_vertices->cover) *
         largest_products(directions, vertices);
}

}  // namespace setcbf::internal
