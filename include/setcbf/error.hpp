#pragma once

#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace setcbf {

/// The base of every exception that setcbf throws on purpose.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Bad input or misuse. The message names the place, the value and the rule. Exit status 2.
class InputError : public Error {
 public:
  using Error::Error;

  /// An error about one key of a problem, such as "system.A".
  InputError(std::string key, const std::string& rule)
      : Error(key + ": " + rule), key_(std::move(key)) {}

  /// Empty when the error is about no key, or when the message names the file and line already.
  const std::string& key() const { return key_; }

 private:
  std::string key_;
};

/// The input is well formed and the answer is no: there is no such set, or no proof. Exit status 1.
class Refusal : public Error {
 public:
  explicit Refusal(const std::string& cause, std::vector<double> witness = {})
      : Error(cause), witness_(std::move(witness)) {}

  /// A state that shows it, in the user's units; empty when there is none.
  const std::vector<double>& witness() const { return witness_; }

 private:
  std::vector<double> witness_;
};

}  // namespace setcbf
