#pragma once

#include "design/numerics.hpp"
#include "design/record.hpp"
#include "setcbf/summary.hpp"

namespace setcbf::internal {

/// A record with what its certificate proves: all of a design but the tables of its filter.
struct CheckedDesign {
  Record record;
  Model model;
  Proof proof;
  SetRounding rounding;  ///< Of the form that the filter runs the set in.
  Numerics numerics;
  Summary summary;

  /// The numerics of this design in double or, if `single`, in float.
  Numerics numerics_for(bool single) const {
    return make_numerics({model, proof, rounding, robust(), !record.unproved}, single);
  }

  /// Whether the set contracts by more than the room that it was given for rounding.
  bool contracts() const {
    const double room = record.problem.safe_set.contraction ? 0 : record.room.value_or(0);
    return proof.contraction < 1 - 10 * kProofTolerance - 4 * room;
  }

  /// Whether there is a disturbance that the filter is to allow for.
  bool robust() const { return record.problem.filter.robust && !model.plant.disturbance.empty(); }

  /// The paper's nu, as the filter uses it.
  double shrink() const;
};

/// Validates the record, samples its plant and checks its certificate, which sets the first three
/// members. Throws InputError when it is malformed, and Refusal when a claim is not proved.
/// `cell` is null, unless the record is that cell's own.
void check_record(Record record, CheckedDesign& design, const Cell* cell = nullptr);

/// Throws Refusal or InputError when rounding in double leaves too little of the safe set.
/// Precondition: the numerics are set.
void require_precision(const CheckedDesign& design);

/// Precondition: all members before `summary` are set.
Summary summarise(const CheckedDesign& design, int iteration_bound);

}  // namespace setcbf::internal
