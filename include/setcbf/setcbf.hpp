// The whole public API.
#pragma once

#include "setcbf/codegen.hpp"
#include "setcbf/design.hpp"
#include "setcbf/error.hpp"
#include "setcbf/explicit.hpp"
#include "setcbf/filter.hpp"
#include "setcbf/learn.hpp"
#include "setcbf/problem.hpp"
#include "setcbf/report.hpp"
#include "setcbf/simulate.hpp"
#include "setcbf/summary.hpp"
#include "setcbf/types.hpp"
