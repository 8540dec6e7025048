#pragma once

#include <optional>
#include <vector>

#include "base/types.hpp"

namespace setcbf::internal {

/// Simplices that enclose the origin, each flat against one plane. It shows that a list of
/// vertices is complete for a list of rows (docs/proofs.md).
///
/// The corners are rows and the planes are vertices when `of_rows`, and the reverse otherwise.
struct Cover {
  bool of_rows = true;
  IndexMatrix simplices;    ///< One per row, with as many corners as there are states.
  std::vector<int> planes;  ///< One per simplex.

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("of_rows", self.of_rows);
    visit("simplices", self.simplices);
    visit("planes", self.planes);
  }
};

/// Invariance by one input for each vertex.
struct VertexCertificate {
  Matrix vertices;  ///< One per row.
  Matrix inputs;
  Cover cover;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("vertices", self.vertices);
    visit("inputs", self.inputs);
    visit("cover", self.cover);
  }
};

/// Invariance under v = gain * y + offset. Each list holds, for each direction, the non-negative
/// weights that make it from the set's rows; their sum bounds that direction over the set.
struct FeedbackCertificate {
  Matrix gain;
  Vector offset;
  std::vector<SparseVector> axes;    ///< For the rows of [I; -I].
  std::vector<SparseVector> next;    ///< For rows * (A + B gain).
  std::vector<SparseVector> states;  ///< For state_rows.
  std::vector<SparseVector> inputs;  ///< For input_rows * gain.

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("gain", self.gain);
    visit("offset", self.offset);
    visit("axes", self.axes);
    visit("next", self.next);
    visit("states", self.states);
    visit("inputs", self.inputs);
  }
};

/// The set rows * y <= 1 with its certificate, which is of one kind or the other.
struct Polytope {
  static constexpr const char* kKind = "halfspaces";
  static constexpr const char* kSizeUnit = "facets";
  static constexpr const char* kDescription = "a polytope of {} facets";

  Matrix rows;
  std::optional<VertexCertificate> by_vertices;
  std::optional<FeedbackCertificate> by_feedback;

  /// A state of large gauge that no disturbance moves out of the set, for Theorem 1. May be empty.
  Vector eroded_point;

  Index size() const { return rows.rows(); }

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("rows", self.rows);
    visit("by_vertices", self.by_vertices);
    visit("by_feedback", self.by_feedback);
    visit("eroded_point", self.eroded_point);
  }
};

/// The volume of the polytope that `cover` belongs to; nothing when that is too much work.
/// Precondition: the cover's indices are in range.
std::optional<double> polytope_volume(const Matrix& vertices, const Cover& cover);

}  // namespace setcbf::internal
