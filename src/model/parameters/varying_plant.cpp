#include "model/parameters/varying_plant.hpp"

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"

namespace setcbf::internal {
namespace {

/// In multiply-adds, for all pieces.
constexpr double kEnclosureWork = 4e7;
/// A plant whose pieces cost more than this gets one.
constexpr double kLargePiece = 2e8;
constexpr double kMostEnclosedPieces = 1'024;

/// [A, B, E, offset], as written.
Matrix written_rates(const Problem& problem) {
  const System& system = problem.system;
  const Index n = system.A.rows();
  const Matrix E = !problem.disturbance  ? Matrix(n, 0)
                   : system.E.size() > 0 ? system.E
                                         : Matrix(Matrix::Identity(n, n));
  return beside(beside(system.A, system.B),
                beside(E, system.offset.size() > 0 ? system.offset : Vector(Vector::Zero(n))));
}

/// An expression's column there; -1 for one that is not of the dynamics.
Index column_of(const Expression& expression, const Problem& problem, Index columns) {
  const Index n = problem.system.A.rows();
  if (expression.key == "system.A") return expression.column;
  if (expression.key == "system.B") return n + expression.column;
  if (expression.key == "system.E" && problem.disturbance)
    return n + problem.system.B.cols() + expression.column;
  return expression.key == "system.offset" ? columns - 1 : -1;
}

Matrix ones_where_positive(const Matrix& values) {
  return (values.array() > 0).cast<double>();
}

/// Which entries of the rates vary, and which of the transition differ from the identity's.
struct Patterns {
  explicit Patterns(const Problem& problem) {
    const Matrix rates = written_rates(problem);
    const Index n = rates.rows();
    varying = 0 * rates;
    for (const Expression& expression : problem.expressions) {
      const Index column = column_of(expression, problem, rates.cols());
      if (column >= 0) varying(expression.row, column) = 1;
    }
    reached = ones_where_positive(rates.cwiseAbs() + varying);
    reached.rightCols(1).setOnes();
    for (Index steps = 1; steps <= n && problem.system.time == Time::continuous; steps *= 2)
      reached = ones_where_positive(reached + Matrix(reached.leftCols(n)) * reached);
  }

  Matrix varying;
  Matrix reached;
};

class PlantEncloser {
 public:
  PlantEncloser(const Problem& problem, const Vector& about, const Matrix& varies)
      : problem_(problem),
        parameters_(problem),
        patterns_(problem),
        continuous_(problem.system.time == Time::continuous),
        time_(continuous_ ? problem.system.dt.value_or(0) : 1),
        point_(stack(about, Vector::Ones(1))),
        written_(written_rates(problem)),
        motion_(0 * parameters_.lower()) {
    for (Index i = 0; i < varies.size(); ++i) {
      if (varies(i) != 0) places_.push_back(i);
    }
    for (Index k = 0; k < motion_.size(); ++k) {
      motion_(k) = continuous_ ? parameters_.ranged()[k].rate.value_or(0) : 0;
      moving_.push_back(motion_(k) > 0);
    }
  }

  VaryingPlant run(const Vector& known) const {
    const Index n = written_.rows();
    const Index q = motion_.size();
    const auto products = static_cast<double>(continuous_ ? 30 * (2 * q + 6) * n : q + 1);
    const double work = products * static_cast<double>(written_.size() + 100);
    const std::vector<Piece> pieces = cover_ranges(
        parameters_, motion_,
        static_cast<Index>(std::clamp(kEnclosureWork / work, work < kLargePiece ? 16.0 : 1.0,
                                      kMostEnclosedPieces)),
        [&](const std::vector<Taylor>& values) { return rows_of(values); });

    Matrix followed = Matrix::Zero(static_cast<Index>(places_.size()), q);
    for (Index i = 0; i < followed.rows(); ++i)
      followed.row(i).head(parameters_.measured()).setConstant(known(places_[i] / n));
    const SecantEnclosure fitted = enclose_by_secants(parameters_, pieces, followed);
    VaryingPlant plant;
    plant.centre = spread_out(fitted.centre);
    plant.radius = spread_out(fitted.radius);
    for (Index k = 0; k < q; ++k) {
      plant.uncertain.push_back(spread_out(fitted.uncertain.col(k)));
      if (k >= parameters_.measured() || known.isZero(0)) continue;
      plant.scheduled.push_back(spread_out(fitted.scheduled.col(k)));
      // The mean over a sample is within half the rate of the value at its start.
      const double width = parameters_.upper()(k) - parameters_.lower()(k);
      if (moving_[k] && width > 0)
        plant.uncertain.emplace_back(std::min(2.0, motion_(k) / width) * plant.scheduled.back());
    }
    plant.low = pieces[0].low;
    plant.high = pieces[0].high;
    for (const Piece& piece : pieces) {
      plant.low = plant.low.cwiseMin(piece.low);
      plant.high = plant.high.cwiseMax(piece.high);
    }
    if (problem_.constraints.between_samples) plant.deviation = deviation(plant.low, plant.high);
    return plant;
  }

 private:
  Matrix spread_out(const Vector& entries) const {
    Matrix matrix = 0 * written_;
    for (Index i = 0; i < entries.size(); ++i) matrix(places_[i]) = entries(i);
    return matrix;
  }

  /// From [A, B, E, offset] to the rates about the point, over one sample.
  Matrix about_point(Matrix rates) const {
    const Vector drift = rates * point_;
    rates.rightCols(1) = drift;
    return time_ * rates;
  }

  TaylorMatrix rates_of(const std::vector<Taylor>& values) const {
    TaylorMatrix rates{written_, std::vector<Matrix>(motion_.size(), 0 * written_), 0 * written_};
    for (std::size_t e = 0; e < values.size(); ++e) {
      const Index i = problem_.expressions[e].row;
      const Index j = column_of(problem_.expressions[e], problem_, written_.cols());
      if (j < 0) continue;
      rates.value(i, j) = values[e].value;
      rates.radius(i, j) = values[e].radius;
      for (Index k = 0; k < motion_.size(); ++k) rates.slopes[k](i, j) = values[e].slopes(k);
    }
    Matrix size = rates.value.cwiseAbs() + rates.radius;
    for (Matrix& slope : rates.slopes) {
      size += slope.cwiseAbs();
      slope = about_point(slope);
    }
    rates.value = about_point(rates.value);
    rates.radius += rounding_share(2 * point_.size()) * size;
    const Vector drift = rates.radius * point_.cwiseAbs();
    rates.radius.rightCols(1) = drift;
    rates.radius *= time_;
    return rates;
  }

  /// The entries of T that vary, and then the expressions in the limits.
  TaylorRows rows_of(const std::vector<Taylor>& values) const {
    TaylorMatrix plant = rates_of(values);
    if (continuous_ && !places_.empty()) plant = transition_of(plant, moving_, patterns_.reached);
    if (!continuous_) plant.value.rightCols(1) -= point_.head(written_.rows());
    std::vector<Vector> rows;
    Vector row(motion_.size() + 2);
    for (const Index place : places_) {
      row(0) = plant.value(place);
      for (Index k = 0; k < motion_.size(); ++k) row(1 + k) = plant.slopes[k](place);
      row(row.size() - 1) = plant.radius(place);
      // A model that overflows bounds nothing, and so is split.
      rows.push_back(row.allFinite() ? row
                                     : Vector(1e300 * Vector::Unit(row.size(), row.size() - 1)));
    }
    for (std::size_t e = 0; e < values.size(); ++e) {
      if (column_of(problem_.expressions[e], problem_, written_.cols()) >= 0) continue;
      row << values[e].value, values[e].slopes, values[e].radius;
      rows.push_back(row);
    }
    const Matrix all = from_rows(rows, row.size());
    return {all.leftCols(row.size() - 1), all.rightCols(1)};
  }

  /// With M the middle rates and |M(p) - M| <= D, the deviation d(t) is the convolution of exp(M t)
  /// with (M(p) - M) times the course. So it never reaches a bound above Q D (P + bound), where P
  /// bounds |exp(M t)| and Q its integral.
  Matrix deviation(const Vector& low, const Vector& high) const {
    constexpr int kHalvings = 24;
    constexpr int kMostRounds = 2'000;
    const Index n = written_.rows();
    const Index size = written_.cols();
    Matrix change = Matrix::Zero(size, size);
    for (Index e = 0; e < low.size(); ++e) {
      const Index i = problem_.expressions[e].row;
      const Index j = column_of(problem_.expressions[e], problem_, size);
      if (j >= 0) change(i, j) = std::max(high(e) - written_(i, j), written_(i, j) - low(e));
    }
    const Vector drift = change * point_.cwiseAbs();
    change.rightCols(1) = drift;

    const double step = std::ldexp(1.0, -kHalvings);
    const Matrix shortest = step * stack(about_point(written_), Matrix::Zero(size - n, size));
    Matrix transition = exponential(shortest);
    Matrix peak = exponential(shortest.cwiseAbs());
    Matrix integral = step * peak;
    for (int k = 0; k < kHalvings; ++k, transition = transition * transition) {
      const Matrix sizes = transition.cwiseAbs();
      peak = peak.cwiseMax(Matrix(sizes * peak));
      integral += sizes * integral;
    }
    const Matrix gain = 1.01 * time_ * integral * change;
    Matrix bound = 0 * peak;
    for (int round = 0; round < kMostRounds && bound.allFinite(); ++round) {
      const Matrix next = gain * Matrix(peak + bound);
      if ((next.array() <= 1.001 * bound.array()).all()) return bound.topRows(n);
      bound = next;
    }
    throw Refusal(
        "The parameters change the plant too much within one sample to bound its course between "
        "two. Sample it faster, or narrow their ranges.");
  }

  const Problem& problem_;
  Parameters parameters_;
  Patterns patterns_;
  bool continuous_;
  double time_;
  Vector point_;
  Matrix written_;
  Vector motion_;
  std::vector<bool> moving_;
  std::vector<Index> places_;  // of the entries of T that vary
};

}  // namespace

Matrix varying_entries(const Problem& problem, const std::vector<int>& free) {
  const Patterns patterns(problem);
  const Index n = patterns.varying.rows();
  Matrix varies = patterns.varying;
  if (problem.system.time == Time::continuous) {
    varies += Matrix(patterns.reached.leftCols(n)) * varies;
    varies += Matrix(varies.leftCols(n)) * patterns.reached;
  }
  const Vector any = varies.rowwise().sum();
  varies.rightCols(1) = any;
  for (const int state : free) varies.row(state).setZero();
  return ones_where_positive(varies);
}

VaryingPlant enclose_plant(const Problem& problem, const Vector& about, const Vector& known,
                           const std::vector<int>& free) {
  const Matrix varies = varying_entries(problem, free);
  VaryingPlant plant = PlantEncloser(problem, about, varies).run(known);
  plant.varies = varies;
  if (plant.deviation.size() > 0) plant.deviation = plant.deviation.cwiseProduct(varies);
  return plant;
}

}  // namespace setcbf::internal
