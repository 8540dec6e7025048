// The stated limits on input (docs/limits.md).
#pragma once

namespace setcbf::internal::limits {

constexpr int kStates = 200;  // remembered inputs included
constexpr int kInputs = 50;
constexpr int kOutputs = 1'000;
constexpr int kDisturbances = 200;
constexpr int kDelay = 100;
constexpr int kRegionRows = 100'000;
constexpr int kDiscSides = 1'000;
constexpr int kFacets = 100'000;
constexpr int kVertices = 100'000;
constexpr int kGenerators = 2'000;
constexpr int kHiddenVariables = 400;
constexpr int kHorizon = 5'000;
constexpr int kSamples = 1'000'000;  // of recorded trajectories
constexpr int kSteps = 100'000'000;  // of a simulation, over all its runs
constexpr int kRuns = 100'000;
constexpr int kIterations = 1'000'000'000;  // of a step's budget
constexpr int kNameLength = 200;
constexpr int kParameters = 500;
constexpr int kRangedParameters = 16;
constexpr int kMeasuredParameters = 4;
constexpr int kExpressionLength = 1'000;  // in bytes
constexpr int kExpressionDepth = 50;      // of brackets, signs and powers
constexpr int kExpressions = 20'000;      // that vary with a range
constexpr int kCells = 1'000;

}  // namespace setcbf::internal::limits
