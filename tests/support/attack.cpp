#include "support/attack.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/linalg.hpp"

namespace setcbf::test {

Attack::Attack(const Design& design, Backend& backend, std::uint64_t seed)
    : design_(design),
      frame_(internal::model_of(design).frame),
      backend_(backend),
      plant_(design.problem()),
      seed_(seed),
      walk_(design.problem(), seed),
      home_(internal::home_parameters(design)),
      probe_(internal::data_of(design)),
      random_(seed),
      disturbed_(design.summary().robust),
      u_(frame_.u_eq),
      y_(internal::model_of(design).plant.states()),
      error_(plant_.highest_error()) {}

void Attack::start(const Vector& x, const Vector& measured) {
  plant_.start(x, frame_.u_eq);
  walk_.start(measured);
  plant_is_current_ = false;
}

// Over each half of the sample the parameters are at their mean, which is a course within their
// rates but for one step in the middle.
void Attack::vary_plant() {
  if (walk_.is_empty()) return;
  walk_.plan();
  if (std::exchange(plant_is_current_, !walk_.is_moving()) && !walk_.is_moving()) return;
  std::vector<System> parts{walk_.during(0.25).system};
  if (walk_.is_moving()) parts.push_back(walk_.during(0.75).system);
  plant_.vary(walk_.during(0), parts);
  plant_.limit_next_state(walk_.at_end());
}

void Attack::from_state(const Vector& x, std::int64_t steps, double s) {
  backend_.reset();
  start(x, home_);
  // The promise is for a first measurement in the set.
  if (design_.problem().measurement_error) promised_ = false;
  run(steps, s);
}

void Attack::from_boundary(std::int64_t steps, double s) {
  // Remembered inputs start as those of the middle cell.
  start(frame_.x_eq, design_.summary().remembered_inputs > 0 ? home_ : walk_.random_measured());
  const Vector centre = internal::model_of(internal::cell_at(design_, walk_.measured())).frame.x_eq;
  const Vector ray = random_.direction(frame_.x_eq.size()).cwiseProduct(frame_.x_scale);
  const double reach = design_.summary().shrink / gauge_at(centre + ray);
  for (double less = 1e-16; less < 1; less *= 10) {
    const Vector x = centre + (1 - less) * reach * ray;
    const Vector measured = x + (plant_.lowest_error() + plant_.highest_error()) / 2;
    if (!x.allFinite() || !reports_inside(internal::stack(measured, walk_.measured()))) continue;
    if (design_.problem().measurement_error) error_ = random_error_corner();
    error_given_ = true;
    plant_.start(measured - error_, frame_.u_eq);
    // So near the boundary, rounding may put h below 0 when the same state comes again.
    promised_ = false;
    run(steps, s);
    if (promised_) return;
  }
  promised_ = true;
  from_rest(steps, s);
}

double Attack::press(const Vector& request, std::int64_t steps, double s) {
  backend_.reset();
  start(frame_.x_eq, home_);
  request_ = request;
  double most = 0;
  for (std::int64_t k = 0; k < steps && step(s); ++k)
    most = std::max(most, gauge_at(plant_.state()));
  return 1 - most / design_.summary().shrink;
}

/// Under a budget the first step is repeated, as the manual says.
bool Attack::reports_inside(const Vector& x) {
  backend_.reset();
  double h = -1;
  Status status = Status::solver_limit;
  for (int call = 0; call < 100 && status == Status::solver_limit && !(h >= 0); ++call) {
    status = backend_.step(x.data(), frame_.u_eq.data(), 1, u_.data(), &h);
    backend_.rest_memory();
    if (!design_.problem().filter.max_iterations) break;
  }
  return h >= 0;
}

void Attack::run(std::int64_t steps, double s) {
  hold_ = 0;
  for (std::int64_t k = 0; k < steps; ++k) {
    if (--hold_ < 0) choose_attack();
    if (!step(s)) return;
  }
}

void Attack::choose_attack() {
  hold_ = random_.below(1 << random_.below(12));
  const double size =
      random_.below(6) == 0 ? std::pow(10, random_.below(15)) : random_.uniform(0.2, 4);
  request_ = frame_.u_eq + size * random_.direction(u_.size()).cwiseProduct(frame_.u_scale);
  corner_ = random_.below(plant_.corners().cols());
  // A gauge without listed facets is too slow to ask often.
  const bool cheap = internal::data_of(design_).rounding.listed || hold_ < 50;
  tries_ = std::array{-1, 0, cheap ? 2 : 0, cheap ? 2 : -1}.at(random_.below(4));
  if (!design_.problem().measurement_error) return;
  errors_ = only_errors_.value_or(static_cast<Errors>(random_.below(cheap ? 4 : 3)));
  if (!error_given_) error_ = random_error_corner();
}

Vector Attack::random_error_corner() {
  Vector corner = plant_.lowest_error();
  for (internal::Index i = 0; i < corner.size(); ++i) {
    if (random_.below(2) == 0) corner(i) = plant_.highest_error()(i);
  }
  return corner;
}

// The adversary makes the state look further in than it is, and now and then further out.
void Attack::choose_error() {
  if (std::exchange(error_given_, false) || !design_.problem().measurement_error) return;
  const Vector& low = plant_.lowest_error();
  const Vector& high = plant_.highest_error();
  const bool hide = errors_ == Errors::adversarial && random_.below(40) > 0;
  for (internal::Index i = 0; i < error_.size(); ++i) {
    if (errors_ == Errors::random) error_(i) = random_.uniform(low(i), high(i));
    if (errors_ == Errors::alternating) error_(i) = error_(i) == high(i) ? low(i) : high(i);
    if (errors_ != Errors::adversarial) continue;
    trial_ = plant_.state();
    const double gauge = gauge_at(trial_);
    trial_(i) += high(i) - low(i);
    error_(i) = (gauge_at(trial_) > gauge) == hide ? low(i) : high(i);
  }
}

bool Attack::step(double s) {
  double h = 0;
  choose_error();
  trial_ = plant_.state() + error_;
  if (!walk_.is_empty()) trial_ = internal::stack(trial_, walk_.measured());
  const std::int64_t restarts = backend_.restarts();
  const Status status = backend_.step(trial_.data(), request_.data(), s, u_.data(), &h);
  outcome_.restarts += backend_.restarts() - restarts;
  promised_ = promised_ || h >= 0;
  if (!promised_) return false;
  ++outcome_.steps;
  ++outcome_.statuses.at(static_cast<std::size_t>(status));
  outcome_.least_h = std::min(outcome_.least_h, h);
  if (!((1 - h) * design_.summary().shrink <= 1 + 1e-6)) ++outcome_.unpromised;

  vary_plant();
  const bool applied = plant_.apply(u_);
  const bool within = advance() && applied;
  walk_.advance();
  outcome_.violations += within ? 0 : 1;
  return within;
}

bool Attack::advance() {
  if (!disturbed_) {
    const bool centred = frame_.centred.has_value();
    const bool held = plant_.course_holds(centred ? Vector(plant_.w_corners().rowwise().mean())
                                                  : plant_.w_centre());
    return plant_.advance(centred ? Vector(plant_.corners().rowwise().mean()) : plant_.centre()) &&
           held;
  }
  const auto gauge_under = [&](internal::Index corner) {
    trial_ = plant_.undisturbed() + plant_.corners().col(corner);
    return gauge_at(trial_);
  };
  if (tries_ < 0) corner_ = random_.below(plant_.corners().cols());
  double worst = tries_ > 0 ? gauge_under(corner_) : 0;
  for (int k = 0; k < tries_; ++k) {
    const internal::Index other = random_.below(plant_.corners().cols());
    const double gauge = gauge_under(other);
    if (gauge > worst) corner_ = other;
    worst = std::max(worst, gauge);
  }
  const bool held = plant_.course_holds(plant_.w_corners().col(corner_));
  return plant_.advance(plant_.corners().col(corner_)) && held;
}

double Attack::gauge_at(const Vector& x) {
  const internal::DesignData& data = internal::data_of(design_);
  const int cell =
      data.schedule ? runtime::locate_cell(data.schedule->grid, walk_.measured().data()) : 0;
  const internal::Frame& frame =
      data.schedule ? internal::model_of(data.cells[cell]).frame : frame_;
  probe_.kernel().enter(cell);
  y_.head(x.size()) = (x - frame.x_eq).cwiseProduct(frame.x_gain());
  internal::Index first = x.size();
  for (const Vector& input : plant_.memory()) {
    y_.segment(first, input.size()) = (input - frame.u_eq).cwiseQuotient(frame.u_scale);
    first += input.size();
  }
  return probe_.kernel().gauge(y_.data());
}

std::array<std::int64_t, 6> scatter(const Design& design, Backend& backend, std::int64_t steps,
                                    std::uint64_t seed) {
  const internal::Frame& frame = internal::model_of(design).frame;
  internal::Random random(seed);
  const auto around = [&](const Vector& middle, const Vector& scale) -> Vector {
    const double size =
        std::pow(10, random.below(10) == 0 ? random.uniform(1, 9) : random.uniform(-1, 0.6));
    return middle + size * scale.cwiseProduct(random.direction(scale.size()));
  };
  std::array<std::int64_t, 6> statuses{};
  ParameterWalk walk(design.problem(), seed);
  for (std::int64_t k = 0; k < steps; ++k) {
    const Vector x = internal::stack(around(frame.x_eq, frame.x_scale), walk.random_measured());
    Vector u = around(frame.u_eq, frame.u_scale);
    double h = 0;
    ++statuses.at(static_cast<std::size_t>(
        backend.step(x.data(), u.data(), random.uniform(0.01, 1), u.data(), &h)));
  }
  return statuses;
}

}  // namespace setcbf::test
