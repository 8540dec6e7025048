// Eigen comes first on purpose: the order of a user's includes must not matter.
#include <Eigen/Core>
#include <cstdio>
#include <setcbf/setcbf.hpp>

int main(int count, char** arguments) {
  if (count != 2) return 2;
  setcbf::Filter filter(setcbf::load(arguments[1]));
  setcbf::Result result = filter(Eigen::Vector2d(200, 50), Eigen::Vector2d(50, 30));
  // The library allocates this copy of the vector, and this program frees it.
  setcbf::Summary summary = filter.design().summary();
  summary.x_eq.resize(100);
  std::printf("%.17g %.17g %s\n", result.u(0), result.u(1), setcbf::to_string(result.status));
}
