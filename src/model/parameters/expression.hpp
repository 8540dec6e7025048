// Arithmetic on named numbers (docs/parameters.md), parsed once and evaluated in any arithmetic.
#pragma once

#include <cmath>
#include <string>
#include <string_view>
#include <vector>

#include "setcbf/error.hpp"

namespace setcbf::internal {

/// One step of a stack machine.
struct Operation {
  enum class Kind {
    number,
    parameter,
    negate,
    add,
    subtract,
    multiply,
    divide,
    power,
    sqrt,
    exp,
    sin,
    cos,
    tan
  };

  Kind kind = Kind::number;
  double number = 0;
  int parameter = 0;  ///< Its place among the names.
  int position = 0;   ///< Of its token in the text, in bytes from 0.
};

/// An expression in postfix order.
struct Formula {
  std::string text;
  std::vector<Operation> operations;
};

/// Throws InputError without a key, which names the place in the text and the rule.
Formula parse_formula(std::string_view text, const std::vector<std::string>& names);

/// Letters, digits and `_`, with no digit first.
bool is_identifier(std::string_view text);

/// Whether it is `pi` or a function.
bool is_built_in(std::string_view name);

/// What an arithmetic throws where an operation has no value, such as "divides by 0".
struct DomainError {
  const char* rule;
};

/// Throws InputError without a key: the text, the place in it and the rule.
[[noreturn]] void fail_at(const std::string& text, int position, const std::string& rule);

/// Plain numbers. Each result is finite, or throws DomainError.
struct PointArithmetic {
  using Number = double;

  static double constant(double value) { return value; }
  static double unary(Operation::Kind kind, double a);
  static double binary(Operation::Kind kind, double a, double b);
};

/// `parameters` has a number for each name that the formula uses. Throws as `fail_at`.
template <class Arithmetic, class Number = typename Arithmetic::Number>
Number evaluate(const Formula& formula, const std::vector<Number>& parameters,
                const Arithmetic& arithmetic) {
  using Kind = Operation::Kind;
  std::vector<Number> stack;
  for (const Operation& operation : formula.operations) {
    try {
      if (operation.kind == Kind::number) {
        stack.push_back(arithmetic.constant(operation.number));
      } else if (operation.kind == Kind::parameter) {
        stack.push_back(parameters[operation.parameter]);
      } else if (operation.kind >= Kind::add && operation.kind <= Kind::power) {
        const Number second = std::move(stack.back());
        stack.pop_back();
        stack.back() = arithmetic.binary(operation.kind, stack.back(), second);
      } else {
        stack.back() = arithmetic.unary(operation.kind, stack.back());
      }
    } catch (const DomainError& error) {
      fail_at(formula.text, operation.position, error.rule);
    }
  }
  return stack.back();
}

}  // namespace setcbf::internal
