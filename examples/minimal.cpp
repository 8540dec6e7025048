// From matrices to a filtered input.
#include <iostream>
#include <setcbf/setcbf.hpp>

int main() try {
  setcbf::Problem problem;
  problem.system.A = setcbf::Matrix{{1, 0.1}, {0, 1}};
  problem.system.B = setcbf::Matrix{{0.005}, {0.1}};
  problem.constraints.state = setcbf::Region::box(-1, 1);
  problem.constraints.input = setcbf::Region::box(-2, 2);

  const setcbf::Design design = setcbf::design(problem);
  setcbf::Filter safety(design);

  const Eigen::Vector2d x(0.7, 0.8);
  const setcbf::Vector u_des = setcbf::Vector::Constant(1, 2);
  const setcbf::Result& result = safety(x, u_des);
  std::cout << result.u << ' ' << result.h << ' ' << to_string(result.status) << '\n';
  return result.status == setcbf::Status::modified ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
