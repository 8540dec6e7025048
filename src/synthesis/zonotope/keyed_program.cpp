#include "synthesis/zonotope/keyed_program.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace setcbf::internal {
namespace {

/// Two keys with one name would only spoil the starting basis.
std::uint64_t key_name(KeyedProgram::Key key) {
  if (key.kind == 0) return 0;
  std::uint64_t name = 0;
  for (const int part : {key.kind, key.first, key.second, key.third}) {
    name = name * 1'000'003U + static_cast<std::uint64_t>(part + 2);
  }
  return name;
}

/// Building and factorising a program cost about as much as this many pivots.
constexpr double kSetupPivots = 60;

}  // namespace

int KeyedProgram::variable(Key key, double lower, double upper, double cost) {
  variables_.push_back({key_name(key), lower, upper});
  costs_.push_back(cost);
  return static_cast<int>(variables_.size()) - 1;
}

KeyedProgram::Terms KeyedProgram::free_variable(Key key) {
  return {{variable(key, -kInfinity, kInfinity), 1}};
}

KeyedProgram::Terms KeyedProgram::split_variable(Key key) {
  const Key negative{-key.kind, key.first, key.second, key.third};
  return {{variable(key, 0, kInfinity), 1}, {variable(negative, 0, kInfinity), -1}};
}

void KeyedProgram::row(Key key, Terms terms, double lower, double upper) {
  rows_.push_back({key_name(key), lower, upper});
  terms_.push_back(std::move(terms));
}

bool KeyedProgram::solve(const Memory& start, double& budget,
                         const std::function<void()>& on_progress) {
  using Place = LinearProgram::Place;
  const auto place = [&](const Entry& entry, Place otherwise) {
    const auto found = start.find(entry.name);
    return found == start.end() ? otherwise : found->second;
  };
  LinearProgram::Basis basis;
  program_.add_variables(static_cast<Index>(variables_.size()));
  for (int j = 0; j < static_cast<int>(variables_.size()); ++j) {
    program_.set_bounds(j, variables_[j].lower, variables_[j].upper);
    program_.set_cost(j, costs_[j]);
    basis.variables.push_back(place(variables_[j], Place::bound));
  }
  double entries = 1000;
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    program_.add_row(terms_[i], rows_[i].lower, rows_[i].upper);
    basis.rows.push_back(place(rows_[i], Place::basic));
    entries += static_cast<double>(terms_[i].size());
  }
  if (!start.empty()) program_.start_from(basis);
  if (on_progress) program_.on_pivots(on_progress);
  program_.limit_pivots(static_cast<int>(std::clamp(budget / entries, 0.0, 1e8)));
  const auto outcome = program_.solve();
  const bool solved = outcome == LinearProgram::Outcome::optimal;
  budget -= entries * (kSetupPivots + program_.pivots());
  return solved;
}

double KeyedProgram::value(const Terms& terms) const {
  double sum = 0;
  for (const LinearProgram::Term& term : terms) sum += term.coefficient * value(term.variable);
  return sum;
}

Vector KeyedProgram::values(const Expression& vector) const {
  Vector result(vector.size());
  for (Index i = 0; i < result.size(); ++i) result(i) = value(vector[i]);
  return result;
}

KeyedProgram::Memory KeyedProgram::memory() const {
  const LinearProgram::Basis basis = program_.basis();
  Memory memory(variables_.size() + rows_.size());
  for (std::size_t j = 0; j < variables_.size(); ++j) {
    if (basis.variables[j] == LinearProgram::Place::bound) continue;
    memory[variables_[j].name] = basis.variables[j];
  }
  for (std::size_t i = 0; i < rows_.size(); ++i) memory[rows_[i].name] = basis.rows[i];
  memory.erase(0);
  return memory;
}

void add_scaled(KeyedProgram::Terms& terms, double factor, const KeyedProgram::Terms& more) {
  if (factor == 0) return;
  for (const LinearProgram::Term& term : more) {
    terms.push_back({term.variable, factor * term.coefficient});
  }
}

void add_product(KeyedProgram::Expression& sum, const Matrix& matrix,
                 const KeyedProgram::Expression& vector) {
  for (Index j = 0; j < matrix.cols(); ++j) {
    if (vector[j].empty()) continue;
    for (Index i = 0; i < matrix.rows(); ++i) add_scaled(sum[i], matrix(i, j), vector[j]);
  }
}

KeyedProgram::Expression product(const Matrix& matrix, const KeyedProgram::Expression& vector) {
  KeyedProgram::Expression result(matrix.rows());
  add_product(result, matrix, vector);
  return result;
}

KeyedProgram::Terms magnitude(KeyedProgram::Terms split) {
  for (LinearProgram::Term& term : split) term.coefficient = 1;
  return split;
}

}  // namespace setcbf::internal
