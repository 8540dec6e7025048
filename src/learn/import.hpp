#pragma once

#include <filesystem>

#include "design/learned.hpp"
#include "model/model.hpp"

namespace setcbf::internal {

/// Reads the layers of a weights file (docs/learning.md) into `network`, whose other members are
/// set, and makes them take the normalised state. Throws InputError, naming the file.
void import_layers(Network& network, const std::filesystem::path& file, const Model& model);

}  // namespace setcbf::internal
