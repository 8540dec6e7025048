#include "filter/layout/oracle_work.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/oracles/implicit_solver.hpp"
#include "runtime/oracles/planner.hpp"

namespace setcbf::internal {
namespace {

double padded_count(int count) {
  return runtime::padded(count);
}

double entries_of(const runtime::SparseRows<double>& rows) {
  return rows.values.size;
}

}  // namespace

OracleWork oracle_work(const runtime::PredictiveData<double>& set, double search,
                       int search_bound) {
  const runtime::Horizon<double>& plans = set.plans;
  const double n = plans.states;
  const double m = plans.inputs;
  const double stages = plans.stages;
  const double active = plans.capacity + 1;
  const double length = padded_count(1 + plans.stages * plans.inputs);
  const double advance = padded_count(plans.states) * (n + m);
  const double limits = plans.limits.stride * (n + m + 1);
  const double terminal = plans.terminal.stride * (n + 1);
  const double run =
      stages * (advance + limits + (plans.exit_weight > 0 ? terminal : 0)) + terminal + 3 * (n + m);
  const double solve = active * (active + 3) / 2;
  const double append = (stages + 1) * n * plans.spacing() + (4 * active + 12) * (length + 1);
  const double remove = 2 * active * active + (5 * active + 1) * length + 14 * active + 2 * solve;
  const double refine = stages * advance + active * (n + m + 3 + length) + solve + 2 * length;
  // Each doubling of the tolerance takes a run, a refinement and another run.
  const double doublings = std::ceil(
      std::log2(runtime::Planner<double>::kLoosest / runtime::Planner<double>::kTolerance));
  const double compose = (active + 2) * length;
  const double refactor = active * append;

  OracleWork work;
  work.call = (doublings + 1) * (2 * run + refine + 10) + run + compose + 3 * solve +
              active * (2 * n + 2) + length + 4 * n + 10;
  work.pivot = append + remove + 2 * solve + 4 * active + compose + 2 * run + refine + 20 +
               refactor / runtime::Planner<float>::kRefactorAfter;
  work.pivots = set.pivot_bound;
  work.carried = 2 * refactor + active * remove;
  work.judge = run + 4;
  work.size = stages * m;
  work.follow = advance + m * (n + 1) + work.size + n;
  if (set.last_extent > 0) {
    work.follow += stages * advance + 2 * m * (n + 2) +
                   (search_bound + 1) * (search + advance + (terminal + limits) * (m + 1));
  }
  return work;
}

OracleWork oracle_work(const runtime::ImplicitData<double>& set, double /*search*/,
                       int /*search_bound*/) {
  using Solver = runtime::ImplicitSolver<float>;
  const double width = set.width + 1;
  const double u = width - set.closed;
  const double rows = runtime::kBlockRows * set.blocks();
  const double listed = std::min(rows, runtime::kBlockRows * (u + 3));
  const double square = u * u;
  const double shortlist = listed * (u + 1);
  const double refill = rows * (width + 1) + listed * set.closed + 3 * width + shortlist;
  const double facet = 2 * square + u * set.closed + 10 * u + 2 * width + set.states;
  // Each product that turns out to be noise repeats a ratio test.
  const double attempt = (u + 1) * (3 * u + 2) + square + 12 * u + width + 12;
  const double enter = attempt + 3 * square + 8 * u + 10;
  const double leave = attempt + 2 * square + 4 * u;
  const double correct = (width + 2 * u + 10) * u + 10;
  const double rebuild = u * (4 * square + 14 * u + 12);
  const double settle = (Solver::kMostCorrections + 2) * correct;
  const double exchange = enter + std::max(leave, correct + 2 * square + 4 * u);
  const double restart = u * (exchange + 4 * width) + 4;
  const double look = shortlist + 2 * facet + 2 * width + 40;

  OracleWork work;
  // After each pivot and each restart, the solver looks once before it settles and once after.
  work.call =
      listed * set.closed + 3 * width + 2 * settle + 2 * look + refill + 2 * facet + 2 * set.states;
  const double pivot = 2 * look + refill + facet + exchange + settle + rebuild + 2 * width;
  work.pivot = pivot + restart / Solver::kRestartAfter;
  // A restart after a failure is paid for with a pivot for each unknown.
  work.pivot = std::max(work.pivot, (restart + pivot) / u);
  work.pivots = set.pivot_bound + u;
  work.carried = restart + rebuild + u * exchange;
  work.judge = rows * (width + 2) + width;
  work.fit = width;
  work.size = set.width;
  work.follow = width * (width + set.inputs + set.sources.size + 3);
  work.judges_core_too = true;
  return work;
}

OracleWork oracle_work(const runtime::ZonotopeData<double>& set, double /*search*/,
                       int /*search_bound*/) {
  const runtime::ZonotopeCertificate<double>& certificate = set.certificate;
  const double count = certificate.places.size;
  OracleWork work;
  work.call = 3 * count + 4;
  for (int f = 0; f < set.sizes.size; f += 3) {
    const double n = set.sizes[f];
    const double k = padded_count(set.sizes[f + 1]);
    if (n == 2) {
      work.call += 8 * k + 40;
      continue;
    }
    const double square = n * (padded_count(set.sizes[f]) + 1);
    const double pass = k * (n + 4);
    const double rebuild = (k + 3 * n + 4) * square + (n + 3) * pass;
    const double look = 6 * square + 12 * n + 10;
    const double attempt = rebuild + 4 * square + look + 4 * pass + 8 * n + 20;
    work.call += attempt + 2 * square + 2 * k + 4 * n;
    // A fresh start is paid for like a pivot.
    work.pivot = std::max({work.pivot, attempt, look + 2 * pass + 2 * square + 5 * n});
  }
  work.pivots = set.pivot_bound + set.sizes.size;
  work.judge = entries_of(certificate.generators) + 3 * count + 2 * set.states.size + 4;
  work.fit = work.judge + entries_of(certificate.inverse);
  work.size = count;
  work.follow = 2 * work.judge + certificate.box.edges * (set.states.size + 1) +
                entries_of(certificate.edges) + entries_of(certificate.to_input) +
                entries_of(certificate.to_next);
  work.has_residual = true;
  return work;
}

OracleWork oracle_work(const runtime::HullData<double>& set, double /*search*/,
                       int /*search_bound*/) {
  const double n = set.states;
  const double square = n * (padded_count(set.states) + 1);
  const double count = set.vertices.stride;
  // A pricing also goes over its short list, which is no longer than this.
  const double look = (count + count / 16 + 32) * n + 3 * square + 4 * n + 20;
  const double attempt = (2 * n + 1) * square + n * (3 * n + 6) + look + 6 * square + 12 * n + 20;
  OracleWork work;
  work.call = attempt + 2 * square + 5 * n + 10;
  work.pivot = std::max(attempt, look + 2 * square + 8 * n + 10);
  work.pivots = 2 * set.pivot_bound + 6;
  work.judge = square + (count + std::sqrt(count) + 4) * (n + 1);
  work.fit = work.judge + entries_of(set.axes);
  work.size = count;
  work.follow = work.judge + set.box.edges * (n + 3) + entries_of(set.corners) +
                count * set.inputs + entries_of(set.next);
  work.has_residual = true;
  return work;
}

}  // namespace setcbf::internal
