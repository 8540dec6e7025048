// Planes are ranked on a few known points of each
// piece of a region; only the chosen plane is settled by linear programs.
#include "explicit/search_tree.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <optional>
#include <queue>

#include "base/linalg.hpp"
#include "base/random.hpp"
#include "geometry/dense_program.hpp"
#include "geometry/polyhedron.hpp"

namespace setcbf::internal {
namespace {

/// A piece that reaches less far than this across a plane is not on that side.
constexpr double kAcross = 1e-10;
constexpr Index kKnownPoints = 24;
constexpr Index kPlanesToRank = 96;
constexpr int kPlanesToSettle = 6;
constexpr std::size_t kPiecesToTilt = 16;
constexpr int kTiltRounds = 5;

/// The part of a region in one cell.
struct RegionPiece {
  int region = 0;
  Matrix planes;  // the region's, and those of the path that cut it
  Matrix points;  // in it, one per column, in the unit cube
};

struct TreeCell {
  std::vector<RegionPiece> pieces;
  double path_cost = 0;
  int parent = -1;
  int side = 0;
};

struct Split {
  Vector plane;
  std::vector<std::array<bool, 2>> sides;  // whether each piece reaches below it, and above it
  double score = 0;
};

/// For each plane, the cost of the pieces that are known to reach below it and above it.
class PlaneRanking {
 public:
  PlaneRanking(const Matrix& planes, std::size_t pieces)
      : planes_(planes),
        low_(Matrix::Zero(planes.rows(), static_cast<Index>(pieces))),
        high_(low_),
        below_(Vector::Zero(planes.rows())),
        above_(below_) {}

  void see(std::size_t piece, const Matrix& points, double cost) {
    if (points.cols() == 0) return;
    const auto column = static_cast<Index>(piece);
    count(column, -cost);
    heights_.noalias() = planes_ * points;
    for (Index k = 0; k < points.cols(); ++k) {
      low_.col(column) = low_.col(column).cwiseMin(heights_.col(k));
      high_.col(column) = high_.col(column).cwiseMax(heights_.col(k));
    }
    count(column, cost);
  }

  /// Lower is better. Infinite for a plane with nothing on one side.
  Vector scores() const {
    return (below_.array().min(above_.array()) > 0)
        .select(below_.array().cube() + above_.array().cube(), kInfinity);
  }

 private:
  void count(Index piece, double cost) {
    for (Index i = 0; i < planes_.rows(); ++i) {
      below_(i) += low_(i, piece) < -kAcross ? cost : 0;
      above_(i) += high_(i, piece) > kAcross ? cost : 0;
    }
  }

  const Matrix& planes_;
  Matrix low_, high_, heights_;
  Vector below_, above_;
};

class TreeBuilder {
 public:
  TreeBuilder(const std::vector<SearchRegion>& regions, const Matrix& domain,
              const SearchBudget& budget)
      : regions_(regions),
        budget_(budget),
        size_(domain.cols()),
        frame_(stack(domain, signed_axes(size_))) {}

  SearchTree build(const Progress& progress) {
    TreeCell root;
    for (int region = 0; region < static_cast<int>(regions_.size()); ++region) {
      root.pieces.push_back(whole_region(region));
    }
    add_cell(std::move(root));
    while (!dearest_.empty() && leaves() < budget_.max_leaves && has_room()) {
      report(progress, "building the search tree",
             static_cast<double>(leaves()) / static_cast<double>(budget_.max_leaves));
      const std::size_t cell = dearest_.top().second;
      dearest_.pop();
      split(cell);
    }
    return finish();
  }

 private:
  Index leaves() const { return static_cast<Index>(nodes_.size()) + 1; }

  /// For the dearest cell's split, if that doubled its list.
  bool has_room() const {
    const auto added = static_cast<Index>(cells_[dearest_.top().second].pieces.size());
    const auto planes = static_cast<Index>(planes_.size()) + 1;
    return 4 * planes * size_ + 2 * (4 * leaves() + 1 + entries_ + added) <= budget_.max_bytes;
  }

  DenseProgram program_of(const Matrix& planes) const {
    Vector bounds = Vector::Zero(planes.rows() + frame_.rows());
    bounds.tail(2 * size_).setOnes();
    return {stack(planes, frame_), bounds};
  }

  RegionPiece whole_region(int region) {
    RegionPiece piece{region, regions_[region].planes, Matrix(size_, kKnownPoints)};
    DenseProgram program = program_of(piece.planes);
    Index found = 0;
    for (Index trial = 0; trial < kKnownPoints; ++trial) {
      // A direction that leads nowhere from the apex is tried in reverse.
      const Vector direction = random_.direction(size_);
      for (const double sign : {1.0, -1.0}) {
        if (program.maximize(sign * direction, 10) != DenseProgram::Outcome::optimal) continue;
        if (program.value() <= kAcross) continue;
        piece.points.col(found++) = program.point();
        break;
      }
    }
    piece.points.conservativeResize(size_, found);
    return piece;
  }

  double list_cost(const TreeCell& cell) const {
    double cost = 0;
    for (const RegionPiece& piece : cell.pieces) cost += regions_[piece.region].cost;
    return cost;
  }

  void add_cell(TreeCell cell) {
    entries_ += static_cast<Index>(cell.pieces.size());
    if (cell.pieces.size() > 1) dearest_.emplace(cell.path_cost + list_cost(cell), cells_.size());
    cells_.push_back(std::move(cell));
  }

  Matrix planes_to_rank(const TreeCell& cell) {
    Matrix all(0, size_);
    const auto count = static_cast<Index>(cell.pieces.size());
    if (count * size_ <= kPlanesToRank) {
      for (const RegionPiece& piece : cell.pieces) all = stack(all, regions_[piece.region].planes);
      if (all.rows() <= 2 * kPlanesToRank) return all;
    }
    all.resize(kPlanesToRank + std::min(count, 4 * kPlanesToRank), size_);
    for (Index k = 0; k < all.rows(); ++k) {
      const Matrix& planes = regions_[cell.pieces[random_.below(count)].region].planes;
      all.row(k) = planes.rows() > 0 ? Vector(planes.row(random_.below(planes.rows())))
                                     : Vector::Zero(size_);
    }
    return all;
  }

  PlaneRanking rank_planes(const TreeCell& cell, const Matrix& planes) const {
    PlaneRanking ranking(planes, cell.pieces.size());
    for (std::size_t k = 0; k < cell.pieces.size(); ++k) {
      ranking.see(k, cell.pieces[k].points, regions_[cell.pieces[k].region].cost);
    }
    return ranking;
  }

  /// In a crowded cell a plane borders few of the regions, and a mix of planes often parts them
  /// better. Returns the best that were seen.
  Matrix tilt_best_plane(const TreeCell& cell, const Matrix& borders) {
    Matrix planes = borders;
    for (int round = 0;; ++round) {
      const Vector scores = rank_planes(cell, planes).scores();
      std::vector<int> order(scores.size());
      std::iota(order.begin(), order.end(), 0);
      std::stable_sort(order.begin(), order.end(),
                       [&](int a, int b) { return scores(a) < scores(b); });
      order.resize(std::min<std::size_t>(order.size(), 8));
      Matrix leaders = select_rows(planes, order);
      if (round == kTiltRounds) return leaders;
      Matrix mixes(32, size_);
      for (Index k = 0; k < mixes.rows(); ++k) {
        const double share = random_.normal() * std::pow(0.6, round + 1);
        mixes.row(k) = (leaders.row(random_.below(std::min<Index>(3, leaders.rows()))) +
                        share * borders.row(random_.below(borders.rows())))
                           .normalized();
      }
      planes = stack(leaders, mixes);
    }
  }

  /// The plane that leaves the cheapest lists on both sides. Known points understate a piece, so
  /// the leader is settled exactly, which adds points, until it keeps its lead.
  std::optional<Split> choose_split(TreeCell& cell) {
    Matrix planes = planes_to_rank(cell);
    if (planes.rows() == 0) return std::nullopt;
    if (cell.pieces.size() >= kPiecesToTilt) planes = tilt_best_plane(cell, planes);
    PlaneRanking ranking = rank_planes(cell, planes);
    std::optional<Split> best;
    for (int attempt = 0; attempt < kPlanesToSettle; ++attempt) {
      Index leader = 0;
      const double hope = ranking.scores().minCoeff(&leader);
      if (!(hope < (best ? 0.9 * best->score : kInfinity))) break;
      Split split{planes.row(leader), {}, 0};
      if (split.plane.dot(orientation_) < 0) split.plane = -split.plane;
      for (std::size_t k = 0; k < cell.pieces.size(); ++k) {
        RegionPiece& piece = cell.pieces[k];
        const Index known = piece.points.cols();
        split.sides.push_back({crosses(piece, -split.plane), crosses(piece, split.plane)});
        ranking.see(k, piece.points.rightCols(piece.points.cols() - known),
                    regions_[piece.region].cost);
      }
      split.score = ranking.scores()(leader);
      if (!best || split.score < best->score) best = std::move(split);
    }
    return best;
  }

  /// Whether the piece reaches across the plane. A point found on the way becomes a known one.
  bool crosses(RegionPiece& piece, const Vector& plane) const {
    if (((plane.transpose() * piece.points).array() > kAcross).any()) return true;
    const Matrix& own = regions_[piece.region].planes;
    if (((own * plane).array() > 1 - 1e-15).any()) return false;
    DenseProgram program = program_of(piece.planes);
    if (program.maximize(plane, 10) != DenseProgram::Outcome::optimal) return true;
    if (program.value() <= kAcross) return false;
    piece.points.conservativeResize(size_, piece.points.cols() + 1);
    piece.points.rightCols(1) = program.point();
    return true;
  }

  /// The part with plane * theta <= 0. Points on the far side give way to ones on the plane.
  RegionPiece cut(const RegionPiece& piece, const Vector& plane) {
    RegionPiece part{piece.region, stack(piece.planes, plane.transpose()), piece.points};
    const Vector heights = piece.points.transpose() * plane;
    std::vector<Index> inside;
    for (Index k = 0; k < heights.size(); ++k) {
      if (heights(k) < -kAcross) inside.push_back(k);
    }
    for (Index k = 0; k < heights.size(); ++k) {
      if (heights(k) <= kAcross) continue;
      if (inside.empty()) return {part.region, part.planes, Matrix(size_, 0)};
      const Index other = inside[random_.below(static_cast<Index>(inside.size()))];
      const double share = heights(k) / (heights(k) - heights(other));
      part.points.col(k) += share * (piece.points.col(other) - piece.points.col(k));
    }
    return part;
  }

  void split(std::size_t index) {
    TreeCell& cell = cells_[index];
    const std::optional<Split> chosen = choose_split(cell);
    if (!chosen) return;
    const Vector& plane = chosen->plane;
    const auto node = static_cast<int>(nodes_.size());
    TreeCell below{{}, cell.path_cost + budget_.node_cost, node, 1};
    TreeCell above{{}, below.path_cost, node, 2};
    for (std::size_t k = 0; k < cell.pieces.size(); ++k) {
      const RegionPiece& piece = cell.pieces[k];
      const auto [is_below, is_above] = chosen->sides[k];
      if (is_above && is_below) {
        below.pieces.push_back(cut(piece, plane));
        above.pieces.push_back(cut(piece, -plane));
      } else {
        if (!is_above) below.pieces.push_back(piece);
        if (!is_below) above.pieces.push_back(piece);
      }
    }
    if (cell.parent >= 0) nodes_[cell.parent][cell.side] = node;
    nodes_.push_back({plane_index(plane), 0, 0});
    entries_ -= static_cast<Index>(cell.pieces.size());
    cell = {{}, 0, kSplitCell, 0};
    add_cell(std::move(below));
    add_cell(std::move(above));
  }

  /// Neighbours share a plane, up to rounding.
  int plane_index(const Vector& plane) {
    std::vector<long long> key;
    for (const double entry : plane) key.push_back(std::llround(entry * 1e13));
    const auto [entry, is_new] = plane_indices_.emplace(key, static_cast<int>(planes_.size()));
    // Exact zeros keep a huge parameter out of a plane that does not depend on it.
    if (is_new) planes_.emplace_back((plane.array().abs() < 1e-14).select(0.0, plane));
    return entry->second;
  }

  SearchTree finish() {
    SearchTree tree;
    std::map<std::vector<int>, int> leaf_of;
    for (const TreeCell& cell : cells_) {
      if (cell.parent == kSplitCell) continue;
      std::vector<int> list;
      for (const RegionPiece& piece : cell.pieces) list.push_back(piece.region);
      const auto [entry, is_new] = leaf_of.emplace(list, static_cast<int>(tree.leaves.size()));
      if (is_new) tree.leaves.push_back(std::move(list));
      if (cell.parent >= 0) nodes_[cell.parent][cell.side] = ~entry->second;
    }
    tree.planes = from_rows(planes_, size_);
    tree.nodes.resize(static_cast<Index>(nodes_.size()), 3);
    for (Index node = 0; node < tree.nodes.rows(); ++node) {
      for (Index k = 0; k < 3; ++k) tree.nodes(node, k) = nodes_[node][k];
    }
    return tree;
  }

  static constexpr int kSplitCell = -2;

  const std::vector<SearchRegion>& regions_;
  SearchBudget budget_;
  Index size_;
  Matrix frame_;  // the domain, then the unit cube
  Random random_{1};
  Vector orientation_ = random_.direction(size_);  // picks one sign for each plane
  std::vector<TreeCell> cells_;
  std::priority_queue<std::pair<double, std::size_t>> dearest_;
  std::vector<std::array<int, 3>> nodes_;
  std::vector<Vector> planes_;
  std::map<std::vector<long long>, int> plane_indices_;
  Index entries_ = 0;
};

}  // namespace

std::int64_t tree_bytes(const SearchTree& tree) {
  Index indices = tree.nodes.size();
  for (const std::vector<int>& leaf : tree.leaves) indices += 1 + static_cast<Index>(leaf.size());
  return 4 * tree.planes.size() + 2 * indices;
}

SearchTree build_search_tree(const std::vector<SearchRegion>& regions, const Matrix& domain,
                             const SearchBudget& budget, const Progress& progress) {
  return TreeBuilder(regions, domain, budget).build(progress);
}

}  // namespace setcbf::internal
