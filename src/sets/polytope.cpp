#include "sets/polytope.hpp"

#include <algorithm>
#include <utility>

#include "sets/safe_set.hpp"

namespace setcbf::internal {
namespace {

constexpr double kVolumeWork = 3e7;

using VertexList = std::vector<int>;

/// Sums the simplices of a pulling triangulation: a face is the union of the cones from its first
/// vertex over those of its own facets that lack it. Faces are lists of vertices.
class PulledVolume {
 public:
  PulledVolume(const Matrix& vertices, const Cover& cover)
      : vertices_(vertices.transpose()),
        rows_at_(vertices.rows()),
        frame_(vertices.cols(), vertices.cols()) {
    for (Index s = 0; s < cover.simplices.rows(); ++s) {
      for (Index k = 0; k < cover.simplices.cols(); ++k) {
        const int corner = cover.simplices(s, k);
        const int plane = cover.planes[s];
        rows_at_[cover.of_rows ? plane : corner].push_back(cover.of_rows ? corner : plane);
      }
    }
    for (std::vector<int>& rows : rows_at_) {
      std::sort(rows.begin(), rows.end());
      rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    }
  }

  std::optional<double> total() {
    VertexList all;
    for (int v = 0; v < vertices_.cols(); ++v) all.push_back(v);
    double sum = 0;
    for (const VertexList& facet : facets_of(all, -1, 0)) sum += cone(facet, 0);
    if (work_ > kVolumeWork) return std::nullopt;
    return sum;
  }

 private:
  /// The parts of `face` on each row, without those that hold `apex` or are too small to be its
  /// facets. Any other part of too low a dimension adds no volume.
  std::vector<VertexList> facets_of(const VertexList& face, int apex, Index depth) {
    incidences_.clear();
    for (const int v : face) {
      for (const int row : rows_at_[v]) incidences_.emplace_back(row, v);
    }
    work_ += static_cast<double>(incidences_.size());
    std::sort(incidences_.begin(), incidences_.end());
    std::vector<VertexList> facets;
    for (auto first = incidences_.begin(), last = first; first != incidences_.end(); first = last) {
      while (last != incidences_.end() && last->first == first->first) ++last;
      if (first->second == apex || last - first < frame_.cols() - depth) continue;
      VertexList& facet = facets.emplace_back(last - first);
      std::transform(first, last, facet.begin(), [](const auto& pair) { return pair.second; });
    }
    std::sort(facets.begin(), facets.end());
    facets.erase(std::unique(facets.begin(), facets.end()), facets.end());
    return facets;
  }

  /// The volume that `face` adds over the `depth` apexes above it, which `frame_` spans.
  double cone(const VertexList& face, Index depth) {
    if (work_ > kVolumeWork) return 0;
    const double size = rise(face.front(), depth);
    if (size == 0 || depth + 1 == frame_.cols()) return size;
    double sum = 0;
    if (static_cast<Index>(face.size()) == frame_.cols() - depth) {
      sum = cone(VertexList(face.begin() + 1, face.end()), depth + 1);
    } else {
      for (const VertexList& facet : facets_of(face, face.front(), depth + 1)) {
        sum += cone(facet, depth + 1);
      }
    }
    return size * sum;
  }

  /// Extends the orthonormal frame by a vertex. Returns its height over the dimension.
  double rise(int vertex, Index depth) {
    auto column = frame_.col(depth);
    column = vertices_.col(vertex);
    for (Index k = 0; k < depth; ++k) column -= frame_.col(k).dot(column) * frame_.col(k);
    const double height = column.norm();
    work_ += 1;
    if (!(height > 1e-13 * vertices_.col(vertex).norm())) return 0;
    column /= height;
    return height / static_cast<double>(depth + 1);
  }

  Matrix vertices_;  // one per column
  std::vector<std::vector<int>> rows_at_;
  std::vector<std::pair<int, int>> incidences_;  // row and vertex
  Matrix frame_;
  double work_ = 0;
};

}  // namespace

std::optional<double> polytope_volume(const Matrix& vertices, const Cover& cover) {
  return PulledVolume(vertices, cover).total();
}

Lifted lift(const Polytope& set, const Plant& plant) {
  Lifted lifted;
  lifted.states = plant.states();
  for (Index i = 0; i < set.rows.rows(); ++i) {
    Lifted::Row& row = lifted.inequalities.emplace_back();
    row.bound = 1;
    for (int j = 0; j < set.rows.cols(); ++j) {
      if (set.rows(i, j) == 0) continue;
      row.terms.indices.push_back(j);
      row.terms.values.push_back(set.rows(i, j));
    }
  }
  return lifted;
}

}  // namespace setcbf::internal
