#include "fuzz/targets.hpp"

#include <cstdio>
#include <cstdlib>
#include <memory>

#include "filter/make_design.hpp"
#include "io/csv/csv_reader.hpp"
#include "io/filter_file/filter_file.hpp"
#include "reader/mat/mat_array.hpp"
#include "reader/problem/matrix_text.hpp"
#include "setcbf/filter.hpp"

namespace setcbf::fuzz {
namespace {

void require(bool holds, const char* property) {
  if (holds) return;
  std::fprintf(stderr, "broken: %s\n", property);
  std::abort();
}

template <class Call>
void allowing_refusal(Call call) {
  try {
    call();
  } catch (const InputError& error) {
    require(*error.what() != '\0', "an error has a message");
  } catch (const Refusal& refusal) {
    require(*refusal.what() != '\0', "a refusal has a message");
  }
}

void require_round_trip(const internal::Record& record) {
  const std::string text = internal::write_record(record);
  try {
    require(internal::write_record(internal::read_record(text)) == text, "a record reads back");
  } catch (const Error& error) {
    require(false, error.what());
  }
}

}  // namespace

void problem(std::string_view bytes) {
  // The fuzzer must not wander through the machine's files.
  if (bytes.find_first_of("/\\") != std::string_view::npos) return;
  allowing_refusal([&] {
    internal::Record record;
    record.problem = parse_problem(bytes, "no such folder");
    require_round_trip(record);
  });
}

void csv(std::string_view bytes) {
  allowing_refusal([&] {
    internal::CsvReader reader(internal::Input::memory(bytes, "log"), {"x", "u"});
    for (std::vector<double> row; reader.next(row);) require(row.size() == 2, "a row is whole");
  });
  allowing_refusal([&] {
    const Matrix matrix = internal::read_csv_matrix(internal::Input::memory(bytes, "matrix"));
    require(matrix.size() > 0, "a matrix has entries");
  });
}

void mat(std::string_view bytes) {
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::tmpfile(), std::fclose);
  require(file != nullptr, "a temporary file opens");
  for (const char byte : bytes) std::fputc(byte, file.get());
  require(std::fflush(file.get()) == 0, "a temporary file is written");
  allowing_refusal([&] {
    try {
      internal::check_mat_container("/proc/self/fd/" + std::to_string(fileno(file.get())));
    } catch (const internal::MatDamage&) {
      return;
    }
    require(bytes.size() >= 128, "an accepted file has a whole header");
  });
}

void filter(std::string_view bytes) {
  allowing_refusal([&] {
    const Design design = deserialize(bytes);
    require_round_trip(internal::record_of(design));
    const internal::Model& model = internal::model_of(design);
    Filter filter(design);
    for (const double distance : {0.0, 0.5, -0.9, 30.0}) {
      const Vector x = model.frame.x_eq + distance * model.frame.x_scale;
      const Vector request = model.frame.u_eq + 3 * distance * model.frame.u_scale;
      const Result& result = filter(x, request);
      require(result.u.allFinite() && model.sampled.input_limits.contains(result.u),
              "the input is within its limits");
      filter.h_next();
    }
  });
}

}  // namespace setcbf::fuzz
