// A quadratic program whose right-hand sides follow a state and a level, solved by DAQP.
#pragma once

#include <memory>

#include "forms.hpp"
#include "loops.hpp"

namespace setcbf::benchmarks {

/// variables * x + states * y <= min(fixed + level * scaled, caps).
struct Inequalities {
  Matrix variables;
  Matrix states;
  Vector fixed;
  Vector scaled;
  Vector caps;
};

/// Those as DAQP takes them: opposite rows joined, the rows that hold one variable first, and
/// without the rows that hold none.
struct Slabs {
  explicit Slabs(const Inequalities& rows);

  Index simple = 0;  ///< The bounds on the first variables.
  Matrix variables;  ///< One column for each further row.
  Matrix states;     ///< By columns, for all rows.

  // The upper sides and then the lower ones, turned round.
  Vector fixed;
  Vector scaled;
  Vector caps;

  Index rows() const { return states.rows(); }
};

/// What a user would tune.
struct Settings {
  double regularisation = 0;  ///< The weight of a variable that costs nothing.
  double proximal = 0;        ///< Or, in its place, that of DAQP's proximal iterations.
  bool eliminate = false;     ///< Whether DAQP eliminates the equations.
  bool check_first = false;   ///< Whether it tries the unconstrained answer first.
};

/// Minimises x' cost x / 2 + linear' x. It is set up once, and each solve starts from the active
/// set of the last. The slabs must outlive it.
class Program {
 public:
  /// `cost` covers the first variables.
  Program(const Slabs& slabs, const Matrix& cost, const Settings& settings);
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;
  ~Program();

  /// Starts as zeros.
  double* linear();

  /// Null where DAQP finds no solution.
  const double* solve(const double* y, double level);

 private:
  struct Solver;
  std::unique_ptr<Solver> solver_;
};

inline Columns columns_of(const Matrix& matrix) {
  return {matrix.data(), matrix.rows(), matrix.cols()};
}

}  // namespace setcbf::benchmarks
