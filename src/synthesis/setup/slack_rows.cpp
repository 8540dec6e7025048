#include "synthesis/setup/slack_rows.hpp"

#include "base/linalg.hpp"
#include "geometry/convex_hull.hpp"
#include "geometry/linear_program.hpp"

namespace setcbf::internal {
namespace {

/// A longer log is thinned to about this many samples, which only moves the equilibrium inward.
constexpr Index kSamplesForEquilibrium = 20'000;
constexpr Index kRowsWithWidths = 2'500;
constexpr Index kFacetsForEquilibrium = 4'000;

/// Recorded states, each followed by the inputs of the samples before it.
Matrix augmented_samples(const std::vector<Matrix>& runs, const Sampled& plant) {
  const Index n = plant.A.rows();
  const Index m = plant.B.cols();
  const Index memory = plant.remembered();
  Index total = 0;
  for (const Matrix& run : runs) total += run.rows();
  std::vector<Vector> samples;
  for (const Matrix& run : runs) {
    for (Index k = memory; k < run.rows(); k += 1 + total / kSamplesForEquilibrium) {
      Vector& sample = samples.emplace_back(n + m * memory);
      sample.head(n) = run.row(k).head(n);
      for (Index j = 0; j < memory; ++j)
        sample.segment(n + j * m, m) = run.row(k - memory + j).tail(m);
    }
  }
  return from_rows(samples, n + m * memory);
}

/// The f that is largest along `direction` among those with f z <= 1 over the hull of the points,
/// or over their zonotope. Empty when the solver fails.
Vector facet_along(const Vector& direction, const Matrix& points, bool zonotope) {
  const Index size = points.cols();
  LinearProgram program;
  program.add_variables(size);
  program.set_costs(0, -direction.normalized());
  if (zonotope) {
    const Index count = points.rows();
    const int first = program.add_variables(count, 0);
    Matrix rows(2 * count + 1, size + count);
    rows << points, -Matrix::Identity(count, count), -points, -Matrix::Identity(count, count),
        Matrix::Zero(1, first), Matrix::Ones(1, count);
    program.add_rows(rows, 0, Vector::Unit(rows.rows(), rows.rows() - 1));
  } else {
    program.add_rows(points, 0, Vector::Ones(points.rows()));
  }
  return program.solve() == LinearProgram::Outcome::optimal ? program.values(0, size) : Vector();
}

}  // namespace

SlackRows::SlackRows(const Problem& problem, const Sampled& plant, const PlantUnits& units) {
  const Index n = plant.A.rows();
  const Index m = plant.B.cols();
  const Matrix whole = Matrix::Identity(n + m, n + m);
  to_augmented_ = stack(whole.topRows(n), whole.bottomRows(m).replicate(plant.remembered(), 1));
  augmented_ = {to_augmented_ * stack(units.state.centre, units.input.centre),
                to_augmented_ * stack(units.state.scale, units.input.scale)};
  rows.resize(0, n + m);
  listed_.push_back({halfspaces(plant.state_limits), units.state, "constraints.state"});
  add(listed_.back().region, whole.topRows(n));
  listed_.push_back({halfspaces(plant.input_limits), units.input, "constraints.input"});
  add(listed_.back().region, whole.bottomRows(m));
  if (plant.mixed_limits.h.size() > 0) {
    const Units both{stack(units.state.centre, units.input.centre),
                     stack(units.state.scale, units.input.scale)};
    listed_.push_back({plant.mixed_limits, both, "constraints.output"});
    add(plant.mixed_limits, whole);
  }

  const SafeSetOptions& options = problem.safe_set;
  if (options.H.size() > 0) {
    Region given;
    given.H = options.H;
    given.h = options.h;
    Halfspaces region = halfspaces(resolve(given, plant.augmented_names(), "safe_set"));
    for (std::string& label : region.labels) label += " in the given set";
    listed_.push_back({region, augmented_, "safe_set.H"});
    add(region, to_augmented_);
  }
  take_points(options, plant);
}

void SlackRows::take_points(const SafeSetOptions& options, const Sampled& plant) {
  const Vector inverse = augmented_.scale.cwiseInverse();
  const bool recorded = options.method == Method::data || options.method == Method::automatic;
  zonotope_ = options.center.size() > 0;
  if (zonotope_) {
    centre_ = options.center;
    generators_ = options.generators.transpose() * inverse.asDiagonal();
  } else if (options.vertices.size() > 0 || recorded) {
    const Matrix points = options.vertices.size() > 0
                              ? options.vertices
                              : augmented_samples(options.trajectories, plant);
    if (points.rows() == 0) return;
    centre_ = points.colwise().mean();
    generators_ = (points.rowwise() - centre_.transpose()) * inverse.asDiagonal();
  }
  // A flat set has no inside. Its method refuses it, with a better message than a search could.
  if (generators_.size() > 0 && rank(generators_) < generators_.cols()) generators_.resize(0, 0);
}

void SlackRows::add(const Halfspaces& region, const Matrix& from_point) {
  rows = stack(rows, region.H * from_point);
  bounds = stack(bounds, region.h);
  labels.insert(labels.end(), region.labels.begin(), region.labels.end());
}

bool SlackRows::add_facet_towards(const Vector& point) {
  if (generators_.size() == 0) return false;
  const Vector direction = (to_augmented_ * point - centre_).cwiseQuotient(augmented_.scale);
  if (direction.norm() < 1e-14) return false;
  const Vector facet = facet_along(direction, generators_, zonotope_);
  return facet.size() > 0 && add_facet(facet, true);
}

void SlackRows::list_hull_facets() {
  if (zonotope_ || generators_.size() == 0 || generators_.cols() > 6) return;
  const std::optional<ConvexHull> hull = convex_hull(generators_, kFacetsForEquilibrium);
  if (!hull) return;
  for (Index i = 0; i < hull->planes.rows(); ++i) add_facet(hull->planes.row(i), false);
  generators_.resize(0, 0);
}

bool SlackRows::add_facet(const Vector& facet, bool maybe_known) {
  const Vector heights = generators_ * facet;
  const double top = zonotope_ ? heights.cwiseAbs().sum() : heights.maxCoeff();
  const double width = zonotope_ ? 2 * top : top - heights.minCoeff();
  const Matrix row = facet.cwiseQuotient(augmented_.scale).transpose() / width;
  const Matrix on_point = row * to_augmented_;
  const double bound = top / width + (row * centre_)(0);
  for (Index i = 0; maybe_known && i < rows.rows(); ++i) {
    const bool same_bound = std::abs(bounds(i) - bound) <= 1e-8 * (1 + std::abs(bound));
    if (same_bound && rows.row(i).isApprox(on_point, 1e-8)) return false;
  }
  add({row, Vector::Constant(1, bound), {"the edge of the given or recorded set"}}, to_augmented_);
  return true;
}

void SlackRows::divide_by_widths() {
  Index row = 0;
  for (const Listed& listed : listed_) {
    const Matrix& H = listed.region.H;
    if (H.rows() == 0) continue;
    // Each width takes two programs over all rows.
    const Vector support_value =
        H.rows() > kRowsWithWidths
            ? Vector(Vector::Constant(2 * H.rows(), kInfinity))
            : support_along(stack(H, -H), listed.region, listed.units, listed.key);
    for (Index i = 0; i < H.rows(); ++i, ++row) {
      // An open or flat region has no width to go by, so the units stand in.
      const double stand_in = 2 * H.row(i).cwiseAbs().dot(listed.units.scale);
      double width = support_value(i) + support_value(H.rows() + i);
      if (!(width > 1e-12 * stand_in && width < kInfinity)) width = stand_in;
      rows.row(row) /= width;
      bounds(row) /= width;
    }
  }
  listed_.clear();
}

}  // namespace setcbf::internal
