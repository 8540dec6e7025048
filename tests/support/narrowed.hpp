#pragma once

#include <deque>
#include <vector>

#include "runtime/common/base.hpp"

namespace setcbf::test {

/// Copies the runtime's data structs into another precision, as code generation does, and owns the
/// arrays of the copies.
template <class Real>
class Narrowed {
 public:
  template <template <class> class Data>
  Data<Real> operator()(const Data<double>& source) {
    return convert<Data<Real>>(source);
  }

  template <class Result, class Source>
  Result convert(const Source& source) {
    std::vector<const void*> members;
    Source::fields(source, [&](const char*, const auto& member) { members.push_back(&member); });
    Result result{};
    auto next = members.begin();
    Result::fields(result, [&](const char*, auto& member) { this->assign(member, *next++); });
    return result;
  }

 private:
  // `source` is the same member in double.
  template <template <class> class Data>
  void assign(Data<Real>& member, const void* source) {
    member = (*this)(*static_cast<const Data<double>*>(source));
  }
  void assign(runtime::Array<Real>& member, const void* source) {
    const auto& values = *static_cast<const runtime::Array<double>*>(source);
    member = {arrays_.emplace_back(values.data, values.data + values.size).data(), values.size};
  }
  void assign(Real& member, const void* source) {
    member = static_cast<Real>(*static_cast<const double*>(source));
  }
  template <class Same>
  void assign(Same& member, const void* source) {
    member = *static_cast<const Same*>(source);
  }

  std::deque<std::vector<Real>> arrays_;
};

}  // namespace setcbf::test
