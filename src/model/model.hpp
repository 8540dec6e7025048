#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/plant.hpp"
#include "model/sampled.hpp"
#include "model/tightening/tightening.hpp"
#include "setcbf/error.hpp"
#include "setcbf/problem.hpp"

namespace setcbf::internal {

/// Checks every key of a problem that can be checked without a solver. Throws InputError.
void validate(const Problem& problem);

/// Checks that `safe_set` has the keys that its method needs, and returns a note for each key that
/// it ignores. A filter file's problem has lost its given or recorded set, so this is apart from
/// `validate`.
std::vector<std::string> validate_method(const Problem& problem);

/// For each state, the most of A x + B u + offset - x that rounding explains at a computed
/// equilibrium. It is relative to how fast the plant can move that state, and not to its range:
/// any true drift fills a range in the end.
Vector rounding_of_rest(const Sampled& plant, const Vector& x, const Vector& u,
                        const Vector& x_scale, const Vector& u_scale);

/// The equilibrium and the units of the normalised plant: y = (x - x_eq) / x_scale, and likewise
/// for inputs. The x parts cover the user's states only.
struct Frame {
  Vector x_eq;
  Vector u_eq;
  Vector x_scale;
  Vector u_scale;
  std::vector<int> free = {};        ///< Unseen states that the normalised plant holds at 0.
  std::optional<bool> centred = {};  ///< As for `sample`.
  std::optional<Tightening> tightening = {};

  /// 1 / x_scale, and 0 for a free state.
  Vector x_gain() const;
  /// The user's states that are not free.
  std::vector<int> seen_states() const;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("x_eq", self.x_eq);
    visit("u_eq", self.u_eq);
    visit("x_scale", self.x_scale);
    visit("u_scale", self.u_scale);
    visit("free", self.free);
    visit("centred", self.centred);
    visit("tightening", self.tightening);
  }
};

/// What a scheduled step adds to the normalised next state: `drift`, and t_k matrices[k] [y; 1] for
/// each measured parameter, scaled to t_k in [-1, 1].
struct Slopes {
  Vector drift;
  std::vector<Matrix> matrices;
  Vector far;  ///< The middle of each range, in half widths from 0.
};

/// A problem's plant in both coordinates.
struct Model {
  Sampled
      actual;  ///< As the user wrote it, to simulate and to draw. Parameters are at their middle.
  Sampled enclosed;  ///< One plant for all values of those; `actual` where there are none.
  Sampled sampled;   ///< That under the frame's tightening, which the filter and its proof work on.
  std::optional<EstimatorModel> estimator;
  std::optional<Slopes> slopes;
  Frame frame;
  Plant plant;
  Vector origin;  ///< The frame over the augmented state: the user's, then the remembered inputs.
  Vector scale;
  Vector input_scale;  ///< The user's units per unit of the plant's input v.

  /// Bounds the error in each normalised state over one step that comes from the rounding of the
  /// equilibrium itself.
  double residual = 0;
  bool drifts = false;  ///< That error is more than rounding explains.

  /// Where the plant has very many limits on its states or inputs: fewer that imply them, to
  /// compute a set with. No proof uses them.
  Matrix fewer_state_rows;
  Matrix fewer_input_rows;

  /// From and to the augmented state in the user's units.
  Vector to_plant(const Vector& x) const { return (x - origin).cwiseQuotient(scale); }
  Vector to_user(const Vector& y) const { return origin + y.cwiseProduct(scale); }

  /// A normalised state for a message, in the user's names and units: "position = 5, speed = 1".
  std::string describe(const Vector& y) const;
};

/// Uses no solver. Throws InputError for a malformed frame, and Refusal when its point is no
/// equilibrium or is not strictly inside the limits.
Model make_model(const Problem& problem, const Frame& frame);

/// A square matrix from one that may be given by its diagonal; the identity when it is empty.
Matrix square_or_diagonal(const Matrix& given, Index size);

/// Puts the file and line of the error's key in front of its message, and throws that.
[[noreturn]] void throw_located(const InputError& error, const Source& source);

}  // namespace setcbf::internal
