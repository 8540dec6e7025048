#include "learn/labels.hpp"

#include <algorithm>
#include <atomic>
#include <future>
#include <thread>

#include "base/linalg.hpp"
#include "filter/set_gauge.hpp"

namespace setcbf::internal {

Labeller::Labeller(const SafeSet& set, const Model& model, int threads, Progress progress)
    : set_(set),
      model_(model),
      threads_(threads > 0 ? threads : static_cast<int>(std::thread::hardware_concurrency())),
      progress_(std::move(progress)),
      shape_(Matrix::Identity(model.plant.states(), model.plant.states())) {
  Random random(1);
  const Index count = 200 + 50 * model.plant.states();
  for (int round = 0; round < 4; ++round) {
    const Matrix boundary = to_boundary(shape_ * random.normal(model.plant.states(), count));
    const Matrix moment = boundary * boundary.transpose() / static_cast<double>(count);
    shape_ = cholesky(moment).value_or(shape_);
  }
}

Matrix Labeller::to_boundary(Matrix rays) const {
  // Each block starts cold, so that its rounding does not depend on who solved what before.
  constexpr Index kBlock = 512;
  std::atomic<Index> next{0};
  const auto work = [&](const Progress& progress) {
    try {
      for (Index first = 0; (first = next.fetch_add(kBlock)) < rays.cols();) {
        report(progress, "labelling",
               static_cast<double>(first) / static_cast<double>(rays.cols()));
        SetGauge gauge(set_, model_);
        for (Index j = first; j < std::min(first + kBlock, rays.cols()); ++j) {
          rays.col(j) /= gauge(rays.col(j));
        }
      }
    } catch (...) {
      next = rays.cols();
      throw;
    }
  };
  std::vector<std::future<void>> others;
  for (Index i = 1; i < std::min<Index>(threads_, rays.cols() / kBlock); ++i) {
    others.push_back(std::async(std::launch::async, work, Progress{}));
  }
  work(rays.cols() > 20 * kBlock ? progress_ : Progress{});
  for (std::future<void>& other : others) other.get();
  return rays;
}

Matrix Labeller::sample(Index count, Random& random) const {
  Matrix rays = shape_ * random.normal(model_.plant.states(), count);
  for (Index j = 0; j < count; ++j) {
    if (j % 4 == 1) {
      for (double& entry : rays.col(j)) entry *= 1e-6 + std::pow(random.uniform(), 2);
    } else if (j % 4 == 2) {
      Vector input(model_.plant.inputs());
      for (double& entry : input) entry = random.uniform(-1, 1) * std::pow(random.uniform(), 2);
      rays.col(j) = model_.plant.A * rays.col(j) + model_.plant.B * input + 1e-6 * rays.col(j);
    }
  }
  return to_boundary(std::move(rays));
}

}  // namespace setcbf::internal
