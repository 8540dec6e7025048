#include "arrays.hpp"

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace setcbf::python {

nb::object support(const char* name) {
  return nb::module_::import_("setcbf._support").attr(name);
}

Numbers::Numbers(nb::handle value, const char* name) {
  if (borrow(value)) return;
  static const nb::handle convert = support("as_floats").release();
  if (!borrow(convert(value, name))) throw nb::type_error("expected an array of float64");
}

bool Numbers::borrow(nb::handle value) {
  if (PyObject_CheckBuffer(value.ptr()) == 0) return false;
  // A masked array's buffer would show the numbers under its mask.
  if (std::strcmp(Py_TYPE(value.ptr())->tp_name, "numpy.ndarray") != 0) return false;
  if (PyObject_GetBuffer(value.ptr(), &view_, PyBUF_RECORDS_RO) != 0) {
    PyErr_Clear();
    return false;
  }
  if (std::strcmp(view_.format, "d") == 0 && PyBuffer_IsContiguous(&view_, 'C') != 0 &&
      reinterpret_cast<std::uintptr_t>(view_.buf) % alignof(double) == 0) {
    return true;
  }
  PyBuffer_Release(&view_);
  return false;
}

std::string Numbers::shape() const {
  std::string text = "(";
  for (int axis = 0; axis < rank(); ++axis)
    text += (axis > 0 ? ", " : "") + std::to_string(extent(axis));
  return text + (rank() == 1 ? ",)" : ")");
}

nb::object empty_array(nb::handle shape) {
  static const nb::handle empty = nb::object(nb::module_::import_("numpy").attr("empty")).release();
  return empty(shape);
}

nb::object to_array(const Vector& values) {
  nb::object array = empty_array(nb::int_(values.size()));
  std::copy_n(values.data(), values.size(), Numbers(array, "").data());
  return array;
}

nb::object to_array(const Matrix& values) {
  nb::object array = empty_array(nb::make_tuple(values.rows(), values.cols()));
  const Numbers numbers(array, "");
  Eigen::Map<Matrix>(numbers.data(), values.cols(), values.rows()) = values.transpose();
  return array;
}

}  // namespace setcbf::python
