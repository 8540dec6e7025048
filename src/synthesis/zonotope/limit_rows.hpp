// The rows of a zonotope's linear program that keep it and its inputs within their limits.
#pragma once

#include "synthesis/zonotope/containment_program.hpp"

namespace setcbf::internal {

/// In preconditioned coordinates. Generator j is its direction times `lengths[j]`, plus
/// `rotations[j]`.
struct ZonotopeVariables {
  const KeyedProgram::Expression& center;
  const KeyedProgram::Expression& lengths;
  const std::vector<KeyedProgram::Expression>& rotations;
};

void limit_states(KeyedProgram& program, const ZonotopeRequest& request,
                  const ZonotopeVariables& set);

/// Precondition: the generators' inputs are split variables.
void limit_inputs(KeyedProgram& program, const ZonotopeRequest& request,
                  const KeyedProgram::Expression& center,
                  const std::vector<KeyedProgram::Expression>& inputs);

}  // namespace setcbf::internal
