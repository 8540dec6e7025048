#pragma once

#include <string>
#include <vector>

namespace setcbf::internal {

/// The whole `setcbf` command, on the process's standard streams. `arguments` follow the name of
/// the program. Returns the exit status and throws nothing. It handles SIGINT while it works.
int run_cli(std::vector<std::string> arguments);

}  // namespace setcbf::internal
