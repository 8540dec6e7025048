#include "setcbf/types.hpp"

namespace setcbf {

const char* version() {
  return SETCBF_VERSION;
}

}  // namespace setcbf
