#pragma once

#include <array>
#include <vector>

#include "design/law.hpp"
#include "filter/explicit/law_programs.hpp"
#include "setcbf/summary.hpp"

namespace setcbf::internal {

/// The arrays of a `law_part` (runtime/explicit/law_data.h).
struct PartTables {
  std::vector<double> rows;
  int soft_end = 0;
  std::vector<int> starts;
  std::vector<int> members;
  std::vector<double> matrices;
  std::vector<double> levels;
  int level_count = 0;
  std::vector<double> planes;
  std::vector<int> nodes;
  std::vector<int> lists;
};

/// The arrays of a `law_data` that `FilterData` does not have in that form.
struct LawTables {
  std::vector<double> B;

  int limit_count = 0;
  std::vector<double> limits;
  int check_count = 0;
  std::vector<double> checks;
  std::array<PartTables, LawProgram::kSlots> parts;

  bool wide_indices = false;  ///< Some index needs more than 16 bits.
  LawSummary summary;
  double work = 0;  ///< The most multiply-adds of a step, with its repair and fallback.
};

/// What a tree over facets may take for each of them.
constexpr int kFacetTreeBytes = 24;

/// Works out each region's matrices from its active rows. Throws InputError when sizes or indices
/// do not fit, and Refusal when a region's rows cannot be those of a minimum.
///
/// `facet_trees` has one tree for each list of facets, or none. They are trusted, so they never
/// come from a file.
LawTables lay_out_law(const ExplicitLaw& law, const LawPrograms& programs,
                      const runtime::FilterData<double>& filter,
                      const std::vector<SearchTree>& facet_trees = {});

}  // namespace setcbf::internal
