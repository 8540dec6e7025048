#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace setcbf::internal {

/// A file that appears whole or not at all. Until `commit` the text goes to a file without a name,
/// so that an error, a signal or a full disk leaves the earlier content and nothing else.
///
/// A symbolic link is followed, and a replaced file keeps its permissions. A pipe, a device or
/// /dev/stdout is written directly. Failures are InputErrors that name the path and the cause; a
/// path that cannot be written fails in the constructor, before any long work.
class OutputFile {
 public:
  explicit OutputFile(const std::filesystem::path& path);
  static OutputFile standard();
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void write(std::string_view text);
  void flush();
  /// The last call.
  void commit();

 private:
  OutputFile(int descriptor, std::string name);
  [[noreturn]] void fail(int code) const;
  void open_unnamed();
  void write_all(int descriptor, std::string_view text) const;
  void copy_to(const std::filesystem::path& path) const;

  std::string name_;
  std::filesystem::path target_;  ///< Empty when the text is written directly.
  int descriptor_ = -1;
  std::string buffer_;
};

/// The same in one call.
void write_file(const std::filesystem::path& path, std::string_view text);

}  // namespace setcbf::internal
