// Prints the table of model/problem_keys.hpp as JSON, for tools/update_keys.py.
#include <cstdio>

#include "io/json/json_writer.hpp"
#include "model/problem_keys.hpp"

namespace setcbf::internal {
namespace {

template <class Section>
void describe_section(JsonWriter& json, const Section& defaults);

const char* type_of(bool /*value*/) {
  return "boolean";
}
const char* type_of(int /*value*/) {
  return "integer";
}
const char* type_of(std::uint64_t /*value*/) {
  return "unsigned";
}
const char* type_of(double /*value*/) {
  return "number";
}
const char* type_of(const std::string& /*value*/) {
  return "text";
}
const char* type_of(const std::vector<std::string>& /*value*/) {
  return "names";
}
const char* type_of(const std::vector<Disc>& /*value*/) {
  return "discs";
}
const char* type_of(const std::vector<Matrix>& /*value*/) {
  return "trajectories";
}
const char* type_of(const std::vector<Parameter>& /*value*/) {
  return "parameters";
}
const char* type_of(const std::vector<ParameterCourse>& /*value*/) {
  return "courses";
}
const char* type_of(const Vector& /*value*/) {
  return "numbers";
}
const char* type_of(const Matrix& /*value*/) {
  return "numbers";
}

/// Null where the member's type says all.
const char* type_of_form(form::ByType /*form*/) {
  return nullptr;
}
const char* type_of_form(form::Rows /*form*/) {
  return nullptr;
}
const char* type_of_form(form::Columns /*form*/) {
  return nullptr;
}
const char* type_of_form(form::SquareOrDiagonal /*form*/) {
  return nullptr;
}
const char* type_of_form(form::Trajectories /*form*/) {
  return nullptr;
}
const char* type_of_form(form::Over /*form*/) {
  return "region";
}
const char* type_of_form(form::Alpha /*form*/) {
  return "alpha";
}
const char* type_of_form(form::NumberOrAuto /*form*/) {
  return "number_or_auto";
}
const char* type_of_form(form::Requests /*form*/) {
  return "requests";
}

template <class T>
void describe_value(JsonWriter& json, const T& value, const char* type, bool optional = false) {
  if constexpr (Keys<T>::kIsSection) {
    json.member("type", type != nullptr ? type : "section");
    json.member("optional", optional);
    json.key("keys");
    describe_section(json, value);
  } else if constexpr (std::is_enum_v<T>) {
    json.member("type", "word");
    json.member("words", words_for(value));
  } else {
    json.member("type", type != nullptr ? type : type_of(value));
  }
  if constexpr (std::is_scalar_v<T>) {
    if (!optional) json.member("default", value);
  }
}

template <class T>
void describe_value(JsonWriter& json, const std::optional<T>& /*value*/, const char* type) {
  describe_value(json, T{}, type, true);
}

void describe_range(JsonWriter& json, const Range& range) {
  json.key("range");
  json.open('{', true);
  switch (range.kind) {
    case Range::Kind::any:
      break;
    case Range::Kind::whole:
      json.member("minimum", range.least);
      json.member("maximum", range.most);
      break;
    case Range::Kind::fraction:
      json.member("exclusiveMinimum", 0);
      json.member("maximum", 1);
      break;
    case Range::Kind::positive:
      json.member("exclusiveMinimum", 0);
      break;
    case Range::Kind::not_negative:
      json.member("minimum", 0);
  }
  json.close();
}

template <class Section>
void describe_section(JsonWriter& json, const Section& defaults) {
  json.open('[');
  Keys<Section>::list([&](auto member, const auto& key) {
    if constexpr (!std::is_same_v<decltype(key.form), form::Derived>) {
      json.open('{');
      json.member("name", key.name);
      json.member("meaning", key.meaning);
      json.member("required", key.is_required);
      json.member("may_be_blank", key.is_blank_allowed);
      json.member("method", key.method);
      if (key.default_text != nullptr) json.member("default_text", key.default_text);
      describe_range(json, key.range);
      describe_value(json, defaults.*member, type_of_form(key.form));
      json.close();
    }
  });
  json.close();
}

}  // namespace
}  // namespace setcbf::internal

int main() {
  using namespace setcbf::internal;
  JsonWriter json;
  json.open('{');
  json.member("most_disc_sides", limits::kDiscSides);
  json.key("keys");
  describe_section(json, setcbf::Problem{});
  json.close();
  return std::puts(json.finish().c_str()) < 0 ? 1 : 0;
}
