#include "reader/problem/entry.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "io/csv/cells.hpp"
#include "io/text/number.hpp"
#include "io/text/text.hpp"
#include "setcbf/error.hpp"

namespace setcbf::internal {
namespace {

std::string did_you_mean(std::string_view word, const std::vector<std::string>& known) {
  const std::string near = nearest_word(word, known);
  return near.empty() ? "." : fmt::format("; did you mean '{}'?", near);
}

/// YAML 1.1 and Python allow 1_000.
std::string without_underscores(std::string_view text) {
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool between =
        i > 0 && i + 1 < text.size() && is_digit(text[i - 1]) && is_digit(text[i + 1]);
    if (text[i] != '_' || !between) result += text[i];
  }
  return result;
}

}  // namespace

void Entry::fail(const std::string& rule) const {
  throw InputError(place_prefix(reading_->source.file, line_) + (key_.empty() ? "" : key_ + ": ") +
                   rule);
}

void Entry::fail_type(const std::string& wanted) const {
  if (is(Node::Kind::null)) fail("has no value; it must be " + wanted);
  const std::string found = is(Node::Kind::scalar) ? in_quotes(node_->text)
                            : is(Node::Kind::map)  ? "a mapping"
                                                   : "a list";
  fail(fmt::format("must be {}, not {}", wanted, found));
}

void Entry::allow(const std::vector<std::string>& keys) const {
  if (!is(Node::Kind::map)) fail_type("a mapping with keys among " + join(keys));
  for (const Node::Member& member : node_->members) {
    if (std::count(keys.begin(), keys.end(), member.key) > 0) continue;
    const std::string key = (key_.empty() ? "" : key_ + ".") + printable(member.key);
    const Entry unknown(*member.value, key, member.line, *reading_);
    if (member.value->kind == Node::Kind::null && looks_numeric(member.key)) {
      unknown.fail("unknown key; if it is the end of a number, write that with a decimal point");
    }
    if (member.key.find(':') != std::string::npos) {
      unknown.fail("unknown key; YAML needs a space after the colon");
    }
    unknown.fail(fmt::format("unknown key{} The keys here are {}", did_you_mean(member.key, keys),
                             join(keys)));
  }
}

std::optional<Entry> Entry::find(const std::string& key) const {
  for (const Node::Member& member : node_->members) {
    if (member.key != key) continue;
    const std::string path = key_.empty() ? key : key_ + "." + key;
    if (member.line > 0) reading_->source.lines.emplace(path, member.line);
    return Entry(*member.value, path, member.line, *reading_);
  }
  return std::nullopt;
}

std::optional<Entry> Entry::find_section(const std::string& key) const {
  std::optional<Entry> entry = find(key);
  if (entry && entry->is(Node::Kind::null)) return std::nullopt;
  return entry;
}

Entry Entry::require(const std::string& key) const {
  if (const auto entry = find(key)) return *entry;
  Entry(*node_, key_.empty() ? key : key_ + "." + key, line_, *reading_).fail("is required");
}

Entry Entry::part(const Node& node) const {
  // The parser gives an empty value the place of whatever follows it.
  return {node, key_, node.kind == Node::Kind::null ? line_ : node.line, *reading_};
}

std::vector<Entry> Entry::items() const {
  if (!is(Node::Kind::list)) return {*this};
  std::vector<Entry> result;
  result.reserve(node_->items.size());
  for (const NodePointer& item : node_->items) result.push_back(part(*item));
  return result;
}

std::string Entry::text() const {
  if (!is(Node::Kind::scalar)) fail_type("text");
  return std::string(trim(node_->text));
}

std::vector<std::string> Entry::texts() const {
  std::vector<std::string> result;
  for (const Entry& item : items()) result.push_back(item.text());
  return result;
}

std::optional<double> Entry::plain_number() const {
  if (!is(Node::Kind::scalar)) fail_type("a number");
  const std::string digits = without_underscores(trim(node_->text));
  const std::optional<double> value = parse_number(digits);
  if (value && std::isinf(*value) && is_digit(digits.back())) fail_type("a number below 1.8e308");
  if (!value && looks_numeric(digits) && !reading_->scope.resembles_expression(digits)) {
    fail_type("a number with a decimal point and no thousands separator");
  }
  return value;
}

Term Entry::term(bool varying) const {
  if (const auto value = plain_number()) return {*value};
  const Scope& scope = reading_->scope;
  if (!scope.has_names() && !scope.resembles_expression(text())) fail_type("a number");
  try {
    return scope.term(text(), varying);
  } catch (const InputError& error) {
    fail(error.what());
  }
}

int Entry::integer() const {
  const double value = number();
  if (value != std::floor(value)) fail_type("a whole number");
  if (std::abs(value) > std::numeric_limits<int>::max()) {
    fail_type(
        fmt::format("a whole number within the limit of {}", std::numeric_limits<int>::max()));
  }
  return static_cast<int>(value);
}

std::uint64_t Entry::unsigned_integer() const {
  const double rounded = number();
  const std::string digits = text();
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (error == std::errc() && end == digits.data() + digits.size()) return value;
  if (!(rounded >= 0 && rounded <= 0x1p53) || rounded != std::floor(rounded)) {
    fail_type("a whole number from 0 to 2^64 - 1");
  }
  return static_cast<std::uint64_t>(rounded);
}

bool Entry::boolean() const {
  const std::string word = is(Node::Kind::scalar) ? lowercase(text()) : "";
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  fail_type("true or false");
}

std::size_t Entry::choice(const std::vector<std::string>& words) const {
  if (!is(Node::Kind::scalar)) fail_type("one of " + join(words));
  const auto found = std::find(words.begin(), words.end(), lowercase(text()));
  if (found != words.end()) return found - words.begin();
  fail(fmt::format("{} is not known{} It must be one of {}", in_quotes(text()),
                   did_you_mean(text(), words), join(words)));
}

std::filesystem::path Entry::path() const {
  if (!is(Node::Kind::scalar) || text().empty()) fail_type("the name of a file");
  const auto below_folder = [&](const std::string& name) {
    return reading_->folder == "." ? std::filesystem::path(name) : reading_->folder / name;
  };
  std::error_code ignored;
  const bool as_written = std::filesystem::exists(below_folder(text()), ignored);
  return below_folder(as_written ? text() : replace_all(text(), "\\", "/"));
}

}  // namespace setcbf::internal
