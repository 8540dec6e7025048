#pragma once

#include <map>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "codegen/source_writer.hpp"
#include "runtime/common/base.hpp"

namespace setcbf::internal {

/// Prints the runtime's data structs as constant tables, and an initialiser that points to them.
class DataPrinter {
 public:
  /// Integer tables get the C type `index_type`, of `index_bytes` each.
  explicit DataPrinter(SourceWriter& writer, const char* index_type = "int",
                       std::size_t index_bytes = 4)
      : writer_(writer), index_type_(index_type), index_bytes_(index_bytes) {}

  /// The tables of all that was printed so far. They must stand before the initialisers.
  const std::string& tables() const { return tables_; }

  /// From now on, equal tables of C++ structs are printed once.
  void share_tables() { shared_.emplace(); }

  /// About the size of those structs so far, on a processor of 32 bits.
  std::size_t struct_bytes() const { return struct_bytes_; }

  /// The initialiser of a C++ struct that lists its `fields`. Its tables are named after `path`.
  template <class Struct>
  std::string aggregate(const Struct& data, const std::string& path) {
    std::string members;
    Struct::fields(data, [&](const char* name, const auto& member) {
      this->count(member);
      members += "/* " + std::string(name) + " */ " + aggregate(member, path + '_' + name) + ",\n";
    });
    return braced(members);
  }

  /// Takes one member of a C99 struct (filter/layout/c99_binding.hpp).
  template <class Member, class Value>
  void operator()(const std::string& name, const Member& /*member*/, const Value& value) {
    designated_ += '.' + name + " = " + print(value, table_name(name)) + ",\n";
  }

  /// The initialiser of that struct.
  std::string designated() const { return braced(designated_); }

 private:
  static std::string braced(const std::string& lines);
  static std::string table_name(const std::string& member);

  template <class T>
  void count(const T& /*member*/) {
    if constexpr (std::is_arithmetic_v<T>)
      struct_bytes_ += std::is_same_v<T, double> ? writer_.real_bytes() : 4;
  }
  template <class T>
  void count(const runtime::Array<T>& /*member*/) {
    struct_bytes_ += 8;
  }

  /// The name of an equal table that was printed before; otherwise `path`.
  template <class T>
  std::string first_equal(const runtime::Array<T>& array, const std::string& path) {
    if (!shared_) return path;
    const std::string bytes(reinterpret_cast<const char*>(array.data), array.size * sizeof(T));
    return shared_->emplace(std::pair(sizeof(T), bytes), path).first->second;
  }

  static std::string aggregate(bool value, const std::string& /*path*/) {
    return value ? "true" : "false";
  }
  static std::string aggregate(int value, const std::string& path) { return print(value, path); }
  std::string aggregate(double value, const std::string& path) { return print(value, path); }
  std::string aggregate(const runtime::Array<double>& array, const std::string& path);
  std::string aggregate(const runtime::Array<int>& array, const std::string& path);

  // Each returns a number's literal, or adds an array's table and returns its name.
  static std::string print(int value, const std::string& /*table*/) {
    return std::to_string(value);
  }
  std::string print(double value, const std::string& /*table*/) { return writer_.real(value); }
  std::string print(const runtime::Array<double>& array, const std::string& table);
  std::string print(const runtime::Array<int>& array, const std::string& table);
  template <class T>
  std::string print(const std::vector<T>& values, const std::string& table) {
    return print(runtime::Array<T>{values.data(), static_cast<int>(values.size())}, table);
  }

  SourceWriter& writer_;
  const char* index_type_;
  std::size_t index_bytes_;
  std::string tables_;
  std::string designated_;
  std::optional<std::map<std::pair<std::size_t, std::string>, std::string>> shared_;
  std::size_t struct_bytes_ = 0;
  // C has no empty array, and may not add to a null pointer. So empty tables share one entry.
  bool has_no_reals_ = false;
  bool has_no_indices_ = false;
};

}  // namespace setcbf::internal
