#pragma once

#include <filesystem>

namespace setcbf::test {

/// A path below the top of the checkout, such as "examples/pmsm.yaml".
std::filesystem::path source_path(const std::filesystem::path& relative);

/// A path below the build folder, such as "setcbf".
std::filesystem::path binary_path(const std::filesystem::path& relative);

/// A new empty folder that is removed with this object.
class ScratchFolder {
 public:
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::filesystem::path& name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

}  // namespace setcbf::test
