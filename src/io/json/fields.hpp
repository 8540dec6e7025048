// How a struct shows its members to JsonWriter and ArchiveReader:
//
//     template <class Self, class Visit>
//     static void fields(Self& self, Visit&& visit) { visit("rows", self.rows); ... }
//
// A struct of a public header has that function in a specialisation of `Fields` instead.
#pragma once

namespace setcbf::internal {

template <class T, class = void>
struct Fields : T {};

/// An optional third argument of `visit`, for a member that files may lack.
enum class Presence {
  required,
  optional,    ///< A file that lacks it means the default.
  at_default,  ///< Likewise, and it has that value now, so it is not written.
};

}  // namespace setcbf::internal
