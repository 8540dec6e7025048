#include <matio.h>

#include <cstdint>

#include "reader/mat/mat_array.hpp"

namespace setcbf::internal {
namespace {

/// matio tells of many failures only through its log.
thread_local bool matio_complained = false;

void note_complaint(int level, char* /*message*/) {
  matio_complained = matio_complained || level <= (MATIO_LOG_LEVEL_CRITICAL);
}

template <class To, class From>
std::vector<To> converted(const void* data, std::size_t count) {
  if (count == 0) return {};
  if (data == nullptr) throw MatDamage();
  return std::vector<To>(static_cast<const From*>(data), static_cast<const From*>(data) + count);
}

std::vector<double> as_doubles(const void* data, std::size_t count, matio_types type) {
  if (count == 0) return {};
  // clang-format off
  switch (type) {
    case MAT_T_DOUBLE: return converted<double, double>(data, count);
    case MAT_T_SINGLE: return converted<double, float>(data, count);
    case MAT_T_INT8: return converted<double, std::int8_t>(data, count);
    case MAT_T_UINT8: return converted<double, std::uint8_t>(data, count);
    case MAT_T_INT16: return converted<double, std::int16_t>(data, count);
    case MAT_T_UINT16: return converted<double, std::uint16_t>(data, count);
    case MAT_T_INT32: return converted<double, std::int32_t>(data, count);
    case MAT_T_UINT32: return converted<double, std::uint32_t>(data, count);
    case MAT_T_INT64: return converted<double, std::int64_t>(data, count);
    case MAT_T_UINT64: return converted<double, std::uint64_t>(data, count);
    default: throw MatDamage();
  }
  // clang-format on
}

class MatioVariable : public MatArray {
 public:
  MatioVariable(mat_t* file, matvar_t* variable) : file_(file), variable_(variable) {
    if (variable_ == nullptr) throw MatDamage();
  }

  Kind kind() const override {
    const matio_classes type = variable_->class_type;
    if (type == MAT_C_OBJECT || type == MAT_C_OPAQUE || type == MAT_C_FUNCTION) return Kind::object;
    if (type == MAT_C_STRUCT && shape() == std::vector<std::size_t>{1, 1}) return Kind::structure;
    if (type == MAT_C_STRUCT || type == MAT_C_CELL) return Kind::cell;
    if (type == MAT_C_CHAR) return Kind::text;
    if (variable_->isComplex != 0) return Kind::complex;
    return type == MAT_C_SPARSE ? Kind::sparse : Kind::dense;
  }

  std::vector<std::size_t> shape() const override {
    if (variable_->class_type == MAT_C_EMPTY) return {0, 0};
    if (variable_->rank < 0) throw MatDamage();
    return converted<std::size_t, std::size_t>(variable_->dims, variable_->rank);
  }

  Entries entries() const override {
    matio_complained = false;
    if (Mat_VarReadDataAll(file_, variable_) != 0 || matio_complained) throw MatDamage();
    const matio_types type = variable_->data_type;
    if (variable_->data == nullptr) throw MatDamage();
    if (kind() == Kind::dense) {
      if (Mat_SizeOf(type) == 0) throw MatDamage();
      return {as_doubles(variable_->data, variable_->nbytes / Mat_SizeOf(type), type), {}, {}};
    }
    const auto& sparse = *static_cast<const mat_sparse_t*>(variable_->data);
    return {as_doubles(sparse.data, sparse.ndata, type),
            converted<std::size_t, mat_uint32_t>(sparse.ir, sparse.nir),
            converted<std::size_t, mat_uint32_t>(sparse.jc, sparse.njc)};
  }

  std::vector<std::string> field_names() const override {
    char* const* names = Mat_VarGetStructFieldnames(variable_);
    std::vector<std::string> result;
    for (unsigned i = 0; names != nullptr && i < Mat_VarGetNumberOfFields(variable_); ++i) {
      result.emplace_back(names[i] != nullptr ? names[i] : "");
    }
    return result;
  }

  std::unique_ptr<MatArray> field(std::size_t index) const override {
    if (variable_->data == nullptr) throw MatDamage();
    return std::make_unique<MatioVariable>(file_,
                                           Mat_VarGetStructFieldByIndex(variable_, index, 0));
  }

 private:
  mat_t* file_;
  matvar_t* variable_;
};

class MatioFile : public MatArray {
 public:
  explicit MatioFile(const std::filesystem::path& path)
      : file_(Mat_Open(path.c_str(), MAT_ACC_RDONLY), Mat_Close) {
    if (!file_) throw MatDamage();
    while (matvar_t* next = Mat_VarReadNextInfo(file_.get()))
      variables_.emplace_back(next, Mat_VarFree);
  }

  Kind kind() const override { return Kind::structure; }
  std::vector<std::size_t> shape() const override { return {1, 1}; }
  Entries entries() const override { return {}; }

  std::vector<std::string> field_names() const override {
    std::vector<std::string> names;
    names.reserve(variables_.size());
    for (const auto& variable : variables_)
      names.emplace_back(variable->name != nullptr ? variable->name : "");
    return names;
  }

  std::unique_ptr<MatArray> field(std::size_t index) const override {
    return std::make_unique<MatioVariable>(file_.get(), variables_.at(index).get());
  }

 private:
  std::unique_ptr<mat_t, int (*)(mat_t*)> file_;
  std::vector<std::unique_ptr<matvar_t, void (*)(matvar_t*)>> variables_;
};

}  // namespace

std::unique_ptr<MatArray> open_with_matio(const std::filesystem::path& path) {
  Mat_LogInitFunc("setcbf", note_complaint);
  return std::make_unique<MatioFile>(path);
}

}  // namespace setcbf::internal
