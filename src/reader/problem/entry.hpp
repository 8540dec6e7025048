#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "reader/problem/document.hpp"
#include "reader/problem/scope.hpp"

namespace setcbf::internal {

/// What all entries of one problem share.
struct Reading {
  Source source;
  std::filesystem::path folder;
  std::size_t entries_from_files = 0;
  Scope scope = {};
  std::vector<Expression> expressions = {};  ///< Those that depend on a range.
};

/// A value with its key and line. Each accessor checks the type, and throws an InputError that
/// names the file, the line and the key.
class Entry {
 public:
  Entry(const Node& node, std::string key, int line, Reading& reading)
      : node_(&node), key_(std::move(key)), line_(line), reading_(&reading) {}

  const Node& node() const { return *node_; }
  const std::string& key() const { return key_; }
  bool is(Node::Kind kind) const { return node_->kind == kind; }
  Reading& reading() const { return *reading_; }

  [[noreturn]] void fail(const std::string& rule) const;
  /// "must be <wanted>, not <what it is>".
  [[noreturn]] void fail_type(const std::string& wanted) const;

  /// Requires a mapping with no other keys than these.
  void allow(const std::vector<std::string>& keys) const;
  /// Looking a key up records its line in the source.
  std::optional<Entry> find(const std::string& key) const;
  /// The same, where a key with no value counts as left out.
  std::optional<Entry> find_section(const std::string& key) const;
  Entry require(const std::string& key) const;

  /// The items of a list. Anything else is a list of one.
  std::vector<Entry> items() const;
  /// A part of this value, under the same key.
  Entry part(const Node& node) const;

  std::string text() const;
  std::vector<std::string> texts() const;
  /// A number or an expression, which may depend on a range only if `varying`.
  Term term(bool varying) const;
  double number() const { return term(false).value; }
  /// Nothing for any other text, an expression too.
  std::optional<double> plain_number() const;
  int integer() const;
  std::uint64_t unsigned_integer() const;
  bool boolean() const;
  /// The position of the value among these words.
  std::size_t choice(const std::vector<std::string>& words) const;
  std::filesystem::path path() const;

 private:
  const Node* node_;
  std::string key_;
  int line_;
  Reading* reading_;
};

}  // namespace setcbf::internal
