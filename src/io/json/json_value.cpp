#include "io/json/json_value.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "io/file_limits.hpp"
#include "io/text/text.hpp"
#include "setcbf/error.hpp"

namespace setcbf::internal {
namespace {

class JsonBuilder : public nlohmann::json_sax<nlohmann::json> {
 public:
  JsonValue take() { return std::move(root_); }

  bool null() override { return add({}); }
  bool boolean(bool value) override { return add({value}); }
  bool number_integer(number_integer_t value) override {
    return add_number(static_cast<double>(value));
  }
  bool number_unsigned(number_unsigned_t value) override {
    return open_numbers() ? add_number(static_cast<double>(value)) : add({std::uint64_t{value}});
  }
  bool number_float(double value, const string_t& /*text*/) override { return add_number(value); }
  bool string(string_t& value) override { return add({std::move(value)}); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return open({JsonValue::Object{}}); }
  bool start_array(std::size_t /*size*/) override { return open({JsonValue::Numbers{}}); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool key(string_t& name) override {
    constexpr std::size_t kMostMembers = 1'000;
    if (open_.back().find(name) != nullptr) throw InputError("duplicate key " + in_quotes(name));
    auto& members = std::get<JsonValue::Object>(open_.back().data);
    if (members.size() == kMostMembers) {
      throw InputError(fmt::format("an object has more than the limit of {} keys", kMostMembers));
    }
    members.push_back({std::move(name), {}});
    return true;
  }

  bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    std::string_view cause = error.what();
    cause.remove_prefix(cause.find("] ") + 2);  // the library's name for the error
    throw InputError("not valid JSON, or cut short: " + printable(cause, 200));
  }

 private:
  JsonValue::Numbers* open_numbers() {
    return open_.empty() ? nullptr : std::get_if<JsonValue::Numbers>(&open_.back().data);
  }

  void count(std::size_t structures) {
    structures_ += structures;
    if (structures_ <= limits::kFilterStructures) return;
    throw InputError(fmt::format("more than the limit of {} lists, objects and strings",
                                 limits::kFilterStructures));
  }

  bool add_number(double value) {
    JsonValue::Numbers* numbers = open_numbers();
    if (numbers == nullptr) return add({value});
    if (++numbers_ > limits::kFilterNumbers) {
      throw InputError(fmt::format("more than the limit of {} numbers", limits::kFilterNumbers));
    }
    numbers->push_back(value);
    return true;
  }

  bool add(JsonValue value) {
    count(1);
    if (const JsonValue::Numbers* numbers = open_numbers()) {
      count(numbers->size());
      JsonValue::List list(numbers->size());
      for (std::size_t i = 0; i < list.size(); ++i) list[i].data = (*numbers)[i];
      open_.back().data = std::move(list);
    }
    if (open_.empty()) {
      root_ = std::move(value);
    } else if (auto* list = std::get_if<JsonValue::List>(&open_.back().data)) {
      list->push_back(std::move(value));
    } else {
      std::get<JsonValue::Object>(open_.back().data).back().value = std::move(value);
    }
    return true;
  }

  bool open(JsonValue container) {
    if (open_.size() >= limits::kNesting) {
      throw InputError(fmt::format("nested deeper than the limit of {}", limits::kNesting));
    }
    open_.push_back(std::move(container));
    return true;
  }

  bool close() {
    JsonValue done = std::move(open_.back());
    open_.pop_back();
    return add(std::move(done));
  }

  JsonValue root_;
  std::vector<JsonValue> open_;
  std::size_t structures_ = 0;
  std::size_t numbers_ = 0;
};

}  // namespace

const JsonValue* JsonValue::find(std::string_view key) const {
  if (const Object* members = as<Object>()) {
    for (const Member& member : *members) {
      if (member.key == key) return &member.value;
    }
  }
  return nullptr;
}

JsonValue parse_json(std::string_view text) {
  JsonBuilder builder;
  nlohmann::json::sax_parse(text.begin(), text.end(), &builder);
  return builder.take();
}

}  // namespace setcbf::internal
