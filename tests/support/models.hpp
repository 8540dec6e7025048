// A model from the text of a problem, and the message of its failure.
#pragma once

#include <gtest/gtest.h>

#include "setcbf/design.hpp"
#include "synthesis/task.hpp"

namespace setcbf::test {

using internal::Model;

using internal::prepare_model;

inline Model model_from(const std::string& text) {
  return prepare_model(parse_problem(text));
}

template <class Thrown>
std::string message_from(const std::string& text) {
  try {
    design(parse_problem(text));
  } catch (const Thrown& error) {
    return error.what();
  }
  return "nothing was thrown";
}

}  // namespace setcbf::test
