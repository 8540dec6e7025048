#include "cli/command.hpp"
#include "setcbf/error.hpp"
#include "setcbf/learn.hpp"

namespace setcbf::internal::cli {
namespace {

void refuse_unread(const Arguments& arguments, std::initializer_list<const char*> names,
                   const char* rule) {
  for (const char* name : names) {
    if (arguments.has(name)) throw InputError(name, rule);
  }
}

LearnOptions learn_options(const Arguments& arguments) {
  LearnOptions options;
  if (arguments.choice("--model", {"facets", "mlp"}) == 1U) {
    options.model = LearnedModel::mlp;
    refuse_unread(arguments, {"--max-facets"}, "belongs to --model facets");
  } else {
    refuse_unread(arguments, {"--width", "--depth", "--samples", "--epochs", "--grid", "--weights"},
                  "belongs to --model mlp");
  }
  if (arguments.has("--weights")) {
    refuse_unread(arguments, {"--width", "--depth", "--epochs"},
                  "is for training, which --weights replaces");
    if (arguments.text("--weights").empty()) throw InputError("--weights", "must name a file");
  }
  options.error = arguments.number("--error");
  options.max_facets = arguments.integer("--max-facets").value_or(options.max_facets);
  options.width = arguments.integer("--width").value_or(options.width);
  options.depth = arguments.integer("--depth").value_or(options.depth);
  options.samples = arguments.integer("--samples").value_or(options.samples);
  options.epochs = arguments.integer("--epochs").value_or(options.epochs);
  options.grid = arguments.integer("--grid").value_or(options.grid);
  options.weights = arguments.text("--weights");
  options.seed = arguments.seed("--seed").value_or(options.seed);
  options.threads = arguments.integer("--threads").value_or(options.threads);
  return options;
}

int learn_and_save(const Arguments& arguments, Console& console) {
  const std::filesystem::path output = arguments.output_file("--output", {"FILTER", "--weights"});
  const LearnOptions options = learn_options(arguments);
  const Design result = learn(load(arguments.text("FILTER")), options, console.progress());
  save(result, output);
  console.print(result.summary());
  console.tell("Wrote " + output.string());
  const Guarantee guarantee = result.summary().guarantee;
  if (guarantee == Guarantee::sampled || guarantee == Guarantee::unproved) {
    console.tell("Warning: the learned filter is not proved, and may fail to keep the limits.");
  }
  return kDone;
}

}  // namespace

Command learn_command() {
  return {"learn",
          "Fit a small polytope or a network to a filter's barrier",
          "setcbf learn lane.json --model facets -o lane_small.json",
          {{"FILTER", "", "The filter file to learn from", true},
           {"-o,--output", "FILTER2", "The filter file to write", true},
           {"--model", "facets|mlp", "A proved polytope (default) or a ReLU network"},
           {"--error", "SHARE", "The largest error to accept, such as 0.01"},
           {"--max-facets", "N", "facets: the budget (default 400)"},
           {"--width", "N", "mlp: units in each hidden layer (default 48)"},
           {"--depth", "N", "mlp: hidden layers (default 4)"},
           {"--samples", "N", "mlp: rays to train on (default 100000)"},
           {"--epochs", "N", "mlp: passes over them (default 20)"},
           {"--grid", "N", "mlp: inputs that a step tries (default 128)"},
           {"--weights", "FILE", "mlp: import this network in place of training"},
           {"--seed", "N", "Of the samples and the training (default 0)"},
           {"--threads", "N", "For labelling (default: one per core)"}},
          learn_and_save};
}

}  // namespace setcbf::internal::cli
