#include "support/paths.hpp"

#include <cstdlib>
#include <stdexcept>
#include <string>

namespace setcbf::test {

std::filesystem::path source_path(const std::filesystem::path& relative) {
  return SETCBF_SOURCE_DIR / relative;
}

std::filesystem::path binary_path(const std::filesystem::path& relative) {
  return SETCBF_BINARY_DIR / relative;
}

ScratchFolder::ScratchFolder() {
  std::string name = (std::filesystem::temp_directory_path() / "setcbf-XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot create " + name);
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace setcbf::test
