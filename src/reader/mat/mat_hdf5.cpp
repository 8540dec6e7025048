// MAT 7.3 is HDF5 with each array transposed and its class in an attribute. A struct is a group. So
// is a sparse matrix, with its number of rows in an attribute and its entries in three data sets.
#include <hdf5.h>

#include <algorithm>
#include <array>

#include "io/file_limits.hpp"
#include "reader/mat/mat_array.hpp"

namespace setcbf::internal {
namespace {

template <class Result>
Result succeeded(Result result) {
  if (result < 0) throw MatDamage();
  return result;
}

class Hdf5Handle {
 public:
  explicit Hdf5Handle(hid_t id) : id_(succeeded(id)) {}
  ~Hdf5Handle() { H5Idec_ref(id_); }
  Hdf5Handle(const Hdf5Handle&) = delete;
  Hdf5Handle& operator=(const Hdf5Handle&) = delete;
  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

/// A link to another file is not followed.
hid_t open_member(hid_t group, const std::string& name) {
  H5L_info_t link{};
  succeeded(H5Lget_info(group, name.c_str(), &link, H5P_DEFAULT));
  if (link.type != H5L_TYPE_HARD) throw MatDamage();
  return H5Oopen(group, name.c_str(), H5P_DEFAULT);
}

std::size_t points_in(hid_t space) {
  return succeeded(H5Sget_simple_extent_npoints(Hdf5Handle(space)));
}

template <class T>
std::vector<T> read_data_set(hid_t data, hid_t type) {
  const std::size_t count = points_in(H5Dget_space(data));
  if (count > limits::kMatrixEntries + 1) throw MatDamage();
  if (H5Pget_external_count(Hdf5Handle(H5Dget_create_plist(data))) != 0) throw MatDamage();
  std::vector<T> values(count);
  if (count > 0) succeeded(H5Dread(data, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  return values;
}

class Hdf5Array : public MatArray {
 public:
  explicit Hdf5Array(hid_t id) : id_(id) {}

  Kind kind() const override {
    const std::string type = class_name();
    if (type == "char") return Kind::text;
    if (type == "cell") return Kind::cell;
    if (has_attribute("MATLAB_object_decode") || type == "function_handle") return Kind::object;
    if (H5Iget_type(id_) == H5I_DATASET) return is_complex(id_) ? Kind::complex : Kind::dense;
    if (!has_attribute("MATLAB_sparse")) return Kind::structure;
    const bool complex = has_member("data") && is_complex(Hdf5Handle(open_member(id_, "data")));
    return complex ? Kind::complex : Kind::sparse;
  }

  std::vector<std::size_t> shape() const override {
    if (has_attribute("MATLAB_empty")) return {0, 0};
    if (kind() == Kind::sparse) {
      const Hdf5Handle attribute(H5Aopen(id_, "MATLAB_sparse", H5P_DEFAULT));
      std::size_t rows = 0;
      if (points_in(H5Aget_space(attribute)) != 1) throw MatDamage();
      succeeded(H5Aread(attribute, H5T_NATIVE_ULONG, &rows));
      return {rows, points_in(H5Dget_space(Hdf5Handle(open_member(id_, "jc")))) - 1};
    }
    std::array<hsize_t, H5S_MAX_RANK> sizes{};
    const int rank =
        succeeded(H5Sget_simple_extent_dims(Hdf5Handle(H5Dget_space(id_)), sizes.data(), nullptr));
    std::vector<std::size_t> shape(sizes.rend() - rank, sizes.rend());
    shape.resize(std::max(rank, 2), 1);
    return shape;
  }

  Entries entries() const override {
    if (kind() == Kind::dense) return {read_data_set<double>(id_, H5T_NATIVE_DOUBLE), {}, {}};
    return {member<double>("data", H5T_NATIVE_DOUBLE), member<std::size_t>("ir", H5T_NATIVE_ULONG),
            member<std::size_t>("jc", H5T_NATIVE_ULONG)};
  }

  std::vector<std::string> field_names() const override {
    std::vector<std::string> names;
    const auto add = [](hid_t /*group*/, const char* name, const H5L_info_t* /*link*/, void* list) {
      // #refs# and #subsystem# hold the insides of cells and objects.
      if (name[0] != '#') static_cast<std::vector<std::string>*>(list)->emplace_back(name);
      return 0;
    };
    succeeded(H5Literate(id_, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names));
    return names;
  }

  std::unique_ptr<MatArray> field(std::size_t index) const override {
    return std::make_unique<Hdf5Array>(open_member(id_, field_names().at(index)));
  }

 private:
  bool has_attribute(const char* name) const { return succeeded(H5Aexists(id_, name)) > 0; }
  bool has_member(const char* name) const {
    return succeeded(H5Lexists(id_, name, H5P_DEFAULT)) > 0;
  }

  static bool is_complex(hid_t data) {
    return H5Tget_class(Hdf5Handle(H5Dget_type(data))) == H5T_COMPOUND;
  }

  /// Empty when the attribute is absent or not what MATLAB writes: one string of fixed length.
  std::string class_name() const {
    if (!has_attribute("MATLAB_class")) return "";
    const Hdf5Handle attribute(H5Aopen(id_, "MATLAB_class", H5P_DEFAULT));
    const Hdf5Handle type(H5Aget_type(attribute));
    std::array<char, 256> text{};
    if (H5Tget_class(type) != H5T_STRING || H5Tis_variable_str(type) != 0 ||
        H5Tget_size(type) >= text.size() || points_in(H5Aget_space(attribute)) != 1) {
      return "";
    }
    succeeded(H5Aread(attribute, type, text.data()));
    return text.data();
  }

  template <class T>
  std::vector<T> member(const char* name, hid_t type) const {
    if (!has_member(name)) return {};
    return read_data_set<T>(Hdf5Handle(open_member(id_, name)), type);
  }

  Hdf5Handle id_;
};

}  // namespace

std::unique_ptr<MatArray> open_with_hdf5(const std::filesystem::path& path) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  const Hdf5Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  return std::make_unique<Hdf5Array>(H5Gopen2(file, "/", H5P_DEFAULT));
}

}  // namespace setcbf::internal
