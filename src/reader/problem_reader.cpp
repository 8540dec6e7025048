#include <fmt/core.h>

#include <algorithm>

#include "base/limits.hpp"
#include "io/file_limits.hpp"
#include "io/input.hpp"
#include "io/problem_words.hpp"
#include "io/text.hpp"
#include "model/model.hpp"
#include "reader/numbers.hpp"
#include "setcbf/error.hpp"

namespace setcbf::internal {
namespace {

using Names = std::vector<std::string>;

/// The names of the columns that the plant gives its matrices and files.
struct Spaces {
  Names states;
  Names inputs;
  Names disturbances;
  Names augmented;  ///< The states, then the remembered inputs.
  Names recorded;   ///< The states, then the inputs if any are remembered.
};

template <class Enum>
void read_word(const Entry& parent, const std::string& key, Enum& value) {
  if (const auto entry = parent.find(key))
    value = static_cast<Enum>(entry->choice(words_for(value)));
}

Names names_or_numbered(const Names& given, const char* letter, Eigen::Index count) {
  if (static_cast<Eigen::Index>(given.size()) == count) return given;
  Names names;
  // Past the limit on dimensions, validation refuses the problem.
  for (int i = 1; i <= count && i <= limits::kStates + 1; ++i)
    names.push_back(letter + std::to_string(i));
  return names;
}

System read_system(const Entry& entry) {
  entry.allow({"time", "dt", "A", "B", "offset", "E", "states", "inputs", "input_delay"});
  System system;
  read_word(entry, "time", system.time);
  if (const auto dt = entry.find("dt")) system.dt = dt->number();
  system.A = read_with_rows(entry.require("A"), 1);
  system.B = read_with_rows(entry.require("B"), system.A.rows());
  if (const auto offset = entry.find("offset")) system.offset = read_vector(*offset);
  if (const auto E = entry.find("E")) system.E = read_with_rows(*E, system.A.rows());
  if (const auto states = entry.find("states")) system.states = states->texts();
  if (const auto inputs = entry.find("inputs")) system.inputs = inputs->texts();
  if (const auto delay = entry.find("input_delay")) system.input_delay = delay->integer();
  return system;
}

Spaces spaces_of(const System& system, bool rate_limited) {
  Spaces spaces;
  spaces.states = names_or_numbered(system.states, "x", system.A.rows());
  spaces.inputs = names_or_numbered(system.inputs, "u", system.B.cols());
  spaces.disturbances =
      names_or_numbered({}, "w", system.E.size() > 0 ? system.E.cols() : system.A.rows());
  spaces.augmented = spaces.recorded = spaces.states;
  const int remembered = std::clamp(system.input_delay, rate_limited ? 1 : 0, limits::kDelay);
  for (int age = remembered; age > 0; --age) {
    for (const std::string& input : spaces.inputs) {
      spaces.augmented.push_back(fmt::format("{}[-{}]", input.substr(0, limits::kNameLength), age));
      if (age == 1) spaces.recorded.push_back(input);
    }
  }
  return spaces;
}

Disc read_disc(const Entry& entry) {
  entry.allow({"of", "radius", "sides"});
  const Entry of = entry.require("of");
  const Names pair = of.texts();
  if (pair.size() != 2) of.fail(fmt::format("must name two components, not {}", pair.size()));
  return {pair[0], pair[1], entry.require("radius").number(), entry.require("sides").integer()};
}

Region read_region(const Entry& entry, const Names& names) {
  entry.allow({"lower", "upper", "H", "h", "discs"});
  Region region;
  if (const auto lower = entry.find("lower")) region.lower = read_vector(*lower);
  if (const auto upper = entry.find("upper")) region.upper = read_vector(*upper);
  if (const auto H = entry.find("H")) region.H = read_with_columns(*H, names);
  if (const auto h = entry.find("h")) region.h = read_vector(*h);
  if (const auto discs = entry.find("discs")) {
    for (const Entry& disc : discs->items()) region.discs.push_back(read_disc(disc));
  }
  return region;
}

Constraints read_constraints(const Entry& entry, const Spaces& spaces) {
  Constraints constraints;
  if (const auto state = entry.find("state"))
    constraints.state = read_region(*state, spaces.states);
  if (const auto input = entry.find("input"))
    constraints.input = read_region(*input, spaces.inputs);
  if (const auto rate = entry.find_section("input_rate")) {
    constraints.input_rate = read_region(*rate, spaces.inputs);
  }
  return constraints;
}

Equilibrium read_equilibrium(const Entry& entry) {
  entry.allow({"x", "u"});
  Equilibrium equilibrium;
  if (const auto x = entry.find("x")) equilibrium.x = read_vector(*x);
  if (const auto u = entry.find("u")) equilibrium.u = read_vector(*u);
  return equilibrium;
}

std::vector<Matrix> read_trajectories(const Entry& entry, const Names& names) {
  // A list holds files or matrices, unless it is a matrix itself.
  const std::vector<Entry> items = entry.items();
  if (items.empty()) entry.fail("is empty; it must name at least one CSV file");
  const Entry& first = items[0];
  const bool numbers =
      first.is(Node::Kind::scalar) && !is_file_name(first) && first.text()[0] != '[';
  const bool row = first.is(Node::Kind::list) && !first.node().items.empty() &&
                   first.node().items[0]->kind == Node::Kind::scalar;
  if (numbers || row) return {read_samples(entry, names, false)};
  std::vector<Matrix> trajectories;
  trajectories.reserve(items.size());
  for (const Entry& item : items) trajectories.push_back(read_samples(item, names, false));
  return trajectories;
}

void read_given_set(const Entry& entry, const Names& names, SafeSetOptions& set) {
  if (const auto H = entry.find("H")) set.H = read_with_columns(*H, names);
  if (const auto h = entry.find("h")) set.h = read_vector(*h);
  if (const auto vertices = entry.find("vertices"))
    set.vertices = read_with_columns(*vertices, names);
  if (const auto generators = entry.find("generators")) {
    set.generators = read_with_rows(*generators, static_cast<Eigen::Index>(names.size()));
  }
  if (const auto center = entry.find("center")) set.center = read_vector(*center);
  if (const auto allow = entry.find("allow_unproved")) set.allow_unproved = allow->boolean();
}

SafeSetOptions read_safe_set(const Entry& entry, const Spaces& spaces) {
  entry.allow({"method", "contraction", "include", "max_facets", "size", "horizon", "terminal", "Q",
               "R", "trajectories", "H", "h", "vertices", "generators", "center",
               "allow_unproved"});
  SafeSetOptions set;
  read_word(entry, "method", set.method);
  if (const auto contraction = entry.find("contraction")) set.contraction = contraction->number();
  if (const auto include = entry.find("include"))
    set.include = read_with_columns(*include, spaces.states);
  if (const auto facets = entry.find("max_facets")) set.max_facets = facets->integer();
  if (const auto size = entry.find("size")) set.size = size->integer();
  if (const auto horizon = entry.find("horizon")) set.horizon = horizon->integer();
  if (const auto terminal = entry.find_section("terminal")) {
    set.terminal = read_region(*terminal, spaces.augmented);
  }
  if (const auto Q = entry.find("Q")) set.Q = read_square_or_diagonal(*Q);
  if (const auto R = entry.find("R")) set.R = read_square_or_diagonal(*R);
  if (const auto runs = entry.find("trajectories")) {
    set.trajectories = read_trajectories(*runs, spaces.recorded);
  }
  read_given_set(entry, spaces.augmented, set);
  return set;
}

double read_power(const Entry& alpha) {
  if (alpha.is(Node::Kind::scalar) && lowercase(alpha.text()) == "linear") return 1;
  if (!alpha.is(Node::Kind::map)) alpha.fail_type("linear or {power: p}");
  alpha.allow({"power"});
  return alpha.require("power").number();
}

FilterOptions read_filter_options(const Entry& entry) {
  entry.allow(
      {"s", "alpha", "shrink", "weights", "robust", "rho", "reuse_gauge", "max_iterations"});
  FilterOptions filter;
  if (const auto s = entry.find("s")) filter.s = s->number();
  if (const auto alpha = entry.find("alpha")) filter.power = read_power(*alpha);
  if (const auto shrink = entry.find("shrink")) {
    filter.auto_shrink = shrink->is(Node::Kind::scalar) && lowercase(shrink->text()) == "auto";
    if (!filter.auto_shrink && is_file_name(*shrink)) shrink->fail_type("a number or auto");
    if (!filter.auto_shrink) filter.shrink = shrink->number();
  }
  if (const auto weights = entry.find("weights"))
    filter.weights = read_square_or_diagonal(*weights);
  if (const auto robust = entry.find("robust")) filter.robust = robust->boolean();
  if (const auto rho = entry.find("rho")) filter.rho = rho->number();
  if (const auto reuse = entry.find("reuse_gauge")) filter.reuse_gauge = reuse->boolean();
  if (const auto budget = entry.find("max_iterations")) filter.max_iterations = budget->integer();
  return filter;
}

void read_requests(const Entry& entry, const Spaces& spaces, SimulationOptions& simulation) {
  simulation.u_des = simulation.gain = Matrix();
  simulation.reference = Vector();
  std::error_code ignored;
  const bool word = is_file_name(entry) && entry.text().find_first_of("./\\") == std::string::npos;
  if (word && (lowercase(entry.text()) == "random" || lowercase(entry.text()) == "adversarial" ||
               !std::filesystem::is_regular_file(entry.path(), ignored))) {
    const bool random = entry.choice({"random", "adversarial"}) == 0;
    simulation.requests = random ? Requests::random : Requests::adversarial;
  } else if (entry.is(Node::Kind::map) && !entry.find("file")) {
    entry.allow({"gain", "reference"});
    simulation.requests = Requests::feedback;
    simulation.gain = read_with_columns(entry.require("gain"), spaces.states);
    if (const auto reference = entry.find("reference"))
      simulation.reference = read_vector(*reference);
  } else {
    simulation.u_des = read_samples(entry, spaces.inputs, true);

    const bool flat = entry.is(Node::Kind::list) && !entry.node().items.empty() &&
                      entry.node().items[0]->kind == Node::Kind::scalar;
    // A flat list is one request, whatever its length.
    if (flat) simulation.u_des.resize(1, simulation.u_des.size());
    const bool log = is_file_name(entry) || simulation.u_des.rows() > 1;
    simulation.requests = log ? Requests::log : Requests::constant;
  }
}

void read_simulation(const Entry& entry, const Spaces& spaces, SimulationOptions& simulation) {
  entry.allow({"x0", "steps", "u_des", "disturbance", "noise", "runs", "seed"});
  if (const auto x0 = entry.find("x0")) simulation.x0 = read_vector(*x0);
  if (const auto steps = entry.find("steps")) simulation.steps = steps->integer();
  if (const auto requests = entry.find("u_des")) read_requests(*requests, spaces, simulation);
  read_word(entry, "disturbance", simulation.disturbance);
  if (const auto noise = entry.find("noise")) simulation.noise = read_vector(*noise);
  if (const auto runs = entry.find("runs")) simulation.runs = runs->integer();
  if (const auto seed = entry.find("seed")) simulation.seed = seed->unsigned_integer();
}

void check_top_level(const Entry& top) {
  if (top.is(Node::Kind::null)) top.fail("the problem is empty; it needs system and constraints");
  if (!top.is(Node::Kind::map))
    top.fail("a problem is a mapping with the keys system and constraints");
  if (top.find("format") && top.find("problem"))
    top.fail("this is a filter file, not a problem file");
  top.allow({"name", "system", "constraints", "disturbance", "equilibrium", "safe_set", "filter",
             "simulation", "$schema"});
}

std::string problem_text(Input input) {
  const std::string text =
      TextInput(std::move(input)).read_all(limits::kProblemBytes, "a problem file");
  return replace_all(text, "\xC2\xA0",
                     " ");  // Text from a web page is indented with no-break spaces.
}

}  // namespace

Problem read_problem(const Node& root, const std::string& file,
                     const std::filesystem::path& folder) {
  Reading reading{{file, {}}, folder};
  const Entry top(root, "", root.line, reading);
  check_top_level(top);
  Problem problem;
  if (const auto name = top.find_section("name")) problem.name = name->text();
  problem.system = read_system(top.require("system"));
  const Entry constraints = top.require("constraints");
  constraints.allow({"state", "input", "input_rate"});
  const Spaces spaces =
      spaces_of(problem.system, constraints.find_section("input_rate").has_value());
  problem.constraints = read_constraints(constraints, spaces);
  if (const auto entry = top.find_section("disturbance")) {
    problem.disturbance = read_region(*entry, spaces.disturbances);
  }
  if (const auto entry = top.find_section("equilibrium"))
    problem.equilibrium = read_equilibrium(*entry);
  if (const auto entry = top.find_section("safe_set"))
    problem.safe_set = read_safe_set(*entry, spaces);
  if (const auto entry = top.find_section("filter")) problem.filter = read_filter_options(*entry);
  if (const auto entry = top.find_section("simulation")) {
    read_simulation(*entry, spaces, problem.simulation);
  }
  problem.source = std::move(reading.source);
  try {
    validate(problem);
  } catch (const InputError& error) {
    throw_located(error, problem.source);
  }
  return problem;
}

NodePointer load_yaml(const std::filesystem::path& file) {
  return parse_yaml(problem_text(Input::file(file)), printable(file.string(), 4096));
}

SimulationOptions read_simulation_changes(const Node& section, const Problem& problem) {
  Reading reading{{}, "."};
  SimulationOptions simulation = problem.simulation;
  read_simulation(Entry(section, "simulation", 0, reading), spaces_of(problem.system, false),
                  simulation);
  return simulation;
}

}  // namespace setcbf::internal

namespace setcbf {

Problem load_problem(const std::filesystem::path& file) {
  const internal::NodePointer root = internal::load_yaml(file);
  // A pipe has no folder of its own.
  std::error_code ignored;
  const bool piped = std::filesystem::is_other(file, ignored) || file == "/dev/stdin";
  return internal::read_problem(*root, internal::printable(file.string(), 4096),
                                piped ? "." : file.parent_path());
}

Problem parse_problem(std::string_view text, const std::filesystem::path& folder) {
  const std::string decoded = internal::problem_text(internal::Input::memory(text, "the problem"));
  return internal::read_problem(*internal::parse_yaml(decoded, ""), "", folder);
}

}  // namespace setcbf
