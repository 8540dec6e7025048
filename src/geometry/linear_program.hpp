#pragma once

#include <memory>
#include <vector>

#include "base/types.hpp"

namespace setcbf::internal {

/// Minimises a linear cost over sparse rows, by Clp's simplex method. After a change, the next
/// solve starts from the last basis. The data should be scaled to about 1: rows hold to 1e-10.
class LinearProgram {
 public:
  /// `failed` is numerical trouble or the iteration limit. It never means "no".
  enum class Outcome { optimal, infeasible, unbounded, failed };

  struct Term {
    int variable;
    double coefficient;
  };
  using Terms = std::vector<Term>;

  LinearProgram();
  LinearProgram(LinearProgram&& other) noexcept;
  LinearProgram& operator=(LinearProgram&& other) noexcept;
  ~LinearProgram();

  /// Returns the index of the first new variable. Their cost is 0.
  int add_variables(Index count, double lower = -kInfinity, double upper = kInfinity);

  /// Adds lower <= sum of terms <= upper and returns its index. Repeated variables add up.
  int add_row(const Terms& terms, double lower, double upper);

  /// Adds `rows * variables[first...] <= upper` and returns the index of the first row.
  int add_rows(const Matrix& rows, int first, const Vector& upper);

  void set_cost(int variable, double cost);
  void set_costs(int first, const Vector& costs);
  void set_bounds(int variable, double lower, double upper);
  void set_row_bounds(int row, double lower, double upper);

  /// Called between pivots of a long solve; what it throws leaves `solve`.
  void on_pivots(std::function<void()> on_progress);

  /// Where each variable and row stands in a simplex basis.
  enum class Place : unsigned char { bound, basic, upper };
  struct Basis {
    std::vector<Place> variables;
    std::vector<Place> rows;
  };

  /// The next solve starts from this guess, which need be neither feasible nor regular.
  void start_from(const Basis& basis);
  Basis basis() const;

  /// The pivots of all solves so far. Once they reach the limit, `solve` fails.
  int pivots() const;
  void limit_pivots(int most);

  Outcome solve();

  /// As `solve`, but `failed` throws a Refusal that names `purpose`.
  Outcome decide(std::string_view purpose);

  /// After `optimal`.
  double objective() const;
  double value(int variable) const;
  Vector values(int first, Index count) const;
  /// The derivative of the objective with respect to each row's active bound.
  Vector duals(int first_row, Index count) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Appends the non-zero coefficients of consecutive variables.
void append(LinearProgram::Terms& terms, int first, const Vector& coefficients);

}  // namespace setcbf::internal
