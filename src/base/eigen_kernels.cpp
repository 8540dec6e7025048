#define SETCBF_INSTANTIATE template
#include "base/eigen_kernels.hpp"
