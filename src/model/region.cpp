#include "model/region.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/limits.hpp"
#include "base/linalg.hpp"
#include "model/checks.hpp"
#include "setcbf/error.hpp"

namespace setcbf {

Region Region::box(const Vector& lower, const Vector& upper) {
  Region region;
  region.lower = lower;
  region.upper = upper;
  return region;
}

Region Region::box(double lower, double upper) {
  return box(Vector::Constant(1, lower), Vector::Constant(1, upper));
}

namespace internal {
namespace {

/// Collects rows H v <= h with their labels.
struct RowList {
  std::vector<Vector> rows;
  std::vector<double> bounds;
  std::vector<std::string> labels;

  void add(const Vector& row, double bound, std::string label) {
    rows.push_back(row);
    bounds.push_back(bound);
    labels.push_back(std::move(label));
  }

  Halfspaces finish(Index size) const {
    const auto count = static_cast<Index>(bounds.size());
    return {from_rows(rows, size), Eigen::Map<const Vector>(bounds.data(), count), labels};
  }
};

Vector resolve_side(const Vector& given, Index size, double open, const std::string& key) {
  if (given.size() == 0) return Vector::Constant(size, open);
  if (given.size() != 1) require_length(given, size, key, "component, or one number for all");
  for (Index i = 0; i < given.size(); ++i) {
    if (std::isfinite(given(i)) || given(i) == open) continue;
    throw InputError(
        key, fmt::format("entry {} is {}, but must be a number, or {}.inf for no limit", i + 1,
                         given(i), open < 0 ? "-" : ""));
  }
  return given.size() == size ? given : Vector(Vector::Constant(size, given(0)));
}

/// Makes a bound of `factor * v(j) <= bound` that implies it in floating point too.
void fold_into_bounds(Limits& limits, Index j, double factor, double bound) {
  double edge = bound / factor;
  if (factor * edge > bound) edge = std::nextafter(edge, factor > 0 ? -kInfinity : kInfinity);
  if (factor > 0) {
    limits.upper(j) = std::min(limits.upper(j), edge);
  } else {
    limits.lower(j) = std::max(limits.lower(j), edge);
  }
}

void add_given_rows(const Region& region, const std::string& key, Limits& limits, RowList& list) {
  if (region.H.size() == 0 && region.h.size() == 0) return;
  if (region.H.size() == 0) throw InputError(key + ".h", "needs H beside it, for H v <= h");
  if (region.h.size() == 0) throw InputError(key + ".H", "needs h beside it, for H v <= h");
  require_columns(region.H, limits.lower.size(), key + ".H", "component");
  require_at_most(region.H.rows(), limits::kRegionRows, key + ".H", "rows");
  require_finite(region.H, key + ".H");
  require_length(region.h, region.H.rows(), key + ".h", "row of H");
  require_finite((region.h.array() == kInfinity).select(0.0, region.h), key + ".h");
  for (Index i = 0; i < region.H.rows(); ++i) {
    const Vector row = region.H.row(i);
    const double bound = region.h(i);
    const Index used = (row.array() != 0).count();
    if (used == 0 && bound < 0) {
      throw InputError(key + ".h",
                       fmt::format("row {} reads 0 <= {}, so the region is empty", i + 1, bound));
    }
    if (used == 0 || bound == kInfinity) continue;
    if (used == 1) {
      Index j = 0;
      row.cwiseAbs().maxCoeff(&j);
      fold_into_bounds(limits, j, row(j), bound);
    } else {
      list.add(row, bound, fmt::format("row {} of H", i + 1));
    }
  }
}

Index find_component(const std::string& name, const std::vector<std::string>& names,
                     const std::vector<std::string>& aliases, const std::string& key) {
  for (const auto* list : {&names, &aliases}) {
    const auto found = std::find(list->begin(), list->end(), name);
    if (found != list->end()) return found - list->begin();
  }
  std::string known;
  for (const std::string& other : names) known += (known.empty() ? "" : ", ") + other;
  throw InputError(key, fmt::format("'{}' is not one of the names here: {}", name, known));
}

void add_disc(const Disc& disc, Index first, Index second, Index size, const std::string& key,
              RowList& list) {
  if (first == second) {
    throw InputError(key, fmt::format("'of' names {} twice, but needs two components", disc.first));
  }
  if (!(disc.radius > 0 && std::isfinite(disc.radius))) {
    throw InputError(key,
                     fmt::format("radius is {}, but must be positive and finite", disc.radius));
  }
  if (disc.sides < 3 || disc.sides > limits::kDiscSides) {
    throw InputError(
        key, fmt::format("sides is {}, but must be from 3 to {}", disc.sides, limits::kDiscSides));
  }
  const double half_angle = M_PI / disc.sides;
  for (int side = 0; side < disc.sides; ++side) {
    Vector row = Vector::Zero(size);
    row(first) = std::cos((2 * side + 1) * half_angle);
    row(second) = std::sin((2 * side + 1) * half_angle);
    row = (row.array().abs() < 1e-15).select(0.0, row);
    list.add(row, disc.radius * std::cos(half_angle),
             fmt::format("side {} of the disc of {} and {}", side + 1, disc.first, disc.second));
  }
}

void require_ordered(const Limits& limits, const std::string& key) {
  for (Index j = 0; j < limits.lower.size(); ++j) {
    if (limits.lower(j) <= limits.upper(j)) continue;
    throw InputError(key,
                     fmt::format("is empty: the lower bound on {} is {}, above its upper bound {}",
                                 limits.names[j], limits.lower(j), limits.upper(j)));
  }
}

}  // namespace

bool Limits::contains(const VectorView& value) const {
  for (Index j = 0; j < value.size(); ++j) {
    if (!(value(j) >= lower(j) && value(j) <= upper(j))) return false;
  }
  for (Index i = 0; i < H.rows(); ++i) {
    if (!(H.row(i).dot(value) <= h(i))) return false;
  }
  return true;
}

Limits resolve(const Region& region, const std::vector<std::string>& names, const std::string& key,
               const std::vector<std::string>& aliases) {
  const auto size = static_cast<Index>(names.size());
  Limits limits;
  limits.names = names;
  limits.lower = resolve_side(region.lower, size, -kInfinity, key + ".lower");
  limits.upper = resolve_side(region.upper, size, kInfinity, key + ".upper");
  RowList list;
  add_given_rows(region, key, limits, list);
  const std::string discs = key + ".discs";
  for (const Disc& disc : region.discs) {
    add_disc(disc, find_component(disc.first, names, aliases, discs),
             find_component(disc.second, names, aliases, discs), size, discs, list);
    require_at_most(static_cast<Index>(list.rows.size()), limits::kRegionRows, key, "rows");
  }
  require_ordered(limits, key);
  Halfspaces rows = list.finish(size);
  limits.H = std::move(rows.H);
  limits.h = std::move(rows.h);
  limits.labels = std::move(rows.labels);
  return limits;
}

void add_rows(const Halfspaces& more, const std::string& key, Limits& limits) {
  std::vector<int> kept;
  for (int i = 0; i < more.h.size(); ++i) {
    // The rows of a single input are kept as bounds, which its filter relies on.
    if (limits.lower.size() == 1) {
      fold_into_bounds(limits, 0, more.H(i, 0), more.h(i));
    } else {
      kept.push_back(i);
    }
  }
  require_ordered(limits, key);
  const Halfspaces rows = select(more, kept, 0, more.H.cols());
  if (kept.empty()) return;
  limits.H = stack(limits.H, rows.H);
  limits.h = stack(limits.h, rows.h);
  limits.labels.insert(limits.labels.end(), rows.labels.begin(), rows.labels.end());
  require_at_most(limits.H.rows(), limits::kRegionRows, key, "rows with the other limits");
}

Halfspaces joined(Halfspaces first, const Halfspaces& second) {
  if (second.h.size() == 0) return first;
  first.H = stack(first.H, second.H);
  first.h = stack(first.h, second.h);
  first.labels.insert(first.labels.end(), second.labels.begin(), second.labels.end());
  return first;
}

Halfspaces select(const Halfspaces& region, const std::vector<int>& rows, Index first,
                  Index count) {
  RowList list;
  for (const int i : rows)
    list.add(region.H.row(i).segment(first, count), region.h(i), region.labels[i]);
  return list.finish(count);
}

Halfspaces halfspaces(const Limits& limits) {
  const Index size = limits.lower.size();
  RowList list;
  for (Index j = 0; j < size; ++j) {
    const Vector axis = Vector::Unit(size, j);
    if (limits.upper(j) < kInfinity) {
      list.add(axis, limits.upper(j), "the upper bound on " + limits.names[j]);
    }
    if (limits.lower(j) > -kInfinity) {
      list.add(-axis, -limits.lower(j), "the lower bound on " + limits.names[j]);
    }
  }
  for (Index i = 0; i < limits.H.rows(); ++i) {
    list.add(limits.H.row(i), limits.h(i), limits.labels[i]);
  }
  return list.finish(size);
}

Matrix normalise(const Halfspaces& region, const Vector& origin, const Vector& scale) {
  const Vector slack = region.h - region.H * origin;
  Matrix rows = region.H * scale.asDiagonal();
  for (Index i = 0; i < rows.rows(); ++i) rows.row(i) /= slack(i);
  return rows;
}

}  // namespace internal
}  // namespace setcbf
