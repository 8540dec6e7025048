#pragma once

#include <functional>
#include <memory>

#include "filter/layout.hpp"
#include "filter/record.hpp"
#include "kernels/kernel.hpp"

namespace setcbf::internal {

/// A checked record with all that follows from it. It never moves, as its parts point to each
/// other.
struct DesignData {
  Record record;
  Model model;
  Proof proof;
  Numerics numerics;
  Summary summary;

  Storage storage;
  runtime::FilterData<double> filter{};
  SetTables set;

  /// The numerics of this design in double or, if `single`, in float.
  Numerics numerics_for(bool single) const;

  /// Whether the set contracts by more than the room that it was given for rounding.
  bool contracts() const {
    const double room = record.problem.safe_set.contraction ? 0 : record.room.value_or(0);
    return proof.contraction < 1 - 10 * kProofTolerance - 4 * room;
  }

  /// Whether there is a disturbance that the filter is to allow for.
  bool robust() const { return record.problem.filter.robust && !model.plant.disturbance.empty(); }

  /// Builds the kernel that runs this design's steps, on the given arena.
  std::function<std::unique_ptr<Kernel>(runtime::Arena<double>&)> make_kernel;
};

struct Access {
  static Design wrap(std::shared_ptr<const DesignData> data) { return Design(std::move(data)); }
  static const DesignData& data(const Design& design) { return *design.data_; }
};

inline const DesignData& data_of(const Design& design) {
  return Access::data(design);
}

/// The runtime's kernel for the design's set, in the fastest instruction set of this machine. The
/// environment variable SETCBF_PORTABLE, if set, asks for the plain one.
std::unique_ptr<Kernel> make_online_kernel(const DesignData& design, runtime::Arena<double>& arena);

/// "AVX2 with FMA" or "portable".
const char* kernel_instruction_set();

/// Precondition: all members before `summary`, and `filter`, are set.
Summary summarise(const DesignData& design);

}  // namespace setcbf::internal
