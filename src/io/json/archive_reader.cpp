#include "io/json/archive_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/file_limits.hpp"
#include "io/text/number.hpp"
#include "io/text/text.hpp"
#include "setcbf/error.hpp"

namespace setcbf::internal {

void ArchiveReader::fail(const std::string& rule) const {
  throw InputError(path_.empty() ? rule : join(path_, ".") + ": " + rule);
}

void ArchiveReader::refuse_others(const JsonValue& json,
                                  const std::vector<std::string>& known) const {
  for (const JsonValue::Member& member : *json.as<JsonValue::Object>()) {
    if (std::count(known.begin(), known.end(), member.key) > 0) continue;
    fail(fmt::format("unknown key {}; the file was edited, or needs a newer setcbf than {}",
                     in_quotes(member.key), version()));
  }
}

std::size_t ArchiveReader::word(const JsonValue* json,
                                const std::vector<std::string>& words) const {
  const std::string* text = json != nullptr ? json->as<std::string>() : nullptr;
  const auto found = text != nullptr ? std::find(words.begin(), words.end(), *text) : words.end();
  if (found != words.end()) return found - words.begin();
  fail("must be one of " + join(words) + (text != nullptr ? ", not " + in_quotes(*text) : ""));
}

std::size_t ArchiveReader::length(const JsonValue& json) const {
  if (const auto* numbers = json.as<JsonValue::Numbers>()) return numbers->size();
  if (const auto* items = json.as<JsonValue::List>()) return items->size();
  fail("must be a list");
}

int ArchiveReader::whole(double value) const {
  if (value != std::floor(value) || std::abs(value) > std::numeric_limits<int>::max()) {
    fail(fmt::format("must be a whole number of 32 bits, not {}", format_number(value)));
  }
  return static_cast<int>(value);
}

void ArchiveReader::read(const JsonValue& json, bool& value) {
  if (json.as<bool>() == nullptr) fail("must be true or false");
  value = *json.as<bool>();
}

void ArchiveReader::read(const JsonValue& json, int& value) {
  double number = 0;
  read(json, number);
  value = whole(number);
}

void ArchiveReader::read(const JsonValue& json, std::uint64_t& value) {
  if (json.as<std::uint64_t>() == nullptr) fail("must be a whole number from 0 to 2^64 - 1");
  value = *json.as<std::uint64_t>();
}

void ArchiveReader::read(const JsonValue& json, double& value) {
  const std::string* text = json.as<std::string>();
  if (const double* number = json.as<double>()) {
    value = *number;
  } else if (const std::uint64_t* count = json.as<std::uint64_t>()) {
    value = static_cast<double>(*count);
  } else if (text != nullptr && (*text == "inf" || *text == "-inf" || *text == "nan")) {
    value = parse_number(*text).value();
  } else {
    fail("must be a number");
  }
}

void ArchiveReader::read(const JsonValue& json, std::string& value) {
  if (json.as<std::string>() == nullptr) fail("must be a string");
  value = *json.as<std::string>();
}

void ArchiveReader::read(const JsonValue& json, std::vector<double>& values) {
  values.resize(length(json));
  if (const auto* items = json.as<JsonValue::List>()) {
    for (std::size_t i = 0; i < values.size(); ++i) read((*items)[i], values[i]);
  } else {
    values = *json.as<JsonValue::Numbers>();
  }
}

void ArchiveReader::read(const JsonValue& json, std::vector<int>& values) {
  std::vector<double> numbers;
  read(json, numbers);
  values.clear();
  for (const double number : numbers) values.push_back(whole(number));
}

void ArchiveReader::read(const JsonValue& json, Vector& values) {
  std::vector<double> numbers;
  read(json, numbers);
  values = Eigen::Map<const Vector>(numbers.data(), static_cast<Index>(numbers.size()));
}

void ArchiveReader::read(const JsonValue& json, Matrix& values) {
  if (const JsonValue* columns = json.find("columns")) {
    refuse_others(json, {"columns"});
    int count = 0;
    read(*columns, count);
    if (static_cast<std::size_t>(count) > limits::kFilterStructures) {
      fail(fmt::format("must have from 0 to {} columns, not {}", limits::kFilterStructures, count));
    }
    return values.resize(0, count);
  }
  if (length(json) == 0) return values.resize(0, 0);
  const auto* rows = json.as<JsonValue::List>();
  if (rows == nullptr) fail("must be a list of rows");
  const std::size_t width = length(rows->front());
  for (const JsonValue& row : *rows) {
    if (length(row) != width)
      fail(fmt::format("has rows of {} and of {} numbers", width, length(row)));
  }
  values.resize(static_cast<Index>(rows->size()), static_cast<Index>(width));
  std::vector<double> row;
  for (Index i = 0; i < values.rows(); ++i) {
    read((*rows)[i], row);
    for (Index j = 0; j < values.cols(); ++j) values(i, j) = row[j];
  }
}

void ArchiveReader::read(const JsonValue& json, IndexMatrix& values) {
  Matrix numbers;
  read(json, numbers);
  values.resize(numbers.rows(), numbers.cols());
  for (Index i = 0; i < values.size(); ++i) values(i) = whole(numbers(i));
}

}  // namespace setcbf::internal
