// NumPy arrays through the buffer protocol, which is quick and needs no NumPy to build.
#pragma once

#include <nanobind/nanobind.h>

#include <string>

#include "setcbf/types.hpp"

namespace setcbf::python {

namespace nb = nanobind;

/// The numbers of any array-like as doubles in C order. Copies only when they are not that yet.
class Numbers {
 public:
  /// `name` is for the InputError about a value that holds no real numbers.
  Numbers(nb::handle value, const char* name);
  ~Numbers() { PyBuffer_Release(&view_); }
  Numbers(const Numbers&) = delete;
  Numbers& operator=(const Numbers&) = delete;

  double* data() const { return static_cast<double*>(view_.buf); }
  int rank() const { return view_.ndim; }
  Eigen::Index extent(int axis) const { return view_.shape[axis]; }
  Eigen::Index size() const { return view_.len / view_.itemsize; }
  /// As Python prints it.
  std::string shape() const;

  /// Whether these are `length` numbers in a list or a column, or the one number of a scalar.
  bool is_vector(Eigen::Index length) const {
    return size() == length && (rank() < 2 || (rank() == 2 && length > 1 && extent(1) == 1));
  }

 private:
  bool borrow(nb::handle value);

  Py_buffer view_{};
};

/// An uninitialised array of doubles. `shape` is an integer or a tuple.
nb::object empty_array(nb::handle shape);

nb::object to_array(const Vector& values);
nb::object to_array(const Matrix& values);

/// A function of the package's module `_support`.
nb::object support(const char* name);

}  // namespace setcbf::python
