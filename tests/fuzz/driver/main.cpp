// The libFuzzer entry. The environment variable SETCBF_FUZZ_TARGET picks the target.
#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <string>

#include "fuzz/targets.hpp"

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t room);

namespace {

using Target = void (*)(std::string_view);

Target chosen_target() {
  const char* variable = std::getenv("SETCBF_FUZZ_TARGET");
  const std::string_view name = variable != nullptr ? variable : "";
  if (name == "problem") return setcbf::fuzz::problem;
  if (name == "expression") return setcbf::fuzz::expression;
  if (name == "csv") return setcbf::fuzz::csv;
  if (name == "mat") return setcbf::fuzz::mat;
  if (name == "filter") return setcbf::fuzz::filter;
  std::fputs("Set SETCBF_FUZZ_TARGET to problem, expression, csv, mat or filter.\n", stderr);
  std::exit(2);
}

/// Replaces, drops or doubles one number or list. The text still parses, which random bytes seldom
/// manage, so the change reaches the checks behind the parser.
bool change_a_value(std::string& text, std::minstd_rand& random) {
  constexpr std::array<const char*, 14> kValues = {
      "0",     "1",      "-1",   "2",          "7",       "0.5",     "1e-300",
      "1e300", "-1e300", "4999", "2147483647", "\"inf\"", "\"nan\"", "[]"};
  const bool list = random() % 4 == 0;
  std::size_t start = text.find_first_of(list ? "[" : "-0123456789", random() % (text.size() + 1));
  if (start == std::string::npos) return false;
  std::size_t end = list ? text.find(']', start) : text.find_first_not_of("-+.e0123456789", start);
  if (end == std::string::npos) return false;
  start = list ? text.rfind('[', end++) : text.find_last_not_of("-+.e0123456789", start) + 1;
  const std::size_t change = random() % 6;
  if (change == 0) {
    text.insert(start, text.substr(start, end - start) + ",");
  } else if (change == 1) {
    text.erase(start, end - start + 1);
  } else {
    text.replace(start, end - start, kValues.at(random() % kValues.size()));
  }
  return true;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const Target target = chosen_target();
  target({reinterpret_cast<const char*>(data), size});
  return 0;
}

extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size,
                                               std::size_t room, unsigned seed) {
  std::minstd_rand random(seed);
  std::string text(data, data + size);
  if (random() % 3 == 0 || !change_a_value(text, random) || text.size() > room) {
    return LLVMFuzzerMutate(data, size, room);
  }
  return text.copy(reinterpret_cast<char*>(data), room);
}
