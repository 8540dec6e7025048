#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/plant.hpp"
#include "model/region.hpp"
#include "setcbf/error.hpp"
#include "setcbf/problem.hpp"

namespace setcbf::internal {

/// The user's plant over one sample, in the user's units: x+ = A x + B u + offset + w, where u is
/// the input of `delay` samples ago and w is in `disturbance`.
struct Sampled {
  std::vector<std::string> states;
  std::vector<std::string> inputs;
  Matrix A;
  Matrix B;       ///< 0 for a constant input.
  Vector offset;  ///< With the constant inputs, and the centre of a disturbance that is centred.
  Disturbance disturbance;
  int delay = 0;
  Limits state_limits;  ///< With the limits on outputs that hold no input.
  Limits input_limits;  ///< With those that hold no state.
  std::optional<Limits> rate_limits;
  Halfspaces mixed_limits;  ///< The other limits on outputs, over [x; u].

  /// For each state, the sum of the sizes of what the constant inputs add to the offset.
  Vector constant_terms;

  bool is_constant(Index input) const {
    return input_limits.lower(input) == input_limits.upper(input);
  }

  /// The input limits with an interval about each constant, so that they have an inside.
  Limits widened_input_limits() const;

  /// The number of past input vectors that the filter keeps.
  int remembered() const { return rate_limits && delay == 0 ? 1 : delay; }
  /// The names of the states followed by those of the remembered inputs, such as "u[-1]".
  std::vector<std::string> augmented_names() const;
};

/// Checks every key of a problem that can be checked without a solver. Throws InputError.
void validate(const Problem& problem);

/// Checks that `safe_set` has the keys that its method needs, and returns a note for each key that
/// it ignores. A filter file's problem has lost its given or recorded set, so this is apart from
/// `validate`.
std::vector<std::string> validate_method(const Problem& problem);

/// The disturbance is centred where its region lacks 0, or on request. Precondition: the problem is
/// valid.
Sampled sample(const Problem& problem, bool centred = false);

/// The states that no limit sees: none holds them, and they act on no state that one sees. That is
/// read off the zeros of the user's own matrices, and so is exact.
std::vector<int> unseen_states(const Problem& problem, const Sampled& plant);

/// The region of w, whose components are named w1, w2, ... Precondition: the problem has one.
Limits disturbance_limits(const Problem& problem);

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
  }
};

/// A problem's plant in both coordinates.
struct Model {
  Sampled sampled;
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
