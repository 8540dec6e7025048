#pragma once

#include <optional>
#include <vector>

#include "geometry/dense_program.hpp"
#include "model/plant.hpp"

namespace setcbf::internal {

/// The linear program of one step in a hull of points: minimise gauge(A y + B v) over the input
/// limits U v <= 1.
///
/// It solves the dual, which is small: maximise f'Ay - sum(nu) over vertices * f <= 1, B'f + U'nu =
/// 0 and nu >= 0. U holds only a few of the input rows at a time. A pivot costs at most one pass
/// over the vertices.
class HullStepProgram {
 public:
  struct Step {
    Vector input;
    SparseVector weights;  ///< Of the next state, on the vertices.
    double gauge = 0;

    /// facet * vertex <= 1 for each vertex, and facet * B v >= -help for each input.
    Vector facet;
    double help = 0;
  };

  /// Keeps a reference to the plant.
  HullStepProgram(const Matrix& vertices, const Plant& plant);

  void move_vertex(Index index, const Vector& vertex);

  /// Nothing when the solve fails, or the next state is beyond every multiple of the hull.
  std::optional<Step> best(const Vector& state);

  double work() const { return program_.work(); }

 private:
  void write_stationarity();
  Step read_step() const;

  const Plant& plant_;
  Index count_;
  std::vector<int> held_;  // the input rows in U
  Index last_replaced_ = 0;
  DenseProgram program_;
};

}  // namespace setcbf::internal
