#include "learn/import.hpp"

#include <fmt/core.h>

#include "io/file_limits.hpp"
#include "io/json/archive_reader.hpp"
#include "io/text/input.hpp"

namespace setcbf::internal {
namespace {

struct WeightsFile {
  std::vector<Network::Layer> layers;

  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("layers", self.layers);
  }
};

}  // namespace

void import_layers(Network& network, const std::filesystem::path& file, const Model& model) {
  const std::string text =
      TextInput(Input::file(file)).read_all(limits::kFilterBytes, "weights file");
  try {
    WeightsFile weights;
    ArchiveReader().members(parse_json(text), weights);
    network.layers = std::move(weights.layers);
    validate(network, model.plant);
    network.layers[0].weights *= model.scale.asDiagonal();
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", file.string(), error.what()));
  }
}

}  // namespace setcbf::internal
