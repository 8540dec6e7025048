#pragma once

#include <any>
#include <deque>
#include <type_traits>
#include <vector>

#include "runtime/base.hpp"

namespace setcbf::test {

/// Copies the runtime's data structs into another precision, as code generation does, and owns the
/// arrays of the copies.
template <class Real>
class Narrowed {
 public:
  template <template <class> class Data>
  Data<Real> operator()(const Data<double>& source) {
    std::deque<std::any> members;
    Data<double>::fields(
        source, [&](const char*, const auto& member) { members.emplace_back((*this)(member)); });
    Data<Real> result{};
    Data<Real>::fields(result, [&](const char*, auto& member) {
      member = std::any_cast<std::decay_t<decltype(member)>>(members.front());
      members.pop_front();
    });
    return result;
  }

  runtime::Array<Real> operator()(const runtime::Array<double>& values) {
    return {arrays_.emplace_back(values.data, values.data + values.size).data(), values.size};
  }
  runtime::Array<int> operator()(const runtime::Array<int>& values) { return values; }
  Real operator()(double value) { return static_cast<Real>(value); }
  int operator()(int value) { return value; }
  bool operator()(bool value) { return value; }

 private:
  std::deque<std::vector<Real>> arrays_;
};

}  // namespace setcbf::test
