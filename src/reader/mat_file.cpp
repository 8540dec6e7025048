#include "reader/mat_file.hpp"

#include <fmt/core.h>
#include <matio.h>

#include <cstdint>
#include <memory>
#include <mutex>
#include <vector>

#include "io/file_limits.hpp"
#include "io/text.hpp"
#include "setcbf/error.hpp"

namespace setcbf::internal {
namespace {

using MatVariable = std::unique_ptr<matvar_t, void (*)(matvar_t*)>;

constexpr const char* kExportAdvice =
    "only MATLAB can read objects such as ss, tf or Polyhedron. Export the matrices with "
    "[A, B] = ssdata(sys); save('model.mat', 'A', 'B')";

/// matio tells of many failures only through its log.
thread_local bool matio_complained = false;

void note_complaint(int level, char* /*message*/) {
  matio_complained = matio_complained || level <= (MATIO_LOG_LEVEL_CRITICAL);
}

template <class T>
double entry_as(const void* data, std::size_t index) {
  return static_cast<double>(static_cast<const T*>(data)[index]);
}

using EntryReader = double (*)(const void*, std::size_t);

EntryReader entry_reader(matio_types type) {
  switch (type) {
    case MAT_T_DOUBLE:
      return entry_as<double>;
    case MAT_T_SINGLE:
      return entry_as<float>;
    case MAT_T_INT8:
      return entry_as<std::int8_t>;
    case MAT_T_UINT8:
      return entry_as<std::uint8_t>;
    case MAT_T_INT16:
      return entry_as<std::int16_t>;
    case MAT_T_UINT16:
      return entry_as<std::uint16_t>;
    case MAT_T_INT32:
      return entry_as<std::int32_t>;
    case MAT_T_UINT32:
      return entry_as<std::uint32_t>;
    case MAT_T_INT64:
      return entry_as<std::int64_t>;
    case MAT_T_UINT64:
      return entry_as<std::uint64_t>;
    default:
      return nullptr;
  }
}

bool is_object(const matvar_t& variable) {
  // matio has no class for the objects of version 7.3, nor for one inside a struct.
  return variable.class_type == MAT_C_OBJECT || variable.class_type == MAT_C_OPAQUE ||
         variable.class_type == MAT_C_FUNCTION || variable.class_type == MAT_C_EMPTY;
}

std::vector<std::string> field_names(matvar_t& variable) {
  char* const* names = Mat_VarGetStructFieldnames(&variable);
  std::vector<std::string> result;
  for (unsigned i = 0; names != nullptr && i < Mat_VarGetNumberOfFields(&variable); ++i) {
    if (names[i] != nullptr) result.emplace_back(names[i]);
  }
  return result;
}

class MatReader {
 public:
  MatReader(const std::filesystem::path& path, std::string name)
      : file_name_(printable(path.string(), 4096)),
        name_(std::move(name)),
        file_(Mat_Open(path.c_str(), MAT_ACC_RDONLY), Mat_Close) {
    if (!file_) damaged();
  }

  Matrix read() {
    const MatVariable top = find_variable();
    matvar_t& variable = find_field(*top);
    check_kind(variable);
    Matrix result = Matrix::Zero(static_cast<Eigen::Index>(variable.dims[0]),
                                 static_cast<Eigen::Index>(variable.dims[1]));
    matio_complained = false;
    if (Mat_VarReadDataAll(file_.get(), &variable) != 0 || matio_complained) damaged();
    if (variable.data == nullptr) damaged();
    if (variable.class_type == MAT_C_SPARSE) {
      copy_sparse(variable, result);
    } else {
      copy_dense(variable, result);
    }
    return result;
  }

 private:
  [[noreturn]] void fail(const std::string& rule) const {
    throw InputError(fmt::format("{}: {}", file_name_, rule));
  }
  [[noreturn]] void damaged() const { fail("the MAT file is damaged or cut short"); }
  [[noreturn]] void refuse(const std::string& what) const {
    fail(fmt::format("{} is {}", in_quotes(name_), what));
  }

  MatVariable find_variable() {
    const std::string wanted = name_.substr(0, name_.find('.'));
    MatVariable last(nullptr, Mat_VarFree);
    std::vector<std::string> names;
    bool objects = false;
    while (MatVariable next{Mat_VarReadNextInfo(file_.get()), Mat_VarFree}) {
      objects = objects || is_object(*next);
      if (next->name == nullptr || *next->name == '\0') continue;
      if (next->name == wanted) return next;
      names.emplace_back(next->name);
      last = std::move(next);
    }
    if (name_.empty() && names.size() == 1 && !objects) {
      name_ = names[0];
      return last;
    }
    const std::string near = nearest_word(wanted, names);
    fail(fmt::format(
        "{}{}; the file holds {}{}",
        name_.empty() ? "say which variable with `name`" : "no array named " + in_quotes(wanted),
        near.empty() ? "" : fmt::format(" (is it {}?)", in_quotes(near)),
        names.empty() ? "no array" : printable(join(names), 300),
        objects ? fmt::format(". It has an object in it, and {}", kExportAdvice) : ""));
  }

  matvar_t& find_field(matvar_t& top) const {
    matvar_t* variable = &top;
    for (std::size_t dot = name_.find('.'); dot != std::string::npos && !is_object(*variable);) {
      const std::string parent = in_quotes(name_.substr(0, dot));
      const std::size_t start = dot + 1;
      dot = name_.find('.', start);
      const std::string field = name_.substr(start, dot - start);
      if (variable->class_type != MAT_C_STRUCT || variable->rank != 2 ||
          variable->data == nullptr || variable->dims[0] != 1 || variable->dims[1] != 1) {
        fail(fmt::format("{} is not a single struct, so it has no field {}", parent,
                         in_quotes(field)));
      }
      matvar_t* found = Mat_VarGetStructFieldByName(variable, field.c_str(), 0);
      if (found == nullptr) {
        fail(fmt::format("{} has no field {}; its fields are {}", parent, in_quotes(field),
                         printable(join(field_names(*variable)), 300)));
      }
      variable = found;
    }
    return *variable;
  }

  void check_kind(matvar_t& variable) const {
    if (is_object(variable)) refuse(fmt::format("an object or empty; {}", kExportAdvice));
    if (variable.class_type == MAT_C_STRUCT) {
      refuse(fmt::format("a struct with the fields {}; name one as {}.FIELD",
                         printable(join(field_names(variable)), 300), printable(name_)));
    }
    if (variable.class_type == MAT_C_CELL) refuse("a cell array, not a matrix; use cell2mat");
    if (variable.class_type == MAT_C_CHAR) refuse("text, not a matrix");
    if (variable.isComplex != 0) refuse("complex; a plant and its sets are real");
    if (variable.rank < 2 || variable.dims == nullptr) damaged();
    for (int i = 2; i < variable.rank; ++i) {
      if (variable.dims[i] != 1)
        refuse(fmt::format("an array of {} dimensions, not a matrix", variable.rank));
    }
    if (variable.dims[0] == 0 || variable.dims[1] == 0) refuse("empty");
    if (variable.dims[0] > limits::kMatrixEntries / variable.dims[1]) {
      refuse(fmt::format("{} by {}, which is more than the limit of {} numbers", variable.dims[0],
                         variable.dims[1], limits::kMatrixEntries));
    }
  }

  void copy_dense(const matvar_t& variable, Matrix& result) const {
    const EntryReader entry = entry_reader(variable.data_type);
    if (entry == nullptr || variable.nbytes < result.size() * Mat_SizeOf(variable.data_type))
      damaged();
    for (Eigen::Index i = 0; i < result.size(); ++i) result(i) = entry(variable.data, i);
  }

  void copy_sparse(const matvar_t& variable, Matrix& result) const {
    const auto& sparse = *static_cast<const mat_sparse_t*>(variable.data);
    const EntryReader entry = entry_reader(variable.data_type);
    if (sparse.jc == nullptr || sparse.njc != result.cols() + 1) damaged();
    for (Eigen::Index j = 0; j < result.cols(); ++j) {
      if (sparse.jc[j] > sparse.jc[j + 1]) damaged();
      for (std::size_t k = sparse.jc[j]; k < sparse.jc[j + 1]; ++k) {
        if (entry == nullptr || sparse.data == nullptr || sparse.ir == nullptr || k >= sparse.nir ||
            k >= sparse.ndata || sparse.ir[k] >= result.rows()) {
          damaged();
        }
        result(static_cast<Eigen::Index>(sparse.ir[k]), j) = entry(sparse.data, k);
      }
    }
  }

  std::string file_name_;
  std::string name_;
  std::unique_ptr<mat_t, int (*)(mat_t*)> file_;
};

}  // namespace

Matrix read_mat_variable(const std::filesystem::path& path, const std::string& name) {
  check_mat_container(path);
  static std::mutex one_at_a_time;  // matio's log and HDF5 are global.
  const std::lock_guard lock(one_at_a_time);
  Mat_LogInitFunc("setcbf", note_complaint);
  return MatReader(path, name).read();
}

}  // namespace setcbf::internal
