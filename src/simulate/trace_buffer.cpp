#include "simulate/trace_buffer.hpp"

#include <algorithm>
#include <cmath>

namespace setcbf::internal {

TraceBuffer::TraceBuffer(Index states, Index inputs, Index parameters, Index capacity)
    : states_(states),
      inputs_(inputs),
      parameters_(parameters),
      signals_(states + 2 * inputs + parameters + 3),
      capacity_(capacity == 0 ? 0 : std::max(capacity, 4 * (signals_ + 1))),
      width_(signals_) {}

void TraceBuffer::add(const Sample& sample, double margin) {
  if (capacity_ == 0) return;
  if (size() == capacity_) {
    thin();
    while (size() > capacity_ - capacity_ / 4) {
      stretch_ *= 2;
      thin();
    }
  }
  steps_.push_back(sample.step);
  for (const VectorView* part : {&sample.x, &sample.u_des, &sample.u, &sample.parameters}) {
    values_.insert(values_.end(), part->data(), part->data() + part->size());
  }
  values_.push_back(margin);
  values_.push_back(sample.h);
  values_.push_back(static_cast<int>(sample.status));
  values_.insert(values_.end(), sample.course.begin(), sample.course.end());
  width_ = signals_ + sample.course.size();
}

void TraceBuffer::mark_peaks(Index begin, Index end, std::vector<bool>& keep) const {
  for (Index signal = 0; signal < signals_; ++signal) {
    Index least = -1;
    Index greatest = -1;
    const auto value = [&](Index sample) { return values_[sample * width_ + signal]; };
    for (Index i = begin; i < end; ++i) {
      if (!std::isfinite(value(i))) continue;
      if (least < 0 || value(i) < value(least)) least = i;
      if (greatest < 0 || value(i) > value(greatest)) greatest = i;
    }
    if (least >= 0) keep[least] = keep[greatest] = true;
  }
}

void TraceBuffer::thin() {
  if (stretch_ == 1) return;
  std::vector<bool> keep(steps_.size());
  keep.front() = keep.back() = true;
  for (Index begin = 0, end = 0; begin < size(); begin = end) {
    while (end < size() && steps_[end] / stretch_ == steps_[begin] / stretch_) ++end;
    mark_peaks(begin, end, keep);
  }
  Index kept = 0;
  for (Index i = 0; i < size(); ++i) {
    if (!keep[i]) continue;
    if (kept < i) {
      steps_[kept] = steps_[i];
      std::copy_n(&values_[i * width_], width_, &values_[kept * width_]);
    }
    ++kept;
  }
  steps_.resize(kept);
  values_.resize(kept * width_);
}

Trace TraceBuffer::finish() {
  thin();
  const Eigen::Map<const Matrix> table(values_.data(), width_, size());
  Trace trace;
  trace.step = steps_;
  trace.x = table.topRows(states_).transpose();
  trace.u_des = table.middleRows(states_, inputs_).transpose();
  trace.u = table.middleRows(states_ + inputs_, inputs_).transpose();
  trace.parameters = table.middleRows(states_ + 2 * inputs_, parameters_).transpose();
  trace.margin = table.row(signals_ - 3).transpose();
  trace.h = table.row(signals_ - 2).transpose();
  trace.course = table.bottomRows(width_ - signals_).transpose();
  for (Index i = 0; i < size(); ++i) {
    trace.status.push_back(static_cast<Status>(static_cast<int>(table(signals_ - 1, i))));
  }
  return trace;
}

Trace thinned(const Trace& trace, Index capacity) {
  TraceBuffer buffer(trace.x.cols(), trace.u.cols(), trace.parameters.cols(), capacity);
  for (Index i = 0; i < trace.x.rows(); ++i) {
    const Vector x = trace.x.row(i);
    const Vector u_des = trace.u_des.row(i);
    const Vector u = trace.u.row(i);
    const Vector course = trace.course.size() > 0 ? Vector(trace.course.row(i)) : Vector();
    const Vector point = trace.parameters.size() > 0 ? Vector(trace.parameters.row(i)) : Vector();
    buffer.add({trace.step[i], x, u_des, u, trace.h(i), trace.status[i], course, point},
               trace.margin(i));
  }
  return buffer.finish();
}

}  // namespace setcbf::internal
