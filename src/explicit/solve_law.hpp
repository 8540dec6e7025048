#pragma once

#include <cstdint>

#include "design/law.hpp"
#include "explicit/parametric.hpp"
#include "filter/explicit/law_programs.hpp"

namespace setcbf::internal {

/// One of a filter's programs in the solver's form. The parameters of a least level are the state,
/// and those of a nearest input the request, the level and the state.
ParametricProgram parametric_form(const LawProgram& program, const LawPrograms& all,
                                  Index remembered);

/// The regions of every program, and trees that fill no more than what they leave of `max_bytes`.
/// `remembered` counts past input vectors. Throws Refusal, with advice, when the regions do not
/// fit.
ExplicitLaw solve_law(const LawPrograms& all, Index remembered, std::int64_t max_bytes,
                      const Progress& progress = {});

/// The law of these programs with as many nodes in each tree as this one. Generated code thus rests
/// on nothing that a file held, and in float its trees are those of float's margins.
ExplicitLaw solved_again(ExplicitLaw law, const LawPrograms& all, Index remembered);

/// For each list of facets, a tree that leads to the few that can be highest at a state; or one
/// without nodes, where a plain pass is as quick.
std::vector<SearchTree> facet_trees(const LawPrograms& all);

}  // namespace setcbf::internal
