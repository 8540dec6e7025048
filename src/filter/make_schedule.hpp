// A design whose set follows measured parameters. Each cell is a checked design of its own.
#pragma once

#include "filter/design_data.hpp"
#include "verify/schedule_check.hpp"

namespace setcbf::internal {

/// Checks a record and lays out its filter. With a `cell`, the record is that cell's own, and its
/// filter may run only in the schedule.
void build_design(Record record, const Cell* cell, bool single, DesignData& data);
Design make_cell(Record record, const Cell& cell, bool single = false);

inline ProvedSet proved_set(const Design& design) {
  const DesignData& data = data_of(design);
  return {data.model, data.record.set, data.proof};
}

/// Checks each cell and each way from one to another. Precondition: the record has a schedule.
void build_schedule(Record record, bool single, DesignData& data);

}  // namespace setcbf::internal
