#include "io/filter_file/filter_file.hpp"

#include <fmt/core.h>

#include "filter/make_design.hpp"
#include "io/file_limits.hpp"
#include "io/filter_file/problem_fields.hpp"
#include "io/json/archive_reader.hpp"
#include "io/json/json_writer.hpp"
#include "io/json/summary_fields.hpp"
#include "io/text/input.hpp"
#include "io/text/output_file.hpp"
#include "io/text/text.hpp"
#include "model/parameters/parameters.hpp"
#include "setcbf/error.hpp"

namespace setcbf::internal {
namespace {

constexpr std::string_view kFormatName = "setcbf-filter";
constexpr std::uint64_t kFormatVersion = 2;

[[noreturn]] void refuse_other_file(bool like_a_problem) {
  throw InputError(like_a_problem ? "this is a problem file, not a filter file; `setcbf design` "
                                    "makes a filter file from it"
                                  : "this is not a filter file, which `setcbf design` writes");
}

void check_format(const JsonValue& json) {
  const auto text_of = [&](const char* key) {
    const JsonValue* member = json.find(key);
    return member != nullptr && member->as<std::string>() != nullptr ? *member->as<std::string>()
                                                                     : "";
  };
  if (text_of("format") != kFormatName) refuse_other_file(json.find("system") != nullptr);
  const JsonValue* member = json.find("version");
  const std::uint64_t* number = member != nullptr ? member->as<std::uint64_t>() : nullptr;
  if (number == nullptr || *number == 0) throw InputError("version: must be a whole number from 1");
  if (*number <= kFormatVersion) return;
  throw InputError(fmt::format(
      "the file has format version {}, which is newer than this setcbf {} reads (version {}); it "
      "was written by {}. Upgrade setcbf, or design the filter again",
      *number, version(), kFormatVersion, in_quotes(text_of("written_by"))));
}

/// Errors name the input.
Design read_design(Input input) {
  const std::string name = input.name();
  std::string text = TextInput(std::move(input)).read_all(limits::kFilterBytes, "a filter file");
  try {
    Record record = read_record(text);
    std::string().swap(text);
    return make_design(std::move(record));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", name, error.what()));
  } catch (const Refusal& refusal) {
    throw Refusal(fmt::format("{}: {}", name, refusal.what()), refusal.witness());
  }
}

}  // namespace

std::string write_record(const Record& record) {
  JsonWriter json(JsonWriter::Style::archive);
  json.open('{');
  json.member("format", kFormatName);
  // Only parameters with a range need the second, so older programs open all other files.
  json.member("version", has_ranges(record.problem) ? kFormatVersion : std::uint64_t{1});
  json.member("written_by", fmt::format("setcbf {}", version()));
  json.members(record);
  json.close();
  return json.finish() + '\n';
}

Record read_record(std::string_view text) {
  if (trim(text).empty()) throw InputError("the file is empty");
  if (!starts_with(trim(text), "{"))
    refuse_other_file(text.find("system:") != std::string_view::npos);
  const JsonValue json = parse_json(text);
  check_format(json);
  Record record;
  ArchiveReader().members(json, record, {"format", "version", "written_by"});
  return record;
}

}  // namespace setcbf::internal

namespace setcbf {

std::string serialize(const Design& design) {
  namespace limits = internal::limits;
  std::string text = internal::write_record(internal::record_of(design));
  // Never write what cannot be loaded. Each value takes at least two bytes.
  try {
    if (text.size() > limits::kFilterBytes) {
      throw InputError(
          fmt::format("larger than the limit of {} MiB", limits::kFilterBytes / limits::kMebibyte));
    }
    if (text.size() > 2 * limits::kFilterStructures) internal::parse_json(text);
  } catch (const InputError& error) {
    throw InputError(fmt::format("the design does not fit in a filter file: {}", error.what()));
  }
  return text;
}

Design deserialize(std::string_view text) {
  return internal::read_design(internal::Input::memory(text, "filter file"));
}

void save(const Design& design, const std::filesystem::path& file) {
  internal::write_file(file, serialize(design));
}

Design load(const std::filesystem::path& file) {
  return internal::read_design(internal::Input::file(file));
}

}  // namespace setcbf
