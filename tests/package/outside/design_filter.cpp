#include <cstdio>
#include <setcbf/setcbf.hpp>

int main(int count, char** arguments) {
  if (count != 2) return 2;
  // The library allocates these matrices and this program frees them, and then the reverse.
  setcbf::Problem problem = setcbf::load_problem(arguments[1]);
  problem.system.A = Eigen::MatrixXd(problem.system.A * Eigen::MatrixXd::Identity(2, 2));
  const setcbf::Design design = setcbf::design(problem);

  // A product this large takes its work space from the heap, where AVX kernels need alignment.
  const Eigen::MatrixXd ones = Eigen::MatrixXd::Ones(400, 400);
  for (int i = 0; i < 4; ++i) {
    if (Eigen::MatrixXd(ones * ones)(i, i) != 400) return 1;
  }
  std::printf("%.0f\n", design.summary().volume.value_or(0));
}
