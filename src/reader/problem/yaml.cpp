#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <sstream>

#include "io/file_limits.hpp"
#include "io/text/text.hpp"
#include "reader/problem/document.hpp"
#include "setcbf/error.hpp"

namespace setcbf::internal {
namespace {

/// Builds the tree from the parser's events, which lets it stop as soon as a limit is passed.
class TreeBuilder : public YAML::EventHandler {
 public:
  explicit TreeBuilder(const std::string& file) : file_(file) {}

  const NodePointer& root() const { return root_; }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    open(Node::Kind::null, mark, anchor);
    close();
  }

  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    open(Node::Kind::scalar, mark, anchor);
    open_.back().node->text = to_utf8(value);
    count(value.size() / kBytesPerValue, mark.line + 1);
    close();
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) fail(mark.line + 1, "an alias may not be part of its own value");
    if (++aliases_ > limits::kAliases) {
      fail(mark.line + 1, fmt::format("more than the limit of {} aliases", limits::kAliases));
    }
    count(found->second.values, mark.line + 1);
    attach(found->second.node, mark.line + 1);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(Node::Kind::list, mark, anchor);
  }
  void OnSequenceEnd() override { close(); }

  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(Node::Kind::map, mark, anchor);
  }
  void OnMapEnd() override {
    merge(open_.back());
    close();
  }

 private:
  /// A long string, such as a matrix in MATLAB's notation, counts as many values.
  static constexpr std::size_t kBytesPerValue = 32;

  struct Open {
    std::shared_ptr<Node> node;
    YAML::anchor_t anchor;
    std::size_t values_before;
    std::map<std::string, int> key_lines;
  };
  struct Anchored {
    NodePointer node;
    std::size_t values;
  };

  [[noreturn]] void fail(int line, const std::string& rule) const {
    throw InputError(place_prefix(file_, line) + rule);
  }

  void count(std::size_t values, int line) {
    values_ += values;
    if (values_ <= limits::kProblemValues) return;
    fail(line, fmt::format("more than the limit of {} values, with aliases spelt out; large "
                           "matrices go in a file of their own, as {{file: NAME.csv}}",
                           limits::kProblemValues));
  }

  void open(Node::Kind kind, const YAML::Mark& mark, YAML::anchor_t anchor) {
    if (open_.size() > limits::kNesting) {
      fail(mark.line + 1, fmt::format("nested deeper than the limit of {}", limits::kNesting));
    }
    open_.push_back({std::make_shared<Node>(), anchor, values_, {}});
    open_.back().node->kind = kind;
    open_.back().node->line = mark.line + 1;
    count(1, mark.line + 1);
  }

  void close() {
    const Open done = std::move(open_.back());
    open_.pop_back();
    if (done.anchor != YAML::NullAnchor) {
      anchors_[done.anchor] = {done.node, values_ - done.values_before};
    }
    attach(done.node, done.node->line);
  }

  void attach(const NodePointer& node, int line) {
    if (open_.empty()) {
      if (root_ && node->kind != Node::Kind::null) {
        fail(line, "a second YAML document starts here; a file holds one problem");
      }
      if (!root_) root_ = node;
      return;
    }
    Node& parent = *open_.back().node;
    if (parent.kind == Node::Kind::list) {
      parent.items.push_back(node);
    } else if (!parent.members.empty() && !parent.members.back().value) {
      parent.members.back().value = node;
    } else {
      add_key(*node, line);
    }
  }

  void add_key(const Node& key, int line) {
    if (key.kind != Node::Kind::scalar) fail(line, "a key must be a word");
    const std::string word(trim(key.text));
    const auto [first, added] = open_.back().key_lines.emplace(word, line);
    if (!added) {
      std::string path;
      for (std::size_t i = 0; i + 1 < open_.size(); ++i) {
        if (!open_[i].node->members.empty()) path += open_[i].node->members.back().key + ".";
      }
      fail(line, fmt::format("{}: duplicate key; it is also on line {}",
                             printable(path + word, 200), first->second));
    }
    open_.back().node->members.push_back({word, line, nullptr});
  }

  /// `<<: *other` adds the keys of another mapping that this one lacks.
  void merge(Open& map) const {
    auto& members = map.node->members;
    const auto at = std::find_if(members.begin(), members.end(),
                                 [](const Node::Member& member) { return member.key == "<<"; });
    if (at == members.end()) return;
    const Node::Member merged = *at;
    members.erase(at);
    const bool several = merged.value->kind == Node::Kind::list;
    for (const NodePointer& other : several ? merged.value->items : std::vector{merged.value}) {
      if (other->kind != Node::Kind::map) fail(merged.line, "<< merges mappings only");
      for (const Node::Member& member : other->members) {
        if (map.key_lines.emplace(member.key, member.line).second) members.push_back(member);
      }
    }
  }

  const std::string& file_;
  NodePointer root_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Anchored> anchors_;
  std::size_t values_ = 0;
  std::size_t aliases_ = 0;
};

/// The parser queues all tokens of a bracketed value before it reports the first, so the limit
/// has to be tried on the text too.
void limit_tokens(const std::string& text, const std::string& file) {
  const auto marks = std::count_if(text.begin(), text.end(), [](char c) {
    return std::string_view(",[{:?&*!'\"").find(c) != std::string_view::npos;
  });
  if (static_cast<std::size_t>(marks) <= limits::kProblemValues) return;
  throw InputError(
      fmt::format("{}more than the limit of {} values; large matrices go in a file of "
                  "their own, as {{file: NAME.csv}}",
                  place_prefix(file, 0), limits::kProblemValues));
}

/// JSON writes a character above U+FFFF as a pair of escapes, which YAML does not know.
std::string with_pairs_joined(const std::string& json) {
  const auto half = [&](std::size_t at, unsigned first) {
    unsigned code = 0;
    if (at + 6 > json.size() || json.compare(at, 2, "\\u") != 0) return -1;
    std::from_chars(&json[at + 2], &json[at + 6], code, 16);
    return code >> 10U == first >> 10U ? static_cast<int>(code - first) : -1;
  };
  std::string result;
  for (std::size_t at = 0; at < json.size(); ++at) {
    if (json[at] == '\\' && half(at, 0xD800) >= 0 && half(at + 6, 0xDC00) >= 0) {
      append_utf8(result, 0x10000 + 1024 * half(at, 0xD800) + half(at + 6, 0xDC00));
      at += 11;
    } else {
      result += json[at];
      if (json[at] == '\\' && at + 1 < json.size()) result += json[++at];
    }
  }
  return result;
}

std::string syntax_hint(const std::string& text, int line) {
  std::istringstream lines(text);
  std::string content;
  for (int number = 1; number <= line + 1 && std::getline(lines, content); ++number) {
    const std::string_view indent =
        std::string_view(content).substr(0, content.find_first_not_of(" \t"));
    if (indent.find('\t') != std::string_view::npos && indent.size() < content.size()) {
      return fmt::format("; line {} is indented with a tab, and YAML needs spaces", number);
    }
  }
  return "; check the indentation, brackets and quotes up to here";
}

}  // namespace

std::string place_prefix(const std::string& file, int line) {
  if (line <= 0) return file.empty() ? "" : file + ": ";
  return file.empty() ? fmt::format("line {}: ", line) : fmt::format("{}:{}: ", file, line);
}

NodePointer parse_yaml(const std::string& text, const std::string& file) {
  limit_tokens(text, file);
  TreeBuilder builder(file);
  std::istringstream stream(starts_with(trim(text), "{") ? with_pairs_joined(text) : text);
  try {
    YAML::Parser parser(stream);
    // Some malformed text makes the parser report empty documents for ever.
    int documents = 0;
    while (parser.HandleNextDocument(builder)) {
      if (++documents > 3) throw YAML::ParserException(YAML::Mark::null_mark(), "stray text");
    }
  } catch (const YAML::Exception& error) {
    const int line = error.mark.line + 1;
    throw InputError(fmt::format("{}not valid YAML: {}{}", place_prefix(file, line),
                                 printable(error.msg, 200), syntax_hint(text, line)));
  }
  return builder.root() ? builder.root() : std::make_shared<Node>();
}

}  // namespace setcbf::internal
