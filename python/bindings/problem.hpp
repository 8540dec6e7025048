#pragma once

#include <nanobind/nanobind.h>

#include <filesystem>
#include <optional>

#include "reader/problem/document.hpp"

namespace setcbf::python {

/// The tree of a value that `_problem.plain` has reduced to dicts, lists, strings and 2-D arrays.
internal::NodePointer to_node(nanobind::handle value);

/// The problem in the file, if there is one, with these sections in place of its own.
Problem to_problem(const std::optional<std::filesystem::path>& file, nanobind::handle sections,
                   const std::filesystem::path& folder);

}  // namespace setcbf::python
