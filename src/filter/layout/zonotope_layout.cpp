// The tables of a zonotope's simplex method and of its witness.
#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "filter/layout/oracle_layout.hpp"
#include "runtime/common/pack.hpp"
#include "sets/zonotope_factors.hpp"

namespace setcbf::internal {
namespace {

/// Numbers end to end, each column padded for the vector units.
class PaddedRuns {
 public:
  void append(const Matrix& columns) {
    for (Index j = 0; j < columns.cols(); ++j) {
      const std::size_t end = numbers_.size() + runtime::padded(static_cast<int>(columns.rows()));
      numbers_.insert(numbers_.end(), columns.col(j).begin(), columns.col(j).end());
      numbers_.resize(end);
    }
  }

  runtime::Array<double> keep(Storage& storage) const {
    return storage.keep(Vector::Map(numbers_.data(), static_cast<Index>(numbers_.size())));
  }

 private:
  std::vector<double> numbers_;
};

/// With unit directions in the coordinates of the map.
Segments mapped_segments(const Segments& set, const Matrix& map) {
  const Matrix directions = map * set.directions;
  const Vector lengths = directions.colwise().norm();
  return {directions * lengths.cwiseInverse().asDiagonal(), set.behind.cwiseProduct(lengths),
          set.ahead.cwiseProduct(lengths)};
}

/// See Zonogon::edges, but once. The edges that go ahead start from angle 0.
std::vector<int> polygon_edges(const Matrix& directions) {
  const auto count = static_cast<int>(directions.cols());
  const auto sign = [&](int j) {
    return std::pair(directions(1, j), directions(0, j)) > std::pair(0.0, 0.0) ? 1 : -1;
  };
  const auto angle = [&](int j) {
    return std::atan2(std::abs(directions(1, j)), sign(j) * directions(0, j));
  };
  std::vector<int> order = first_indices(count);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return angle(a) < angle(b); });
  std::vector<int> edges;
  for (const int way : {1, -1}) {
    for (const int j : order) edges.push_back(2 * j + (way == sign(j) ? 0 : 1));
  }
  return edges;
}

/// See Zonogon::table.
Matrix polygon_table(const Segments& set) {
  const std::vector<int> edges = polygon_edges(set.directions);
  const auto count = static_cast<Index>(edges.size());
  const auto start_of = [&](int edge) {
    const int j = edge / 2;
    return Vector(set.directions.col(j) * (edge % 2 == 0 ? -set.behind(j) : set.ahead(j)));
  };
  Vector vertex = Vector::Zero(2);
  for (Index k = 0; k < count / 2; ++k) vertex += start_of(edges[k]);
  Matrix table(count, 4);
  for (Index k = 0; k < count; ++k) {
    const Vector along = set.directions.col(edges[k] / 2) * (edges[k] % 2 == 0 ? 1 : -1);
    const Vector normal = Eigen::Vector2d(along(1), -along(0));
    table.row(k) << normal.transpose() / normal.dot(vertex), vertex.transpose();
    vertex += start_of(edges[k] ^ 1) - start_of(edges[k]);
  }
  return table;
}

runtime::SegmentEnds<double> lay_out_ends(const std::vector<Factor>& parts,
                                          const std::vector<Matrix>& maps, Storage& storage) {
  PaddedRuns behind;
  PaddedRuns ahead;
  PaddedRuns polygons;
  Vector lipschitz(parts.size());
  for (std::size_t f = 0; f < parts.size(); ++f) {
    const Segments round = mapped_segments(parts[f].set, maps[f]);
    behind.append(round.behind);
    ahead.append(round.ahead);
    if (round.directions.rows() == 2) polygons.append(polygon_table(parts[f].set));
    const std::optional<Expansion> expansion = Expansion::of(round);
    if (!expansion) throw Refusal("The zonotope is too flat to filter with.");
    lipschitz(static_cast<Index>(f)) = expansion->lipschitz();
  }
  return {behind.keep(storage), ahead.keep(storage), storage.keep(lipschitz),
          polygons.keep(storage)};
}

void lay_out_places(const Segments& set, Storage& storage,
                    runtime::ZonotopeCertificate<double>& certificate) {
  std::vector<int> places(set.directions.cols());
  Vector signs = Vector::Zero(set.directions.cols());
  int first = 0;
  for (const Factor& part : factors(set)) {
    for (Index j = 0; j < signs.size(); ++j) {
      if (part.places[j] == 0) continue;
      places[j] = first + std::abs(part.places[j]) - 1;
      signs(j) = part.places[j] > 0 ? 1 : -1;
    }
    first += runtime::padded(static_cast<int>(part.set.directions.cols()));
  }
  certificate.places = storage.keep_integers(places);
  certificate.signs = storage.keep(signs);
}

runtime::GeneratorEnds<double> lay_out_generator_ends(const Segments& set,
                                                      const Vector& unit_gauges, Storage& storage) {
  return {storage.keep(set.behind), storage.keep(set.ahead),
          storage.keep(set.behind.cwiseInverse()), storage.keep(set.ahead.cwiseInverse()),
          storage.keep(unit_gauges)};
}

/// Bounds on the gauge of each signed unit vector, from coefficients that nearly make them.
Vector bound_unit_gauges(const Segments& set, const Matrix& inverse) {
  const Vector shorter = set.behind.cwiseMin(set.ahead);
  const Vector unit_gauges =
      (shorter.cwiseInverse().asDiagonal() * inverse).cwiseAbs().colwise().maxCoeff();
  const Matrix error =
      set.directions * inverse - Matrix::Identity(unit_gauges.size(), unit_gauges.size());
  const Vector left = error.cwiseAbs().colwise().sum();
  return 1.001 * (unit_gauges + left * unit_gauges.maxCoeff() / (1 - left.maxCoeff()));
}

/// For each row, the roundings in a sum of its products with rounded constants.
Vector sum_roundings(const Matrix& rows) {
  return (rows.array() != 0).cast<double>().rowwise().sum() + 2;
}

/// [by_generator, per_gauge] for an affine map of the certificate's z in [-1, 1].
Matrix about_anchor(const Matrix& linear, const Vector& constant, const Zonotope& set) {
  Matrix result(linear.rows(), set.size() + 1);
  result << linear, constant + linear * set.anchor;
  return result;
}

}  // namespace

runtime::ZonotopeData<double> lay_out_oracle(const Zonotope& set, const Layout& layout) {
  const Segments shape = segments(set);
  const std::vector<Factor> parts = factors(shape);
  runtime::ZonotopeData<double> data{};
  std::vector<int> sizes;
  std::vector<int> states;
  std::vector<int> polygons;
  std::vector<Matrix> maps;
  PaddedRuns preconditioner;
  PaddedRuns directions;
  for (const Factor& part : parts) {
    const auto n = static_cast<int>(part.states.size());
    const auto k = static_cast<int>(part.set.directions.cols());
    const Matrix edges = part.set.directions * (part.set.behind + part.set.ahead).asDiagonal() / 2;
    const Matrix map = even_spread(edges);
    maps.emplace_back(map * (n / (map * edges).colwise().norm().sum()));
    if (n == 2) {
      const std::vector<int> once = polygon_edges(part.set.directions);
      for (int turn = 0; turn < 2; ++turn)
        polygons.insert(polygons.end(), once.begin(), once.end());
    } else {
      preconditioner.append(maps.back());
      directions.append(mapped_segments(part.set, maps.back()).directions.transpose());
    }
    const int pivots = n == 2 ? 0 : 30 + n * (6 + n / 4);
    sizes.insert(sizes.end(), {n, k, pivots});
    states.insert(states.end(), part.states.begin(), part.states.end());
    data.pivot_bound += 3 * pivots;
  }
  data.sizes = layout.storage.keep_integers(sizes);
  data.states = layout.storage.keep_integers(states);
  data.edges = layout.storage.keep_integers(polygons);
  data.preconditioner = preconditioner.keep(layout.storage);
  data.directions = directions.keep(layout.storage);
  data.set = lay_out_ends(parts, maps, layout.storage);
  data.robust_level = 1;
  const std::optional<Segments> core = robust_core(set, layout.model.plant.disturbance);
  if (!layout.robust || !core) return data;
  // The core has the same directions, so it has the same factors.
  const std::vector<Factor> inner = factors(*core);
  data.core = lay_out_ends(inner, maps, layout.storage);
  for (std::size_t f = 0; f < parts.size(); ++f) {
    data.robust_level = std::min({data.robust_level,
                                  inner[f].set.behind.cwiseQuotient(parts[f].set.behind).minCoeff(),
                                  inner[f].set.ahead.cwiseQuotient(parts[f].set.ahead).minCoeff()});
  }
  return data;
}

SetTables lay_out(const Zonotope& set, const Layout& layout) {
  Storage& storage = layout.storage;
  const Plant& plant = layout.model.plant;
  runtime::ZonotopeData<double> data = lay_out_oracle(set, layout);
  const Segments shape = segments(set);
  const Segments core = layout.robust ? robust_core(set, plant.disturbance).value_or(shape) : shape;
  const std::optional<Expansion> expansion = Expansion::of(shape);
  if (!expansion) throw Refusal("The zonotope is too flat to filter with.");
  // Without the rounding errors of the factorisation, a product of small zonotopes stays sparse.
  Matrix inverse = expansion->inverse();
  inverse = (inverse.array().abs() > 1e-15 * inverse.cwiseAbs().maxCoeff()).select(inverse, 0.0);
  Vector unit_gauges = bound_unit_gauges(core, inverse);

  runtime::ZonotopeCertificate<double>& certificate = data.certificate;
  certificate.inputs = static_cast<int>(plant.inputs());
  certificate.generators = storage.sparse(set.generators);
  certificate.inverse = storage.sparse(inverse.transpose());
  certificate.set = lay_out_generator_ends(shape, bound_unit_gauges(shape, inverse), storage);
  certificate.core = lay_out_generator_ends(core, unit_gauges, storage);
  lay_out_places(shape, storage, certificate);

  SetRounding rounding;
  const Vector longer = shape.behind.cwiseMax(shape.ahead);
  const Vector shorter = core.behind.cwiseMin(core.ahead);
  const Vector sizes = set.generators.cwiseAbs() * longer;
  const Vector residual = sum_roundings(set.generators).cwiseProduct(sizes);
  rounding.evaluation = 5 + static_cast<double>(plant.states()) + unit_gauges.dot(residual);
  if (set.containment.size() > 0) {
    const Matrix to_input = about_anchor(set.inputs, set.center_input, set);
    const Matrix to_next = about_anchor(set.containment, set.drift, set);
    certificate.to_input = storage.sparse(to_input.transpose());
    certificate.to_next = storage.sparse(to_next.transpose());
    const Vector factors = stack(longer, Vector::Ones(1));
    const Vector next = sum_roundings(to_next).cwiseProduct(to_next.cwiseAbs() * factors);
    const Vector input = sum_roundings(to_input).cwiseProduct(to_input.cwiseAbs() * factors);
    rounding.shift = next.cwiseQuotient(shorter).maxCoeff() +
                     unit_gauges.dot(set.generators.cwiseAbs() * next + plant.B.cwiseAbs() * input);
  }
  // The coefficients are fitted before the shift and after it.
  rounding.shift += 2 * rounding.evaluation;

  const Disturbance& disturbance = plant.disturbance;
  if (layout.robust && set.disturbance.size() > 0) {
    const Index count = disturbance.generators.cols();
    const std::optional<EdgeBox> box = EdgeBox::of(
        disturbance.center - disturbance.generators.rowwise().sum(), 2 * disturbance.generators);
    rounding.follows_disturbance = box.has_value();
    if (box) {
      const auto coefficients = set.disturbance.rightCols(count);
      Matrix edges(set.size(), count + 1);
      edges << 2 * coefficients, set.disturbance.col(0) - coefficients.rowwise().sum();
      certificate.edges = storage.sparse(edges.transpose());
      certificate.box = box->lay_out(Matrix::Identity(plant.states(), plant.states()), storage);
      unit_gauges = box->raised(unit_gauges);
      const Vector added =
          static_cast<double>(count + plant.states() + 4) * edges.cwiseAbs().rowwise().sum();
      rounding.shift += added.cwiseQuotient(shorter).maxCoeff() +
                        unit_gauges.dot(residual + set.generators.cwiseAbs() * added);
    }
  }
  rounding.rows = unit_gauges.transpose();
  return {data, rounding};
}

}  // namespace setcbf::internal
