// If every ridge lies in an even number of simplices and none of them holds the origin, then all
// rays in general position cross the same number of simplices modulo 2. One ray with an odd count
// thus shows that the simplices' cones fill the space.
#include "verify/cover.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "setcbf/error.hpp"
#include "verify/combination.hpp"

namespace setcbf::internal {
namespace {

constexpr int kRayAttempts = 32;

void require_cover_fits(const Cover& cover, const Matrix& corners, const Matrix& planes) {
  const IndexMatrix& simplices = cover.simplices;
  if (simplices.rows() == 0 || simplices.cols() != corners.cols() ||
      static_cast<Index>(cover.planes.size()) != simplices.rows()) {
    throw InputError(fmt::format(
        "the cover has {} simplices of {} corners and {} planes; each must have {} corners and one "
        "plane",
        simplices.rows(), simplices.cols(), cover.planes.size(), corners.cols()));
  }
  const auto [low, high] = std::minmax_element(cover.planes.begin(), cover.planes.end());
  if (simplices.minCoeff() < 0 || simplices.maxCoeff() >= corners.rows() || *low < 0 ||
      *high >= planes.rows()) {
    throw InputError(fmt::format(
        "the cover has an index out of range; corners must be below {} and planes below {}",
        corners.rows(), planes.rows()));
  }
}

bool ridges_pair_up(const IndexMatrix& simplices) {
  const Index n = simplices.cols();
  const Index width = n - 1;
  std::vector<int> ridges;
  ridges.reserve(simplices.size() * width);
  std::vector<int> sorted(n);
  for (Index s = 0; s < simplices.rows(); ++s) {
    for (Index k = 0; k < n; ++k) sorted[k] = simplices(s, k);
    std::sort(sorted.begin(), sorted.end());
    if (std::adjacent_find(sorted.begin(), sorted.end()) != sorted.end()) return false;
    for (Index omitted = 0; omitted < n; ++omitted) {
      ridges.insert(ridges.end(), sorted.begin(), sorted.begin() + omitted);
      ridges.insert(ridges.end(), sorted.begin() + omitted + 1, sorted.end());
    }
  }
  std::vector<Index> order(simplices.size());
  std::iota(order.begin(), order.end(), 0);
  const auto ridge = [&](Index r) { return ridges.begin() + r * width; };
  std::sort(order.begin(), order.end(), [&](Index a, Index b) {
    return std::lexicographical_compare(ridge(a), ridge(a + 1), ridge(b), ridge(b + 1));
  });
  if (order.size() % 2 != 0) return false;
  for (std::size_t k = 0; k < order.size(); k += 2) {
    if (!std::equal(ridge(order[k]), ridge(order[k] + 1), ridge(order[k + 1]))) return false;
  }
  return true;
}

/// A lower bound on plane * corner over all simplices.
double least_contact(const Cover& cover, const Matrix& corners, const Matrix& planes) {
  const double share = rounding_share(corners.cols());
  double least = kInfinity;
  for (Index s = 0; s < cover.simplices.rows(); ++s) {
    for (Index k = 0; k < cover.simplices.cols(); ++k) {
      const auto terms =
          planes.row(cover.planes[s]).cwiseProduct(corners.row(cover.simplices(s, k)));
      const double contact = terms.sum() - share * terms.cwiseAbs().sum();
      if (!std::isfinite(contact)) return 0;
      least = std::min(least, contact);
    }
  }
  return least;
}

enum class Crossing { hit, miss, unclear };

/// Whether `ray` is in the cone of the columns, given that its weights there would sum to at most
/// `mass`. Each answer is confirmed by an inequality, whatever the factorisation returned.
Crossing cross_cone(const Matrix& cone, const Vector& ray, double mass) {
  const Index n = ray.size();
  const double share = rounding_share(n);
  const double size = cone.cwiseAbs().maxCoeff() * mass + ray.lpNorm<Eigen::Infinity>();
  const auto separates = [&](const Vector& normal) {
    const Vector heights = cone.transpose() * normal;
    const double lowest = mass * std::min(0.0, heights.minCoeff());
    return heights.allFinite() && normal.dot(ray) + 2 * share * normal.lpNorm<1>() * size < lowest;
  };
  const Matrix flat = null_space(cone.transpose(), 1e-7);
  if (flat.cols() > 0 && separates(-flat * (flat.transpose() * ray))) return Crossing::miss;

  const std::optional<Matrix> inverse = solve(cone, Matrix::Identity(n, n));
  if (!inverse || !inverse->allFinite()) return Crossing::unclear;
  const Vector weights = *inverse * ray;
  Index least = 0;
  weights.minCoeff(&least);
  if (separates(inverse->row(least))) return Crossing::miss;
  const double gain = inverse->cwiseAbs().rowwise().sum().maxCoeff();
  const Matrix defect = Matrix::Identity(n, n) - *inverse * cone;
  const double error = defect.cwiseAbs().sum() + share * gain * cone.cwiseAbs().sum();
  const double rounding_bound = 2 * (error * weights.cwiseAbs().maxCoeff() + share * gain * size);
  return error < 0.25 && weights(least) > 2 * rounding_bound ? Crossing::hit : Crossing::unclear;
}

/// The number of cones that hold the ray; nothing when it passes too near an edge of one.
std::optional<Index> count_crossings(const Cover& cover, const Matrix& corners,
                                     const Matrix& planes, const Vector& ray, double contact) {
  const Index n = corners.cols();
  const Vector heights = planes * ray;
  const Vector rounding_bound = rounding_share(n) * (planes.cwiseAbs() * ray.cwiseAbs());
  if (!rounding_bound.allFinite()) return std::nullopt;
  // The highest plane gives a least sum of weights, which rules out almost every simplex.
  Index top = 0;
  heights.maxCoeff(&top);
  const double support = largest_products(planes.row(top), corners)(0);
  const double least_mass =
      support > 0 ? std::max(0.0, (heights(top) - rounding_bound(top)) / support) : 0;

  Index hits = 0;
  Matrix cone(n, n);
  for (Index s = 0; s < cover.simplices.rows(); ++s) {
    const double mass = (heights(cover.planes[s]) + rounding_bound(cover.planes[s])) / contact;
    if (mass < least_mass * (1 - 1e-9)) continue;
    for (Index k = 0; k < n; ++k) cone.col(k) = corners.row(cover.simplices(s, k));
    const Crossing crossing = cross_cone(cone, ray, mass);
    if (crossing == Crossing::unclear) return std::nullopt;
    if (crossing == Crossing::hit) ++hits;
  }
  return hits;
}

}  // namespace

double cover_factor(const Matrix& rows, const Matrix& vertices, const Cover& cover) {
  const Matrix& corners = cover.of_rows ? rows : vertices;
  const Matrix& planes = cover.of_rows ? vertices : rows;
  require_cover_fits(cover, corners, planes);
  const double contact = least_contact(cover, corners, planes);
  if (!(contact > 0) || !ridges_pair_up(cover.simplices)) return kInfinity;
  Random random(1);
  for (int attempt = 0; attempt < kRayAttempts; ++attempt) {
    const Vector ray = random.direction(rows.cols());
    if (const auto hits = count_crossings(cover, corners, planes, ray, contact)) {
      return *hits % 2 == 1 ? 1 / contact : kInfinity;
    }
  }
  return kInfinity;
}

}  // namespace setcbf::internal
