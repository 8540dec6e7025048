#pragma once

#include <filesystem>
#include <string>

#include "setcbf/types.hpp"

namespace setcbf::internal {

/// By its extension or its first bytes.
bool is_mat_file(const std::filesystem::path& path);

/// A real numeric array, dense or sparse, from a MAT file. `name` may go into a struct, as in
/// "plant.A", and may be empty when the file holds one variable. Throws InputError.
Matrix read_mat_variable(const std::filesystem::path& path, const std::string& name);

}  // namespace setcbf::internal
