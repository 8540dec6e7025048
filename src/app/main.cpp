#include "cli/cli.hpp"

int main(int argc, char** argv) {
  return setcbf::internal::run_cli({argv + (argc > 0 ? 1 : 0), argv + argc});
}
