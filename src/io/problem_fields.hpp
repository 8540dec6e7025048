// What a filter file stores of each struct. Internal structs list their own members; the public
// ones are listed here, to keep that out of the public headers.
#pragma once

#include "setcbf/problem.hpp"

namespace setcbf::internal {

template <class T>
struct Fields : T {};

template <>
struct Fields<Disc> {
  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("first", self.first);
    visit("second", self.second);
    visit("radius", self.radius);
    visit("sides", self.sides);
  }
};

template <>
struct Fields<Region> {
  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("lower", self.lower);
    visit("upper", self.upper);
    visit("H", self.H);
    visit("h", self.h);
    visit("discs", self.discs);
  }
};

template <>
struct Fields<System> {
  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("time", self.time);
    visit("dt", self.dt);
    visit("A", self.A);
    visit("B", self.B);
    visit("offset", self.offset);
    visit("E", self.E);
    visit("states", self.states);
    visit("inputs", self.inputs);
    visit("input_delay", self.input_delay);
  }
};

template <>
struct Fields<Constraints> {
  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("state", self.state);
    visit("input", self.input);
    visit("input_rate", self.input_rate);
  }
};

template <>
struct Fields<Equilibrium> {
  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("x", self.x);
    visit("u", self.u);
  }
};

template <>
struct Fields<SafeSetOptions> {
  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("method", self.method);
    visit("contraction", self.contraction);
    visit("include", self.include);
    visit("max_facets", self.max_facets);
    visit("size", self.size);
    visit("horizon", self.horizon);
    visit("terminal", self.terminal);
    visit("Q", self.Q);
    visit("R", self.R);
    visit("trajectories", self.trajectories);
    visit("H", self.H);
    visit("h", self.h);
    visit("vertices", self.vertices);
    visit("generators", self.generators);
    visit("center", self.center);
    visit("allow_unproved", self.allow_unproved);
  }
};

template <>
struct Fields<FilterOptions> {
  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("s", self.s);
    visit("power", self.power);
    visit("shrink", self.shrink);
    visit("auto_shrink", self.auto_shrink);
    visit("weights", self.weights);
    visit("robust", self.robust);
    visit("rho", self.rho);
    visit("reuse_gauge", self.reuse_gauge);
    visit("max_iterations", self.max_iterations);
  }
};

template <>
struct Fields<SimulationOptions> {
  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("x0", self.x0);
    visit("steps", self.steps);
    visit("requests", self.requests);
    visit("u_des", self.u_des);
    visit("gain", self.gain);
    visit("reference", self.reference);
    visit("disturbance", self.disturbance);
    visit("noise", self.noise);
    visit("runs", self.runs);
    visit("seed", self.seed);
  }
};

/// Without its source, which is a path on the author's machine.
template <>
struct Fields<Problem> {
  template <class Self, class Visit>
  static void fields(Self& self, Visit&& visit) {
    visit("name", self.name);
    visit("system", self.system);
    visit("constraints", self.constraints);
    visit("disturbance", self.disturbance);
    visit("equilibrium", self.equilibrium);
    visit("safe_set", self.safe_set);
    visit("filter", self.filter);
    visit("simulation", self.simulation);
  }
};

}  // namespace setcbf::internal
