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
  std::vector<SparseVector> inputs;  ///< For the input limits under the gain.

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

/// An invariant polytope of a smaller plant, whose state is `map * y` and which has some of the
/// inputs to itself: an independent subsystem, or the state at the end of a delay.
struct Part {
  Matrix map;
  std::vector<int> inputs;
  Matrix A;       ///< With map * plant.A = A * map.
  Matrix limits;  ///< Its own, on its state and its inputs.

  // Its set, as in a Polytope.
  Matrix rows;
  std::optional<VertexCertificate> by_vertices;
  std::optional<FeedbackCertificate> by_feedback;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("map", self.map);
    visit("inputs", self.inputs);
    visit("A", self.A);
    visit("limits", self.limits);
    visit("rows", self.rows);
    visit("by_vertices", self.by_vertices);
    visit("by_feedback", self.by_feedback);
  }
};

/// Invariance of a set whose first rows are those of each part times its map. Each list holds
/// weights on the rows of `parts_basis` (sets/parts.hpp).
struct PartsCertificate {
  std::vector<Part> parts;
  std::vector<SparseVector> axes;    ///< For the rows of [I; -I].
  std::vector<SparseVector> next;    ///< For each further row of the set, times [A, B].
  std::vector<SparseVector> limits;  ///< For the plant's `joint_rows`.

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("parts", self.parts);
    visit("axes", self.axes);
    visit("next", self.next);
    visit("limits", self.limits);
  }
};

/// The set rows * y <= 1 with its certificate, which is of one kind at most.
struct Polytope {
  static constexpr const char* kKind = "halfspaces";
  static constexpr const char* kSizeUnit = "facets";
  static constexpr const char* kDescription = "a polytope of {} facets";

  Matrix rows;
  std::optional<VertexCertificate> by_vertices;
  std::optional<FeedbackCertificate> by_feedback;

  /// A state of large gauge that no disturbance moves out of the set, for Theorem 1. May be empty.
  Vector eroded_point;

  std::optional<PartsCertificate> by_parts = {};

  Index size() const { return rows.rows(); }

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("rows", self.rows);
    visit("by_vertices", self.by_vertices);
    visit("by_feedback", self.by_feedback);
    visit("eroded_point", self.eroded_point);
    visit("by_parts", self.by_parts);
  }
};

/// The volume of the polytope that `cover` belongs to; nothing when that is too much work.
/// Precondition: the cover's indices are in range.
std::optional<double> polytope_volume(const Matrix& vertices, const Cover& cover);

}  // namespace setcbf::internal
