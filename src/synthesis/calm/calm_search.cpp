#include "synthesis/calm/calm_search.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "design/float_shortfall.hpp"
#include "filter/engine.hpp"
#include "synthesis/calm/lead_rows.hpp"
#include "synthesis/measure/ripple.hpp"

namespace setcbf::internal {
namespace {

/// Well below kMostRipple, since users press in other ways than `press` does.
constexpr double kCalmRipple = 1e-3;

// Shares of the reach along the rays, on average. The first is not worth another attempt. The
// second is what `method: auto` gives up unasked, and the third what `contraction: auto` does.
constexpr double kSlightLoss = 0.01;
constexpr double kSmallLoss = 0.08;
constexpr double kLargeLoss = 0.5;
/// Unasked, the least reach stays above this, or else within a tenth of what it was.
constexpr double kLeastReachKept = 0.55;

/// A set that contracts by 1 - d loses about d times the plant's settling steps along each ray.
/// The search goes through such losses from this one on, by this factor.
constexpr double kFirstContractionLoss = 0.003;
constexpr double kContractionFactor = 3;
constexpr double kFirstMildLoss = 0.01;  // under `method: auto`

/// Beyond this, one design with lead rows takes minutes.
constexpr Index kMostStatesCuredUnasked = 50;

struct Candidate {
  Cure cure;
  Measured measured;
  PressedRuns runs;
  double mean_loss = 0;
  double most_loss = 0;

  bool is_calm() const { return runs.worst <= kCalmRipple; }
  bool chatters() const { return runs.worst > kMostRipple; }
};

class CalmSearch {
 public:
  CalmSearch(const Problem& problem, const Model& model, const Measured& plain, const Matrix& ends,
             const Redesign& redesign)
      : problem_(problem),
        model_(model),
        ends_(ends),
        redesign_(redesign),
        plain_{{}, plain, press(plain.design)},
        best_(plain_),
        plain_shares_(shares_along(plain.design, ends)) {}

  /// `method: auto`, within a number of designs that falls with their cost.
  void cure_mildly() {
    const auto states = static_cast<Index>(model_.frame.seen_states().size());
    if (states > kMostStatesCuredUnasked) return;
    attempts_ = states <= 4 ? 7 : states <= 8 ? 4 : 1;
    if (model_.estimator) damp_noise();
    if (best_.is_calm()) return;
    const std::optional<double> zero = try_lead_rows();
    for (double loss = kFirstMildLoss; loss < 0.1; loss *= kContractionFactor) {
      if (best_.is_calm() || problem_.safe_set.contraction) return;
      const std::optional<Candidate> next = attempt({zero, contraction_for(loss)});
      if (!next || !is_mild(*next)) return;
    }
  }

  /// `contraction: auto`.
  void find_mildest_contraction() {
    if (best_.is_calm()) return;
    attempts_ = std::numeric_limits<int>::max();
    asked_ = true;
    const std::optional<double> zero = best_.cure.zero;
    for (double loss = kFirstContractionLoss; loss < 3; loss *= kContractionFactor) {
      const std::optional<Candidate> next = attempt({zero, contraction_for(loss)});
      if (!next || next->mean_loss > most_loss_if_asked()) return;
      if (!next->is_calm()) continue;
      attempt({zero, contraction_for(loss / std::sqrt(kContractionFactor))});
      return;
    }
  }

  Design finish(std::vector<std::string> notes) const {
    Record record = record_of(best_.measured.design);
    record.problem.safe_set.contraction = problem_.safe_set.contraction;
    record.problem.safe_set.auto_contraction = problem_.safe_set.auto_contraction;
    record.cure = best_.cure;
    Ripple ripple{best_.runs.worst, {}};
    if (model_.estimator) ripple.noisy = press(best_.measured.design, true).worst;
    if (best_.cure.zero || best_.cure.contraction) {
      notes.push_back(note_on_cure());
      // Its own share is of the largest set with the cure.
      const std::optional<double> whole = plain_.measured.design.summary().share_of_maximal;
      record.share_of_maximal.reset();
      if (whole && volume_kept()) record.share_of_maximal = std::min(1.0, *whole * *volume_kept());
    } else if (problem_.safe_set.auto_contraction && !best_.chatters()) {
      notes.emplace_back("The input is calm without a contraction.");
    }
    return with_findings(std::move(record), best_.measured.reach, ripple, notes);
  }

 private:
  double contraction_for(double loss) const {
    const double gap = std::min(0.5, loss / settling_steps(model_.plant));
    const double digit = std::pow(10, std::floor(std::log10(gap)) - 1);
    return 1 - std::round(gap / digit) * digit;
  }

  /// Returns the zero that a contraction is to go with: the furthest moved that is mild.
  std::optional<double> try_lead_rows() {
    const std::optional<Candidate> deadbeat = attempt({0.0, {}});
    if (!deadbeat) return std::nullopt;
    if (is_mild(*deadbeat) && (!deadbeat->is_calm() || deadbeat->mean_loss <= kSlightLoss))
      return 0.0;
    // A zero that is moved less far costs less, and may still die out within a few samples.
    std::optional<double> mild;
    for (double zero = -0.5, stride = 0.25; stride > 0.02; stride /= 2) {
      const std::optional<Candidate> next = attempt({zero, {}});
      if (!next) break;
      if (is_mild(*next)) mild = zero;
      if (!deadbeat->is_calm() || (is_mild(*next) && next->is_calm())) break;
      zero += is_mild(*next) ? stride : -stride;
    }
    return mild;
  }

  /// A slower zero makes the filter answer a measurement error with less input.
  void damp_noise() {
    double ripple = press(best_.measured.design, true).mean;
    for (const double zero : {0.75, 0.94, 0.985}) {
      if (ripple <= kMostRipple) return;
      const std::optional<Candidate> next = design_with({zero, {}});
      if (!next || !is_mild(*next) || next->mean_loss > kSlightLoss) return;
      const double lower = press(next->measured.design, true).mean;
      if (lower > 0.8 * ripple || (best_.is_calm() && !next->is_calm())) continue;
      ripple = lower;
      best_ = *next;
    }
  }

  std::optional<Candidate> design_with(const Cure& cure) const {
    const std::optional<Frame> frame =
        cure.zero ? with_lead_rows(problem_, model_, *cure.zero) : model_.frame;
    if (!frame) return std::nullopt;
    Problem problem = problem_;
    problem.safe_set.auto_contraction = false;
    if (cure.contraction) problem.safe_set.contraction = cure.contraction;
    try {
      const Measured measured = redesign_(problem, model_to_design_for(problem, *frame));
      Candidate candidate{cure, measured, press(measured.design)};
      if (ends_.rows() == 0) return candidate;
      const Vector losses =
          (1 - shares_along(measured.design, ends_).array() / plain_shares_.array().max(1e-300))
              .max(0);
      candidate.mean_loss = losses.mean();
      candidate.most_loss = losses.maxCoeff();
      return candidate;
    } catch (const Refusal&) {  // A cure never turns a success into a refusal.
      return std::nullopt;
    }
  }

  std::optional<Candidate> attempt(const Cure& cure) {
    if (attempts_ == 0 || (cure.zero && !with_lead_rows(problem_, model_, *cure.zero)))
      return std::nullopt;
    --attempts_;
    std::optional<Candidate> next = design_with(cure);
    if (next && is_better(*next)) best_ = *next;
    return next;
  }

  bool is_better(const Candidate& next) const {
    const bool allowed =
        asked_ ? keeps_guarantee(next) && next.mean_loss <= most_loss_if_asked() : is_mild(next);
    if (!allowed) return false;
    if (best_.is_calm()) return next.is_calm() && next.mean_loss < best_.mean_loss;
    // Half a cure is not worth a step that a microcontroller cannot take, unless it was asked for.
    const double most_work = std::max(1.1 * plain_.measured.work, work_budget(problem_).embedded);
    return next.is_calm() ||
           (next.runs.mean <= best_.runs.mean / 2 && next.mean_loss <= kSmallLoss &&
            (next.measured.work <= most_work || problem_.safe_set.auto_contraction));
  }

  /// An input that is calm enough for the summary is not worth a large loss.
  double most_loss_if_asked() const {
    return best_.chatters() ? kLargeLoss : std::max(kSmallLoss, best_.mean_loss);
  }

  bool keeps_guarantee(const Candidate& next) const {
    return next.measured.design.summary().guarantee <= plain_.measured.design.summary().guarantee;
  }

  /// Whether it gives up little of the set, and nothing else that the plain design has.
  bool is_mild(const Candidate& next) const {
    const Measured& plain = plain_.measured;
    const DesignData& before = data_of(plain.design);
    const DesignData& after = data_of(next.measured.design);
    const std::optional<Reach>& reach = next.measured.reach;
    return keeps_guarantee(next) && next.mean_loss <= kSmallLoss &&
           (!reach || !plain.reach ||
            reach->least >= std::min(kLeastReachKept, 0.9 * plain.reach->least)) &&
           next.measured.work <= std::max(1.1 * plain.work, work_budget(problem_).usual) &&
           (float_shortfall(before) || !float_shortfall(after)) &&
           std::equal(before.filter.plant.open.data,
                      before.filter.plant.open.data + before.filter.plant.open.size,
                      after.filter.plant.open.data,
                      after.filter.plant.open.data + after.filter.plant.open.size);
  }

  std::optional<double> volume_kept() const {
    const std::optional<double> before = plain_.measured.design.summary().volume;
    const std::optional<double> after = best_.measured.design.summary().volume;
    return before && after ? std::optional(*after / *before) : std::nullopt;
  }

  std::string note_on_cure() const {
    const Cure& cure = best_.cure;
    std::string text = best_.chatters() ? "For a calmer input" : "For a calm input";
    if (cure.zero) text += ", the set keeps further limits that lead the given ones by a little";
    if (cure.contraction)
      text += fmt::format(", {} contracts by {:.12g}", cure.zero ? "and" : "the set",
                          *cure.contraction);
    text +=
        fmt::format(". That costs {:.2f}% of its reach on average, and at most {:.2f}% on a ray",
                    100 * best_.mean_loss, 100 * best_.most_loss);
    if (const std::optional<double> kept = volume_kept())
      text += fmt::format(": {:.2f}% of its volume", 100 * std::max(0.0, 1 - *kept));
    return text + ". The notes below are about the set that it leaves.";
  }

  const Problem& problem_;
  const Model& model_;
  const Matrix& ends_;
  const Redesign& redesign_;
  Candidate plain_;
  Candidate best_;
  Vector plain_shares_;
  int attempts_ = 0;
  bool asked_ = false;  // for a calm input at any fair cost
};

}  // namespace

Design calmest_design(const Problem& problem, const Model& model, const Measured& plain,
                      const Matrix& ends, const Redesign& redesign,
                      std::vector<std::string> notes) {
  CalmSearch search(problem, model, plain, ends, redesign);
  const SafeSetOptions& options = problem.safe_set;
  const bool given = plain.design.summary().method == "given";
  const bool defined = given || options.terminal || !options.trajectories.empty();
  if (options.method == Method::automatic && !defined) search.cure_mildly();
  if (options.auto_contraction && !given) search.find_mildest_contraction();
  return search.finish(std::move(notes));
}

}  // namespace setcbf::internal
