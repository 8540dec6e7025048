#include "synthesis/implicit/chain_closure.hpp"

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "geometry/dense_program.hpp"
#include "geometry/polyhedron.hpp"
#include "setcbf/error.hpp"
#include "synthesis/implicit/plan_family.hpp"

namespace setcbf::internal {
namespace {

constexpr double kImplied = 1 - 1e-10;
/// About the most, in the units of the programs.
constexpr double kLongestPoint = 1e3;
constexpr double kWithin = 1 + 1e-12;
constexpr double kFirstShare = 0.3;
constexpr double kGrowth = 1.2;
// In a large table, chains start at about their final length, and a near limit bounds a state.
constexpr double kFirstShareIfLarge = 0.9;
constexpr double kNearLimit = 2.5;
constexpr double kLongestShare = 16;

class ChainClosure {
 public:
  ChainClosure(Implicit set, const Plant& plant)
      : set_(std::move(set)), dynamics_(set_, plant), program_(Matrix(0, set_.width())) {
    const std::vector<int> guess = set_.stages;
    large_ = is_wide(set_);
    const double share = std::min(large_ ? kLongestShare / 4 : kLongestShare,
                                  1.5 * kMostImplicitEntries / table_entries(set_));
    Index start = 0;
    for (int& stages : set_.stages) {
      stages = 3 + static_cast<int>(share * stages);
      starts_.push_back(start);
      start += stages;
    }
    starts_.push_back(start);
    chains_ = dynamics_.all();
    if (!chains_.rows.allFinite() || !(dynamics_.levels(chains_).array() > 0).all()) fail();
    mirrored_ = chains_.weights.col(0) == chains_.weights.col(1);

    // Multipliers do not depend on the coordinates, so the programs use well-conditioned ones.
    std::vector<int> likely;
    for (std::size_t chain = 0; chain < guess.size(); ++chain) {
      for (int stage = 0; stage < std::min(guess[chain], longest(chain)); ++stage)
        likely.push_back(static_cast<int>(starts_[chain]) + stage);
    }
    const Matrix tight = select_rows(chains_.weights, likely).rowwise().maxCoeff().asDiagonal() *
                         select_rows(chains_.rows, likely);
    units_ = whitening(tight.transpose() * tight);
    units_ /= (tight * units_).rowwise().norm().maxCoeff();
    chains_.rows = chains_.rows * units_;
    std::fill(set_.stages.begin(), set_.stages.end(), 0);
    for (std::size_t chain = 0; chain < guess.size(); ++chain)
      extend(chain, 1 + static_cast<int>((large_ ? kFirstShareIfLarge : kFirstShare) *
                                         (guess[chain] - 1)));
  }

  Implicit run(const Progress& progress) {
    const std::size_t count = set_.stages.size();
    set_.ends.resize(2 * count);
    ended_.assign(count, false);
    for (std::size_t done = 0; done < count;) {
      for (std::size_t chain = 0; chain < count; ++chain) {
        report(progress, "closing the set", static_cast<double>(done) / static_cast<double>(count));
        if (!ended_[chain] && try_to_end(chain)) ++done;
      }
    }
    if (table_entries(set_) > kMostImplicitEntries) fail();
    for (SparseVector& weights : set_.ends) renumber(weights);
    const Matrix facets = dynamics_.all().facets();
    add_axes(facets);
    add_limits(facets);
    return set_;
  }

 private:
  /// A row of the program.
  struct Facet {
    std::size_t chain;
    int stage;
    int side;
  };

  [[noreturn]] static void fail() {
    throw Refusal("No implicit set was found: its plans do not settle within the limits.");
  }

  Vector facet(std::size_t chain, int stage, int side) const {
    const Index row = starts_[chain] + stage;
    return (side == 0 ? 1 : -1) * chains_.weights(row, side) * chains_.rows.row(row);
  }

  int longest(std::size_t chain) const {
    return static_cast<int>(starts_[chain + 1] - starts_[chain]) - 1;
  }

  void extend(std::size_t chain, int stages) {
    if (set_.stages[chain] == longest(chain)) fail();
    for (int& stage = set_.stages[chain]; stage < std::min(stages, longest(chain)); ++stage) {
      for (const int side : {0, 1}) {
        if (chains_.weights(starts_[chain] + stage, side) == 0) continue;
        program_.add_row(facet(chain, stage, side));
        facets_.push_back({chain, stage, side});
      }
    }
  }

  /// The weights of the opposite direction. Precondition: the set is mirrored.
  static SparseVector mirror_image(SparseVector weights) {
    for (int& index : weights.indices) index ^= 1;
    return weights;
  }

  /// What the weights bound a row by. A nearly singular basis gives wrong ones, so they are
  /// multiplied out.
  double bound_by(const SparseVector& weights, Vector row) const {
    double sum = 0;
    for (std::size_t k = 0; k < weights.indices.size(); ++k) {
      row -= weights.values[k] * program_.row(weights.indices[k]);
      sum += weights.values[k];
    }
    return sum + kLongestPoint * row.norm();
  }

  /// Solves until the maximum is shown to be `enough`.
  bool is_implied(const Vector& row, double enough, SparseVector& weights) {
    if (program_.maximize(row, 2, enough) != DenseProgram::Outcome::optimal) return false;
    weights = program_.multipliers();
    return bound_by(weights, row) <= kImplied;
  }

  bool try_to_end(std::size_t chain) {
    for (const int side : {0, 1}) {
      SparseVector& weights = set_.ends[2 * chain + side];
      const Vector next = facet(chain, set_.stages[chain], side);
      if (side == 1 && mirrored_) {
        weights = mirror_image(set_.ends[2 * chain]);
      } else if (next.norm() < 1e-16) {
        weights = {};
      } else if (!is_implied(next, kImplied, weights) &&
                 !(program_.value() <= kImplied && is_implied(next, -kInfinity, weights))) {
        extend_past(program_.point(), chain);
        return false;
      }
    }
    ended_[chain] = true;
    return true;
  }

  /// The point meets all rows so far. So any chain that it breaks in its next few is too short.
  void extend_past(const Vector& point, std::size_t tested) {
    const int tested_stages = set_.stages[tested];
    for (std::size_t chain = 0; chain < ended_.size(); ++chain) {
      if (ended_[chain]) continue;
      const int stages = set_.stages[chain];
      const int most = std::min(longest(chain), 1 + static_cast<int>(kGrowth * stages));
      bool broken = chain == tested;
      for (int stage = stages; stage < most && !broken && stages < tested_stages; ++stage)
        broken = std::max(facet(chain, stage, 0).dot(point), facet(chain, stage, 1).dot(point)) > 1;
      if (broken) extend(chain, most);
    }
  }

  /// Late rows of a chain are nearly alike, and can lead the solver into a singular basis. A
  /// slightly other direction takes another path, and the check charges for the difference.
  SparseVector solve_for(const Vector& direction) {
    Random random(1);
    for (const double change : {0.0, 0.0, 1e-9, 1e-7, 1e-6, 1e-5, 1e-5, 1e-4}) {
      const Vector cost = units_.transpose() * (direction + change * direction.norm() *
                                                                random.direction(direction.size()));
      const double cap = kLongestPoint * std::pow(100, random.uniform());
      if (program_.maximize(cost.normalized(), cap) != DenseProgram::Outcome::optimal) continue;
      SparseVector weights = program_.multipliers();
      if (!(bound_by(weights, cost.normalized()) <= (1 + 1e-9) * program_.value() + 1e-9)) continue;
      for (double& value : weights.values) value *= cost.norm();
      renumber(weights);
      return weights;
    }
    fail();
  }

  void add_axes(const Matrix& facets) {
    const Index width = set_.width();
    const Matrix axes = signed_axes(width);
    const auto matches = parallel_weights(facets, axes, large_ ? kNearLimit : 0);
    for (Index i = 0; i < 2 * width; ++i) {
      set_.axes.push_back(matches[i]                ? *matches[i]
                          : mirrored_ && i >= width ? mirror_image(set_.axes[i - width])
                                                    : solve_for(axes.row(i)));
    }
  }

  /// The seeds alone imply most limits, which makes for smaller programs.
  void add_limits(const Matrix& facets) {
    std::vector<int> seeds;
    int first = 0;
    for (const int stages : set_.stages) {
      seeds.insert(seeds.end(), {first, first + 1});
      first += 2 * stages;
    }
    const Matrix& limits = dynamics_.limits();
    const auto matches = parallel_weights(facets, limits, kWithin);
    DenseProgram of_seeds(select_rows(facets, seeds));
    for (Index i = 0; i < limits.rows(); ++i) {
      if (matches[i]) {
        set_.limits.push_back(*matches[i]);
      } else if (of_seeds.maximize(limits.row(i), 2, 1) == DenseProgram::Outcome::optimal &&
                 of_seeds.value() <= kWithin) {
        SparseVector& weights = set_.limits.emplace_back(of_seeds.multipliers());
        for (int& index : weights.indices) index = seeds[index];
      } else {
        set_.limits.push_back(solve_for(limits.row(i)));
      }
    }
  }

  /// From the program's order of facets to the set's.
  void renumber(SparseVector& weights) const {
    std::vector<int> firsts{0};
    for (const int stages : set_.stages) firsts.push_back(firsts.back() + stages);
    for (int& index : weights.indices) {
      const Facet& facet = facets_[index];
      index = 2 * (firsts[facet.chain] + facet.stage) + facet.side;
    }
  }

  Implicit set_;
  PointDynamics dynamics_;
  DenseProgram program_;
  Chains chains_;  // as long as they may get, in the units of the program
  std::vector<Index> starts_;
  Matrix units_;
  std::vector<Facet> facets_;
  std::vector<bool> ended_;
  bool mirrored_ = false;
  bool large_ = false;
};

}  // namespace

Implicit close_chains(Implicit set, const Plant& plant, const Progress& progress) {
  return ChainClosure(std::move(set), plant).run(progress);
}

}  // namespace setcbf::internal
